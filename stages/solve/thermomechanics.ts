import {
  assignMaterials,
  checkCoupled,
  coupledInputs,
  coupledOutputs,
  materialInputs,
  outlineCoupled,
  requireProperties,
} from "../../src/fem/coupled/settings.ts";
import { adaptiveSchema, automaticSteps } from "../../src/fem/coupled/step_control.ts";
import { thermoviscoplastic } from "../../src/methods/thermomechanics/material.ts";
import { requirePositive } from "../../src/methods/thermomechanics/property.ts";
import { InputError } from "../../src/schema/errors.ts";
import { number, table } from "../../src/schema/fields.ts";
import { defineStage } from "../../src/schema/stage.ts";
import { z } from "../../src/schema/zod.ts";
import { coupledFigures } from "../_shared/coupled_figures.ts";

const inputs = z.strictObject({
  ...coupledInputs,
  ...materialInputs(thermoviscoplastic),
  inertia: z.boolean().default(true).describe("Whether the solve is dynamic, or quasistatic."),
  integrator: z.enum([
    "ellsiepen",
    "cash",
    "generalized-alpha",
    "trapezoidal",
    "trapezoidal-euler",
    "backward-euler",
  ]).default("ellsiepen").describe(
    "cash is of third order, the two with euler in their names of first, the others of second.",
  ),
  spectralRadius: number({ min: 0, max: 1 }).optional()
    .describe("What generalized-alpha keeps of the highest frequencies in a step; 0.8 by default."),
  adaptive: z.union([
    z.literal(false),
    z.literal(true).transform(() => ({})).pipe(adaptiveSchema),
    adaptiveSchema,
  ]).optional().describe(
    "Divides the steps of the loading as their estimated error demands, with a row for each. By " +
      "default only parts without steps are divided, and get no more rows.",
  ),
  integration: z.enum(["full", "bbar"]).optional().describe(
    "bbar gives each element its mean change of volume. It is the default for quad4 and hex8 if " +
      "a material flows or is nearly incompressible.",
  ),
});

export default defineStage({
  summary: "Thermoviscoplastic dynamics with heat conduction, at second order with adaptive steps.",
  example: `mesh: =beam
material:
  bulk: 167 GPa
  shear: 77 GPa
  expansion: 1.2e-5
  yield: 450
  viscosity: { flow: perzyna, rate: 0.01, exponent: 1 }
  density: 7836 kg/m^3
  heatCapacity: 516 J/(kg K)
  conductivity: 47 W/(m K)
adaptive: true
loading:
  time: 0.1
  boundary:
    - { at: xmin, fix: [x, y] }
    - { at: xmax, displace: { y: 0.3 }, amplitude: { sine: 0.1 } }`,
  citations: [
    "Grafenhorst, Rang and Hartmann (2017), Time-adaptive finite element simulations of " +
    "dynamical problems for temperature-dependent materials, J. Mech. Mater. Struct. 12(1)",
  ],
  inputs,
  outputs: z.object({
    ...coupledOutputs,
    stepSizes: table((column) => (column === "error" ? "none" : "time")).optional()
      .describe("Each adaptive step's end, size, and estimated error over the allowed one."),
  }),
  outline: (given) => ({
    ...outlineCoupled(given, [
      ...given.inertia ? ["kineticEnergy"] : [],
      "elasticEnergy",
      "dissipation",
    ]),
    ...given.adaptive && { stepSizes: { time: [0, 1], size: [1, 1], error: [1, 1] } },
  }),
  check(given) {
    checkCoupled(given);
    assignMaterials(given, (material, path) => {
      requireProperties(material, path, given);
      requirePositive(material, path, given.temperature);
      return material;
    });
    if (given.spectralRadius !== undefined && given.integrator !== "generalized-alpha") {
      throw new InputError("acts only on generalized-alpha; remove it", ["spectralRadius"]);
    }
    if (given.adaptive && given.adaptive.velocity && !given.inertia) {
      throw new InputError("has no effect without inertia; remove it", ["adaptive", "velocity"]);
    }
  },
  async run(given, context) {
    const { createIntegrator } = await import("../../src/fem/coupled/integrators.ts");
    const { solveCoupled } = await import("../../src/fem/coupled/solve.ts");
    const { thermomechanics } = await import("../../src/methods/thermomechanics/physics.ts");
    const { stepSizes, ...solution } = await solveCoupled(given, {
      physics: thermomechanics(given),
      integrator: createIntegrator(given.integrator, given.spectralRadius),
      adaptive: given.adaptive || undefined,
      automatic: given.adaptive === false
        ? undefined
        : automaticSteps(given.integrator.endsWith("euler") ? 1 : 2),
    }, context);
    return { ...solution, ...given.adaptive && { stepSizes } };
  },
  figures: ({ stepSizes, ...solution }) => [
    ...coupledFigures(solution),
    ...stepSizes
      ? [{
        kind: "curves" as const,
        title: "step size",
        x: { label: "time", dimension: "time" as const },
        y: { label: "step size", dimension: "time" as const, log: true },
        series: [{ x: stepSizes.time, y: stepSizes.size }],
      }]
      : [],
  ],
});
