/** Gathers fine samples of a geometry into voxels, each a laminate of the regions found in it. */
import type { Box } from "../cells/level_set.ts";
import type { MixedVoxels, VoxelCell } from "../voxel_cell.ts";

/** A geometry on a grid that has a `block` of samples in each voxel. */
export interface Samples {
  block: VoxelCell["grid"];
  /** The region of each sample, x varying fastest. */
  labels: VoxelCell["labels"];
  /** Whether a sample is shared, and then the share of each region in it. Its label is idle. */
  isShared?: Uint8Array;
  shared?: Map<number, [region: number, share: number][]>;
  /** Whether the geometry is known to continue across the cell's sides. */
  periodic: boolean;
  /** The normal of all interfaces, if they have but one. */
  normal?: number[];
}

/** The part of a smooth cell that says what is where. */
export type Mixture = Pick<VoxelCell, "labels"> & { mixed: MixedVoxels };

/** A thinner layer than this is rounding error. */
const LEAST_SHARE = 1e-7;

/** The grid of the samples. */
export function fineGrid(grid: Box["grid"], block: Samples["block"]): Box["grid"] {
  return grid.map((n, axis) => n * block[axis]) as Box["grid"];
}

/** Finds the normal of a region's surface in a voxel, from the samples in and around it. */
function normalFinder(box: Box, samples: Samples): (corner: number[], region: number) => number[] {
  const { block, labels, isShared, shared, periodic } = samples;
  const fine = fineGrid(box.grid, block);
  const [wx, wy, wz] = block.map((n) => n + 2);
  const window = new Float64Array(wx * wy * wz);
  const gradients = new Float64Array(3 * (wx - 1) * (wy - 1) * (wz - 1));
  const [sx, sy, sz] = fine.map((n, axis) => n / box.size[axis]);
  const index = (i: number, n: number): number =>
    periodic ? (i + n) % n : Math.max(0, Math.min(n - 1, i));
  const weight = (i: number, width: number): number => (i === 0 || i === width - 2 ? 0.5 : 1);

  function read(corner: number[], region: number): void {
    for (let k = 0, at = 0; k < wz; k++) {
      for (let j = 0; j < wy; j++) {
        const row = index(corner[1] + j - 1, fine[1]) + fine[1] * index(corner[2] + k - 1, fine[2]);
        for (let i = 0; i < wx; i++, at++) {
          const sample = index(corner[0] + i - 1, fine[0]) + fine[0] * row;
          window[at] = !isShared?.[sample] && labels[sample] === region ? 1 : 0;
          if (!isShared?.[sample]) continue;
          for (const part of shared!.get(sample)!) if (part[0] === region) window[at] += part[1];
        }
      }
    }
  }

  /** The gradient at each corner of the voxel's samples, weighted by its part of the voxel. */
  function differentiate(): void {
    for (let k = 0, to = 0; k < wz - 1; k++) {
      for (let j = 0; j < wy - 1; j++) {
        for (let i = 0; i < wx - 1; i++, to += 3) {
          const low = i + wx * (j + wy * k), high = low + wx * wy;
          const a = window[low],
            b = window[low + 1],
            c = window[low + wx],
            d = window[low + wx + 1];
          const e = window[high], f = window[high + 1];
          const g = window[high + wx], h = window[high + wx + 1];
          const share = weight(i, wx) * weight(j, wy) * weight(k, wz);
          gradients[to] = share * sx * (b - a + d - c + f - e + h - g);
          gradients[to + 1] = share * sy * (c - a + d - b + g - e + h - f);
          gradients[to + 2] = share * sz * (e - a + f - b + g - c + h - d);
        }
      }
    }
  }

  return (corner, region) => {
    read(corner, region);
    differentiate();
    // The sum of the gradients is the surface's vector area. The two faces of a thin wall would
    // cancel in it, so each gradient is first turned to the side of the largest.
    let [largest, most] = [0, 0];
    for (let at = 0; at < gradients.length; at += 3) {
      const square = gradients[at] ** 2 + gradients[at + 1] ** 2 + gradients[at + 2] ** 2;
      if (square > most) [largest, most] = [at, square];
    }
    let [x, y, z] = most > 0 ? gradients.subarray(largest, largest + 3) : [1, 0, 0];
    for (let round = 0; most > 0 && round < 2; round++) {
      let [u, v, w] = [0, 0, 0];
      for (let at = 0; at < gradients.length; at += 3) {
        const along = x * gradients[at] + y * gradients[at + 1] + z * gradients[at + 2];
        const sign = along < -1e-6 * most ? -1 : 1;
        u += sign * gradients[at];
        v += sign * gradients[at + 1];
        w += sign * gradients[at + 2];
      }
      [x, y, z] = [u, v, w];
    }
    const length = Math.sqrt(x * x + y * y + z * z);
    return [x / length, y / length, z / length];
  };
}

/** The labels and the mixed voxels of a cell. */
export function mixVoxels(box: Box, samples: Samples): Mixture {
  const { block, labels: fine, isShared, shared } = samples;
  const [nx, ny, nz] = box.grid;
  const [fx, fy] = fineGrid(box.grid, block);
  const [bx, by, bz] = block;
  const offsets = Int32Array.from(
    { length: bx * by * bz },
    (_, s) => s % bx + fx * (Math.floor(s / bx) % by + fy * Math.floor(s / (bx * by))),
  );
  const normalOf = normalFinder(box, samples);
  const labels = fine.slice(0, nx * ny * nz);
  const [voxels, normals, starts, regions, shares]: number[][] = [[], [], [0], [], []];
  const sums = new Map<number, number>();
  const add = (region: number, share: number): unknown =>
    sums.set(region, (sums.get(region) ?? 0) + share / offsets.length);
  for (let voxel = 0; voxel < labels.length; voxel++) {
    const x = voxel % nx * bx, y = Math.floor(voxel / nx) % ny * by;
    const z = Math.floor(voxel / (nx * ny)) * bz;
    const first = x + fx * (y + fy * z);
    const label = labels[voxel] = fine[first];
    let isPure = true;
    for (let s = 0; isPure && s < offsets.length; s++) {
      isPure = fine[first + offsets[s]] === label && !isShared?.[first + offsets[s]];
    }
    if (isPure) continue;
    sums.clear();
    for (const offset of offsets) {
      if (!isShared?.[first + offset]) add(fine[first + offset], 1);
      else for (const part of shared!.get(first + offset)!) add(part[0], part[1]);
    }
    const layers = [...sums].filter((layer) => layer[1] > LEAST_SHARE).sort((a, b) => b[1] - a[1]);
    labels[voxel] = layers[0][0];
    if (layers.length === 1) continue;
    const whole = layers.reduce((sum, layer) => sum + layer[1], 0);
    for (const layer of layers) {
      regions.push(layer[0]);
      shares.push(layer[1] / whole);
    }
    voxels.push(voxel);
    starts.push(regions.length);
    normals.push(...samples.normal ?? normalOf([x, y, z], labels[voxel]));
  }
  const mixed = {
    voxels: Uint32Array.from(voxels),
    normals: Float64Array.from(normals),
    starts: Uint32Array.from(starts),
    regions: Uint32Array.from(regions),
    shares: Float64Array.from(shares),
  };
  return { labels, mixed };
}
