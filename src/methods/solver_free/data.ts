/**
 * What the steps of solver-free reduced-order homogenization hand on. Vectors and row-major 6×6
 * matrices are in Mandel form. Equation numbers in this folder are those of Beel and Fish (2024).
 */
import { z } from "../../schema/zod.ts";
import { validitySchema } from "../../materials/validity.ts";
import { number, table, typedArray } from "../../schema/fields.ts";
import { fingerprint } from "../../schema/fingerprint.ts";

/** The paper. */
export const CITATIONS = [
  "Beel, A. and Fish, J. (2024). Solver-free reduced order homogenization.",
];

/** What a sample point must match in each run: six of eigenstrain, then its share of pressure. */
export const FEATURES = 7;

/** The input `damping`. */
export const damping = number({ min: 0, max: 10 }).default(0.1).describe(
  "How firmly weights are kept from wandering; with 0 they are the paper's least squares.",
);

const doubles = typedArray(Float64Array);
const singles = typedArray(Float32Array);
const indices = typedArray(Uint32Array);

/** Fingerprints of what was trained on. */
export const origin = z.object({ cell: z.string(), phases: z.string() });

/** The path of a run. */
export const loading = z.object({
  legs: z.array(z.object({
    targets: z.array(z.object({ index: z.int(), isStress: z.boolean(), value: z.number() })),
    steps: z.int(),
    duration: z.number(),
  })),
  unlisted: z.enum(["free", "fixed"]),
  temperature: z.number(),
});

/** Equal for runs through the same corners, in however many steps. */
export function pathFingerprint(run: { loading: z.output<typeof loading> }): string {
  const { legs, unlisted } = run.loading;
  return fingerprint([unlisted, legs.map(({ targets }) => targets)]);
}

/** A path, and the history of the resolved cell along it. */
export const reference = z.object({ loading, history: table() });

/** The increments of one run of the resolved cell, step after step. */
export const increments = z.object({
  dt: doubles,
  temperature: doubles,
  meanStrain: doubles,
  meanStress: doubles,
  /** Within a step, element after element. */
  strain: singles,
  stress: singles,
});

/** The increments of a run. */
export type Increments = z.output<typeof increments>;

/** The influence of a unit macro strain, E, and at each snapshot of a unit eigenstrain, P. */
const influence = z.object({ E: doubles, P: doubles });

/** The influence tensors of a point or a mean. */
export type Influence = z.output<typeof influence>;

/** What holds for the cell as a whole, whichever points are sampled. */
export const overall = z.object({
  origin,
  /** Fingerprints of the training paths. */
  paths: z.array(z.string()),
  /** The training runs, until the model is validated. */
  runs: z.array(reference).optional(),
  stiffness: doubles,
  /** The norm of the macro eigenstrain (2.12) at each snapshot. */
  norms: doubles,
  /** The largest norm that every run reached. */
  range: z.number(),
  phases: z.array(
    z.object({ name: z.string(), fraction: z.number(), strain: influence, stress: influence }),
  ),
});

/** What the choice of points and weights needs of a phase that is not linear. */
export const candidates = z.object({
  name: z.string(),
  /** The elements that can be sampled. */
  elements: indices,
  /** A of (2.23): by element, snapshot and run. */
  features: singles,
  /** c of (2.23): by snapshot and run. */
  targets: doubles,
  snapshots: z.int(),
});

/** The elements of a phase, as candidates for sampling. */
export type Candidates = z.output<typeof candidates>;

/** Every element's region and influence tensors. */
export const local = z.object({
  regionOf: indices,
  phaseOf: indices,
  rotations: doubles.optional(),
  E: singles,
  P: singles,
});

/** The snapshots of a cell. */
export interface Snapshots {
  overall: z.output<typeof overall>;
  candidates: Candidates[];
  local: z.output<typeof local>;
}

/** For each set, the elements chosen in each phase. */
export const pointSets = z.array(z.record(z.string(), z.array(z.int())));

/** A set of sample points, phase after phase. */
export const samples = z.object({
  elements: indices,
  phaseOf: indices,
  rotations: doubles.optional(),
  points: z.array(influence.extend({ weights: doubles })),
});

/** Sample points with their influence tensors, and their weights ξ at each snapshot. */
export type Samples = z.output<typeof samples>;

/** All that the online stage needs. Its size does not depend on the cell's. */
export const trained = z.object({ overall, samples, validity: validitySchema.optional() });

/** A trained model. */
export type Trained = z.output<typeof trained>;

/** A stand-in with the names of the phases, for checks before anything runs. */
export function outlineOverall(
  from: z.output<typeof origin>,
  names: string[],
  paths: string[],
): Snapshots["overall"] {
  const none = new Float64Array();
  const nothing = { E: none, P: none };
  const phases = names.map((name) => ({ name, fraction: 0, strain: nothing, stress: nothing }));
  return { origin: from, paths, stiffness: none, norms: none, range: 0, phases };
}

/** A stand-in for a set of points. */
export const NO_SAMPLES: Samples = {
  elements: new Uint32Array(),
  phaseOf: new Uint32Array(),
  points: [],
};
