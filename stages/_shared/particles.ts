/** Inputs and outputs that the cells of fibres, spheres and other particles share. */
import { z } from "../../src/schema/zod.ts";
import {
  arrange,
  type Arrangement,
  checkArrangement,
  type Elongation,
} from "../../src/geometry/cells/arrangements.ts";
import type { Particles } from "../../src/geometry/cells/packing.ts";
import { labelOriented } from "../../src/geometry/cells/particle_cell.ts";
import { spanningVoxels } from "../../src/geometry/resolution.ts";
import {
  gridInput,
  outlineCell,
  sizeInput,
  smoothInput,
  type VoxelCell,
  voxelCellOutputs,
} from "../../src/geometry/voxel_cell.ts";
import { InputError } from "../../src/schema/errors.ts";
import { number, quantity, seed, type Table, table } from "../../src/schema/fields.ts";
import { defineStage, type Stage, type StageContext } from "../../src/schema/stage.ts";
import { finishGenerated } from "./generated_cell.ts";
import { geometryFigures } from "./figures.ts";

const RANDOM_DEFAULTS = { count: 30, gap: 0.05, seed: 0 };

const placement = {
  fraction: number({ above: 0, below: 1 }).describe("The particles' volume fraction."),
  count: z.int().min(1).max(10000).optional()
    .describe("How many are placed at random; 30 by default."),
  gap: number({ min: 0, max: 10 }).optional()
    .describe("The least distance between random ones, over their diameter; 0.05 by default."),
  seed: seed().optional().describe("Seed of the random arrangement; 0 by default."),
};

/** The inputs that place round particles, except `arrangement` and `size`. */
export const ballInputs = {
  ...placement,
  coating: number({ above: 0, below: 1 }).optional()
    .describe("The volume fraction of a phase `coating`, a shell around each one."),
};

/** The inputs that place long fibres. */
export const fibreInputs = {
  ...ballInputs,
  fraction: number({ above: 0, below: 1 }).describe("The fibres' volume fraction."),
  arrangement: z.enum(["square", "hexagonal", "random"]).default("square")
    .describe("One fibre, two fibres of a hexagonal array, or `count` at random."),
  size: sizeInput().optional()
    .describe("Edge lengths; 1 each by default, but √3 along y for the hexagonal array."),
};

/** The outputs that say where the particles are. */
export const particleOutputs = {
  radius: quantity("length").describe("The radius that gives the fraction, without coating."),
  centres: table((column) => column.startsWith("axis") ? "none" : "length")
    .describe("The centre of each particle."),
};

/** An arrangement as the user gives it. */
type Given = Omit<Arrangement, "size"> & Partial<Pick<Arrangement, "size">>;

/** Fills in the defaults, and refuses settings that the arrangement would ignore. */
export function completed(given: Given): Arrangement {
  const { arrangement } = given;
  const size = given.size ?? [1, arrangement === "hexagonal" ? Math.sqrt(3) : 1, 1];
  const request = { ...given, size };
  for (const name of ["count", "gap", "seed"] as const) {
    if (arrangement === "random") request[name] ??= RANDOM_DEFAULTS[name];
    else if (given[name] !== undefined) {
      throw new InputError(
        `has no effect on a ${arrangement} arrangement; remove it or set arrangement: random`,
        [name],
      );
    }
  }
  return request;
}

/** The phase names of a cell of particles called `name`. */
export function particlePhases(name: string, { coating }: Pick<Given, "coating">): string[] {
  return ["matrix", name, ...coating ? ["coating"] : []];
}

/** The values of `particleOutputs`. */
export function describeParticles(
  { centres, dimension, shape }: Pick<Particles, "centres" | "dimension"> & {
    shape: { radius: number };
  },
  { fraction, coating = 0 }: Pick<Given, "fraction" | "coating">,
): { radius: number; centres: Table } {
  const names = ["x", "y", "z"].slice(0, dimension);
  return {
    radius: shape.radius * (fraction / (fraction + coating)) ** (1 / dimension),
    centres: Object.fromEntries(names.map((name, k) => [name, centres.map((c) => c[k])])),
  };
}

/** Stand-ins for `particleOutputs` in an outline. */
export function outlineParticles(dimension: 2 | 3): { radius: number; centres: Table } {
  return describeParticles({ centres: [[0, 0, 0]], dimension, shape: { radius: 0.25 } }, {
    fraction: 1,
  });
}

/** Warns of a hexagonal array that the cell's size distorts. */
export function warnIfDistorted({ arrangement, size }: Arrangement, context: StageContext): void {
  const ratio = Math.max(size[0], size[1]) / Math.min(size[0], size[1]);
  if (arrangement !== "hexagonal" || Math.abs(ratio / Math.sqrt(3) - 1) < 0.01) return;
  context.warn("the array is staggered but not hexagonal, as the cell's sides are not as 1 to √3");
}

/** Warns of particles that are too thin for the grid to give them a shape. */
export function warnIfThin(grid: number[], particles: Particles, context: StageContext): void {
  const { size, shape, dimension } = particles;
  const voxel = Math.max(...size.slice(0, dimension).map((L, k) => L / grid[k]));
  const across = 2 * Math.min(shape.radius, shape.extent(1)) / voxel;
  if (across >= 3) return;
  context.warn(`each particle is only ${+across.toPrecision(2)} voxels across; use a finer grid`);
}

/** Warns of separate particles that the grid joins into chains, along the first `dimension` axes. */
export function warnIfJoined(
  { grid, labels }: Pick<VoxelCell, "grid" | "labels">,
  dimension: number,
  context: StageContext,
): void {
  const spanning = spanningVoxels(grid, labels, "corner");
  if (!spanning.slice(0, dimension).some(Boolean)) return;
  context.warn(
    "the gaps between particles are too thin for the grid, which joins them into chains across " +
      "the cell; use a finer grid, or a wider gap",
  );
}

/** The stage for long or flat particles that make up the phase `phase`. */
export function elongatedStage(
  body: Elongation["body"],
  phase: string,
  text: Pick<Stage, "summary" | "example">,
): Stage {
  const inputs = z.strictObject({
    grid: gridInput(),
    size: sizeInput().default([1, 1, 1]),
    ...placement,
    aspect: number({ min: body === "cylinder" ? 1 : 0.01, max: 100 })
      .describe("A particle's length along its axis over its diameter."),
    direction: z.union([
      z.enum(["random", "planar"]),
      z.array(z.number()).length(3).refine((v) => Math.hypot(...v) > 0, "must not be zero"),
    ]).default("random").describe("The axes: random, random in the x–y plane, or one vector."),
    smooth: smoothInput(),
  });
  const phases = ["matrix", phase];
  const dimensionOf = (grid: number[]): 2 | 3 => grid[2] === 1 ? 2 : 3;
  const axisTable = ({ axes }: Pick<Particles, "axes">): Table =>
    Object.fromEntries(["axisX", "axisY", "axisZ"].map((n, k) => [n, axes.map((a) => a[k])]));
  return defineStage({
    ...text,
    figures: geometryFigures,
    inputs,
    outputs: voxelCellOutputs.extend({
      radius: quantity("length").describe("Half a particle's width across its axis."),
      centres: particleOutputs.centres.describe("The centre and axis of each particle."),
    }),
    outline(given) {
      const { radius, centres } = outlineParticles(dimensionOf(given.grid));
      const axes = axisTable({ axes: [[1, 0, 0]] });
      return { ...outlineCell(phases, given), radius, centres: { ...centres, ...axes } };
    },
    check({ grid, aspect, direction, ...given }) {
      if (grid[2] === 1 && Array.isArray(direction) && direction[2] !== 0) {
        throw new InputError("must lie in the x–y plane in a 2D cell", ["direction"]);
      }
      const request = completed({ ...given, arrangement: "random" });
      checkArrangement(request, dimensionOf(grid), { body, aspect, direction });
    },
    run({ grid, aspect, direction, ...given }, context) {
      const request = completed({ ...given, arrangement: "random" });
      const particles = arrange(request, dimensionOf(grid), { body, aspect, direction });
      warnIfThin(grid, particles, context);
      const regions = labelOriented(grid, particles, given);
      const parts = { grid, size: given.size, phases, ...regions };
      warnIfJoined(parts, particles.dimension, context);
      const { radius, centres } = describeParticles(particles, given);
      return {
        ...finishGenerated(parts, { [phase]: given.fraction }, context),
        radius,
        centres: { ...centres, ...axisTable(particles) },
      };
    },
  });
}
