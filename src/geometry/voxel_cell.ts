/** A periodic unit cell on a regular grid. */
import { z } from "../schema/zod.ts";
import { formatBytes, InputError } from "../schema/errors.ts";
import { checked, quantity, typedArray, upstream } from "../schema/fields.ts";

/** The most voxels a cell may have. */
export const MAX_VOXELS = 512 ** 3;

/** Roughly what an elastic solve needs for each voxel. */
const BYTES_PER_VOXEL = 120;

const triple = z.tuple([z.number(), z.number(), z.number()]);

/** The voxels of a smooth cell that an interface crosses. Each is a laminate of flat layers. */
const mixedVoxels = z.object({
  /** The label of each is the region of its thickest layer. */
  voxels: typedArray(Uint32Array),
  /** The unit normal of each one's layers. */
  normals: typedArray(Float64Array),
  /** Where each one's layers start in `regions` and `shares`, and where the last one's end. */
  starts: typedArray(Uint32Array),
  regions: typedArray(Uint32Array),
  shares: typedArray(Float64Array),
});

/** Those voxels. */
export type MixedVoxels = z.output<typeof mixedVoxels>;

const fields = {
  /** Voxels along x, y and z. A 2D cell has one along z. */
  grid: triple,
  size: z.tuple([quantity("length"), quantity("length"), quantity("length")]),
  phases: z.array(z.string()),
  /** The region of each voxel, x varying fastest. A region is a phase in one orientation. */
  labels: typedArray(Uint8Array, Uint16Array, Uint32Array),
  /** The index in `phases` of each region. */
  phaseOf: typedArray(Uint32Array),
  /** A row-major rotation for each region, applied after its material's own orientation. */
  rotations: typedArray(Float64Array).optional(),
  mixed: mixedVoxels.optional(),
};

/** A voxel cell. */
export type VoxelCell = z.output<z.ZodObject<typeof fields>>;

/** The schema of a voxel cell, which drops the other outputs of the stage that made it. */
export const voxelCellSchema: z.ZodType<VoxelCell> = z.object(fields);

/** Refuses a smooth cell, for a stage or law that needs one material in each voxel. */
function requireWholeVoxels<T extends object>(cell: T): T {
  if (!("mixed" in cell && cell.mixed)) return cell;
  throw new InputError(
    "is smooth, but this needs one material in each voxel; give it a cell made without smooth",
  );
}

/** An input that takes a voxel cell, and a smooth one only if the options say so. */
export function voxelCell({ smooth = false } = {}): z.ZodType<VoxelCell> {
  const what = "a voxel cell, such as =cell for a cell/… stage";
  return cellInput(upstream(what, voxelCellSchema), { what, smooth }).describe("The unit cell.");
}

/** Makes an input of some kind of cell refuse a smooth one, unless it can take that. */
export function cellInput<T extends object>(
  input: z.ZodType<T>,
  { what, smooth }: { what: string; smooth: boolean },
): z.ZodType<T> {
  if (smooth) return input;
  return input.transform(checked(requireWholeVoxels<T>)).meta({ kind: "upstream", what });
}

/** The input `smooth` of a stage that makes a voxel cell. */
export function smoothInput(): z.ZodType<boolean> {
  return z.boolean().default(false).describe(
    "Makes each voxel on an interface a laminate of its phases, so that fractions are exact and " +
      "a coarser grid will do.",
  );
}

/** The outputs of a stage that makes a voxel cell. */
export const voxelCellOutputs = z.object({
  ...fields,
  fractions: z.record(z.string(), z.number()).describe("The volume fraction of each phase."),
});

/** Refuses a grid past the size limit, naming the memory it would need. */
export function requireGridFits(grid: readonly number[]): void {
  const voxels = grid.reduce((count, n) => count * n, 1);
  if (voxels <= MAX_VOXELS) return;
  throw new InputError(
    `has ${voxels.toPrecision(3)} voxels, above the limit of 512³; a solve would need about ` +
      `${formatBytes(voxels * BYTES_PER_VOXEL)} of memory, so use a coarser grid`,
  );
}

/** An input for the voxel counts, reduced to three. */
export function gridInput(): z.ZodType<VoxelCell["grid"]> {
  return z.array(z.int().min(1)).min(2).max(3).transform(
    checked(([nx, ny, nz = 1]: number[]): VoxelCell["grid"] => {
      requireGridFits([nx, ny, nz]);
      return [nx, ny, nz];
    }),
  ).describe("Voxels along x, y and, for a 3D cell, z.");
}

/** An input for the edge lengths, reduced to three. */
export function sizeInput(): z.ZodType<VoxelCell["size"]> {
  return z.array(quantity("length", { above: 0 })).min(2).max(3)
    .transform(([lx, ly, lz = lx]): VoxelCell["size"] => [lx, ly, lz])
    .describe("Edge lengths along x, y and z.");
}

/** The narrowest array that can label `voxels` voxels with `regions` regions. */
export function createLabels(voxels: number, regions: number): VoxelCell["labels"] {
  if (regions <= 2 ** 8) return new Uint8Array(voxels);
  return regions <= 2 ** 16 ? new Uint16Array(voxels) : new Uint32Array(voxels);
}

/** The volume fraction of each region. */
export function regionFractions({ labels, phaseOf, mixed }: VoxelCell): Float64Array {
  const counts = new Float64Array(phaseOf.length);
  for (let voxel = 0; voxel < labels.length; voxel++) counts[labels[voxel]]++;
  mixed?.voxels.forEach((voxel) => counts[labels[voxel]]--);
  mixed?.regions.forEach((region, at) => counts[region] += mixed.shares[at]);
  return counts.map((count) => count / labels.length);
}

/** Completes a stage's outputs. Without `phaseOf`, the labels are the phases. */
export function finishCell(
  parts: Omit<VoxelCell, "phaseOf"> & Partial<VoxelCell>,
): z.output<typeof voxelCellOutputs> {
  const cell = { ...parts, phaseOf: parts.phaseOf ?? Uint32Array.from(parts.phases.keys()) };
  const fractions = cell.phases.map(() => 0);
  regionFractions(cell).forEach((fraction, region) => fractions[cell.phaseOf[region]] += fraction);
  return { ...cell, fractions: Object.fromEntries(cell.phases.map((p, i) => [p, fractions[i]])) };
}

/** A stage's outline: one voxel, with the phase names and dimension of the real cell. */
export function outlineCell(
  phases: string[],
  { grid, size, smooth }: Pick<VoxelCell, "grid" | "size"> & { smooth?: boolean },
): z.output<typeof voxelCellOutputs> {
  const depth = Math.min(grid[2], 2);
  const [indices, doubles] = [new Uint32Array(), new Float64Array()];
  const mixed = {
    voxels: indices,
    normals: doubles,
    starts: indices,
    regions: indices,
    shares: doubles,
  };
  const labels = new Uint8Array(depth);
  return finishCell({ grid: [1, 1, depth], size, phases, labels, ...smooth && { mixed } });
}

/** The share of each voxel that the marked regions take. */
export function fillOf(
  { labels, mixed }: Pick<VoxelCell, "labels" | "mixed">,
  isMarked: readonly boolean[],
): Float32Array {
  const fill = new Float32Array(labels.length);
  const marks = Uint8Array.from(isMarked, Number);
  for (let voxel = 0; voxel < fill.length; voxel++) fill[voxel] = marks[labels[voxel]];
  mixed?.voxels.forEach((voxel, m) => {
    let sum = 0;
    for (let at = mixed.starts[m]; at < mixed.starts[m + 1]; at++) {
      sum += marks[mixed.regions[at]] * mixed.shares[at];
    }
    fill[voxel] = sum;
  });
  return fill;
}
