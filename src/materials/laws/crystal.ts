import { FiniteStrainCrystal } from "../crystal/finite_strain.ts";
import { crystalParameters } from "../crystal/parameters.ts";
import { smallStrainCrystal } from "../crystal/small_strain.ts";
import { defineLaw } from "../law.ts";

export default defineLaw({
  summary: "Rate-dependent slip in an FCC, BCC or HCP crystal, at small or finite strain.",
  example: `law: crystal
lattice: fcc
elasticity: { C11: 108.2 GPa, C12: 61.3 GPa, C44: 28.5 GPa }
strength: 3.7
flow: { rule: power, rate: 1, exponent: 20 }
hardening: { rule: voce, modulus: 20.4, saturation: 30.8 }`,
  parameters: crystalParameters,
  elastic: ({ elasticity }) => elasticity,
  isochoric: true,
  create: (crystal, { kinematics }) =>
    kinematics === "finite" ? new FiniteStrainCrystal(crystal) : smallStrainCrystal(crystal),
});
