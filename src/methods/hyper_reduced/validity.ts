/** The loads in which a reduced cell can be trusted. */
import { createLinearCell } from "../../fullfield/cells.ts";
import { meshCellInputs } from "../../fullfield/settings.ts";
import type { Cell } from "../../geometry/cell.ts";
import { initialStiffness } from "../../materials/initial_stiffness.ts";
import { initialTangent, type Material } from "../../materials/material.ts";
import { validityOf } from "../../materials/validated_range.ts";
import type { Validity } from "../../materials/validity.ts";
import { meansOf, type Reduced, type Steps } from "./data.ts";
import { ReducedCell } from "./model.ts";

/** The elastic stiffness only has to show errors of some percent. */
const TOLERANCE = 1e-4;

/**
 * The validity, given the runs on which the model's error is known. Without modes for a direction
 * it is too stiff there at any strain, which the cell's own stiffness shows.
 */
export async function validityOn(
  runs: Steps[],
  { cell, reduced, materials }: { cell: Cell; reduced: Reduced; materials: Material[] },
): Promise<Validity> {
  const { boundary, integration } = reduced.origin;
  using linear = await createLinearCell(cell, materials.map(initialStiffness), {
    element: integration.endsWith("bar") ? "hex8-bbar" : "hex8",
    boundary: meshCellInputs.boundary.parse(boundary),
    integration,
    tolerance: TOLERANCE,
    threads: 1,
  });
  const paths = runs.map((steps) => ({
    strain: meansOf(steps, "strain"),
    stress: meansOf(steps, "stress"),
  }));
  return validityOf(paths, {
    stiffness: initialTangent(new ReducedCell(reduced, materials)),
    remembers: materials.some(({ stateSize }) => stateSize > 0),
    exact: linear.effectiveMatrix(),
  });
}
