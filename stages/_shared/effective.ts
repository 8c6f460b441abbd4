/** What the stages that solve a cell share. */
import { z } from "../../src/schema/zod.ts";
import { type Element, requireSolid } from "../../src/fullfield/settings.ts";
import type { Cell } from "../../src/geometry/cell.ts";
import { inPhaseOrder, type MaterialSpec } from "../../src/materials/spec.ts";
import { maxAbs } from "../../src/numerics/dense.ts";
import type { Dimension } from "../../src/schema/dimension.ts";
import { quantity } from "../../src/schema/fields.ts";

/** Checks that the phases suit the cell and the element. */
export function checkPhases(
  { cell, phases, element }: {
    cell: Cell;
    phases: Record<string, MaterialSpec>;
    element?: Element;
  },
): void {
  requireSolid(element, inPhaseOrder(cell.phases, phases).some(({ $law }) => $law === "void"));
}

/** An output matrix, as rows. */
export function matrix(dimension: Dimension): z.ZodType<number[][]> {
  return z.array(z.array(quantity(dimension)));
}

/** The effective stiffness that a solve to `tolerance` cannot tell from none. */
export function stiffnessNoise(local: readonly Float64Array[], tolerance: number): number {
  const moduli = local.map(maxAbs).filter((modulus) => modulus > 0);
  const softest = moduli.reduce((a, b) => Math.min(a, b), maxAbs(moduli));
  return Math.max(Math.min(tolerance, 1e-5) * softest, 1e-13 * maxAbs(moduli));
}
