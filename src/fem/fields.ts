/** Nodal and element fields of a solve, as later stages read them. */
import { z } from "../schema/zod.ts";
import { type Mesh, meshSchema } from "../geometry/mesh.ts";
import { FULL_COMPONENTS } from "../materials/load_path.ts";
import { strainToVoigt, stressToVoigt, vonMises } from "../numerics/mandel.ts";
import {
  inverseTranspose,
  Spectrum,
  times,
  timesTranspose,
  toMandel,
  UNIT,
} from "../numerics/tensor.ts";
import { typedArray } from "../schema/fields.ts";
import type { RecordArrays } from "./point_record.ts";

const floats = typedArray(Float64Array);

const nodal = z.object({
  stress: floats,
  strain: floats,
  measures: z.record(z.string(), floats),
});

/** Fields at the nodes, with the rows of `regionNodes`. */
export type NodalFields = z.output<typeof nodal>;

const frame = z.object({
  time: z.number(),
  /** x, y and z for each node. Every solve of a structure has it; the voxel solver does not. */
  displacement: floats.optional(),
  /** Each element's mean Cauchy stress, in Voigt order. */
  stress: floats,
  /** Each element's strain, with engineering shear. At finite strain, ln V of its mean F. */
  strain: floats,
  /** One number for each element: `vonMises`, at finite strain `P11` to `P33`, and the laws' measures. */
  measures: z.record(z.string(), floats),
  /** Stress, strain, `vonMises` and the laws' measures, recovered at the nodes of each region. */
  nodal: nodal.optional(),
});

/** The fields at one time. */
export type Frame = z.output<typeof frame>;

/** The schema of fields on a mesh, whose elements are numbered block after block. */
export const fieldsSchema = z.object({ mesh: meshSchema, frames: z.array(frame) });

/** Fields on a mesh. */
export type Fields = z.output<typeof fieldsSchema>;

/** The Voigt strain of a displacement gradient: at finite strain, the logarithm of V. */
export function strainOf(H: Float64Array, finite: boolean): number[] {
  if (!finite) return strainToVoigt(toMandel(mandel, H));
  const F = H.map((h, a) => h + UNIT[a]);
  spectrum.of(timesTranspose(tensor, F, F));
  return strainToVoigt(toMandel(mandel, spectrum.map(tensor, (b) => Math.log(b) / 2)));
}

const spectrum = new Spectrum();
const mandel = new Float64Array(6);
const tensor = new Float64Array(9);

/** The stress, strain and von Mises stress of each element. */
export function elementFields(
  record: RecordArrays,
  finite: boolean,
): Pick<Frame, "stress" | "strain" | "measures"> {
  const count = record.stress.length / 9;
  const stress = new Float64Array(6 * count);
  const strain = new Float64Array(6 * count);
  const equivalent = new Float64Array(count);
  const nominal = finite ? FULL_COMPONENTS.map(() => new Float64Array(count)) : [];
  for (let e = 0; e < count; e++) {
    strain.set(strainOf(record.gradient.subarray(9 * e, 9 * e + 9), finite), 6 * e);
    toMandel(mandel, record.stress.subarray(9 * e, 9 * e + 9));
    stress.set(stressToVoigt(mandel), 6 * e);
    equivalent[e] = vonMises(mandel);
    if (!finite) continue;
    const F = UNIT.map((unit, a) => unit + record.gradient[9 * e + a]);
    const J = inverseTranspose(tensor, F);
    times(F, record.stress.subarray(9 * e, 9 * e + 9), tensor).forEach((P, a) =>
      nominal[a][e] = J * P
    );
  }
  const piola = Object.fromEntries(nominal.map((field, a) => [`P${FULL_COMPONENTS[a]}`, field]));
  return { stress, strain, measures: { vonMises: equivalent, ...piola } };
}

/** The displacement of each node along x, y and z, from dofs with `components` for each. */
export function nodalField(mesh: Mesh, u: Float64Array, components: number): Float64Array {
  return mesh.coordinates.map((_, at) =>
    at % 3 < components ? u[components * Math.floor(at / 3) + at % 3] : 0
  );
}
