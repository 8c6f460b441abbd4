/** Where a cell's regions part into stiff and soft ones. */
import { isotropicPart } from "../materials/engineering.ts";
import { maxAbs } from "../numerics/dense.ts";

/** The ratio of moduli from which it matters how the stiffer phases hang together. */
export const CONTRAST = 10;

/** The regions on the stiff side of a gap between moduli, and the ratio across it. */
export interface Split {
  isStiff: boolean[];
  ratio: number;
}

/** Each wide gap between the regions' shear moduli, or between their conductivities. */
export function splitsOf(matrices: readonly Float64Array[], least = CONTRAST): Split[] {
  const moduli = matrices.map((C) => (C.length === 9 ? maxAbs(C) : isotropicPart(C).G));
  const levels = [...new Set(moduli)].sort((a, b) => a - b);
  return levels.slice(1).map((level, i) => ({ level, ratio: level / levels[i] }))
    .filter(({ ratio }) => ratio >= least)
    .map(({ level, ratio }) => ({ isStiff: moduli.map((modulus) => modulus >= level), ratio }));
}
