import {
  assignMaterials,
  checkCoupled,
  coupledInputs,
  coupledOutputs,
  materialInputs,
  outlineCoupled,
  requireProperties,
} from "../../src/fem/coupled/settings.ts";
import type { Frame } from "../../src/fem/fields.ts";
import { SHAPES } from "../../src/geometry/shapes.ts";
import { withoutStrayNodes } from "../../src/geometry/topology.ts";
import { thermoplastic } from "../../src/methods/gradient_thermoplasticity/material.ts";
import { columnDimension } from "../../src/schema/columns.ts";
import { InputError } from "../../src/schema/errors.ts";
import { quantity, type Table, table } from "../../src/schema/fields.ts";
import type { Curves } from "../../src/schema/figure.ts";
import { defineStage } from "../../src/schema/stage.ts";
import { z } from "../../src/schema/zod.ts";
import { coupledFigures } from "../_shared/coupled_figures.ts";

const position = z.array(quantity("length"));

const inputs = z.strictObject({
  ...coupledInputs,
  ...materialInputs(thermoplastic),
  lengthScale: quantity("length", { min: 0 }).default(0)
    .describe("The internal length over which plastic strain is averaged; 0 is the local model."),
  integration: z.enum(["fbar", "full"]).default("fbar")
    .describe("fbar gives a quad4 or hex8 one change of volume; without it they lock."),
  profile: z.strictObject({
    from: position,
    to: position,
    points: z.int().min(2).max(10_000).default(101),
  }).optional().describe("A line in the undeformed structure along which the fields are listed."),
});

/** Plastic strain along the line, at up to five of the times. */
function profileFigure({ time, distance, plasticStrain }: Table): Curves {
  const times = [...new Set(time)];
  const shown = times.filter((_, i) => (times.length - 1 - i) % Math.ceil(times.length / 5) === 0);
  return {
    kind: "curves",
    title: "plastic strain along the profile",
    x: { label: "distance", dimension: "length" },
    y: { label: "equivalent plastic strain" },
    series: shown.map((at) => ({
      name: `time ${Number(at.toPrecision(4))}`,
      x: distance.filter((_, row) => time[row] === at),
      y: plasticStrain.filter((_, row) => time[row] === at),
    })),
  };
}

export default defineStage({
  summary: "Necking and shear bands at finite strain, with damage, heating and an internal length.",
  example: `mesh: =beam
material:
  bulk: 164.2 GPa
  shear: 80.19 GPa
  yield: 450
  hardening: { linear: 129, saturation: { stress: 150, rate: 16.93 } }
  damage: 1
thermal: isothermal
lengthScale: 5
loading:
  steps: 20
  boundary:
    - { at: xmin, fix: [x, y] }
    - { at: xmax, displace: { x: 2 } }`,
  citations: [
    "Pamin, Wcisło and Kowalczyk-Gajewska (2017), Gradient-enhanced large strain " +
    "thermoplasticity with automatic linearization and localization simulations, " +
    "J. Mech. Mater. Struct. 12(1)",
  ],
  inputs,
  outputs: z.object({
    ...coupledOutputs,
    band: z.object({ angle: quantity("angle"), width: quantity("length") }).optional().describe(
      "The angle to x and the width of the zone that flowed fastest in the last step, if any did.",
    ),
    profile: table((column) => (column === "distance" ? "length" : columnDimension(column)))
      .optional()
      .describe(
        "For each step, the mean plastic strain and temperature of the elements on the line.",
      ),
  }),
  outline: (given) => ({
    ...outlineCoupled(given, ["plasticHeat"]),
    band: { angle: 1, width: 1 },
    ...given.profile &&
      { profile: { time: [0, 1], distance: [0, 1], plasticStrain: [0, 1], temperature: [0, 1] } },
  }),
  check(given) {
    checkCoupled(given);
    const damages = assignMaterials(given, (material, path) => {
      requireProperties(material, path, given);
      return material;
    }).some(({ damage }) => damage > 0);
    if (given.lengthScale > 0 && !damages) {
      throw new InputError("acts only on damage, which no material has; remove it", [
        "lengthScale",
      ]);
    }
    const curved = given.mesh.blocks.find(({ shape }) => SHAPES[shape].order > 1);
    if (curved && given.integration === "fbar") {
      throw new InputError(`must be full for ${curved.shape} elements`, ["integration"]);
    }
  },
  async run(given, context) {
    const { createIntegrator } = await import("../../src/fem/coupled/integrators.ts");
    const { appendRow } = await import("../../src/fem/coupled/results.ts");
    const { solveCoupled } = await import("../../src/fem/coupled/solve.ts");
    const { automaticSteps } = await import("../../src/fem/coupled/step_control.ts");
    const { elementsAlong, findBand } = await import(
      "../../src/methods/gradient_thermoplasticity/band.ts"
    );
    const { thermoplasticity } = await import(
      "../../src/methods/gradient_thermoplasticity/physics.ts"
    );
    const mesh = withoutStrayNodes(given.mesh);
    const line = given.profile ? elementsAlong(mesh, given.profile) : [];
    const profile: Table = {};
    let latest: Frame[] = [];
    const watch = (frame: Frame): void => {
      latest = [frame, latest[0]];
      const { time, measures } = frame;
      for (const { distance, element } of line) {
        const temperature = measures.temperature?.[element] ?? given.temperature;
        appendRow(profile, {
          time,
          distance,
          plasticStrain: measures.plasticStrain[element],
          temperature,
        });
      }
    };
    const { stepSizes: _, ...solution } = await solveCoupled(given, {
      physics: thermoplasticity(given),
      integrator: createIntegrator("backward-euler"),
      automatic: automaticSteps(1),
      watch,
    }, context);
    const band = findBand(mesh, latest[0], latest[1]);
    return { ...solution, ...band && { band }, ...given.profile && { profile } };
  },
  figures: (solution) => [
    ...coupledFigures(solution),
    ...solution.profile ? [profileFigure(solution.profile)] : [],
  ],
});
