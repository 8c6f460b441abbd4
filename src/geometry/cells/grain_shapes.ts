/** Polycrystals with given grain sizes and shapes, as power diagrams in stretched coordinates. */
import { gaussian, type Random } from "../../numerics/random.ts";
import type { Vector3 } from "../../numerics/rotation.ts";
import { createLabels, type VoxelCell } from "../voxel_cell.ts";
import type { Box } from "./level_set.ts";

/** How grains differ from those of a periodic Voronoi diagram. */
export interface GrainShape {
  /** The standard deviation of the diameters over their mean. */
  spread?: number;
  /** Length along x over width. */
  aspect?: number;
  periodic: boolean;
}

/** Whether they differ at all. */
export function isShaped({ spread, aspect, periodic }: GrainShape): boolean {
  return spread !== undefined || aspect !== undefined || !periodic;
}

const ROUNDS = 60;
const SAMPLES_PER_GRAIN = 150;

/** Volume fractions for normally distributed diameters, none below a fifth of the mean. */
function drawFractions(count: number, dimension: number, spread: number, random: Random): number[] {
  const volumes = Array.from(
    { length: count },
    () => Math.max(0.2, 1 + spread * gaussian(random)) ** dimension,
  );
  const total = volumes.reduce((a, b) => a + b);
  return volumes.map((volume) => volume / total);
}

/** Labels each voxel with its grain. */
export function shapedLabels(
  { grid, size }: Box,
  seeds: Vector3[],
  { spread, aspect = 1, periodic, random }: GrainShape & { random: Random },
): VoxelCell["labels"] {
  const centres = seeds.map((seed) => [...seed]);
  const weights = new Float64Array(seeds.length);
  const offset = (x: number[], grain: number, k: number): number => {
    const d = x[k] - centres[grain][k];
    return periodic ? d - size[k] * Math.round(d / size[k]) : d;
  };
  const visit = (
    counts: number[],
    each: (x: number[], grain: number, at: number) => void,
  ): void => {
    const [nx, ny, nz] = counts;
    for (let at = 0; at < nx * ny * nz; at++) {
      const x = [at % nx, Math.floor(at / nx) % ny, Math.floor(at / (nx * ny))]
        .map((i, k) => (i + 0.5) * size[k] / counts[k]);
      let [nearest, least] = [0, Infinity];
      for (let g = 0; g < weights.length; g++) {
        const power = (offset(x, g, 0) / aspect) ** 2 + offset(x, g, 1) ** 2 +
          offset(x, g, 2) ** 2 - weights[g];
        if (power < least) [nearest, least] = [g, power];
      }
      each(x, nearest, at);
    }
  };

  if (spread !== undefined) {
    // Each round moves the centres to their centroids, and the weights towards the volumes.
    const dimension = grid[2] > 1 ? 3 : 2;
    const targets = drawFractions(seeds.length, dimension, spread, random);
    const across = Math.ceil((SAMPLES_PER_GRAIN * seeds.length) ** (1 / dimension));
    const counts = grid.map((n) => Math.min(n, across));
    const volume = size.slice(0, dimension).reduce((a, b) => a * b) / aspect;
    const squaredDiameter = (fraction: number): number => (fraction * volume) ** (2 / dimension);
    for (let round = 0; round < ROUNDS; round++) {
      const sums = centres.map(() => [0, 0, 0, 0]);
      visit(counts, (x, grain) => {
        for (let k = 0; k < 3; k++) sums[grain][k] += offset(x, grain, k);
        sums[grain][3]++;
      });
      sums.forEach(([x, y, z, hits], g) => {
        const fraction = hits / (counts[0] * counts[1] * counts[2]);
        weights[g] += 0.3 * (squaredDiameter(targets[g]) - squaredDiameter(fraction));
        if (hits > 0 && round < ROUNDS / 2) [x, y, z].forEach((d, k) => centres[g][k] += d / hits);
      });
    }
  }
  const labels = createLabels(grid[0] * grid[1] * grid[2], seeds.length);
  visit(grid, (_, grain, at) => labels[at] = grain);
  return labels;
}
