/** Voxel cells of particles in a matrix. */
import { identity } from "../../numerics/dense.ts";
import { fromDirections } from "../../numerics/rotation.ts";
import { blockFor, type Body, fillLowest, mixBodies } from "../smooth/bodies.ts";
import type { Mixture } from "../smooth/mix.ts";
import { createLabels, type VoxelCell } from "../voxel_cell.ts";
import { type Box, type Invariant, lowest, voxelCentre } from "./level_set.ts";
import type { Particles } from "./packing.ts";

/** For each voxel, how much the nearest particle must grow to reach it, and which that is. */
interface Nearest {
  level: Float32Array;
  owner: VoxelCell["labels"];
}

/** No particle grows by more than this, beside a voxel, to make up the fraction. */
const GROWTH = 1.3;

function nearestParticles(grid: Box["grid"], particles: Particles): Nearest {
  const { size, shape, centres, axes, dimension } = particles;
  const [nx, ny, nz] = grid;
  const level = new Float32Array(nx * ny * nz).fill(Infinity);
  const owner = createLabels(level.length, centres.length);
  centres.forEach((centre, particle) => {
    const axis = axes[particle];
    // The voxel planes that the particle reaches along each direction, and their offsets from it.
    const [xs, ys, zs] = grid.map((n, k) => {
      if (k >= dimension) return Array.from({ length: n }, (_, index) => ({ index, offset: 0 }));
      const h = size[k] / n;
      const reach = GROWTH * shape.extent(axis[k]) + h;
      const first = Math.ceil((centre[k] - reach) / h - 0.5);
      const last = Math.floor((centre[k] + reach) / h - 0.5);
      return Array.from({ length: last - first + 1 }, (_, i) => ({
        index: ((first + i) % n + n) % n,
        offset: (first + i + 0.5) * h - centre[k],
      }));
    });
    for (const z of zs) {
      for (const y of ys) {
        for (const x of xs) {
          const along2 = (x.offset * axis[0] + y.offset * axis[1] + z.offset * axis[2]) ** 2;
          const distance2 = x.offset ** 2 + y.offset ** 2 + z.offset ** 2;
          const value = shape.level(along2, distance2 - along2);
          const voxel = x.index + nx * (y.index + ny * z.index);
          if (value >= level[voxel]) continue;
          level[voxel] = value;
          owner[voxel] = particle;
        }
      }
    }
  });
  return { level, owner };
}

/** Tells apart voxels that are equally far from their centre but not alike by symmetry. */
function quartic(grid: Box["grid"], particles: Particles, { owner }: Nearest): Invariant {
  const { size, centres, dimension } = particles;
  return (voxel) =>
    voxelCentre({ grid, size }, voxel).slice(0, dimension).reduce((sum, x, k) => {
      const offset = x - centres[owner[voxel]][k];
      return sum + (offset - size[k] * Math.round(offset / size[k])) ** 4;
    }, 0);
}

/** How much of the cell the particles fill, and whether it is smooth. */
interface Filling {
  fraction: number;
  coating?: number;
  smooth?: boolean;
}

/** What is where in a cell. */
type Labelled = Pick<VoxelCell, "labels" | "mixed">;

function smoothBalls(
  grid: Box["grid"],
  particles: Particles,
  { fraction, coating }: Filling,
): Mixture {
  const bodiesOn = (fine: Box["grid"]): Body[] => {
    const { level } = nearestParticles(fine, particles);
    const cores = { fill: fillLowest(level, fine, fraction), regionAt: () => 1 };
    if (!coating) return [cores];
    const fill = fillLowest(level, fine, fraction + coating).map((all, s) => all - cores.fill[s]);
    return [cores, { fill, regionAt: () => 2 }];
  };
  const block = blockFor(grid, particles.dimension);
  return mixBodies({ grid, size: particles.size }, bodiesOn, { block });
}

/** The regions of round particles: 0 is the matrix, 1 the particles and 2 their coating. */
export function labelBalls(grid: Box["grid"], particles: Particles, filling: Filling): Labelled {
  const { fraction, coating, smooth } = filling;
  if (smooth) return smoothBalls(grid, particles, filling);
  const nearest = nearestParticles(grid, particles);
  const invariant = quartic(grid, particles, nearest);
  const cores = lowest(nearest.level, fraction, invariant);
  if (!coating) return { labels: cores };
  const coated = lowest(nearest.level, fraction + coating, invariant);
  return { labels: cores.map((core, voxel) => core || 2 * coated[voxel]) };
}

/** A matrix (phase 0) and regions of phase 1 whose material axis 1 is their particles' axis. */
export function labelOriented(
  grid: Box["grid"],
  particles: Particles,
  { fraction, smooth }: Filling,
): Labelled & Pick<VoxelCell, "phaseOf" | "rotations"> {
  const regions = particles.axes.length + 1;
  const rotations = [identity(3)];
  const regionOfAxis = new Map<string, number>();
  const known = new Uint32Array(particles.axes.length);
  const regionOf = (particle: number): number => {
    if (known[particle] > 0) return known[particle];
    const axis = particles.axes[particle];
    const key = axis.join();
    if (!regionOfAxis.has(key)) regionOfAxis.set(key, rotations.push(fromDirections(axis)) - 1);
    return known[particle] = regionOfAxis.get(key)!;
  };
  const bodiesOn = (fine: Box["grid"]): Body[] => {
    const { level, owner } = nearestParticles(fine, particles);
    return [{ fill: fillLowest(level, fine, fraction), regionAt: (s) => regionOf(owner[s]) }];
  };
  const whole = (): Labelled => {
    const { level, owner } = nearestParticles(grid, particles);
    const inside = lowest(level, fraction);
    const labels = createLabels(level.length, regions);
    return { labels: labels.map((_, voxel) => inside[voxel] && regionOf(owner[voxel])) };
  };
  return {
    ...smooth ? mixBodies({ grid, size: particles.size }, bodiesOn, { regions }) : whole(),
    phaseOf: Uint32Array.from(rotations, (_, region) => Math.min(region, 1)),
    rotations: Float64Array.from(rotations.flatMap((R) => [...R])),
  };
}
