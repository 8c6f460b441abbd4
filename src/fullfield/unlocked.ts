/** The discretization for a solve of a cell that the user has not chosen one for. */
import { type Cell, isMeshCell } from "../geometry/cell.ts";
import { SHAPES } from "../geometry/shapes.ts";
import { canLock } from "../materials/locking.ts";
import type { Kinematics } from "../materials/material.ts";
import type { MaterialSpec } from "../materials/spec.ts";
import type { CellChoices, Element } from "./settings.ts";

/** The inputs of `solve/cell` that choose its elements. */
type Discretization = { element: Element } & Pick<CellChoices, "integration">;

/**
 * Full integration unless a phase can lock it, and then elements that do not lock. Linear triangles and
 * tetrahedra have no such form, which earns a warning.
 */
export async function unlockedElements(
  { cell, phases, kinematics }: {
    cell: Cell;
    phases: Record<string, MaterialSpec>;
    kinematics: Kinematics;
  },
  warn: (message: string) => void,
): Promise<Discretization> {
  if (!await canLock(Object.values(phases), kinematics)) return { element: "hex8" };
  if (!isMeshCell(cell)) return { element: kinematics === "small" ? "hex8-bbar" : "hex8-reduced" };
  if (cell.dimension === 1) return { element: "hex8" };
  const rigid = cell.blocks.find(({ shape }) => SHAPES[shape].simplex && SHAPES[shape].order === 1);
  if (!rigid) return { element: "hex8", integration: "bbar" };
  warn(
    `the cell's ${rigid.shape} elements lock where a phase keeps its volume, as in plastic flow, ` +
      "so it may be too stiff; mesh it with quadratic elements",
  );
  return { element: "hex8" };
}
