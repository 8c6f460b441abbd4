/** What the steps of a network's training hand on. Strains and stresses are Mandel vectors. */
import { z } from "../../schema/zod.ts";
import { typedArray } from "../../schema/fields.ts";

/** The published models that a network has the form of. */
export const CITATIONS = [
  "S. Wulfinghoff and J. Hauck (2025), arXiv 2501.13631",
  "Z. Liu and C. T. Wu (2019), arXiv 1901.04832",
];

const doubles = typedArray(Float64Array);

/** A run of the resolved cell, with one entry in each list for each increment. */
export const run = z.object({
  time: doubles,
  dt: doubles,
  temperature: doubles,
  /** The mean strain and stress, one after another. */
  strain: doubles,
  stress: doubles,
  /** For each increment and then each phase, the phase's part of the mean stress. */
  phaseStress: doubles,
});

/** A run of the resolved cell. */
export type Run = z.output<typeof run>;

/** A run with the sampled elements' strain less the mean strain, scaled, at a few of its times. */
export const trainingRun = run.extend({ snapshots: z.array(typedArray(Float32Array)) });

/** A run that a network can be made from. */
export type TrainingRun = z.output<typeof trainingRun>;

/** The points of a network, each a region of its own. */
export const points = z.object({
  phases: z.array(z.string()),
  phaseOf: typedArray(Uint32Array),
  rotations: doubles.optional(),
  modes: z.int(),
  /** Each point's share of the cell's volume. Voids have no points. */
  weights: doubles,
  /** B: for each point, six rows of one number for each mode. */
  operator: doubles,
});

/** The points of a network. */
export type Points = z.output<typeof points>;

/** How a phase behaved in training. */
export const character = z.object({
  kind: z.enum(["void", "linear", "nonlinear"]),
  /** Its secant moduli in shear and in volume at first, and at the strain that was trained for. */
  moduli: z.array(z.number()),
});

/** How a phase behaves. */
export type Character = z.output<typeof character>;

/** All that the law needs. Its size does not depend on the cell's grid or mesh. */
export const network = points.extend({
  /** The norm of strain that it was trained for, and the form of its range. */
  strain: z.number(),
  range: doubles,
  characters: z.array(character),
});

/** A trained network. */
export type Network = z.output<typeof network>;

/** The vector of six at a place in a list of them. */
export function vectorAt(list: Float64Array, index: number): Float64Array {
  return list.subarray(6 * index, 6 * index + 6);
}
