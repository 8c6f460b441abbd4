import { z } from "../../schema/zod.ts";
import { defineLaw } from "../../materials/law.ts";
import { phaseMeans } from "../../materials/phase_means.ts";
import { isotropic } from "../../numerics/mandel.ts";
import { InputError } from "../../schema/errors.ts";
import { checked } from "../../schema/fields.ts";
import { BRASSART } from "../mean_field/citations.ts";
import { grainsOf } from "../mean_field/grains.ts";
import { axesOf, compositeInputs, phaseFractions, phaseNames } from "../mean_field/inputs.ts";
import { createPhases, plasticityOf, requirePlain } from "../mean_field/phase.ts";
import { MoriTanakaScheme } from "./comparison.ts";
import { variationalFlow } from "./midpoint_flow.ts";
import { VariationalMeanField } from "./model.ts";

const given = z.strictObject({ ...compositeInputs, phaseMeans });

const MAX_ASPECT = 20;

/** The model lets an elastic inclusion shed stress in each step, which a slender one cannot. */
function requireCompact(composite: z.output<typeof given>): z.output<typeof given> {
  const slender = composite.inclusions.map(axesOf)
    .findIndex((axes) => Math.max(...axes) > MAX_ASPECT * Math.min(...axes));
  if (slender < 0 || !plasticityOf(composite.matrix)) return composite;
  throw new InputError(
    `is more slender than ${MAX_ASPECT} to 1, where this model is far too soft; use ` +
      "incremental-tangent or incremental-secant",
    ["inclusions", slender, "aspect"],
  );
}

export default defineLaw({
  summary: "Mori–Tanaka plasticity or viscoplasticity from second moments of the trial strain.",
  example: `law: variational-mean-field
matrix: { law: j2, E: 75 GPa, nu: 0.3, yield: 75, hardening: 1000 }
inclusions: [{ material: { law: elastic, E: 400 GPa, nu: 0.2 }, fraction: 0.15 }]`,
  citations: [BRASSART],
  parameters: given.transform(
    checked((composite: z.output<typeof given>) =>
      requireCompact(requirePlain(composite, { viscosity: true, orientationTensor: true }))
    ),
  ),
  async create(composite) {
    const { inclusions, phaseMeans } = composite;
    const phases = await createPhases(composite, variationalFlow);
    const [names, fractions] = [phaseNames(inclusions), phaseFractions(inclusions)];
    const stiffnesses = phases.map(({ K, G }) => isotropic(new Float64Array(36), K, G));
    const grains = grainsOf(inclusions, stiffnesses, true);
    const scheme = new MoriTanakaScheme(phases.map(({ K }) => K), fractions, grains);
    const viscous = [composite.matrix, ...inclusions.map(({ material }) => material)]
      .some((material) => plasticityOf(material)?.viscosity);
    return new VariationalMeanField(phases, scheme, { names, fractions, phaseMeans, viscous });
  },
});
