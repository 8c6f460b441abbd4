/** Whether an equilibrium is unstable, from the pivots of its tangent. */
import { SolverFailure } from "../numerics/failure.ts";
import { entryIndex, type SparseMatrix } from "../numerics/sparse/matrix.ts";
import type { Equilibrium } from "./equilibrium.ts";

function isSymmetric(matrix: SparseMatrix): boolean {
  const { size, rowStart, columns, values } = matrix;
  for (let i = 0; i < size; i++) {
    const allowed = 1e-9 * Math.abs(values[entryIndex(matrix, i, i)]);
    for (let at = rowStart[i]; at < rowStart[i + 1] && columns[at] < i; at++) {
      if (Math.abs(values[at] - values[entryIndex(matrix, columns[at], i)]) > allowed) return false;
    }
  }
  return true;
}

/**
 * Judges the iterate that has just converged, for elements with a symmetric tangent. A pressure
 * on a face with free edges makes the whole tangent unsymmetric. Pairs of negative pivots then
 * mean nothing, but an odd number still shows that an eigenvalue has passed through zero.
 */
export function isUnstable(equilibrium: Equilibrium, finite: boolean): boolean {
  const { solver, loads, assembly } = equilibrium.system;
  if (solver.method !== "direct") return false;
  // Newton's last factorization was near enough to clear this state, but not to condemn it.
  if (solver.negativePivots === 0 && (equilibrium.corrected || !finite)) return false;
  try {
    equilibrium.factorize();
  } catch (error) {
    if (error instanceof SolverFailure) return false;
    throw error;
  }
  const count = solver.negativePivots;
  return count % 2 === 1 ||
    (count > 0 && (!loads.hasFollower || isSymmetric(assembly.plan.matrix)));
}
