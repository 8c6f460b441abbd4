/** Replaces each stage that has `each` by one copy for each entry of its lists. */
import { InputError } from "../schema/errors.ts";
import { resolveEarly } from "./inputs.ts";
import { requireFewTasks } from "./size.ts";
import type { Study, StudyStage, SweepPoint } from "./study.ts";

/** The most copies of one stage. */
const MAX_COPIES = 1000;

function countCopies(study: Study, { each, place }: StudyStage, points: SweepPoint[]): number {
  let count: number | undefined;
  for (const point of points) {
    for (const [name, written] of Object.entries(each!.lists)) {
      const at = [...place, "each", name];
      const list = resolveEarly(study, { value: written, place: at }, point);
      if (!Array.isArray(list) || list.length === 0 || list.length > MAX_COPIES) {
        throw new InputError(
          `must be a list of 1 to ${MAX_COPIES} entries that is known before any stage runs`,
          at,
        );
      }
      if (list.length !== (count ??= list.length)) {
        throw new InputError(
          `has ${list.length} entries here and ${count} in another list or at another point; make them equal`,
          at,
        );
      }
    }
  }
  if (count === undefined) {
    throw new InputError("is empty; name a list, or remove it", [...place, "each"]);
  }
  return count;
}

/** Makes the copies, and points other stages' needs at them. */
export function makeCopies(study: Study): void {
  const count = (stage: StudyStage, everywhere: boolean): number =>
    study.document.located(() =>
      countCopies(study, stage, everywhere ? study.points : study.points.slice(0, 1))
    );
  requireFewTasks(study, (stage) => stage.each ? count(stage, false) : 1);
  const stages = [...study.stages.values()].flatMap((stage) => {
    const needs = stage.references.flatMap(({ path: [name, index] }) => {
      const copies = study.copies.get(name);
      return copies?.[index as number] ?? copies ?? name;
    });
    stage.needs = [...new Set(needs)];
    const { each, name } = stage;
    if (!each) return [stage];
    const length = count(stage, stage.swept.length > 0);
    const names = Array.from({ length }, (_, index) => `${name}[${index + 1}]`);
    study.copies.set(name, names);
    return names.map((name, index) => ({ ...stage, name, each: { ...each, index } }));
  });
  study.stages = new Map(stages.map((stage) => [stage.name, stage]));
}
