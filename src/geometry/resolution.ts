/** Finds what a periodic grid is too coarse for: thin features, and contacts without a face. */
import type { VoxelCell } from "./voxel_cell.ts";

type Grid = VoxelCell["grid"];

/** Visits each line of voxels along an axis, by its first voxel and its stride. */
function forEachLine(
  grid: Grid,
  axis: number,
  visit: (first: number, stride: number) => void,
): void {
  const stride = [1, grid[0], grid[0] * grid[1]][axis];
  const count = grid[0] * grid[1] * grid[2];
  for (let block = 0; block < count; block += stride * grid[axis]) {
    for (let first = block; first < block + stride; first++) visit(first, stride);
  }
}

/** The axes along which the values change anywhere. */
export function varyingAxes(grid: Grid, values: ArrayLike<number>): number[] {
  return [0, 1, 2].filter((axis) => {
    let varies = false;
    forEachLine(grid, axis, (first, stride) => {
      for (let i = 1; !varies && i < grid[axis]; i++) {
        varies = values[first + i * stride] !== values[first];
      }
    });
    return varies;
  });
}

/**
 * The volume of a body that is at most `limit` voxels across along some axis, and its whole volume.
 * @param fill The share of each voxel that the body takes.
 */
export function thinVolume(
  grid: Grid,
  fill: Float32Array,
  limit: number,
): { thin: number; whole: number } {
  const isThin = new Uint8Array(fill.length);
  grid.forEach((n, axis) =>
    forEachLine(grid, axis, (first, stride) => {
      let start = 0;
      while (start < n && fill[first + start * stride] > 0) start++;
      for (let i = start + 1, from = i, across = 0; start < n && i <= start + n; i++) {
        const share = fill[first + (i < n ? i : i - n) * stride];
        across += share;
        if (share > 0) continue;
        for (; across <= limit && from < i; from++) isThin[first + from % n * stride] = 1;
        from = i + 1;
        across = 0;
      }
    })
  );
  let [thin, whole] = [0, 0];
  for (let voxel = 0; voxel < fill.length; voxel++) {
    thin += isThin[voxel] * fill[voxel];
    whole += fill[voxel];
  }
  return { thin, whole };
}

/** For each set of a 2×2×2 block's voxels, as bits, whether faces fail to join them all. */
const IS_SPLIT = Uint8Array.from({ length: 256 }, (_, set) => {
  let reached = set & -set;
  for (let round = 0; round < 7; round++) {
    for (let a = 0; a < 8; a++) {
      if (reached >> a & 1) reached |= set & (1 << (a ^ 1) | 1 << (a ^ 2) | 1 << (a ^ 4));
    }
  }
  return Number(reached !== set);
});

/** Whether any two voxels of the body meet at an edge or a corner, and not through faces there. */
export function touchesAtCorners([nx, ny, nz]: Grid, fill: ArrayLike<number>): boolean {
  for (let z = 0; z < nz; z++) {
    for (let y = 0; y < ny; y++) {
      const [a, b, c, d] = [0, 1, 2, 3]
        .map((k) => nx * ((y + (k & 1)) % ny + ny * ((z + (k >> 1)) % nz)));
      for (let i = 0, set = 0; i <= nx; i++) {
        const x = i < nx ? i : 0;
        set = set >> 4 | (fill[a + x] > 0 ? 16 : 0) | (fill[b + x] > 0 ? 32 : 0) |
          (fill[c + x] > 0 ? 64 : 0) | (fill[d + x] > 0 ? 128 : 0);
        if (IS_SPLIT[set]) return true;
      }
    }
  }
  return false;
}

/**
 * For each axis, how many voxels lie in pieces of the body that run on through all cells along it.
 * @param joint What voxels must share to be of one piece.
 * @param pieceOf Receives a number above 0 for the piece of each voxel.
 */
export function spanningVoxels(
  grid: Grid,
  fill: ArrayLike<number>,
  joint: "face" | "corner",
  pieceOf?: Uint32Array,
): number[] {
  const [nx, ny, nz] = grid;
  const steps = Array.from({ length: 27 }, (_, k) => [1, 3, 9].map((b) => (k / b | 0) % 3 - 1))
    .filter((step) => step.every((s, axis) => s === 0 || grid[axis] > 1))
    .filter((step) => joint === "corner" || step.filter(Boolean).length === 1).flat();
  // The copy of the cell in which a voxel was reached: a byte for each axis, and a bit if it was.
  const copies = new Int32Array(fill.length);
  const queue = new Uint32Array(fill.length);
  const spanning = [0, 0, 0];
  for (let seed = 0; seed < fill.length; seed++) {
    if (!(fill[seed] > 0) || copies[seed] !== 0) continue;
    copies[queue[0] = seed] = 0x1808080;
    let [end, windings] = [1, 0];
    for (let next = 0; next < end; next++) {
      const voxel = queue[next];
      if (pieceOf) pieceOf[voxel] = seed + 1;
      const x = voxel % nx, y = (voxel / nx | 0) % ny, z = voxel / (nx * ny) | 0;
      for (let s = 0; s < steps.length; s += 3) {
        const i = x + steps[s], j = y + steps[s + 1], k = z + steps[s + 2];
        const u = i < 0 ? -1 : i < nx ? 0 : 1, v = j < 0 ? -1 : j < ny ? 0 : 1;
        const w = k < 0 ? -1 : k < nz ? 0 : 1;
        const other = i - u * nx + nx * (j - v * ny + ny * (k - w * nz));
        if (!(fill[other] > 0)) continue;
        const copy = copies[voxel] + u + 0x100 * v + 0x10000 * w;
        if (copies[other] === 0) copies[queue[end++] = other] = copy;
        else windings |= copies[other] ^ copy;
      }
    }
    for (const axis of [0, 1, 2]) if (windings >> 8 * axis & 0xff) spanning[axis] += end;
  }
  return spanning;
}
