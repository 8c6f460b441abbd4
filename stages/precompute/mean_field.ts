import { z } from "../../src/schema/zod.ts";
import { createMaterial } from "../../src/materials/create.ts";
import { engineeringConstants, isotropicPart } from "../../src/materials/engineering.ts";
import { initialTangent } from "../../src/materials/material.ts";
import { fibreWarning } from "../../src/materials/stiff_direction.ts";
import {
  axesOf,
  compositeInputs,
  phaseNames,
  phaseSpecs,
  scheme,
} from "../../src/methods/mean_field/inputs.ts";
import { estimate } from "../../src/methods/mean_field/schemes.ts";
import { maxAbs } from "../../src/numerics/dense.ts";
import { stiffnessToVoigt } from "../../src/numerics/mandel.ts";
import { under } from "../../src/schema/errors.ts";
import { quantity } from "../../src/schema/fields.ts";
import { defineStage } from "../../src/schema/stage.ts";
import { constantOutputs, strainMapToVoigt } from "../_shared/constants.ts";
import { matrix } from "../_shared/effective.ts";
import { modulusFigure } from "../_shared/modulus_figure.ts";

export default defineStage({
  summary:
    "The Mori–Tanaka or self-consistent stiffness and engineering constants, without a cell.",
  example: `matrix: { law: elastic, E: 2.1 GPa, nu: 0.3 }
inclusions:
  - material: { law: elastic, E: 72 GPa, nu: 0.22 }
    fraction: 0.16
    aspect: 15
    orientationTensor: [0.7, 0.25, 0.05]`,
  inputs: z.strictObject({ ...compositeInputs, scheme }),
  outputs: z.object({
    stiffness: matrix("stress").describe("6×6, in Voigt order with engineering shear."),
    ...constantOutputs,
    K: quantity("stress").describe("The bulk modulus, averaged over all directions."),
    G: quantity("stress").describe("The shear modulus, averaged over all directions."),
    anisotropy: z.number().optional().describe("The universal anisotropy index: 0 if isotropic."),
    asymmetry: z.number().describe("The relative size of the unsymmetric part that was left out."),
    concentration: z.record(z.string(), matrix("none"))
      .describe("For each phase, the matrix that gives its mean strain from the composite's."),
  }),
  async run({ scheme, ...composite }, { warn }) {
    const names = phaseNames(composite.inclusions);
    const stiffnesses = [];
    for (const [r, { spec, path }] of phaseSpecs(composite).entries()) {
      const phase = await under(path, () => createMaterial({ ...spec, expansion: undefined }));
      if (!phase.stiffness) {
        warn(`the phase "${names[r]}" is not linear elastic; this is the initial stiffness only`);
      }
      stiffnesses.push(initialTangent(phase));
    }
    for (const [i, family] of composite.inclusions.entries()) {
      const [length, ...across] = axesOf(family);
      const isLong = length > 2 * Math.max(...across);
      const doubt = isLong && fibreWarning(names[i + 1], stiffnesses[i + 1]);
      if (doubt) warn(doubt);
    }
    const found = estimate(scheme, composite.inclusions, stiffnesses);
    const { stiffness: C, asymmetry } = found;
    if (asymmetry > 0.01) {
      warn(
        `the estimate is unsymmetric by ${(100 * asymmetry).toFixed(1)}%, so it suits these ` +
          "inclusions poorly; check its symmetric part, which is given, against a resolved cell",
      );
    }
    return {
      stiffness: stiffnessToVoigt(C),
      ...engineeringConstants(C, 1e-13 * maxAbs(C)),
      ...isotropicPart(C),
      asymmetry,
      concentration: Object.fromEntries(
        names.map((name, r) => [name, strainMapToVoigt(found.concentrations[r])]),
      ),
    };
  },
  figures: ({ stiffness }) => [modulusFigure(stiffness)],
});
