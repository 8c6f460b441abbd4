/** Finds past runs. */
import { join } from "node:path";
import { InvalidInput } from "../../pipeline/invalid.ts";
import { namesIn } from "../store/files.ts";
import type { Store } from "../store/store.ts";
import { RECORD_FORMAT, type RunRecord, type TaskRecord } from "./record.ts";

/** Whether `text` has the form of a run's identifier, and so is safe as a file name. */
export function isRunId(text: string): boolean {
  return /^\d{8}-\d{9}-[0-9a-f]{4}$/.test(text);
}

function runIds(store: Store): string[] {
  return namesIn(join(store.folder, "runs")).map((name) => name.replace(/\.json$/, "")).filter(
    isRunId,
  ).reverse();
}

/** A run's record, unless it is absent, damaged or of a later format. */
export function readRecord(store: Store, id: string): RunRecord | undefined {
  const record = store.readNote<RunRecord>("runs", id);
  return record && record.format <= RECORD_FORMAT ? record : undefined;
}

/** The readable records, newest first. */
export function* pastRuns(store: Store): Generator<RunRecord> {
  for (const id of runIds(store)) {
    const record = readRecord(store, id);
    if (record) yield record;
  }
}

/**
 * The run that `name` stands for: an identifier, its start or its end; "last"; or "last~2".
 * @throws InvalidInput
 */
export function findRun(store: Store, name: string): RunRecord {
  const ids = runIds(store);
  const back = /^last(?:~(\d+))?$/.exec(name);
  const matches = back
    ? ids.slice(Number(back[1] ?? 0)).slice(0, 1)
    : ids.filter((id) => id.startsWith(name) || id.endsWith(name));
  const record = matches.length === 1 ? readRecord(store, matches[0]) : undefined;
  if (record) return record;
  const fault = matches.length > 1
    ? `${matches.length} runs match; give more of the identifier`
    : matches.length === 1
    ? "its record is damaged, or was written by a later Cellwise"
    : `there is no such run or file; "cellwise log" lists the runs, and --cache names another cache`;
  throw new InvalidInput([`${name}: ${fault}`]);
}

/** The tasks `roots` and all that they drew on: the pipeline's, later ones first, then the asked. */
export function lineage({ tasks }: RunRecord, roots: Iterable<number>): TaskRecord[] {
  const found = new Set(roots);
  for (const index of found) {
    const { needs, asked = [] } = tasks[index];
    for (const source of [...needs, ...asked]) found.add(source);
  }
  const all = [...found].sort((a, b) => a - b).map((index) => tasks[index]);
  const isAsked = ({ askedBy }: TaskRecord): boolean => askedBy !== undefined;
  return [...all.filter((task) => !isAsked(task)).reverse(), ...all.filter(isAsked)];
}

/** A task of a run, under the name of one stage that led to it. */
interface NamedTask {
  /** The stage, with the swept values that reach it. */
  name: string;
  task: TaskRecord;
}

/** The tasks that two runs have for the same stage at the same point, or that only one has. */
export function pairTasks(
  a: RunRecord,
  b: RunRecord,
): { name: string; before?: TaskRecord; after?: TaskRecord }[] {
  const slots = ({ points, summaries, tasks }: RunRecord): Map<string, NamedTask> =>
    new Map(
      [...points, { params: undefined, stages: summaries }].flatMap(({ params, stages }) =>
        Object.entries(stages).map(([stage, index]) => {
          const task = tasks[index];
          const point = JSON.stringify(params && Object.entries(params).sort());
          return [`${stage} ${task.label && point}`, {
            name: task.label ? `${stage} [${task.label}]` : stage,
            task,
          }];
        })
      ),
    );
  const [before, after] = [slots(a), slots(b)];
  const pairs = [...new Set([...after.keys(), ...before.keys()])].map((slot) => {
    const { name } = after.get(slot) ?? before.get(slot)!;
    return [name, { name, before: before.get(slot)?.task, after: after.get(slot)?.task }] as const;
  });
  // Points that differ only in values that never reach a stage share its task.
  const matchedLast = pairs.toSorted(([, p], [, q]) =>
    +!!(p.before && p.after) - +!!(q.before && q.after)
  );
  return [...new Map([...pairs, ...matchedLast]).values()];
}
