/** Samples the bodies where a function is lowest, with the share of each sample that they take. */
import { type Box, quantile } from "../cells/level_set.ts";
import { createLabels, MAX_VOXELS } from "../voxel_cell.ts";
import { fineGrid, type Mixture, mixVoxels, type Samples } from "./mix.ts";

/** A body on the grid of the samples. */
export interface Body {
  /** The share of each sample that it takes. */
  fill: Float32Array;
  regionAt(sample: number): number;
}

/** Small cells get up to this many samples in all. */
const BUDGET = 2 ** 16;

/**
 * The samples in a voxel, along the first `dimension` axes: at least `least` along each, memory
 * permitting, and up to 8 in a small cell.
 */
export function blockFor(grid: Box["grid"], dimension = 3, least = 2): Samples["block"] {
  const isDivided = grid.map((n, axis) => n > 1 && axis < dimension);
  const power = isDivided.filter(Boolean).length || 1;
  const within = (samples: number): number =>
    Math.floor((samples / (grid[0] * grid[1] * grid[2])) ** (1 / power) + 1e-9);
  const count = Math.max(1, Math.min(8, Math.max(least, within(BUDGET)), within(MAX_VOXELS / 2)));
  return isDivided.map((divided) => (divided ? count : 1)) as Samples["block"];
}

/** The change of a level from one sample to the next, given that to either side. */
function slope(before: number, after: number): number {
  const known = Math.abs(before) < Infinity, other = Math.abs(after) < Infinity;
  if (!known || !other) return known ? before : other ? after : 0;
  // On a ridge or in a valley, the flank that does not cross it is the steeper.
  if (before * after < 0) return Math.max(Math.abs(before), Math.abs(after));
  return (before + after) / 2;
}

/** By how much a level changes across each sample. */
function widthsOf(level: Float32Array, grid: Box["grid"], periodic: boolean): Float32Array {
  const widths = new Float32Array(level.length);
  for (let axis = 0, stride = 1; axis < 3; stride *= grid[axis++]) {
    const [n, around] = [grid[axis], (grid[axis] - 1) * stride];
    for (let sample = 0; n > 1 && sample < level.length;) {
      for (let i = 0; i < n; i++) {
        for (const end = sample + stride; sample < end; sample++) {
          const below = i > 0 ? level[sample - stride] : periodic ? level[sample + around] : NaN;
          const above = i < n - 1
            ? level[sample + stride]
            : periodic
            ? level[sample - around]
            : NaN;
          const change = slope(level[sample] - below, above - level[sample]);
          widths[sample] += change * change;
        }
      }
    }
  }
  for (let sample = 0; sample < level.length; sample++) widths[sample] = Math.sqrt(widths[sample]);
  return widths;
}

/**
 * The share of a sample that lies `depth` below a threshold. It is exact for a plane along the
 * grid, and has the right mean and spread for any other.
 */
function ramp(depth: number, width: number): number {
  if (depth >= width / 2) return 1;
  return depth > -width / 2 ? 0.5 + depth / width : 0;
}

/** The share of each sample in which a level is negative. It need not be periodic. */
export function fillNegative(level: Float32Array, grid: Box["grid"]): Float32Array {
  const fill = widthsOf(level, grid, false);
  for (let s = 0; s < fill.length; s++) fill[s] = ramp(-level[s], fill[s]);
  return fill;
}

/** The shares below the threshold at which they add up to `fraction` of a periodic cell. */
export function fillLowest(level: Float32Array, grid: Box["grid"], fraction: number): Float32Array {
  const widths = widthsOf(level, grid, true);
  const wanted = fraction * level.length;
  let [threshold, low, high] = [quantile(level, Math.floor(wanted)), -Infinity, Infinity];
  // Newton's method, kept within what brackets the root.
  for (let round = 0; round < 60; round++) {
    let [volume, growth] = [0, 0];
    for (let s = 0; s < level.length; s++) {
      const share = ramp(threshold - level[s], widths[s]);
      volume += share;
      if (share > 0 && share < 1) growth += 1 / widths[s];
    }
    if (Math.abs(volume - wanted) <= 1e-9 * wanted) break;
    if (volume < wanted) low = threshold;
    else high = threshold;
    const next = threshold + (wanted - volume) / growth;
    const fallback = next > low && next < high ? next : (low + high) / 2;
    if (!Number.isFinite(fallback)) break;
    threshold = fallback;
  }
  for (let s = 0; s < level.length; s++) widths[s] = ramp(threshold - level[s], widths[s]);
  return widths;
}

/**
 * The smooth cell of bodies in region 0. Where they overlap, the earlier one has the place.
 * @param bodiesOn Makes the bodies on the grid of the samples.
 */
export function mixBodies(
  box: Box,
  bodiesOn: (grid: Box["grid"]) => Body[],
  { block = blockFor(box.grid), regions = 256, periodic = true } = {},
): Mixture {
  const grid = fineGrid(box.grid, block);
  const bodies = bodiesOn(grid);
  const labels = createLabels(grid[0] * grid[1] * grid[2], regions);
  const isShared = new Uint8Array(labels.length);
  const shared: Samples["shared"] = new Map();
  for (const { fill, regionAt } of bodies) {
    for (let sample = 0; sample < labels.length; sample++) {
      if (!(fill[sample] > 0) || labels[sample] > 0) continue;
      if (fill[sample] === 1 && !isShared[sample]) {
        labels[sample] = regionAt(sample);
        continue;
      }
      if (!isShared[sample]) shared.set(sample, [[0, isShared[sample] = 1]]);
      const parts = shared.get(sample)!;
      const share = Math.min(fill[sample], parts[0][1]);
      parts[0][1] -= share;
      parts.push([regionAt(sample), share]);
    }
  }
  return mixVoxels(box, { block, labels, isShared, shared, periodic });
}

/** The smooth cell in which region 1 is the `fraction` where a level is lowest. */
export function mixLowest(
  box: Box,
  levelOn: (grid: Box["grid"]) => Float32Array,
  { fraction, dimension }: { fraction: number; dimension?: number },
): Mixture {
  const bodiesOn = (grid: Box["grid"]): Body[] => [
    { fill: fillLowest(levelOn(grid), grid, fraction), regionAt: () => 1 },
  ];
  return mixBodies(box, bodiesOn, { block: blockFor(box.grid, dimension) });
}
