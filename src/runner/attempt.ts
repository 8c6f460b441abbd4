/** What became of a task, whether a pipeline or another task wanted it. */
import { formatPath } from "../schema/tree.ts";
import type { Entry, Facts, Failure, Manifest } from "./store/entry.ts";

/**
 * In a plan, a task that is not cached is "due", or "waiting" while its inputs depend on a task
 * that is due.
 */
export type Status = "ran" | "cached" | "failed" | "skipped" | "due" | "waiting";

/** The fate of a task. */
export interface Attempt {
  status: Status;
  key?: string;
  manifest?: Manifest;
  /** The hash of each file that its inputs name, by its path from the pipeline's folder. */
  inputFiles?: Record<string, string>;
  /** Its outputs. A task that was rejected has them, although it failed. */
  entry?: Entry;
  /** Why it ran, would run or did not. */
  why?: string;
  failure?: Failure;
  /** The tasks that it asked for itself. */
  asked?: Asked[];
  /** What the keys of those, and of theirs, rest on. */
  facts?: Facts;
}

/** A task as the one that asked for it knows it. */
export interface Asked extends Attempt {
  name: string;
  uses: string;
}

/** `attempt` with a stored result. */
export function withEntry(attempt: Attempt, entry: Entry): Attempt {
  const { key, manifest, facts, rejected } = entry;
  const done = { ...attempt, key, manifest, facts, entry };
  if (rejected === undefined) return done;
  return { ...done, status: "failed", failure: { kind: "rejected", message: rejected } };
}

/** Each task that `attempts` asked for at any depth, once, with the names that lead to it joined. */
export function allAsked(attempts: Attempt | Attempt[]): Asked[] {
  const found = new Map<unknown, Asked>();
  const visit = ({ asked = [] }: Attempt, prefix: string): void => {
    for (const task of asked) {
      if (found.has(task.key ?? task)) continue;
      found.set(task.key ?? task, { ...task, name: prefix + task.name });
      visit(task, `${prefix}${task.name}/`);
    }
  };
  for (const attempt of [attempts].flat()) visit(attempt, "");
  return [...found.values()];
}

/** The time that went into a result, in whichever run, with that of all it asked for. */
export function timeOf(attempt: Attempt, clock: "seconds" | "cpuSeconds" = "seconds"): number {
  return [attempt, ...allAsked(attempt)].reduce(
    (sum, { entry }) => sum + (entry?.[clock] ?? entry?.seconds ?? 0),
    0,
  );
}

/** A failure as a sentence, where no line of a pipeline can be named. */
export function wordFailure({ path = [], message }: Failure): string {
  return `${formatPath(path)} ${message}`.trim();
}
