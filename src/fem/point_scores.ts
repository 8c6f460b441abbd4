/** Follows how hard each integration point has been loaded. */
import { dot, load, norm } from "../numerics/dense.ts";
import { addSpherical, vonMises } from "../numerics/mandel.ts";
import { Polar } from "../numerics/polar.ts";
import { inverseTranspose, times, toMandel, UNIT } from "../numerics/tensor.ts";
import type { Scores } from "./point_choice.ts";

const polar = new Polar();
const [F, cofactor] = [new Float64Array(9), new Float64Array(9)];

function deformation(H: Float64Array): Float64Array {
  for (let a = 0; a < 9; a++) F[a] = UNIT[a] + H[a];
  return F;
}

/** out = the Mandel strain of a displacement gradient: the small strain, or U − I. */
export function strainOf(out: Float64Array, H: Float64Array, finite: boolean): Float64Array {
  if (!finite) return toMandel(out, H);
  addSpherical(toMandel(out, polar.of(deformation(H)).U), -1);
  return out;
}

/** out = the first Piola stress J σ F⁻ᵀ, which works on the displacement gradient H. */
export function piolaOf(out: Float64Array, cauchy: Float64Array, H: Float64Array): Float64Array {
  const J = inverseTranspose(cofactor, deformation(H));
  for (let a = 0; a < 9; a++) cofactor[a] *= J;
  return times(out, cauchy, cofactor);
}

/** The scores of some points, increment after increment. */
export class PointScores implements Scores {
  readonly stress: Float64Array;
  readonly strain: Float64Array;
  readonly work: Float64Array;
  private readonly before: Float32Array;

  constructor(private readonly volumes: Float64Array, private readonly finite: boolean) {
    this.stress = new Float64Array(volumes.length);
    this.strain = new Float64Array(volumes.length);
    this.work = new Float64Array(volumes.length);
    this.before = new Float32Array(9 * volumes.length);
  }

  /** Takes each point's gradient and Cauchy stress, and returns the integral of P : ΔF. */
  add(gradients: Float64Array, stresses: Float64Array): number {
    const { volumes, finite, before } = this;
    const [H, cauchy, piola, change] = [0, 1, 2, 3].map(() => new Float64Array(9));
    const mandel = new Float64Array(6);
    let total = 0;
    for (let p = 0; p < volumes.length; p++) {
      load(H, gradients, 9 * p);
      load(cauchy, stresses, 9 * p);
      for (let a = 0; a < 9; a++) {
        change[a] = H[a] - before[9 * p + a];
        before[9 * p + a] = H[a];
      }
      const work = dot(finite ? piolaOf(piola, cauchy, H) : cauchy, change);
      total += volumes[p] * work;
      this.work[p] += Math.abs(work);
      this.stress[p] = Math.max(this.stress[p], vonMises(toMandel(mandel, cauchy)));
      this.strain[p] = Math.max(this.strain[p], norm(strainOf(mandel, H, finite)));
    }
    return total;
  }
}
