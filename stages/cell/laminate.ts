import { z } from "../../src/schema/zod.ts";
import { mixVoxels, type Samples } from "../../src/geometry/smooth/mix.ts";
import {
  createLabels,
  gridInput,
  outlineCell,
  sizeInput,
  smoothInput,
  type VoxelCell,
  voxelCellOutputs,
} from "../../src/geometry/voxel_cell.ts";
import { orientation } from "../../src/materials/orientation.ts";
import { identity } from "../../src/numerics/dense.ts";
import { InputError } from "../../src/schema/errors.ts";
import { number } from "../../src/schema/fields.ts";
import { defineStage } from "../../src/schema/stage.ts";
import { finishGenerated } from "../_shared/generated_cell.ts";
import { geometryFigures } from "../_shared/figures.ts";

const AXES = ["x", "y", "z"] as const;

const inputs = z.strictObject({
  grid: gridInput(),
  size: sizeInput().default([1, 1, 1]),
  layers: z.array(z.strictObject({
    phase: z.string().min(1).describe("The layer's phase; layers may share one."),
    thickness: number({ above: 0 }).default(1).describe("Relative to the other layers."),
    orientation: orientation().optional(),
  })).min(1).describe("The layers, from the low face up."),
  normal: z.enum(AXES).optional()
    .describe("The direction of stacking; by default z in a 3D cell and y in a 2D cell."),
  smooth: smoothInput(),
});

type Inputs = z.output<typeof inputs>;

const phasesOf = ({ layers }: Inputs): string[] => [...new Set(layers.map(({ phase }) => phase))];

const axisOf = ({ grid, normal }: Inputs): number =>
  AXES.indexOf(normal ?? (grid[2] > 1 ? "z" : "y"));

/** The layer of each plane of voxels. */
function stack(given: Inputs): number[] {
  const { grid, layers } = given;
  const axis = axisOf(given);
  const total = layers.reduce((sum, { thickness }) => sum + thickness, 0);
  const layerOf: number[] = [];
  let top = 0;
  layers.forEach(({ thickness }, layer) => {
    top += thickness;
    const end = Math.round(top / total * grid[axis]);
    if (end === layerOf.length) {
      throw new InputError(
        `is too coarse: layer ${layer + 1} gets none of the ${grid[axis]} voxels along ` +
          `${AXES[axis]}; use at least ${Math.ceil(total / thickness)}`,
        ["grid"],
      );
    }
    while (layerOf.length < end) layerOf.push(layer);
  });
  return layerOf;
}

/** The layers in each plane of voxels, with their shares of it. */
function slices(given: Inputs): [layer: number, share: number][][] {
  const count = given.grid[axisOf(given)];
  const total = given.layers.reduce((sum, { thickness }) => sum + thickness, 0);
  const ends = [0];
  for (const { thickness } of given.layers) ends.push(ends.at(-1)! + thickness / total * count);
  return Array.from({ length: count }, (_, k) =>
    given.layers.map((_, layer): [number, number] => [
      layer,
      Math.min(ends[layer + 1], k + 1) - Math.max(ends[layer], k),
    ]).filter(([, share]) => share > 0));
}

function regionsOf(given: Inputs): Pick<VoxelCell, "labels" | "mixed"> {
  const { grid, layers, smooth } = given;
  const axis = axisOf(given);
  const stride = [1, grid[0], grid[0] * grid[1]][axis];
  const planeOf = (voxel: number): number => Math.floor(voxel / stride) % grid[axis];
  const planes = smooth
    ? slices(given)
    : stack(given).map((layer): [number, number][] => [[layer, 1]]);
  const labels = createLabels(grid[0] * grid[1] * grid[2], layers.length)
    .map((_, voxel) => planes[planeOf(voxel)][0][0]);
  if (!smooth) return { labels };
  const shared: Samples["shared"] = new Map();
  const isShared = Uint8Array.from(labels, (_, voxel) => Number(planes[planeOf(voxel)].length > 1));
  isShared.forEach((is, voxel) => is && shared.set(voxel, planes[planeOf(voxel)]));
  const normal = [0, 1, 2].map((k) => Number(k === axis));
  return mixVoxels(given, { block: [1, 1, 1], labels, isShared, shared, periodic: true, normal });
}

export default defineStage({
  summary: "A voxel cell of flat layers, each with its phase and orientation.",
  example: "grid: [2, 10]\nlayers:\n  - { phase: matrix, thickness: 0.7 }\n" +
    "  - { phase: fibre, thickness: 0.3 }",
  inputs,
  outputs: voxelCellOutputs,
  outline: (given) => outlineCell(phasesOf(given), given),
  check: (given) => void (given.smooth || stack(given)),
  run(given, context) {
    const { grid, size, layers } = given;
    const phases = phasesOf(given);
    const phaseOf = Uint32Array.from(layers, ({ phase }) => phases.indexOf(phase));
    const turned = layers.some((layer) => layer.orientation) &&
      { rotations: Float64Array.from(layers.flatMap((l) => l.orientation ?? [...identity(3)])) };
    const thicknessOf = (name?: string): number =>
      layers.reduce(
        (sum, l) => sum + (name === undefined || l.phase === name ? l.thickness : 0),
        0,
      );
    const wanted = Object.fromEntries(phases.map((p) => [p, thicknessOf(p) / thicknessOf()]));
    return finishGenerated(
      { grid, size, phases, ...regionsOf(given), phaseOf, ...turned },
      wanted,
      context,
    );
  },
  figures: geometryFigures,
});
