import { z } from "../../src/schema/zod.ts";
import type { MeshFile } from "../../src/formats/mesh_file.ts";
import type { Triple, Volume } from "../../src/formats/volume.ts";
import {
  labelVoxels,
  thresholdFor,
  unmerged,
  type Window,
  windowOf,
} from "../../src/geometry/import/scan.ts";
import { type Mesh, meshSchema } from "../../src/geometry/mesh.ts";
import { mixVoxels } from "../../src/geometry/smooth/mix.ts";
import { finishCell, outlineCell, voxelCellOutputs } from "../../src/geometry/voxel_cell.ts";
import { InputError, under } from "../../src/schema/errors.ts";
import { defineStage } from "../../src/schema/stage.ts";
import { geometryFigures } from "../_shared/figures.ts";
import { finishMesh, isQuickToRead, refuseUnused, renamed } from "../_shared/imported.ts";
import {
  type CellInputs,
  cellInputs,
  checkedFormat,
  openCell,
  openPlain,
  VOXEL_INPUTS,
} from "../_shared/imported_cell.ts";

const outputs = z.object({
  ...meshSchema.partial().shape,
  ...voxelCellOutputs.partial().shape,
  fractions: voxelCellOutputs.shape.fractions,
  threshold: z.number().optional().describe("The grey level that was found for a porosity."),
  porosity: z.number().optional().describe(
    "For a mesh: the share of its box that it leaves empty.",
  ),
});

type Outputs = z.output<typeof outputs>;
type Warn = (message: string) => void;

/** More phases than this in an image suggest grey levels. */
const MANY_PHASES = 24;

function rotationsOf({ orientations }: CellInputs, count: number): Pick<Mesh, "rotations"> {
  if (!orientations) return {};
  if (orientations.length !== count) {
    throw new InputError(
      `must have a row for each of the file's ${count} labels, but has ${orientations.length}`,
      ["orientations"],
    );
  }
  return { rotations: Float64Array.from(orientations.flat()) };
}

function sizeOf(given: CellInputs, volume: Volume, { grid, block }: Window): Triple {
  const { size, voxelSize = volume.spacing, scale = 1 } = given;
  const counts = grid.map((n, i) => n * block[i]);
  return size ??
    counts.map((n, i) => (voxelSize ? n * voxelSize[i] * scale : n / counts[0])) as Triple;
}

function voxelCell(given: CellInputs, volume: Volume, warn: Warn): Outputs {
  const [{ name }] = given.file;
  refuseUnused(given, ["regions"], name);
  const window = windowOf(volume.grid, given);
  if (window.dropped.some(Boolean)) {
    warn(`downsampling leaves out the last ${window.dropped.join(", ")} voxels along x, y and z`);
  }
  const sampled = given.smooth ? unmerged(window) : window;
  const level = given.porosity &&
    under(["file"], () => thresholdFor(volume, sampled, given.porosity!));
  const threshold = level === undefined ? given.threshold : [level];
  const { labels, found } = under(["file"], () => labelVoxels(volume, sampled, threshold));
  const names = renamed(found.map(String), given);
  const indices = new Map([...new Set(names)].map((phase, i) => [phase, i]));
  if (indices.size > MANY_PHASES && /^(tiff|raw)$/.test(checkedFormat(given))) {
    warn(`${name} has ${found.length} labels; if they are grey levels, give a threshold`);
  }
  const box = { grid: window.grid, size: sizeOf(given, volume, window) };
  const cell = finishCell({
    ...box,
    phases: [...indices.keys()],
    phaseOf: Uint32Array.from(names, (phase) => indices.get(phase)!),
    ...given.smooth ? mixVoxels(box, { block: window.block, labels, periodic: false }) : { labels },
    ...rotationsOf(given, found.length),
  });
  const empty = cell.phases.find((phase) => cell.fractions[phase] === 0);
  if (empty !== undefined) warn(`the threshold leaves the phase "${empty}" without voxels`);
  const reached = cell.fractions[names[0]];
  if (given.porosity && Math.abs(reached - given.porosity) > 0.01) {
    warn(`no threshold comes nearer to the porosity than ${+reached.toPrecision(3)}`);
  }
  return { ...cell, threshold: level };
}

async function meshCell(given: CellInputs, file: MeshFile, warn: Warn): Promise<Outputs> {
  refuseUnused(given, VOXEL_INPUTS, file.name);
  const { mesh, volumes } = await finishMesh(file, given, warn);
  const { boundsOf } = await import("../../src/geometry/topology.ts");
  const { min, max } = boundsOf(mesh.coordinates);
  const box = min.slice(0, mesh.dimension).reduce((all, low, i) => all * (max[i] - low), 1);
  const fractions = new Map<string, number>();
  mesh.regions.forEach((name, i) =>
    fractions.set(name, (fractions.get(name) ?? 0) + volumes[i] / box)
  );
  const empty = 1 - volumes.reduce((a, b) => a + b) / box;
  return {
    ...mesh,
    ...rotationsOf(given, mesh.regions.length),
    fractions: Object.fromEntries(fractions),
    porosity: empty > 1e-9 ? empty : 0,
  };
}

async function importCell(given: CellInputs, warn: Warn): Promise<Outputs> {
  const contents = await openCell(given);
  return "grid" in contents ? voxelCell(given, contents, warn) : meshCell(given, contents, warn);
}

/** A threshold tells a scan's phases, and its header the rest. */
async function outlineScan(given: CellInputs, threshold: number[]): Promise<Outputs> {
  const volume = await openCell(given) as Volume;
  const window = windowOf(volume.grid, given);
  const names = renamed([0, ...threshold].map((_, label) => String(label)), given);
  const box = { grid: window.grid, size: sizeOf(given, volume, window), smooth: given.smooth };
  return { ...outlineCell([...new Set(names)], box), threshold: given.porosity };
}

export default defineStage({
  summary: "A cell from your own scan, voxel file or mesh.",
  example: "file: scan.tif\nthreshold: 128\nrename: { 0: pore, 1: bone }",
  inputs: cellInputs,
  outputs,
  check(given) {
    const volume = openPlain(given, checkedFormat(given));
    if (volume) windowOf(volume.grid, given);
  },
  outline(given) {
    if (isQuickToRead(given.file)) return importCell(given, () => {});
    const hasPlainHeader = /^(npy|raw|tiff)$/.test(checkedFormat(given));
    const threshold = given.porosity ? [0] : given.threshold;
    return threshold && hasPlainHeader ? outlineScan(given, threshold) : undefined;
  },
  run: (given, context) => importCell(given, (message) => context.warn(message)),
  figures: geometryFigures,
});
