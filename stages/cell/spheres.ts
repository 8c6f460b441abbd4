import { z } from "../../src/schema/zod.ts";
import { arrange, checkArrangement } from "../../src/geometry/cells/arrangements.ts";
import { labelBalls } from "../../src/geometry/cells/particle_cell.ts";
import {
  gridInput,
  outlineCell,
  sizeInput,
  smoothInput,
  voxelCellOutputs,
} from "../../src/geometry/voxel_cell.ts";
import { defineStage } from "../../src/schema/stage.ts";
import { finishGenerated, requireDepth } from "../_shared/generated_cell.ts";
import {
  ballInputs,
  completed,
  describeParticles,
  outlineParticles,
  particleOutputs,
  particlePhases,
  warnIfJoined,
  warnIfThin,
} from "../_shared/particles.ts";
import { geometryFigures } from "../_shared/figures.ts";

export default defineStage({
  summary: "A voxel cell of equal spheres, with the phases matrix and inclusion.",
  example: "fraction: 0.3\ngrid: [32, 32, 32]\narrangement: random\ncount: 20",
  inputs: z.strictObject({
    grid: gridInput(),
    size: sizeInput().default([1, 1, 1]),
    arrangement: z.enum(["cubic", "bcc", "fcc", "random"]).default("cubic")
      .describe("One sphere, a body- or face-centred lattice, or `count` at random."),
    ...ballInputs,
    smooth: smoothInput(),
  }),
  outputs: voxelCellOutputs.extend(particleOutputs),
  outline: (given) => ({
    ...outlineCell(particlePhases("inclusion", given), given),
    ...outlineParticles(3),
  }),
  check(given) {
    requireDepth(given.grid, "; cell/fibres makes discs");
    checkArrangement(completed(given), 3);
  },
  run({ grid, ...given }, context) {
    const spheres = arrange(completed(given), 3);
    warnIfThin(grid, spheres, context);
    const regions = labelBalls(grid, spheres, given);
    const parts = {
      grid,
      size: given.size,
      phases: particlePhases("inclusion", given),
      ...regions,
    };
    warnIfJoined(parts, 3, context);
    return {
      ...finishGenerated(parts, { inclusion: given.fraction, coating: given.coating }, context),
      ...describeParticles(spheres, given),
    };
  },
  figures: geometryFigures,
});
