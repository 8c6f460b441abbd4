import { z } from "../../src/schema/zod.ts";
import { fullestWeave, labelWeave } from "../../src/geometry/cells/weave.ts";
import {
  gridInput,
  outlineCell,
  sizeInput,
  smoothInput,
  voxelCellOutputs,
} from "../../src/geometry/voxel_cell.ts";
import { InputError } from "../../src/schema/errors.ts";
import { number } from "../../src/schema/fields.ts";
import { defineStage } from "../../src/schema/stage.ts";
import { finishGenerated, requireDepth } from "../_shared/generated_cell.ts";
import { geometryFigures } from "../_shared/figures.ts";

const phases = ["matrix", "warp", "weft"];

export default defineStage({
  summary: "A voxel cell of one plain-weave ply, with the phases matrix, warp and weft.",
  example: "fraction: 0.5\ngrid: [48, 48, 16]\nsize: [4, 4, 0.5]",
  inputs: z.strictObject({
    grid: gridInput(),
    size: sizeInput().default([1, 1, 0.2])
      .describe("Two yarn spacings along x and y, and the ply's thickness."),
    fraction: number({ above: 0, below: 1 }).describe("The volume fraction of all yarns together."),
    width: number({ above: 0, max: 1 }).default(0.9).describe("A yarn's width over its spacing."),
    smooth: smoothInput(),
  }),
  outputs: voxelCellOutputs,
  outline: (given) => outlineCell(phases, given),
  check({ grid, fraction, width }) {
    requireDepth(grid);
    if (fraction <= fullestWeave(width)) return;
    throw new InputError(
      `must be at most ${Math.floor(1000 * fullestWeave(width)) / 1000}, where yarns of width ` +
        `${width} fill the ply's thickness, but is ${fraction}; lower it or widen the yarns`,
      ["fraction"],
    );
  },
  run({ grid, size, ...yarns }, context) {
    const parts = { grid, size, phases, ...labelWeave({ grid, size }, yarns) };
    return finishGenerated(parts, { warp: yarns.fraction / 2, weft: yarns.fraction / 2 }, context);
  },
  figures: geometryFigures,
});
