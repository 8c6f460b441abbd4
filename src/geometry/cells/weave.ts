/** One ply of a plain weave: two warp yarns along x and two weft yarns along y. */
import { identity } from "../../numerics/dense.ts";
import { fromDirections } from "../../numerics/rotation.ts";
import { type Body, fillLowest, mixBodies } from "../smooth/bodies.ts";
import { createLabels, type VoxelCell } from "../voxel_cell.ts";
import { type Box, lowest, sample } from "./level_set.ts";

/** The yarn fraction at which yarns of this width, over their spacing, fill the ply's height. */
export function fullestWeave(width: number): number {
  return 2 * width / Math.PI;
}

/**
 * Phases 0, 1 and 2 are matrix, warp and weft. Each yarn follows a sine and has a lens-shaped
 * section bounded by cosines, so that crossing yarns touch without overlapping. A region is the
 * part of a phase with one slope, and its material axis 1 lies along the yarn.
 */
export function labelWeave(
  { grid, size }: Box,
  { fraction, width, smooth }: { fraction: number; width: number; smooth?: boolean },
): Pick<VoxelCell, "labels" | "mixed" | "phaseOf" | "rotations"> {
  const amplitude = fraction / fullestWeave(width) / 4;
  const side = (across: number): number => across < 0.5 ? 1 : -1;
  /** The distance from a yarn's middle surface over its half thickness there. */
  const depth = (along: number, across: number, height: number): number => {
    const offset = (2 * across % 1 - 0.5) / width;
    if (Math.abs(offset) >= 0.5) return Infinity;
    const middle = side(across) * amplitude * Math.sin(2 * Math.PI * along);
    return Math.abs(height - middle) / (amplitude * Math.cos(Math.PI * offset));
  };
  const [nx, ny] = grid;
  const rotations = [identity(3)];
  const phaseOf = [0];
  const known = new Map<number, number>();
  /** The region of the yarn along an axis, in the column of voxels (i, j). */
  const regionOf = (axis: number, i: number, j: number): number => {
    const [x, y] = [(i + 0.5) / nx, (j + 0.5) / ny];
    const wave = axis === 0
      ? side(y) * Math.cos(2 * Math.PI * x)
      : -side(x) * Math.cos(2 * Math.PI * y);
    const key = 2 * Math.round(wave * 1e9) + axis;
    if (!known.has(key)) {
      const slope = 2 * Math.PI * amplitude * wave * size[2] / size[axis];
      const R = axis === 0
        ? fromDirections([1, 0, slope], [0, 1, 0])
        : fromDirections([0, 1, slope], [-1, 0, 0]);
      known.set(key, rotations.push(R) - 1);
      phaseOf.push(1 + axis);
    }
    return known.get(key)!;
  };
  const yarnsOn = (on: Box["grid"]): { level: Float32Array } & Pick<Body, "regionAt"> => {
    const warp = sample(on, (x, y, z) => depth(x, y, z - 0.5));
    const weft = sample(on, (x, y, z) => depth(y, x, 0.5 - z));
    return {
      level: warp.map((level, s) => Math.min(level, weft[s], smooth ? Infinity : 2)),
      regionAt: (s) =>
        regionOf(
          warp[s] <= weft[s] ? 0 : 1,
          Math.floor(s % on[0] * nx / on[0]),
          Math.floor(Math.floor(s / on[0]) % on[1] * ny / on[1]),
        ),
    };
  };
  const regions = 1 + 2 * (nx + ny);
  const bodiesOn = (fine: Box["grid"]): Body[] => {
    const { level, regionAt } = yarnsOn(fine);
    return [{ fill: fillLowest(level, fine, fraction), regionAt }];
  };
  const whole = (): Pick<VoxelCell, "labels"> => {
    const { level, regionAt } = yarnsOn(grid);
    const inside = lowest(level, fraction);
    return { labels: createLabels(level.length, regions).map((_, v) => inside[v] && regionAt(v)) };
  };
  return {
    ...smooth ? mixBodies({ grid, size }, bodiesOn, { regions }) : whole(),
    phaseOf: Uint32Array.from(phaseOf),
    rotations: Float64Array.from(rotations.flatMap((R) => [...R])),
  };
}
