/** What the stages that train a model share. */
import type { CellChoices, Element } from "../../src/fullfield/settings.ts";
import type { Cell } from "../../src/geometry/cell.ts";
import { SolverFailure } from "../../src/numerics/failure.ts";
import { fingerprint } from "../../src/schema/fingerprint.ts";

/** Equal for solves of one cell with one discretization. */
export function cellFingerprint(
  { cell, element, boundary, integration }: { cell: Cell; element: Element } & CellChoices,
): string {
  return `${fingerprint(cell)}/${element}/${boundary}/${integration ?? "full"}`;
}

/** A training run may be off by this multiple of the stated error, or by the least, and count. */
const ALLOWED = { multiple: 1.5, least: 0.02 };

/** Whether a model's stated error holds on a training run, which then belongs to its range. */
export function holdsOnTraining(
  measure: () => number,
  stated: number,
  doubt: (words: string) => void,
): boolean {
  const left = "so such loads are outside its range";
  try {
    const error = measure();
    if (error <= Math.max(ALLOWED.multiple * stated, ALLOWED.least)) return true;
    const [found, said] = [error, stated].map((share) => Number((100 * share).toPrecision(2)));
    doubt(`the model is ${found}% off, against ${said}% in validation, ${left}`);
  } catch (error) {
    if (!(error instanceof SolverFailure)) throw error;
    doubt(`the model finds no solution, ${left}`);
  }
  return false;
}
