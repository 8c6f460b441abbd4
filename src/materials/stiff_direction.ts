/** The direction in which a material is much stiffer, or conducts much better, than across it. */
import type { Mesh } from "../geometry/mesh.ts";
import { createMaterial } from "./create.ts";
import { initialStiffness } from "./initial_stiffness.ts";
import type { Kinematics } from "./material.ts";
import type { MaterialSpec } from "./spec.ts";
import { FROM_MANDEL, MANDEL_OF, Spectrum } from "../numerics/tensor.ts";

/** A direction counts if the material is this many times stiffer along it than along any other. */
const DISTINCT = 1.5;

/** The `alignment` with its normal above which a ply is stiff through its thickness. */
export const THROUGH = 0.75;

/** Cᵢₖⱼₖ of a Mandel stiffness, whose principal axes are those of an orthotropic material. */
function contracted(C: Float64Array): Float64Array {
  return new Float64Array(9).map((_, at) => {
    let sum = 0;
    for (let k = 0; k < 3; k++) {
      const [a, b] = [at - at % 3 + k, 3 * (at % 3) + k];
      sum += FROM_MANDEL[a] * FROM_MANDEL[b] * C[6 * MANDEL_OF[a] + MANDEL_OF[b]];
    }
    return sum;
  });
}

const spectrum = new Spectrum();

/**
 * The squared cosine between a unit vector and the stiff direction of a 6×6 stiffness or a 3×3
 * conductivity. Undefined if it has no such direction.
 */
export function alignment(matrix: Float64Array, along: ArrayLike<number>): number | undefined {
  spectrum.of(matrix.length === 9 ? matrix : contracted(matrix));
  const [, second, first] = spectrum.values.toSorted();
  if (!(first > DISTINCT * second)) return undefined;
  const projector = new Float64Array(9);
  spectrum.map(projector, (value) => Number(value === first));
  return projector.reduce((sum, p, at) => sum + p * along[Math.floor(at / 3)] * along[at % 3], 0);
}

/** Whether the stiff direction is nearer to lying across a unit vector than along it. */
export function liesAcross(matrix: Float64Array, along: ArrayLike<number>): boolean {
  return (alignment(matrix, along) ?? 1) < 0.49;
}

/** The warning for the material of a fibre that runs along its axis 1, if it earns one. */
export function fibreWarning(name: string, stiffness: Float64Array): string | undefined {
  if (!liesAcross(stiffness, [1, 0, 0])) return undefined;
  return `"${name}" is stiffest across its own length, which is along its axis 1; remove the ` +
    "material's orientation, or if it comes from cell/fibres, give that axis: x";
}

/** The warning for a mesh of plies stacked along z, given its regions' materials, if it earns one. */
export async function plyWarning(
  { regions, rotations, dimension }: Pick<Mesh, "regions" | "rotations" | "dimension">,
  specs: MaterialSpec[],
  kinematics: Kinematics,
): Promise<string | undefined> {
  if (dimension < 3 || !regions.every((_, r) => rotations?.[9 * r + 8] === 1)) return undefined;
  for (const spec of new Set(specs)) {
    const stiffness = initialStiffness(await createMaterial(spec, { kinematics }));
    if ((alignment(stiffness, [0, 0, 1]) ?? 0) < THROUGH) continue;
    return `the ply "${
      regions[specs.indexOf(spec)]
    }" is stiffest along z, through its thickness; ` +
      "give its material axis 1 along the fibres, or if it comes from cell/fibres, give that axis: x";
  }
  return undefined;
}
