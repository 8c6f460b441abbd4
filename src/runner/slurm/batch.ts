/**
 * The folder of one job array, in the cache. It is written before the array is submitted, and the
 * array is named after it, so any later run can find jobs whose submitter has died.
 */
import { existsSync } from "node:fs";
import { join } from "node:path";
import type { Job, Outcome } from "../execute/job.ts";
import { attempt, namesIn, seal, unseal, writeAtomically } from "../store/files.ts";
import type { Store } from "../store/store.ts";

const FORMAT = 1;

/** What one element of the array is to do. */
export interface Assignment {
  jobs: Job[];
  threads: number;
  /** After this many seconds it starts no further job, to stay within its time limit. */
  patience: number;
}

/** A line of an element's journal: a job has begun or, with an outcome, ended. */
export interface JournalLine {
  key: string;
  outcome?: Outcome;
}

/** The key of the last line of a journal, once its element has no more to say. */
export const END = "end";

/** One job array. Each of its files has a single writer. */
export class Batch {
  readonly folder: string;
  /** The array's job name. */
  readonly name: string;

  /** @param keys The keys of each element's jobs. */
  constructor(private readonly store: Store, readonly id: string, readonly keys: string[][] = []) {
    this.folder = join(store.folder, "slurm", id);
    this.name = `cellwise-${id}`;
  }

  /** Writes a new batch, whose identifier is that of its run and a number. */
  static create(store: Store, id: string, assignments: Assignment[]): Batch {
    const batch = new Batch(store, id, assignments.map(({ jobs }) => jobs.map(({ key }) => key)));
    writeAtomically(batch.script, '#!/bin/sh\nexec "$@"\n');
    assignments.forEach((one, i) => writeAtomically(join(batch.folder, `${i}.json`), seal(one)));
    writeAtomically(join(batch.folder, "batch.json"), seal({ format: FORMAT, keys: batch.keys }));
    return batch;
  }

  /** The batches in the cache, apart from those in `known`. */
  static others(store: Store, known: ReadonlySet<string>): Batch[] {
    return namesIn(join(store.folder, "slurm")).filter((id) =>
      !known.has(id) && /^[\w.-]+$/.test(id)
    )
      .flatMap((id) => {
        const index = new Batch(store, id).read<{ format: number; keys: string[][] }>("batch.json");
        return index?.format === FORMAT ? [new Batch(store, id, index.keys)] : [];
      });
  }

  /** The run that submitted it. */
  get run(): string {
    return this.id.split(".")[0];
  }

  /** Whether its folder has been deleted. */
  get isGone(): boolean {
    return !existsSync(this.folder);
  }

  /** The job script, which only runs its arguments. */
  get script(): string {
    return join(this.folder, "job.sh");
  }

  private text(name: string): string | undefined {
    return attempt(() => Deno.readTextFileSync(join(this.folder, name)));
  }

  private read<T>(name: string): T | undefined {
    return unseal<T>(this.text(name));
  }

  /** An element's assignment, unless it is absent or damaged. */
  assignment(element: number): Assignment | undefined {
    return this.read(`${element}.json`);
  }

  /** Adds a line to an element's journal. Closing the file makes it visible to other machines. */
  note(element: number, line: JournalLine): void {
    Deno.writeTextFileSync(join(this.folder, `${element}.journal`), `${JSON.stringify(line)}\n`, {
      append: true,
    });
  }

  /** The last whole line about each job that an element has begun. */
  journal(element: number): Map<string, JournalLine> {
    const lines = (this.text(`${element}.journal`) ?? "").split("\n")
      .flatMap((line) => attempt((): JournalLine => JSON.parse(line)) ?? []);
    return new Map(lines.map((line) => [line.key, line]));
  }

  /** Keeps an element's log beyond the batch, and returns where it is with its last lines. */
  keepLog(element: number): string {
    const log = this.text(`${element}.log`);
    if (log === undefined) return "it left no log";
    const name = join("logs", `${this.id}-${element}.log`);
    attempt(() => writeAtomically(join(this.store.folder, name), log));
    const tail = log.trimEnd().split("\n").slice(-8).map((line) => `\n  | ${line.slice(0, 300)}`)
      .join("");
    return `its log is ${name} in the cache${log.trim() && tail}`;
  }

  /** Deletes the folder. */
  remove(): void {
    attempt(() => Deno.removeSync(this.folder, { recursive: true }));
  }
}
