import { z } from "../../src/schema/zod.ts";
import { SURFACE_NAMES, surfaceLevel } from "../../src/geometry/cells/minimal_surface.ts";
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
import { finishGenerated, requireDepth } from "../_shared/generated_cell.ts";
import { geometryFigures } from "../_shared/figures.ts";

const phases = ["pore", "solid"];

export default defineStage({
  summary: "A voxel cell of a gyroid or another minimal surface, with the phases solid and pore.",
  example: "surface: gyroid\nfraction: 0.3\ngrid: [32, 32, 32]",
  inputs: z.strictObject({
    grid: gridInput(),
    size: sizeInput().default([1, 1, 1]),
    surface: z.enum(SURFACE_NAMES).default("gyroid").describe("The surface."),
    form: z.enum(["sheet", "network"]).default("sheet")
      .describe("Whether the solid is a wall along the surface or fills one side of it."),
    fraction: number({ above: 0, below: 1 }).describe("The solid's volume fraction."),
    smooth: smoothInput(),
  }),
  outputs: voxelCellOutputs,
  outline: (given) => outlineCell(phases, given),
  check: ({ grid }) => requireDepth(grid),
  run({ grid, size, ...given }, context) {
    const regions = given.smooth
      ? mixLowest({ grid, size }, (fine) => surfaceLevel(fine, given), given)
      : { labels: lowest(surfaceLevel(grid, given), given.fraction) };
    return finishGenerated({ grid, size, phases, ...regions }, { solid: given.fraction }, context);
  },
  figures: geometryFigures,
});
