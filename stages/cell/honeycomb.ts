import { z } from "../../src/schema/zod.ts";
import { honeycombLevel, PATTERN_NAMES, regularSize } from "../../src/geometry/cells/honeycomb.ts";
import { lowest } from "../../src/geometry/cells/level_set.ts";
import { mixLowest } from "../../src/geometry/smooth/bodies.ts";
import {
  gridInput,
  outlineCell,
  sizeInput,
  smoothInput,
  voxelCellOutputs,
} from "../../src/geometry/voxel_cell.ts";
import { number } from "../../src/schema/fields.ts";
import { defineStage } from "../../src/schema/stage.ts";
import { finishGenerated } from "../_shared/generated_cell.ts";
import { geometryFigures } from "../_shared/figures.ts";

const phases = ["pore", "solid"];

export default defineStage({
  summary: "A voxel cell of a honeycomb whose walls run along z, with the phases solid and pore.",
  example: "pattern: hexagonal\nfraction: 0.2\ngrid: [60, 104]",
  inputs: z.strictObject({
    grid: gridInput(),
    size: sizeInput().optional()
      .describe("Edge lengths; by default 1 by √3, or 1 by 1 for the square pattern."),
    pattern: z.enum(PATTERN_NAMES).default("hexagonal").describe("The pattern of the walls."),
    fraction: number({ above: 0, below: 1 }).describe("The walls' volume fraction."),
    smooth: smoothInput(),
  }),
  outputs: voxelCellOutputs,
  outline: ({ pattern, size = regularSize(pattern), ...given }) =>
    outlineCell(phases, { ...given, size }),
  run({ grid, pattern, fraction, smooth, size = regularSize(pattern) }, context) {
    const levelOn = (on: typeof grid): Float32Array => honeycombLevel({ grid: on, size }, pattern);
    const regions = smooth
      ? mixLowest({ grid, size }, levelOn, { fraction, dimension: 2 })
      : { labels: lowest(levelOn(grid), fraction) };
    return finishGenerated({ grid, size, phases, ...regions }, { solid: fraction }, context);
  },
  figures: geometryFigures,
});
