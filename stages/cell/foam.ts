import { mixLowest } from "../../src/geometry/smooth/bodies.ts";
import {
  gridInput,
  outlineCell,
  sizeInput,
  smoothInput,
  voxelCellOutputs,
} from "../../src/geometry/voxel_cell.ts";
import { bubbleLevel, fccFoam, randomFoam } from "../../src/methods/foam/bubbles.ts";
import { NOWAK_2017 } from "../../src/methods/foam/log_normal.ts";
import { mean } from "../../src/numerics/statistics.ts";
import { InputError } from "../../src/schema/errors.ts";
import { number, quantity, seed, table } from "../../src/schema/fields.ts";
import { defineStage } from "../../src/schema/stage.ts";
import { z } from "../../src/schema/zod.ts";
import { geometryFigures } from "../_shared/figures.ts";
import { finishGenerated, requireDepth } from "../_shared/generated_cell.ts";

const PHASES = ["solid", "pore"];
const length = quantity("length", { above: 0 });

export default defineStage({
  summary: "A foam of overlapping bubbles, random or face-centred, with the phases solid and pore.",
  example: `porosity: 0.9
radius: { mean: 0.256 mm, deviation: 0.08 mm }
size: [2, 2, 2]
grid: [64, 64, 64]`,
  citations: [NOWAK_2017],
  inputs: z.strictObject({
    grid: gridInput(),
    size: sizeInput().prefault([1, 1, 1]),
    porosity: number({ min: 0.05, max: 0.98 }).describe("The pores' share of the volume."),
    arrangement: z.enum(["random", "fcc"]).default("random").describe("Of the bubbles."),
    radius: z.object({
      mean: length.describe("The mean."),
      deviation: quantity("length", { min: 0 }).default(0).describe("The standard deviation."),
      min: length.optional().describe("Smaller bubbles are drawn again."),
      max: length.optional().describe("Larger bubbles are drawn again."),
    }).optional().describe("The log-normal radii of random bubbles, such as =pores.cells."),
    seed: seed().optional().describe("Seed of the random arrangement; 0 by default."),
    smooth: smoothInput(),
  }),
  outputs: voxelCellOutputs.extend({
    radius: quantity("length").describe("The bubbles' mean radius."),
    bubbles: table(() => "length").describe("x, y, z and radius of each."),
  }),
  check({ grid, size, arrangement, radius, seed }) {
    requireDepth(grid);
    if (arrangement === "fcc") {
      if (!radius && seed === undefined) return;
      throw new InputError("has no effect on fcc bubbles; remove it", [radius ? "radius" : "seed"]);
    }
    if (!radius) throw new InputError("is missing; give one such as { mean: 0.1 }", ["radius"]);
    if (radius.mean + radius.deviation <= Math.min(...size)) return;
    throw new InputError("is larger than the cell; raise its size", ["radius"]);
  },
  outline: (box) => ({ ...outlineCell(PHASES, box), radius: 0, bubbles: {} }),
  run({ porosity, radius, seed = 0, grid, size, smooth }, context) {
    const box = { grid, size };
    const { pores, bubbles } = radius
      ? randomFoam(box, porosity, radius, seed)
      : fccFoam(box, porosity);
    const [x, y, z] = [0, 1, 2].map((axis) => bubbles.map(({ centre }) => centre[axis]));
    const radii = bubbles.map(({ radius }) => radius);
    const regions = smooth
      ? mixLowest(box, (fine) => bubbleLevel({ grid: fine, size }, bubbles), { fraction: porosity })
      : { labels: pores };
    const parts = { ...box, phases: PHASES, ...regions };
    return {
      ...finishGenerated(parts, { solid: 1 - porosity }, context),
      radius: mean(radii),
      bubbles: { x, y, z, radius: radii },
    };
  },
  figures: geometryFigures,
});
