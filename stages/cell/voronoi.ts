import { z } from "../../src/schema/zod.ts";
import { isShaped, shapedLabels } from "../../src/geometry/cells/grain_shapes.ts";
import {
  randomRotation,
  sharePhases,
  voronoiLabels,
} from "../../src/geometry/cells/polycrystal.ts";
import { blockFor } from "../../src/geometry/smooth/bodies.ts";
import { fineGrid, mixVoxels } from "../../src/geometry/smooth/mix.ts";
import {
  finishCell,
  gridInput,
  outlineCell,
  regionFractions,
  sizeInput,
  smoothInput,
  voxelCellOutputs,
} from "../../src/geometry/voxel_cell.ts";
import { orientationList } from "../../src/materials/orientation.ts";
import { type Random, seededRandom } from "../../src/numerics/random.ts";
import { aboutAxis, fromBunge, type Vector3 } from "../../src/numerics/rotation.ts";
import { schemaContext } from "../../src/schema/context.ts";
import { InputError } from "../../src/schema/errors.ts";
import { checked, number, seed } from "../../src/schema/fields.ts";
import { defineStage } from "../../src/schema/stage.ts";
import { geometryFigures } from "../_shared/figures.ts";

const DRAWS = {
  random: randomRotation,
  planar: (random: Random) => aboutAxis([0, 0, 1], 360 * random()),
  euler: (random: Random) => fromBunge([360 * random(), 180 * random(), 360 * random()]),
};

const orientations = z.unknown().transform(
  checked((value: unknown, issues): keyof typeof DRAWS | number[][] | undefined =>
    typeof value === "string" && Object.hasOwn(DRAWS, value)
      ? value as keyof typeof DRAWS
      : schemaContext().parse(orientationList(), value, issues)
  ),
);

/** Grains that are shaped are found by comparing every voxel with every grain. */
const MAX_SHAPED = 500;

const inputs = z.strictObject({
  grid: gridInput(),
  size: sizeInput().default([1, 1, 1]),
  count: z.int().min(1).max(100000).describe("The number of grains."),
  seed: seed().default(0),
  orientations: orientations.default("random").describe(
    "`random`; `planar`, random about z; `euler`, uniform Bunge angles; or one for each grain: a " +
      "list of orientations or of Bunge angles, or a CSV file with the columns phi1, Phi and " +
      "phi2, or w, x, y and z, or R11 to R33.",
  ),
  spread: number({ min: 0, max: 0.5 }).optional().describe(
    "Makes rounded grains whose diameters are normal, with this deviation over their mean.",
  ),
  aspect: number({ min: 0.05, max: 20 }).optional()
    .describe("How many times longer the grains are along x than across."),
  periodic: z.boolean().default(true).describe("Whether grains continue across the cell's sides."),
  fractions: z.record(z.string(), number({ above: 0, max: 1 })).default({ grain: 1 })
    .describe("The phases and their volume fractions; one phase, `grain`, by default."),
  smooth: smoothInput(),
});

export default defineStage({
  summary: "A periodic Voronoi polycrystal whose grains each have an orientation.",
  example: "grid: [32, 32, 32]\ncount: 50\nseed: 1",
  inputs,
  outputs: voxelCellOutputs,
  outline: (given) => outlineCell(Object.keys(given.fractions), given),
  check({ grid, count, orientations, fractions, ...shape }) {
    if (isShaped(shape) && count > MAX_SHAPED) {
      throw new InputError(
        `must be at most ${MAX_SHAPED} with spread, aspect or periodic: false`,
        ["count"],
      );
    }
    const voxels = grid[0] * grid[1] * grid[2];
    if (count > voxels) {
      throw new InputError(`must be at most the ${voxels} voxels of the grid`, ["count"]);
    }
    if (Array.isArray(orientations) && orientations.length !== count) {
      throw new InputError(
        `must have one entry for each of the ${count} grains, but has ${orientations.length}`,
        ["orientations"],
      );
    }
    const total = Object.values(fractions).reduce((a, b) => a + b, 0);
    if (Math.abs(total - 1) > 1e-6) {
      throw new InputError(`must add up to 1, but add up to ${+total.toFixed(9)}`, ["fractions"]);
    }
  },
  run({ grid, size, count, seed, orientations, fractions, smooth, ...shape }, context) {
    const random = seededRandom(seed);
    const seeds = Array.from(
      { length: count },
      () => size.map((L, k) => L * (grid[k] > 1 ? random() : 0.5)) as Vector3,
    );
    const rotations = new Float64Array(9 * count);
    for (let grain = 0; grain < count; grain++) {
      const R = Array.isArray(orientations) ? orientations[grain] : DRAWS[orientations](random);
      rotations.set(R, 9 * grain);
    }
    const block = blockFor(grid, smooth ? 3 : 0, 4);
    const fine = { grid: fineGrid(grid, block), size };
    const labels = isShaped(shape)
      ? shapedLabels(fine, seeds, { ...shape, random })
      : voronoiLabels(fine, seeds);
    const { periodic } = shape;
    const regions = smooth ? mixVoxels({ grid, size }, { block, labels, periodic }) : { labels };
    const parts = { grid, size, phases: Object.keys(fractions), ...regions, rotations };
    const volumes = regionFractions({ ...parts, phaseOf: new Uint32Array(count) });
    const lost = volumes.filter((volume) => volume === 0).length;
    if (lost > 0) context.warn(`${lost} of the grains are smaller than a voxel; use a finer grid`);
    const cell = finishCell({ ...parts, phaseOf: sharePhases(volumes, Object.values(fractions)) });
    const empty = cell.phases.find((phase) => cell.fractions[phase] === 0);
    if (empty === undefined) return cell;
    throw new InputError(`is too small: no grain is left for "${empty}"; raise it`, ["count"]);
  },
  figures: geometryFigures,
});
