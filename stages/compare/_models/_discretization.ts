/** The one discretization that all solves of a trial share, elastic ones too. */
import { requireChoicesFit } from "../../../src/fullfield/settings.ts";
import { isMeshCell } from "../../../src/geometry/cell.ts";
import { canLock } from "../../../src/materials/locking.ts";
import { InputError } from "../../../src/schema/errors.ts";
import type { Problem } from "./_family.ts";
import type { Settings } from "./_inputs.ts";

function fits(problem: Problem): boolean {
  try {
    requireChoicesFit(problem.cell, problem);
    return true;
  } catch (error) {
    if (error instanceof InputError) return false;
    throw error;
  }
}

/** What the user chose, or else what does not lock. Warns if it may. */
export async function problemOf(
  { cell, phases, element, boundary, integration, tolerance }: Settings,
  warn: (message: string) => void,
): Promise<Problem> {
  const plain = { cell, phases, element: element ?? "hex8", boundary, integration, tolerance };
  const isFull = plain.element === "hex8" && (integration ?? "full") === "full";
  if (!isFull || !await canLock(Object.values(phases), "small")) return plain;
  const onMesh = isMeshCell(cell);
  const free: Problem = {
    ...plain,
    ...onMesh ? { integration: "bbar" } : { element: "hex8-bbar" },
  };
  const isChosen = onMesh ? integration : element;
  if (fits(free) && !isChosen) return free;
  const remedy = fits(free)
    ? `remove ${onMesh ? "integration" : "element"}`
    : "mesh the cell with quadrilaterals, hexahedra or quadratic elements";
  warn(
    "a phase deforms at nearly constant volume, which locks fully integrated elements, so the " +
      `models are trained and judged on a cell that may be too stiff; ${remedy}`,
  );
  return plain;
}
