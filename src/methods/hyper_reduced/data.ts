/**
 * What the steps of hyper-reduction hand on. A mean strain is a Mandel vector: the small strain, or
 * U − I. Equation numbers in this folder are those of Lange, Hütter and Kiefer (2024).
 */
import { z } from "../../schema/zod.ts";
import { validitySchema } from "../../materials/validity.ts";
import { typedArray } from "../../schema/fields.ts";

export { CITATIONS } from "./citation.ts";

/** The means that a selection of points can be asked to preserve. */
export const CRITERIA = [
  "force",
  "reaction",
  "power",
  "strain",
  "energy",
  "stress",
  "determinant",
] as const;

/** One of those means. */
export type Criterion = typeof CRITERIA[number];

const doubles = typedArray(Float64Array);
const indices = typedArray(Uint32Array);

/** Fingerprints of the cell and phases, and how the cell was solved. */
export const origin = z.object({
  cell: z.string(),
  phases: z.string(),
  kinematics: z.enum(["small", "finite"]),
  boundary: z.string(),
  integration: z.enum(["full", "bbar", "fbar", "reduced"]),
});

/** How a cell was solved. */
export type Origin = z.output<typeof origin>;

/** The accepted increments of a run, with the mean strain and its conjugate stress after each. */
export const steps = z.object({ time: doubles, dt: doubles, strain: doubles, stress: doubles });

/** The increments of a run. */
export type Steps = z.output<typeof steps>;

/** The mean strain, or stress, after each increment. */
export function meansOf(steps: Steps, of: "strain" | "stress"): Float64Array[] {
  return Array.from(steps.time, (_, k) => steps[of].subarray(6 * k, 6 * k + 6));
}

/** A run of the resolved cell, with the fluctuation of every node after each increment. */
export const run = z.object({ origin, steps, snapshots: z.array(doubles) });

/** A training run. */
export type Run = z.output<typeof run>;

/** Nodal fields that span the fluctuation, and the runs that they came from. */
export const basis = z.object({ origin, shapes: z.array(doubles), paths: z.array(steps) });

/** A reduced basis. */
export type Basis = z.output<typeof basis>;

/** All that the online stage needs. Its size does not depend on the cell's mesh. */
export const reduced = z.object({
  origin,
  /** The cell's phases and regions. */
  phases: z.array(z.string()),
  phaseOf: indices,
  rotations: doubles.optional(),
  modes: z.int(),
  /** The components of the local strain, or F, that some mode changes. */
  active: z.array(z.int()),
  /** Those components, by mode and then by point. */
  operator: doubles,
  /** Of each point: its share of the cell's volume, its region, and its element in the cell. */
  weights: doubles,
  regionOf: indices,
  elementOf: indices,
  /** The exact stiffness of the linear phases, over the amplitudes and then the mean strain. */
  linear: doubles,
  ...validitySchema.shape,
});

/** A reduced cell. */
export type Reduced = z.output<typeof reduced>;
