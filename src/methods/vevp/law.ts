import { z } from "../../schema/zod.ts";
import { flowParameters, withYield } from "../../materials/flow_rule.ts";
import { defineLaw } from "../../materials/law.ts";
import {
  instantaneousConstants,
  relaxesAtConstantVolume,
  requireBranches,
  viscoelasticParameters,
} from "../../materials/viscoelasticity.ts";
import { checked, number, quantity } from "../../schema/fields.ts";
import { LIU_2020 } from "./citation.ts";
import { VevpModel, type VevpParameters } from "./model.ts";

const given = z.strictObject({ yield: flowParameters.yield, hardening: flowParameters.hardening });
const curve = given.transform(checked(withYield<z.output<typeof given>>));

const parameters = z.strictObject({
  ...viscoelasticParameters,
  tension: curve.describe("The flow stress in tension."),
  compression: curve.describe("The flow stress in compression, as positive numbers."),
  plasticNu: number({ min: 0, max: 0.5 }).describe(
    "Lateral over axial plastic strain in a uniaxial test.",
  ),
  viscosity: z.strictObject({
    eta: quantity("viscosity", { above: 0 }),
    exponent: number({ min: 1, max: 100 }),
  }).optional().describe("Perzyna flow: the multiplier's rate is (f / (σt⁰ σc⁰))^exponent / eta."),
});

export default defineLaw({
  summary: "A polymer or composite: viscoelastic, with pressure-dependent viscoplastic flow.",
  example: `law: vevp
E: 2500
nu: 0.37
prony: [{ modulus: 490, time: 54 }]
tension: { yield: 21, hardening: { saturation: { stress: 44, rate: 250 } } }
compression: { yield: 26, hardening: { saturation: { stress: 55, rate: 250 } } }
plasticNu: 0.32
viscosity: { eta: 3.49e12, exponent: 7.3 }`,
  citations: [LIU_2020],
  parameters: parameters.transform(checked(requireBranches<VevpParameters>)),
  elastic: instantaneousConstants,
  isochoric: (given) => given.plasticNu > 0.45 || relaxesAtConstantVolume(given),
  create: (given) => new VevpModel(given),
});
