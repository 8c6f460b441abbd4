/** Samples of a large cell's points, which keep the cost of the selection from growing with it. */
import { drawBySize } from "../../numerics/sampling.ts";
import type { Reduced } from "./data.ts";
import { restrict } from "./projection.ts";

/** Each point's share of the modes' squared strains, averaged with its share of the volume. */
export function importance({ modes, active, operator, weights }: Reduced): Float64Array {
  const squares = new Float64Array(weights.length);
  for (let i = 0, at = 0; i < modes; i++) {
    for (let p = 0; p < weights.length; p++) {
      for (let c = 0; c < active.length; c++) squares[p] += weights[p] * operator[at++] ** 2;
    }
  }
  const [all, volume] = [squares, weights].map((parts) => parts.reduce((a, b) => a + b, 0));
  return weights.map((weight, p) => (weight / volume + squares[p] / (all || 1)) / 2);
}

/** Each mode's integral of each active component. */
function integrals({ modes, active: { length: width }, operator, weights }: Reduced): Float64Array {
  const sums = new Float64Array(modes * width);
  for (let i = 0, at = 0; i < modes; i++) {
    for (let p = 0; p < weights.length; p++) {
      for (let c = 0; c < width; c++) sums[width * i + c] += weights[p] * operator[at++];
    }
  }
  return sums;
}

/**
 * The cell integrated roughly, on a sample of its points. Their modal strains are shifted to have
 * the exact integrals, so that a uniform stress, such as a high pressure, gives the exact forces.
 */
export function roughCell(cell: Reduced, count: number): Reduced {
  const draws = drawBySize(importance(cell), count);
  const volume = cell.weights.reduce((a, b) => a + b, 0);
  const drawn = draws.reduce((sum, { index, factor }) => sum + factor * cell.weights[index], 0);
  const factors = new Float64Array(cell.weights.length);
  for (const { index, factor } of draws) factors[index] = factor * volume / drawn;
  const rough = restrict(cell, factors);
  const [exact, found] = [integrals(cell), integrals(rough)];
  const [width, length] = [cell.active.length, cell.active.length * rough.weights.length];
  rough.operator.forEach((strain, at) => {
    const entry = width * Math.floor(at / length) + at % width;
    rough.operator[at] = strain + (exact[entry] - found[entry]) / volume;
  });
  return rough;
}
