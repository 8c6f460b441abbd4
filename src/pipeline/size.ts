/** Refuses a study that has too many tasks, before any is made. */
import { refuse } from "./document.ts";
import type { Study, StudyStage } from "./study.ts";

const MAX_TASKS = 1_000_000;
/** Each point lists every stage, also those that it shares with other points. */
const MAX_PLACES = 20_000_000;

/** @param copiesOf How many copies a stage has. */
export function requireFewTasks(study: Study, copiesOf: (stage: StudyStage) => number): void {
  const { document, sweep: { points }, stages } = study;
  const counts = new Map<string, number>();
  const variants = ({ swept, isSummary }: StudyStage): number => {
    if (isSummary || swept.length === 0) return 1;
    if (!counts.has(`${swept}`)) {
      counts.set(`${swept}`, new Set(points.map((point) => `${swept.map((i) => point[i])}`)).size);
    }
    return counts.get(`${swept}`)!;
  };
  let [tasks, places] = [0, 0];
  for (const stage of stages.values()) {
    const copies = copiesOf(stage);
    tasks += copies * variants(stage);
    places += copies * (stage.isSummary ? 1 : points.length);
    if (tasks <= MAX_TASKS && places <= MAX_PLACES) continue;
    const excess = tasks > MAX_TASKS
      ? `${tasks} tasks, above the limit of ${MAX_TASKS}`
      : `${places} stages over all its points, above the limit of ${MAX_PLACES}`;
    refuse([
      `${document.locate(stage.place, "key")}: stage "${stage.name}" brings the study to ` +
      `${excess}; split the study, or do more in each task`,
    ]);
  }
}
