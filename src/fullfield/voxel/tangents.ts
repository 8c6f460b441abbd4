/** Constant tangents, stored by region for the kernels. */
import { isIsotropic } from "../../materials/engineering.ts";
import { maxAbs, order } from "../../numerics/dense.ts";
import type { Arena } from "../../numerics/wasm.ts";
import type { Treated } from "../laminate/treatment.ts";
import { entryPlaces, type Layout, voigtFactors } from "./layout.ts";

/** Whether a matrix is symmetric, to within the noise of finite differences. */
export function isSymmetric(C: Float64Array): boolean {
  const n = order(C);
  const allowed = 1e-8 * maxAbs(C);
  for (let i = 1; i < n; i++) {
    for (let j = 0; j < i; j++) if (Math.abs(C[n * i + j] - C[n * j + i]) > allowed) return false;
  }
  return true;
}

/** Stores each region's matrix, or zeros where it has none, and returns the address. */
export function storeTangents(
  arena: Arena,
  layout: Layout,
  matrices: readonly (Float64Array | undefined)[],
): number {
  const places = entryPlaces(layout);
  const table = arena.allocate(Float64Array, 2 * places.length * (matrices.length + 1));
  matrices.forEach((C, region) => {
    for (let i = 0, to = 2 * places.length * region; C && i < places.length; i++, to += 2) {
      table[to] = table[to + 1] = C[places[i]];
    }
  });
  return table.byteOffset;
}

/** Like `storeTangents`, in single precision and Voigt notation, for symmetric 6×6 matrices. */
export function storeSingleTangents(
  arena: Arena,
  matrices: readonly (Float64Array | undefined)[],
): number {
  const [places, factors] = [entryPlaces({ strains: 6, packed: true }), voigtFactors()];
  const table = arena.allocate(Float32Array, 4 * places.length * (matrices.length + 1));
  matrices.forEach((C, region) =>
    places.forEach((at, i) => {
      const start = 4 * (places.length * region + i);
      table.fill(factors[i] * (C?.[at] ?? 0), start, start + 4);
    })
  );
  return table.byteOffset;
}

/**
 * Stores each region's Lamé constants and returns the address, or 0 unless all are isotropic.
 * @param more How many further regions get zeros.
 */
export function storeLameConstants(
  arena: Arena,
  matrices: readonly Float64Array[],
  more: number,
): number {
  if (matrices[0].length !== 36 || !matrices.every(isIsotropic)) return 0;
  const constants = arena.allocate(Float64Array, 2 * (matrices.length + more + 1));
  matrices.forEach((C, region) => constants.set([C[1], C[35] / 2], 2 * region));
  return constants.byteOffset;
}

/** Stores which regions are mixed voxels of one point, and returns the address; 0 if none can be. */
export function storeOnePoint(arena: Arena, wholeRegions: number, mixed?: Treated): number {
  if (!mixed) return 0;
  const marks = arena.allocate(Uint8Array, wholeRegions + mixed.parallel.length + 1);
  mixed.parallel.forEach((part, m) => marks[wholeRegions + m] = Number(part === 0));
  return marks.byteOffset;
}
