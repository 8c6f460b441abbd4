/** What holds of a whole study when a run has seen only part of it. */
import { InvalidInput } from "../../pipeline/invalid.ts";
import type { TaskNode } from "../../pipeline/study.ts";
import { Scheduler, type TaskResult } from "../scheduler.ts";
import type { Tasks } from "../task.ts";
import { ResultsFolder } from "./folder.ts";
import { Results } from "./publish.ts";

type Settled = ReadonlyMap<TaskNode, TaskResult>;

const idOf = ({ stage, point }: TaskNode): string => `${stage.name} ${point.index}`;

/** The study with the stages that were not asked for, unless those are invalid or it was edited. */
async function wholeOf(tasks: Tasks): Promise<Tasks> {
  const { targets, document, points } = tasks.study;
  if (targets.length === 0) return tasks;
  try {
    const whole = await tasks.withAllStages();
    const isSame = whole.study.document.source.text === document.source.text &&
      whole.study.points.length === points.length;
    return isSame ? whole : tasks;
  } catch (error) {
    if (error instanceof InvalidInput) return tasks;
    throw error;
  }
}

/** The results that a run has `settled`, and for every other node its cached one, if it is current. */
export async function standingResults(tasks: Tasks, settled: Settled): Promise<Results> {
  const whole = await wholeOf(tasks);
  const plan = new Scheduler(whole, { run: "", force: new Set(), observer: {} });
  await plan.walk();
  const own = new Map([...settled].map(([node, result]) => [idOf(node), result]));
  const chosen = whole.study.nodes.map((node): [TaskNode, TaskResult] => {
    const [result, planned] = [own.get(idOf(node)), plan.results.get(node)!];
    const isOpen = !result || result.status === "skipped";
    return [node, isOpen && planned.entry ? planned : result ?? { status: "due", node }];
  });
  return new Results(whole, new Map(chosen));
}

/**
 * Removes from the results folder what a run has not found to be current, so that the folder is
 * true even if the run is killed.
 * @param isOver Whether the run has ended meanwhile, and so sees to the folder itself.
 */
export async function clearStale(
  tasks: Tasks,
  { out, settled, isOver }: { out: string; settled: Settled; isOver(): boolean },
): Promise<void> {
  const { nodes, targets } = tasks.study;
  if (!new ResultsFolder(out).hasEarlier) return;
  const results = targets.length > 0 ? await standingResults(tasks, settled) : new Results(
    tasks,
    new Map(nodes.map((node) => [node, settled.get(node) ?? { status: "due", node }])),
  );
  if (isOver()) return;
  const folder = new ResultsFolder(out);
  results.publishStages(tasks.store, { place: (name, source) => void folder.keep(name, source) });
  folder.finish();
}
