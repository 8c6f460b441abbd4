/** Fills the voxels where a function is lowest, so that a phase gets the fraction asked for. */
import type { Vector3 } from "../../numerics/rotation.ts";
import type { VoxelCell } from "../voxel_cell.ts";

/** The grid and edge lengths of a cell. */
export type Box = Pick<VoxelCell, "grid" | "size">;

/** A value that is equal on voxels which the cell's symmetry maps to each other. */
export type Invariant = (voxel: number) => number;

const BINS = 1 << 16;
/** Levels this close differ by rounding only. */
const TIE = 1e-6;

/** The centre of a voxel, measured from the cell's corner. */
export function voxelCentre({ grid: [nx, ny, nz], size }: Box, voxel: number): Vector3 {
  return [
    (voxel % nx + 0.5) / nx * size[0],
    (Math.floor(voxel / nx) % ny + 0.5) / ny * size[1],
    (Math.floor(voxel / (nx * ny)) + 0.5) / nz * size[2],
  ];
}

/** `f` at each voxel centre, whose coordinates are given as fractions of the cell. */
export function sample(
  [nx, ny, nz]: Box["grid"],
  f: (x: number, y: number, z: number) => number,
): Float32Array {
  const values = new Float32Array(nx * ny * nz);
  for (let k = 0, voxel = 0; k < nz; k++) {
    for (let j = 0; j < ny; j++) {
      for (let i = 0; i < nx; i++) {
        values[voxel++] = f((i + 0.5) / nx, (j + 0.5) / ny, (k + 0.5) / nz);
      }
    }
  }
  return values;
}

/** The level with `rank` others below it, or the highest finite one. */
export function quantile(level: Float32Array, rank: number): number {
  let [low, high, finite] = [Infinity, -Infinity, 0];
  for (let voxel = 0; voxel < level.length; voxel++) {
    if (level[voxel] === Infinity) continue;
    low = Math.min(low, level[voxel]);
    high = Math.max(high, level[voxel]);
    finite++;
  }
  if (rank >= finite || low === high) return high;
  const scale = (BINS - 1) / (high - low);
  const counts = new Uint32Array(BINS);
  for (let voxel = 0; voxel < level.length; voxel++) {
    if (level[voxel] <= high) counts[Math.floor((level[voxel] - low) * scale)]++;
  }
  let bin = 0;
  while (rank >= counts[bin]) rank -= counts[bin++];
  const members = new Float32Array(counts[bin]);
  for (let voxel = 0, at = 0; voxel < level.length; voxel++) {
    if (Math.floor((level[voxel] - low) * scale) === bin) members[at++] = level[voxel];
  }
  return members.sort()[rank];
}

/** Of voxels with equal level, those that bring the count nearest to `wanted`. */
function breakTie(tied: number[], wanted: number, invariant: Invariant): number[] {
  const sorted = tied.map((voxel) => ({ voxel, key: invariant(voxel) }))
    .sort((a, b) => a.key - b.key);
  const n = sorted.length;
  let [from, to] = [0, 0];
  for (let cut = 1; cut <= n; cut++) {
    if (cut < n && sorted[cut].key - sorted[cut - 1].key <= 1e-9 * sorted[cut].key) continue;
    if (Math.abs(cut - wanted) < Math.abs(to - from - wanted)) [from, to] = [0, cut];
    if (Math.abs(n - cut - wanted) < Math.abs(to - from - wanted)) [from, to] = [cut, n];
  }
  return sorted.slice(from, to).map(({ voxel }) => voxel);
}

/**
 * Marks with 1 the lowest voxels of `level`, which is of order one or infinite. Voxels with equal
 * level and `invariant` stay together, so the cell keeps its symmetry.
 */
export function lowest(
  level: Float32Array,
  fraction: number,
  invariant: Invariant = () => 0,
): Uint8Array {
  const wanted = fraction * level.length;
  const threshold = quantile(level, Math.floor(wanted));
  const marks = new Uint8Array(level.length);
  const tied: number[] = [];
  let below = 0;
  for (let voxel = 0; voxel < level.length; voxel++) {
    if (level[voxel] < threshold - TIE) below += marks[voxel] = 1;
    else if (level[voxel] <= threshold + TIE) tied.push(voxel);
  }
  for (const voxel of breakTie(tied, wanted - below, invariant)) marks[voxel] = 1;
  return marks;
}
