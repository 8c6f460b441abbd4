/** What differs between two runs. */
import { formatPath } from "../../schema/tree.ts";
import type { Listing } from "../code/graph.ts";
import { type Change, changesBetween, codeChanges } from "../explain.ts";
import { pairTasks } from "./history.ts";
import type { RunRecord, Setting, TaskRecord } from "./record.ts";

/** One value, as each run had it. */
export interface Difference {
  name: string;
  before: unknown;
  after: unknown;
}

/** How the result of one stage at one point differs. */
export interface ResultDifference {
  task: string;
  change: "added" | "removed" | "failed" | "repaired" | "changed";
  /** The single values that differ. Tables, fields and files may differ too. */
  values: Difference[];
}

/** Everything that differs. */
export interface RunDifference {
  setting: Difference[];
  parameters: Difference[];
  files: string[];
  code: string[];
  results: ResultDifference[];
  /** How many results are identical. */
  identical: number;
}

const named = ({ path, before, after }: Change): Difference => (
  {
    name: formatPath(path[0] === "params" && path.length > 1 ? path.slice(1) : path),
    before,
    after,
  }
);

/** The versions, platforms and commits that differ. */
export function settingDifferences(a: Partial<Setting>, b: Partial<Setting>): Difference[] {
  return changesBetween(a, b).map(named);
}

/** The tasks that `task` asked for at any depth, by name. */
function askedUnder({ tasks }: RunRecord, task: TaskRecord): Map<string, TaskRecord> {
  const found = new Set(task.asked);
  for (const index of found) for (const inner of tasks[index].asked ?? []) found.add(inner);
  return new Map([...found].map((index) => [tasks[index].stage, tasks[index]]));
}

/** What differs in the code of two tasks, each from its own run, and of those they asked for. */
export function codeDifferences(
  runs: RunRecord[],
  before?: TaskRecord,
  after?: TaskRecord,
): string[] {
  if (!before || !after) return [];
  const earlier = askedUnder(runs[0], before);
  const asked = [...askedUnder(runs[1], after)].map(([name, task]) => [earlier.get(name), task]);
  const listing = (hash: string): Listing => runs[0].listings[hash] ?? runs[1].listings[hash];
  return [[before, after], ...asked].flatMap(([a, b]) =>
    a?.manifest && b?.manifest ? codeChanges(a.manifest, b.manifest, listing) : []
  );
}

function resultDifference(task: string, before?: TaskRecord, after?: TaskRecord): ResultDifference {
  if (!before || !after) return { task, change: after ? "added" : "removed", values: [] };
  if (!before.outputs || !after.outputs) {
    return { task, change: after.outputs ? "repaired" : "failed", values: [] };
  }
  const values = ({ scalars = [] }: TaskRecord): object =>
    Object.fromEntries(scalars.map(({ name, value }) => [name, value]));
  return {
    task,
    change: "changed",
    values: changesBetween(values(before), values(after)).map(named),
  };
}

/** Compares run `b` with run `a`. */
export function compareRuns(a: RunRecord, b: RunRecord): RunDifference {
  const pairs = pairTasks(a, b);
  const differing = pairs.filter(({ before, after }) =>
    !before || !after || before.outputs !== after.outputs
  );
  const code = pairs.flatMap(({ before, after }) =>
    codeDifferences([a, b], before, after).map((change) => `${after!.stage}: ${change}`)
  );
  return {
    setting: settingDifferences(a.setting, b.setting),
    parameters: changesBetween(a.pipeline.resolved, b.pipeline.resolved).map(named),
    files: changesBetween(a.inputFiles, b.inputFiles).map(({ path }) => `${path[0]}`),
    code: [...new Set(code)],
    results: differing.map(({ name, before, after }) => resultDifference(name, before, after)),
    identical: pairs.length - differing.length,
  };
}
