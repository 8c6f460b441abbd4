/** The stresses and strains that an evaluation of the elements leaves behind. */
import { sharedFloats } from "../numerics/team.ts";
import { determinant, timesTranspose, UNIT } from "../numerics/tensor.ts";
import { type Domain, type ElementGeometry, firstPoints } from "./element_geometry.ts";
import type { PointValues } from "./mean_dilatation.ts";

/** Row-major displacement gradients and Cauchy stresses. */
export interface Tensors {
  gradient: Float64Array;
  stress: Float64Array;
}

/** Row-major tensors of the last evaluation, in shared memory. */
export interface RecordArrays {
  /** Each element's mean displacement gradient. */
  gradient: Float64Array;
  /** Each element's mean Cauchy stress. */
  stress: Float64Array;
  /** Each element's mean of the stress that works on the gradient, if asked for. */
  nominal?: Float64Array;
  /** The tensors at each integration point, from which those at nodes are recovered. */
  samples?: Tensors;
  /** The same arrays, where their history is to be kept. */
  points?: Tensors;
}

/** Room for the record of a domain: with `sampled`, for its integration points too. */
export function createRecord(domain: Domain, sampled?: { points?: boolean }): RecordArrays {
  const pair = (n: number): Tensors => ({
    gradient: sharedFloats(9 * n),
    stress: sharedFloats(9 * n),
  });
  const { count } = domain.elements;
  const samples = sampled && pair(firstPoints(domain)[count]);
  return { ...pair(count), samples, points: sampled?.points ? samples : undefined };
}

/** Writes the record of the element that the geometry has selected. */
export class PointRecord {
  private readonly F = new Float64Array(9);
  private readonly kirchhoff = new Float64Array(9);

  constructor(
    private readonly arrays: RecordArrays,
    private readonly geometry: ElementGeometry,
    private readonly finite: boolean,
  ) {}

  /** Takes the gradients and the stresses that work on them. */
  write(element: number, firstPoint: number, values: PointValues): void {
    const { F, finite, geometry, arrays: { gradient, stress, nominal, samples } } = this;
    const at = 9 * element;
    for (let a = 0; a < 9; a++) gradient[at + a] = stress[at + a] = 0;
    nominal?.fill(0, at, at + 9);
    const volume = geometry.volume();
    let meanJ = 0;
    for (let q = 0; q < geometry.points; q++) {
      const share = geometry.data[geometry.at(q)] / volume;
      const H = values.H[q];
      for (let a = 0; finite && a < 9; a++) F[a] = UNIT[a] + H[a];
      const J = finite ? determinant(F) : 1;
      const kirchhoff = finite ? timesTranspose(this.kirchhoff, values.P[q], F) : values.P[q];
      meanJ += share * J;
      for (let a = 0; a < 9; a++) {
        gradient[at + a] += share * H[a];
        stress[at + a] += share * kirchhoff[a];
      }
      for (let a = 0; nominal && a < 9; a++) nominal[at + a] += share * values.P[q][a];
      for (let a = 0; samples && a < 9; a++) {
        samples.gradient[9 * (firstPoint + q) + a] = H[a];
        samples.stress[9 * (firstPoint + q) + a] = kirchhoff[a] / J;
      }
    }
    for (let a = 0; finite && a < 9; a++) stress[at + a] /= meanJ;
  }
}
