/**
 * How each mixed voxel is solved. A trilinear field cannot kink inside a voxel, so its nodes on the
 * soft side serve two ends, and which matters depends on the phase that carries the load.
 *
 * - Around stiff particles they must follow the soft phase, which the stiff layer must not hinder.
 *   The voxel has one point, and a part of it has its layers in series, except along a fibre.
 * - Beside a stiff skeleton they must continue the skeleton's field, or its layer goes slack. The
 *   voxel has eight points, and a part of it has its layers in parallel: all of it beside a void.
 */
import { spanningVoxels, varyingAxes } from "../../geometry/resolution.ts";
import { fillOf, type MixedVoxels, type VoxelCell } from "../../geometry/voxel_cell.ts";
import { Spectrum } from "../../numerics/tensor.ts";
import { CONTRAST, splitsOf } from "../contrast.ts";
import type { Bond } from "./joint.ts";

/** Mixed voxels with their treatment. */
export interface Treated extends MixedVoxels {
  /** The part of each that is in parallel. With none, it has one point. */
  parallel: Float64Array;
  /** Otherwise the part that is in series, and the direction that this spares, or zero. */
  series: Float64Array;
  spared: Float64Array;
}

/** The part of a voxel between two solids that is no laminate. Both were chosen on arrays of fibres. */
const PART = { series: 0.2, parallel: 0.1 };

/** The ratio of moduli from which particles count as stiff, since their matrix may yet yield. */
const STIFFER = 2;

/** A body with less than this share of it in whole voxels consists of thin walls. */
const THIN_WALLED = 0.35;

/** A particle is long in a direction if its normals have this little of it, beside the most. */
const LONG = 0.2;

type Grid = VoxelCell["grid"];

/** Finds the particle that a voxel is in or next to; 0 for none. */
function particleNear([nx, ny, nz]: Grid, pieceOf: Uint32Array, voxel: number): number {
  const [x, y, z] = [voxel % nx, (voxel / nx | 0) % ny, voxel / (nx * ny) | 0];
  let piece = pieceOf[voxel];
  for (let k = 0; piece === 0 && k < 27; k++) {
    const row = (y + ny + (k / 3 | 0) % 3 - 1) % ny + ny * ((z + nz + (k / 9 | 0) - 1) % nz);
    piece = pieceOf[(x + nx + k % 3 - 1) % nx + nx * row];
  }
  return piece;
}

/** Puts a part of the `chosen` voxels in series, but not along a fibre, nor on a platelet. */
function treatParticles(mixed: Treated, chosen: number[], grid: Grid, fill: Float32Array): void {
  const { voxels, normals, series, spared } = mixed;
  const pieceOf = new Uint32Array(fill.length);
  spanningVoxels(grid, fill.map((share) => share - 0.5), "face", pieceOf);
  const spectrum = new Spectrum();
  for (
    const members of Map.groupBy(chosen, (m) => particleNear(grid, pieceOf, voxels[m])).values()
  ) {
    const spread = new Float64Array(9);
    for (const m of members) {
      for (let a = 0; a < 9; a++) {
        spread[a] += normals[3 * m + a % 3] *
          normals[3 * m + (a / 3 | 0)];
      }
    }
    const { values, vectors } = spectrum.of(spread);
    const long = [0, 1, 2].filter((k) => values[k] < LONG * Math.max(...values));
    if (long.length > 1) continue;
    const axis = [0, 1, 2].map((i) => (long.length > 0 ? vectors[3 * i + long[0]] : 0));
    for (const m of members) {
      series[m] = PART.series;
      const cosine = axis[0] * normals[3 * m] + axis[1] * normals[3 * m + 1] +
        axis[2] * normals[3 * m + 2];
      // At a fibre's ends nothing is spared.
      for (let i = 0; Math.abs(cosine) < 0.7 && i < 3; i++) {
        spared[3 * m + i] = (axis[i] - cosine * normals[3 * m + i]) / Math.sqrt(1 - cosine ** 2);
      }
    }
  }
}

/** Whether a body runs on along all of the axes, and whether it is mostly in mixed voxels. */
function characterOf(
  grid: Grid,
  fill: Float32Array,
  axes: number[],
): Record<"isSkeleton" | "isThin", boolean> {
  const whole = new Uint8Array(fill.length);
  let [all, inWhole] = [0, 0];
  for (let voxel = 0; voxel < fill.length; voxel++) {
    all += fill[voxel];
    inWhole += whole[voxel] = fill[voxel] > 0.999 ? 1 : 0;
  }
  const isThin = inWhole < THIN_WALLED * all;
  // Narrow gaps between particles lie in mixed voxels, and must count as gaps.
  const spanning = spanningVoxels(grid, isThin ? fill : whole, "face");
  return { isSkeleton: axes.every((axis) => spanning[axis] > 0), isThin };
}

/** The mixed voxels of a smooth cell whose regions start with these tangents or conductivities. */
export function treated(
  cell: Pick<VoxelCell, "grid" | "labels" | "mixed">,
  matrices: readonly Float64Array[],
): Treated | undefined {
  if (!cell.mixed) return undefined;
  const { grid, mixed: { voxels, starts, regions } } = cell;
  const [parallel, series, spared] = [1, 1, 3].map((k) => new Float64Array(k * voxels.length));
  const mixed = { ...cell.mixed, parallel, series, spared };
  for (const { isStiff, ratio } of splitsOf(matrices, STIFFER)) {
    const fill = fillOf(cell, isStiff);
    const axes = varyingAxes(grid, fill);
    // Flat layers are exact as they are.
    if (axes.length < 2) continue;
    const chosen = [...voxels.keys()].filter((m) => {
      let at = starts[m] + 1;
      while (at < starts[m + 1] && isStiff[regions[at]] === isStiff[regions[at - 1]]) at++;
      return at < starts[m + 1];
    });
    const body = ratio < Infinity ? characterOf(grid, fill, axes) : undefined;
    if (!body || (body.isSkeleton && ratio >= CONTRAST)) {
      for (const m of chosen) parallel[m] = Math.max(parallel[m], body ? PART.parallel : 1);
    } else if (!body.isSkeleton && !body.isThin && matrices[0].length < 81) {
      // At finite strain a part in series would buckle, like Rivlin's cube under dead load.
      treatParticles(mixed, chosen, grid, fill);
    }
  }
  return mixed;
}

/**
 * Builds a mixed voxel from its regions, two parts at a time. Layers with one normal can be joined
 * one after the other.
 * @param join Gets the depth of the bond, which differs from that of any bond within its parts.
 */
export function assemble<Part>(
  { normals, starts, regions, shares, parallel, series, spared }: Treated,
  m: number,
  { parts, join }: {
    parts: readonly Part[];
    join(first: Part, second: Part, bond: Bond, depth: number): Part;
  },
): Part {
  const stack = (kind: Bond["kind"], direction: Bond["direction"]): Part => {
    let joined = parts[regions[starts[m]]];
    for (let at = starts[m] + 1, whole = shares[at - 1]; at < starts[m + 1]; at++) {
      const share = shares[at] / (whole += shares[at]);
      joined = join(joined, parts[regions[at]], { kind, direction, share }, at - starts[m]);
    }
    return joined;
  };
  const vector = (all: Float64Array): number[] => [all[3 * m], all[3 * m + 1], all[3 * m + 2]];
  const kind = parallel[m] > 0 ? "parallel" : "series";
  const [share, direction] = [parallel[m] || series[m], vector(spared)];
  if (share === 1) return stack(kind, direction);
  const layers = stack("layers", vector(normals));
  return share === 0 ? layers : join(layers, stack(kind, direction), { kind, direction, share }, 0);
}
