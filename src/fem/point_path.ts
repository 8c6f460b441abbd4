/** The history of one integration point, as a cell in the axes of its material would have it. */
import { FULL_COMPONENTS } from "../materials/load_path.ts";
import { product, transposed } from "../numerics/dense.ts";
import { COMPONENTS, WEIGHTS } from "../numerics/mandel.ts";
import { fromMandel, UNIT } from "../numerics/tensor.ts";
import { z } from "../schema/zod.ts";
import type { Paths, SampledMaterial } from "./paths.ts";

/** The row-major displacement gradient and Cauchy stress after each increment. */
export interface PointPath {
  gradient: Float64Array[];
  stress: Float64Array[];
}

/** The history of a point in its material's axes, and without the grading of its stress. */
export function pathOf(paths: Paths, point: number): PointPath {
  const count = paths.positions.length / 3;
  const R = paths.axes?.subarray(9 * point, 9 * point + 9);
  const own = (tensors: Float64Array, scale: number): Float64Array[] =>
    Array.from(paths.time, (_, k) => {
      const at = 9 * (count * k + point);
      const tensor = tensors.subarray(at, at + 9).map((entry) => entry / scale);
      return R ? product(transposed(R), tensor, R) : tensor;
    });
  return {
    gradient: own(paths.gradient, 1),
    stress: own(paths.stress, paths.grading?.[point] || 1),
  };
}

/** The same history without the thermal strain that a material adds to its law's. */
export function withoutThermalStrain(
  { gradient, stress }: PointPath,
  { kinematics, temperature }: Paths,
  { expansion, stressFree }: NonNullable<SampledMaterial["thermal"]>,
): PointPath {
  const thermal = (k: number, axis: number): number =>
    expansion[axis] * (temperature[k] - stressFree);
  if (kinematics === "small") {
    const less = gradient.map((H, k) => H.map((h, a) => h - UNIT[a] * thermal(k, a % 3)));
    return { gradient: less, stress };
  }
  const swelling = (k: number): number => Math.exp(thermal(k, 0) + thermal(k, 1) + thermal(k, 2));
  return {
    gradient: gradient.map((H, k) =>
      H.map((h, a) => (UNIT[a] + h) * Math.exp(-thermal(k, a % 3)) - UNIT[a])
    ),
    stress: stress.map((tensor, k) => tensor.map((entry) => entry * swelling(k))),
  };
}

/** The schema of a leg of a load path, as users write it. */
export const writtenLeg = z.object({
  to: z.record(z.string(), z.number()),
  time: z.number(),
  steps: z.int(),
});

/** Such a leg. */
export type WrittenLeg = z.output<typeof writtenLeg>;

/** A Mandel strain as the end of a leg: e11 …, or at finite strain F = I + that strain. */
export function strainTargets(strain: Float64Array, finite: boolean): WrittenLeg["to"] {
  const e = fromMandel(new Float64Array(9), strain);
  return Object.fromEntries(
    finite
      ? FULL_COMPONENTS.map((ij, a) => [`F${ij}`, UNIT[a] + e[a]])
      : COMPONENTS.map((ij, i) => [`e${ij}`, strain[i] / WEIGHTS[i] + 0]),
  );
}

/** A leg of one step for each increment that takes time. */
export function legsOver(time: Float64Array, to: (k: number) => WrittenLeg["to"]): WrittenLeg[] {
  return Array.from(time, (end, k) => ({ to: to(k), time: end - (time[k - 1] ?? 0), steps: 1 }))
    .filter(({ time }) => time > 0);
}

/** A stand-in for some paths. */
export function outlineLegs(kinematics: Paths["kinematics"], count: number): WrittenLeg[][] {
  const to = strainTargets(Float64Array.of(0.01, 0, 0, 0, 0, 0), kinematics === "finite");
  return Array(count).fill([{ to, time: 1, steps: 1 }]);
}
