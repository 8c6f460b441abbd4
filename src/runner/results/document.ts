/** The document that `--json` prints. */
import { join } from "node:path";
import type { TaskNode } from "../../pipeline/study.ts";
import type { RunDocument, StageResult } from "../../run_pipeline.ts";
import { allAsked, type Attempt, wordFailure } from "../attempt.ts";
import { printable } from "../store/codec.ts";
import type { Results } from "./publish.ts";

/** The counts of a run in which nothing happened. */
export function noCounts(): RunDocument["counts"] {
  return { ran: 0, cached: 0, failed: 0, skipped: 0 };
}

/** How many tasks there are of each status. */
export function countsOf(attempts: Attempt[]): RunDocument["counts"] {
  const counts = noCounts();
  for (const { status } of attempts) counts[status] = (counts[status] ?? 0) + 1;
  return counts;
}

const warningsOf = ({ entry }: Attempt): string[] | undefined =>
  entry?.warnings.length ? entry.warnings : undefined;

function describeAsked(result: Attempt): StageResult["asked"] {
  return result.asked && allAsked(result).map((task) => {
    const { name, uses, status, key, why, failure } = task;
    const error = failure && wordFailure(failure);
    return { name, uses, status, key, why, error, warnings: warningsOf(task) };
  });
}

/** The counts, points and summaries of a run or plan whose files are under `out`. */
export function describeResults(
  results: Results,
  out: string,
): Pick<RunDocument, "counts" | "asked" | "points" | "summaries" | "errors" | "warnings"> {
  const { study } = results;
  const distinct = results.distinct();
  const errors = new Set(distinct.flatMap(({ error }) => error ?? []));
  const asked = results.asked();
  const described = new Map(study.nodes.map((node): [TaskNode, StageResult] => {
    const result = results.byNode.get(node)!;
    const { status, key, entry, why, error } = result;
    const files = Object.entries(results.files.get(node) ?? {});
    return [node, {
      status,
      key,
      values: printable(entry?.values ?? {}) as StageResult["values"],
      files: Object.fromEntries(files.map(([name, path]) => [name, join(out, path)])),
      why,
      error,
      warnings: warningsOf(result),
      timings: entry?.timings,
      asked: describeAsked(result),
    }];
  }));
  const byName = (nodes: Map<string, TaskNode>): Record<string, StageResult> =>
    Object.fromEntries([...nodes].map(([name, node]) => [name, described.get(node)!]));
  return {
    counts: countsOf(distinct),
    asked: asked.length > 0 ? countsOf(asked) : undefined,
    points: study.points.map(({ values, nodes }) => ({ params: values, stages: byName(nodes) })),
    summaries: study.summaries.size > 0 ? byName(study.summaries) : undefined,
    errors: errors.size > 0 ? [...errors] : undefined,
    warnings: study.warnings.length > 0 ? study.warnings : undefined,
  };
}
