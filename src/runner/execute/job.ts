/** What passes between the scheduler and whatever runs a task. */
import type { Resources } from "../../pipeline/format.ts";
import type { Path } from "../../schema/errors.ts";
import type { Ask } from "../asking/ask.ts";
import type { Reach } from "../code/reach.ts";
import type { AskNote, Facts, Manifest } from "../store/entry.ts";

/** What came of an ask. The outputs are in the store. */
export interface Answer extends Pick<Job, "laws" | "sources" | "reach"> {
  /** That of the ask. */
  id: string;
  note: AskNote;
  facts: Facts;
  /** The task's times, with those of all that it asked for. */
  seconds: number;
  cpuSeconds: number;
}

/** A task to compute. It is plain JSON; its arrays are already in the store. */
export interface Job {
  key: string;
  manifest: Manifest;
  /** The name of the stage that it is for. */
  stage: string;
  /** The absolute path of the stage's module. */
  module: string;
  /** The URL of each law's module. */
  laws: Record<string, string>;
  /** The code and input files behind the key, with the hashes they must have. */
  sources: [string, string][];
  /** That of the user's code in it, if there is any. */
  reach?: Reach;
  /** The pipeline's folder. */
  folder: string;
  run: string;
  /** Whether to compute it even if the store has it. */
  force: boolean;
  /** Whether more than one thread is of use. */
  threaded: boolean;
  resources?: Resources;
  /** How many asks lie between it and a task of the pipeline. */
  depth: number;
  /** To all that it has asked so far, in order. */
  answers?: Answer[];
}

/**
 * How a job ended. "cached": someone else computed it meanwhile. "asking": it is to be executed
 * again once it has answers; an executor may then go on from where it stopped, or start it afresh.
 */
export type Outcome =
  | {
    status: "ran" | "cached";
    /** Where the result is, if the job asked for others or read by itself. */
    key?: string;
  }
  | { status: "cancelled" }
  | { status: "asking"; asks: Ask[] }
  | {
    status: "failed";
    /** Absent unless the failure follows from the job's inputs and code. */
    kind?: "input" | "solver";
    message: string;
    /** The input at fault, if the message continues a sentence about it. */
    path?: Path;
    /** Whether another attempt, on another machine, might succeed. */
    transient?: boolean;
    /** What it had read by itself. */
    read?: Facts;
  };

/** Hears from a running job. */
export interface JobListener {
  started(): void;
  progress(fraction: number, note?: string): void;
  /** A line that the stage printed. */
  log(line: string): void;
  /** If this is false when the job's turn comes, it may be cancelled. */
  isWanted?(): boolean;
}

/** How an executor is closed. */
export interface Closing {
  /** Whether jobs that can go on without this process should, for a later run to find. */
  leaveJobs?: boolean;
}

/** Somewhere to run jobs. */
export interface Executor {
  execute(job: Job, listener: JobListener): Promise<Outcome>;
  /** Frees what is held for a job that stopped to ask, and will get no answer. */
  abandon?(job: Job): void;
  /** Ends all jobs, waiting or running, as "cancelled", and frees what the executor holds. */
  close(how?: Closing): Promise<void>;
}

/** What a parent tells a worker process, as a line: a new job, or answers for the one that waits. */
export type ParentMessage = { job: Job; threads: number } | { answers: Answer[] };

/** What a worker process tells its parent. Each is a line that starts with `MESSAGE_MARK`. */
export type WorkerMessage =
  | { progress: number; note?: string }
  | { begun: true }
  | {
    /** Absent if a source file was touched meanwhile, so that the job must be run afresh. */
    outcome?: Outcome;
    /** Whether the process should not be given another job. */
    spent: boolean;
  };

/** Tells a worker's messages from what a stage prints. */
export const MESSAGE_MARK = "\x1ecellwise ";

/** What to tell the user of a stage that exhausts its memory. */
export const OUT_OF_MEMORY = "it ran out of memory; make the problem smaller or lower --jobs";
