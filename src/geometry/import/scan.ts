/** Turns the values of a scan into labelled voxels: crop, downsample, threshold. */
import type { Triple, Volume } from "../../formats/volume.ts";
import { InputError, under } from "../../schema/errors.ts";
import { createLabels, requireGridFits, type VoxelCell } from "../voxel_cell.ts";

/** The most distinct labels in a cell. */
const MAX_LABELS = 100_000;

/** What is done to a scan. */
export interface ScanSettings {
  /** Along each axis, the first voxel that is kept and the first that is not. */
  crop?: Partial<Record<"x" | "y" | "z", number[]>>;
  downsample?: number;
  /** Rising. A voxel's label is the number of these that its value reaches. */
  threshold?: number[];
}

/** The part of a scan that is used. */
export interface Window {
  from: Triple;
  /** The scan's voxels in one of the cell's. */
  block: Triple;
  grid: Triple;
  /** The voxels at the end of each axis that fill no block. */
  dropped: Triple;
}

/** The window, whose grid is within the size limit. */
export function windowOf(scan: Triple, { crop, downsample = 1 }: ScanSettings): Window {
  const axes = (["x", "y", "z"] as const).map((axis, i) => {
    const [from, to] = crop?.[axis] ?? [0, scan[i]];
    if (from >= to || to > scan[i]) {
      const message = `must rise and lie within [0, ${scan[i]}], but is [${from}, ${to}]`;
      throw new InputError(message, ["crop", axis]);
    }
    const block = to - from === 1 ? 1 : downsample;
    if (block > to - from) {
      throw new InputError(`must be at most the ${to - from} voxels along ${axis}`, ["downsample"]);
    }
    return { from, block, grid: Math.floor((to - from) / block), dropped: (to - from) % block };
  });
  const along = (key: keyof Window): Triple => axes.map((axis) => axis[key]) as Triple;
  under(["file"], () => requireGridFits(along("grid")));
  return {
    from: along("from"),
    block: along("block"),
    grid: along("grid"),
    dropped: along("dropped"),
  };
}

/** The label of the block that starts at a position in `values`. */
function sampler(
  values: ArrayLike<number>,
  offsets: number[],
  threshold?: number[],
): (start: number) => number {
  if (threshold) {
    return (start) => {
      let sum = 0;
      for (const offset of offsets) sum += values[start + offset];
      let label = 0;
      while (label < threshold.length && sum / offsets.length >= threshold[label]) label++;
      return Number.isNaN(sum) ? NaN : label;
    };
  }
  const counts = new Map<number, number>();
  return (start) => {
    counts.clear();
    for (const offset of offsets) {
      counts.set(values[start + offset], (counts.get(values[start + offset]) ?? 0) + 1);
    }
    // A tie goes to the label met first. The lowest label would gain volume at every interface.
    let [label, most] = [0, 0];
    for (const [candidate, count] of counts) if (count > most) [label, most] = [candidate, count];
    return label;
  };
}

/** Where the scan's voxels of one block are, from its first. */
function blockOffsets(block: Triple, strides: Triple): number[] {
  return block.reduceRight(
    (list, n, i) => list.flatMap((at) => Array.from({ length: n }, (_, k) => at + k * strides[i])),
    [0],
  );
}

/** The threshold below which the share of the window's voxels comes nearest to `porosity`. */
export function thresholdFor(
  volume: Volume,
  { from, block, grid }: Window,
  porosity: number,
): number {
  const { strides } = volume;
  const values = volume.read();
  const offsets = blockOffsets(block, strides);
  const greys = new Float64Array(grid[0] * grid[1] * grid[2]).map((_, v) => {
    let start = 0;
    for (let axis = 0; axis < 3; v = Math.floor(v / grid[axis++])) {
      start += (from[axis] + v % grid[axis] * block[axis]) * strides[axis];
    }
    let sum = 0;
    for (const offset of offsets) sum += values[start + offset];
    return sum / offsets.length;
  }).sort();
  const wanted = porosity * greys.length;
  const level = greys[Math.floor(wanted)];
  const [below, upTo] = [greys.indexOf(level), greys.lastIndexOf(level) + 1];
  return upTo < greys.length && upTo - wanted < wanted - below ? greys[upTo] : level;
}

/** The region of each voxel of the window, and each region's label, in rising order. */
export function labelVoxels(
  volume: Volume,
  { from, block, grid }: Window,
  threshold?: number[],
): { labels: VoxelCell["labels"]; found: number[] } {
  const { strides } = volume;
  const values = volume.read();
  const offsets = blockOffsets(block, strides);
  const sample = threshold || offsets.length > 1 ? sampler(values, offsets, threshold) : undefined;
  const origin = from.reduce((sum, index, i) => sum + index * strides[i], 0);
  const [alongX, alongY, alongZ] = strides.map((stride, i) => stride * block[i]);

  // Regions are numbered as they are met, and put in order afterwards.
  const met = new Map(threshold && [0, ...threshold].map((_, label) => [label, label]));
  let labels = createLabels(grid[0] * grid[1] * grid[2], met.size);
  const add = (label: number): number => {
    if (!Number.isInteger(label) || met.size >= MAX_LABELS) {
      const cause = Number.isInteger(label) ? `over ${MAX_LABELS} labels` : `the value ${label}`;
      const remedy = Number.isNaN(label) ? "replace it" : "for grey levels, give a threshold";
      throw new InputError(`holds ${cause}, but labels are a few whole numbers; ${remedy}`);
    }
    if (met.size === 2 ** (8 * labels.BYTES_PER_ELEMENT)) {
      const narrow = labels;
      labels = createLabels(narrow.length, met.size + 1);
      labels.set(narrow);
    }
    return met.set(label, met.size).size - 1;
  };
  let [last, region] = [NaN, 0];
  for (let row = 0, voxel = 0; row < grid[1] * grid[2]; row++) {
    const start = origin + row % grid[1] * alongY + Math.floor(row / grid[1]) * alongZ;
    for (let x = 0; x < grid[0]; x++) {
      const label = sample ? sample(start + x * alongX) : values[start + x * alongX];
      if (label !== last) region = met.get(last = label) ?? add(label);
      labels[voxel++] = region;
    }
  }
  const found = [...met.keys()].sort((a, b) => a - b);
  const ranks = new Uint32Array(found.length);
  found.forEach((label, rank) => ranks[met.get(label)!] = rank);
  if (ranks.some((rank, i) => rank !== i)) {
    for (let voxel = 0; voxel < labels.length; voxel++) labels[voxel] = ranks[labels[voxel]];
  }
  return { labels, found };
}

/** The same part of the scan, with none of its voxels merged. */
export function unmerged(window: Window): Window {
  const grid = window.grid.map((n, axis) => n * window.block[axis]) as Triple;
  under(["crop"], () => requireGridFits(grid));
  return { ...window, block: [1, 1, 1], grid };
}
