/** The cell's equations on a reduced basis, (20)–(21), and their restriction to some points. */
import type { Cell } from "../../geometry/cell.ts";
import { type Material, strainSize } from "../../materials/material.ts";
import { validatedRange } from "../../materials/validated_range.ts";
import { apply, dot, identity } from "../../numerics/dense.ts";
import { formatBytes, InputError } from "../../schema/errors.ts";
import { type Basis, meansOf, type Reduced } from "./data.ts";
import { cellPoints } from "./points.ts";

/** The most memory that one table over all integration points may take. */
const MAX_BYTES = 2e9;

/** Refuses a table of so many numbers if it is too large. */
export function requireRoom(numbers: number): void {
  if (8 * numbers <= MAX_BYTES) return;
  throw new InputError(
    `training would need ${formatBytes(8 * numbers)} of memory, above the limit of ` +
      `${formatBytes(MAX_BYTES)}; use fewer modes or points, or a coarser cell`,
  );
}

/** The fully integrated reduced cell. Linear phases become one matrix and need no points. */
export function project(cell: Cell, materials: Material[], basis: Basis): Reduced {
  const { origin, shapes, paths } = basis;
  const [modes, n] = [shapes.length, strainSize(origin.kinematics)];
  const isLinear = materials.map(({ stiffness }) =>
    stiffness && (n === 6 || !stiffness.some(Boolean))
  );
  const units = [0, 1, 2, 3, 4, 5].map((g) => identity(6).subarray(6 * g, 6 * g + 6));
  const linear = new Float64Array((modes + 6) ** 2);
  const stress = new Float64Array(6);
  const largest = new Float64Array(n);
  const [weights, regionOf, elementOf]: number[][] = [[], [], []];
  for (const { element, region, weight, strains } of cellPoints(cell, origin, shapes)) {
    if (!isLinear[region]) {
      weights.push(weight);
      regionOf.push(region);
      elementOf.push(element);
      for (const strain of strains) {
        for (let c = 0; c < n; c++) largest[c] = Math.max(largest[c], Math.abs(strain[c]));
      }
    } else if (n === 6) {
      const columns = [...strains, ...units];
      columns.forEach((column, j) => {
        apply(stress, materials[region].stiffness!, column);
        columns.forEach((row, i) => linear[columns.length * i + j] += weight * dot(row, stress));
      });
    }
  }
  const active = [...largest.keys()].filter((c) => largest[c] > 1e-9 * Math.max(...largest));
  const length = weights.length * active.length;
  requireRoom(2 * modes * length);
  const operator = new Float64Array(modes * length);
  let at = 0;
  for (const { region, strains } of cellPoints(cell, origin, shapes)) {
    for (const c of isLinear[region] ? [] : active) {
      for (let i = 0; i < modes; i++) operator[length * i + at] = strains[i][c];
      at++;
    }
  }
  return {
    origin,
    phases: cell.phases,
    phaseOf: Uint32Array.from(cell.phaseOf),
    ...cell.rotations && { rotations: cell.rotations },
    modes,
    active,
    operator,
    weights: Float64Array.from(weights),
    regionOf: Uint32Array.from(regionOf),
    elementOf: Uint32Array.from(elementOf),
    linear,
    range: validatedRange(paths.map((steps) => meansOf(steps, "strain"))),
  };
}

/** The cell with each point's weight multiplied by a factor, and without those whose factor is 0. */
export function restrict(cell: Reduced, factors: Float64Array): Reduced {
  const kept = [...factors.keys()].filter((p) => factors[p] > 0);
  const width = cell.active.length;
  const operator = new Float64Array(cell.modes * kept.length * width);
  for (let i = 0; i < cell.modes; i++) {
    kept.forEach((p, k) => {
      const from = (factors.length * i + p) * width;
      operator.set(cell.operator.subarray(from, from + width), (kept.length * i + k) * width);
    });
  }
  return {
    ...cell,
    operator,
    weights: Float64Array.from(kept, (p) => factors[p] * cell.weights[p]),
    regionOf: Uint32Array.from(kept, (p) => cell.regionOf[p]),
    elementOf: Uint32Array.from(kept, (p) => cell.elementOf[p]),
  };
}
