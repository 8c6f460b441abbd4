/** Positive weights on few candidates that integrate some functions as well as they can: (26). */
import { addScaled, dot, factorize, norm, substitute } from "../../numerics/dense.ts";
import type { Candidates } from "./criteria.ts";

/** The misfit at which the equations count as solved, relative to their right-hand side. */
const SOLVED = 1e-11;

/** The least-squares coefficients of some columns, less those that left this residual. */
function correction(
  columns: Float64Array[],
  gram: number[][],
  residual: Float64Array,
): Float64Array {
  const n = columns.length;
  const factors = { A: new Float64Array(n * n), pivots: new Int32Array(n) };
  gram.forEach((row, i) => factors.A.set(row, n * i));
  factorize(factors.A, factors.pivots, n);
  const step = Float64Array.from(columns, (column) => dot(column, residual));
  substitute(factors, step, n);
  return step;
}

/**
 * The factor on each candidate's volume, of which at most `count` are above zero. The greedy search
 * is the active-set method for non-negative least squares, stopped at that count.
 * @param functions Rows over the candidates on offer. Over all candidates, they are orthogonal to the
 * roots of the volumes.
 */
export function selectWeights(
  functions: Float64Array[],
  { volumes, offered }: Pick<Candidates, "volumes" | "offered">,
  count: number,
): Float64Array {
  const total = volumes.reduce((a, b) => a + b, 0);
  const roots = Float64Array.from(offered, (e) => Math.sqrt(volumes[e] / total));
  // The volume counts as much as all functions together, and is made exact at the end.
  const emphasis = Math.hypot(...functions.map(norm)) / norm(roots) || 1;
  const rows = [...functions, roots.map((root) => emphasis * root)];
  const target = new Float64Array(rows.length).fill(emphasis, -1);
  const columns = Array.from(roots, () => new Float64Array(rows.length));
  rows.forEach((row, i) => {
    for (let e = 0; e < row.length; e++) columns[e][i] = row[e];
  });
  const sizes = columns.map(norm);
  const x = new Float64Array(roots.length);
  const residual = target.slice();
  const chosen: number[] = [];
  const gram: number[][] = [];

  for (let pass = 0; pass < 20 * count && chosen.length < count; pass++) {
    let [best, gain] = [-1, 1e-8 * norm(residual)];
    for (let e = 0; e < columns.length; e++) {
      const alignment = x[e] > 0 ? 0 : dot(columns[e], residual) / sizes[e];
      if (alignment > gain) [best, gain] = [e, alignment];
    }
    if (best < 0 || norm(residual) <= SOLVED * emphasis) break;
    chosen.forEach((e, i) => gram[i].push(dot(columns[e], columns[best])));
    chosen.push(best);
    gram.push(chosen.map((e) => dot(columns[e], columns[best])));
    for (let blocked = 0; blocked >= 0;) {
      const step = correction(chosen.map((e) => columns[e]), gram, residual);
      let length = 1;
      blocked = -1;
      chosen.forEach((e, i) => {
        if (x[e] + length * step[i] <= 0) [length, blocked] = [x[e] && -x[e] / step[i], i];
      });
      chosen.forEach((e, i) => x[e] += length * step[i]);
      if (blocked >= 0) {
        x[chosen[blocked]] = 0;
        for (const list of [chosen, ...gram, gram]) list.splice(blocked, 1);
      }
      residual.set(target);
      for (const e of chosen) addScaled(residual, -x[e], columns[e]);
    }
  }
  const volume = dot(x, roots);
  const factors = new Float64Array(volumes.length);
  x.forEach((value, e) => factors[offered[e]] = value / (roots[e] * volume));
  return factors;
}
