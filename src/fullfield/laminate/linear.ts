/** The mixed voxels of a smooth cell whose regions are linear. */
import { order } from "../../numerics/dense.ts";
import { type Bond, Joint } from "./joint.ts";
import { assemble, type Treated } from "./treatment.ts";

/** A stiffness or a conductivity, and perhaps the stress under some load. */
export interface LinearPart {
  matrix: Float64Array;
  stress?: Float64Array;
}

/** Each mixed voxel, given each region. */
export function laminates(mixed: Treated, parts: readonly LinearPart[]): LinearPart[] {
  const n = order(parts[0].matrix);
  const joint = new Joint(n);
  const jump = new Float64Array(n);
  // Views of one buffer are made far faster than arrays of their own.
  let pool = new Float64Array();
  let used = 0;
  const join = (first: LinearPart, second: LinearPart, bond: Bond): LinearPart => {
    if (used === pool.length) [pool, used] = [new Float64Array(1024 * n * n), 0];
    const matrix = pool.subarray(used, used += n * n);
    joint.select(bond);
    joint.linearize(first.matrix, second.matrix);
    joint.meanTangent(matrix, first.matrix, second.matrix);
    if (!first.stress || !second.stress) return { matrix };
    const stress = new Float64Array(n);
    joint.close(jump, first.stress, second.stress);
    joint.meanStress(stress, first.stress, second.stress, jump);
    return { matrix, stress };
  };
  return Array.from(mixed.voxels, (_, m) => assemble(mixed, m, { parts, join }));
}
