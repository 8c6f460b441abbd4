/** What is printed when a run or plan is over. */
import type { TaskNode } from "../pipeline/study.ts";
import { allAsked } from "../runner/attempt.ts";
import { type Comparison, comparisonsOf } from "../runner/results/comparisons.ts";
import type { Results } from "../runner/results/publish.ts";
import type { Scalar } from "../runner/results/scalars.ts";
import { formatSeconds, nodeName, percent, times, wordCounts } from "../runner/results/wording.ts";
import type { Run } from "../runner/run.ts";
import { aligned, counted, shortPath } from "./output.ts";

const MAX_COMPARISONS = 20;
const MAX_VALUES = 12;
const MAX_PLANNED = 60;

function wordComparison(
  { node, error, within, candidate, reference, speedUp }: Comparison,
): string {
  const sides = `${candidate?.name ?? "the candidate"} differs from ${
    reference?.name ?? "the reference"
  }`;
  const bound = within === undefined ? "" : ` (allowed: ${percent(within)})`;
  const speed = speedUp === undefined ? "" : `; speed-up ${times(speedUp)} ` +
    `(${formatSeconds(candidate!.seconds)} against ${formatSeconds(reference!.seconds)})`;
  return `${nodeName(node)}: ${sides} by ${percent(error)}${bound}${speed}`;
}

/** The values of a stage, a list on one line. */
function valueLines(stage: string, scalars: Scalar[]): string[][] {
  const show = ({ value }: Scalar): string =>
    typeof value === "number" ? `${Number(value.toPrecision(6))}` : `${value}`;
  const groups = [...Map.groupBy(scalars, ({ name }) => name.replace(/\[\d+\]$/, ""))];
  const rows = groups.map(([name, list]) => {
    const text = list[0].name === name ? show(list[0]) : `[${list.map(show).join(", ")}]`;
    return [`${stage}.${name}`, `${text} ${list[0].unit}`];
  });
  const isMatrixRow = ([name]: string[]): boolean => /\[\d+\]$/.test(name);
  return (rows.length > MAX_VALUES ? rows.filter((row) => !isMatrixRow(row)) : rows).slice(
    0,
    MAX_VALUES,
  );
}

/** The nodes whose values are the study's answer: those that nothing else uses. */
function finalNodes({ study }: Results): TaskNode[] {
  const needed = new Set([...study.stages.values()].flatMap(({ needs }) => needs));
  return study.nodes.filter(({ stage, label }) => !needed.has(stage.name) && !label);
}

/** The closing lines of a run. */
export function summariseRun({ document, results, out, record }: Run): string[] {
  const comparisons = comparisonsOf(results);
  const compared = new Set(comparisons.map(({ node }) => node));
  const values = finalNodes(results).filter((node) => !compared.has(node)).slice(0, MAX_VALUES)
    .flatMap((node) => valueLines(node.stage.name, results.scalarsOf(node)));
  const caught = document.asked?.failed && document.status === "ok" ? " and done without" : "";
  const asked = document.asked ? ` Asked for: ${wordCounts(document.asked)}${caught}.` : "";
  const worstFirst = comparisons.length > MAX_COMPARISONS
    ? comparisons.toSorted((a, b) => b.error - a.error)
    : comparisons;
  const answer = [...aligned(values), ...worstFirst.slice(0, MAX_COMPARISONS).map(wordComparison)];
  const stopped = document.status === "interrupted" ? "Interrupted; finished tasks are kept. " : "";
  return [
    "",
    ...answer.length > 0 ? [...answer, ""] : [],
    `${stopped}${wordCounts(document.counts)} in ${formatSeconds(record!.seconds!)}.${asked}`,
    `Results: ${shortPath(out)} (start with report.html)`,
  ];
}

/** The lines of a plan. */
export function summarisePlan({ document, results }: Run): string[] {
  const tasks = results.distinct();
  const line = (name: string, task: (typeof tasks)[number]): string => {
    const asked = task.asked &&
      `, with ${counted(allAsked(task).length, "task")} that it asked for`;
    return `${name}: ${task.why ?? task.status}${asked ?? ""}`;
  };
  const groups = [...Map.groupBy(tasks, (task) => line(task.node.stage.name, task))];
  const lines = tasks.length <= MAX_PLANNED
    ? tasks.map((task) => line(nodeName(task.node), task))
    : groups.slice(0, MAX_PLANNED).map(([text, { length }]) =>
      `${text} (${counted(length, "task")})`
    );
  const { due = 0, waiting = 0, cached } = document.counts;
  return [
    ...lines,
    "",
    `${due} to run, ${waiting > 0 ? `${waiting} more if those change, ` : ""}${cached} cached.`,
  ];
}
