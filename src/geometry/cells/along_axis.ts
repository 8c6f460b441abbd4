/** Lays a cell that was made along z along another axis. */
import { identity } from "../../numerics/dense.ts";
import type { VoxelCell } from "../voxel_cell.ts";

/** For each direction of length, the axes that take the places of x, y and z. */
export const AXES_ALONG = { x: [1, 2, 0], y: [0, 2, 1], z: [0, 1, 2] };

/** A direction of length. */
export type Axis = keyof typeof AXES_ALONG;

type Triple = VoxelCell["grid"];

/** Values along x, y and z in the order: across, across, along. */
export function acrossAndAlong(values: readonly number[], axis: Axis): Triple {
  return AXES_ALONG[axis].map((k) => values[k]) as Triple;
}

/** The cell with its length along `axis`, and there too material axis 1 of all but region 0. */
export function layAlong(cell: VoxelCell, axis: Axis): VoxelCell {
  const axes = AXES_ALONG[axis];
  const placed = (values: ArrayLike<number>): Triple =>
    [0, 1, 2].map((k) => values[axes.indexOf(k)]) as Triple;
  const [[na, nb], grid] = [cell.grid, placed(cell.grid)];
  const [a, b, along] = acrossAndAlong([1, grid[0], grid[0] * grid[1]], axis);
  const moved = (voxel: number): number =>
    voxel % na * a + Math.floor(voxel / na) % nb * b + Math.floor(voxel / (na * nb)) * along;
  const labels = cell.labels.slice();
  cell.labels.forEach((label, voxel) => labels[moved(voxel)] = label);
  const turn = identity(3).map((_, at) => Number(Math.floor(at / 3) === (at + axes[2]) % 3));
  const rotations = Array.from(cell.phaseOf, (_, region) => [...region > 0 ? turn : identity(3)]);
  const { mixed } = cell;
  const normalAt = (at: number): number => mixed!.normals[at - at % 3 + axes.indexOf(at % 3)];
  return {
    ...cell,
    grid,
    size: placed(cell.size),
    labels,
    ...axis !== "x" && { rotations: Float64Array.from(rotations.flat()) },
    ...mixed && {
      mixed: {
        ...mixed,
        voxels: mixed.voxels.map(moved),
        normals: mixed.normals.map((_, at) => normalAt(at)),
      },
    },
  };
}
