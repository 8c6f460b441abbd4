/** The models that are trained on runs of the resolved cell. No test path is among those. */
import type { Leg } from "../../../src/materials/load_path.ts";
import type { Validity } from "../../../src/materials/validity.ts";
import type { Basis, Reduced } from "../../../src/methods/hyper_reduced/data.ts";
import type { Samples } from "../../../src/methods/solver_free/data.ts";
import { identity, maxAbs } from "../../../src/numerics/dense.ts";
import { seededRandom } from "../../../src/numerics/random.ts";
import { InputError } from "../../../src/schema/errors.ts";
import {
  type Candidate,
  type Family,
  LAW_COST,
  type Problem,
  type Trial,
  yielding,
} from "./_family.ts";
import { peak, stepsOf, type Test } from "./_trace.ts";

/** How much further than the tests the training strains go. */
const MARGIN = 1.5;

/** Training runs need no closer solve than this: no model comes near it. */
const TRAINING_TOLERANCE = 1e-4;

/**
 * Takes the place of a model's own validity, which comes from random paths and may leave out the
 * very tests that it passes. Judging gives it the validity of those.
 */
const UNWATCHED: Validity = { range: identity(6), reversal: undefined, elastic: undefined };

/** The cost of balancing material points. The kernels take several entries of a tangent at once. */
function costOfPoints(points: number, modes: number): number {
  return points * (2 * LAW_COST + modes * (modes + 20));
}

/** The largest norm of strain to train for. */
function reachOf({ references }: Trial): number {
  return MARGIN * maxAbs(references.map((trace) => peak(trace, "strain")));
}

/**
 * Paths of two random legs in the components that any test loads. Each holds the other components
 * as one of the tests does, and takes as long.
 */
function randomPaths({ tests, references, seed }: Trial, count: number): Test[] {
  const random = seededRandom(seed);
  const targetsOf = ({ path }: Test): Leg["targets"] => path.legs.flatMap(({ targets }) => targets);
  const loaded = [...new Set(tests.flatMap(targetsOf).filter((t) => t.value).map((t) => t.index))];
  const reach = maxAbs(
    references.flatMap((trace) => stepsOf(trace, "strain"))
      .map((strain) => Math.hypot(...loaded.map((i) => strain[i]))),
  );
  return Array.from({ length: count }, (_, k) => {
    const like = tests[k % tests.length];
    const held = new Map(targetsOf(like).map((target) => [target.index, target]));
    for (const index of loaded) held.delete(index);
    const duration = references[k % tests.length].time.at(-1)! / 2;
    const legs = [0, 1].map((): Leg => {
      const direction = loaded.map(() => 2 * random() - 1);
      const scale = MARGIN * reach / Math.hypot(...direction);
      const targets = loaded.map((index, i) => ({
        index,
        isStress: false,
        value: scale * direction[i],
      }));
      return { targets: [...targets, ...held.values()], steps: 8, duration };
    });
    return { path: { kinematics: "small", legs }, unlisted: like.unlisted };
  });
}

function requireYielding(problem: Problem): void {
  if (yielding(problem).includes(true)) return;
  throw new InputError("are all linear, so there is nothing to train", ["phases"]);
}

/** The problem as training solves it. */
function trainable({ problem, tests }: Trial): Problem {
  requireYielding(problem);
  if (tests.some(({ path }) => path.legs.some((leg) => leg.temperature !== undefined))) {
    throw new InputError("change the temperature, which training does not", ["paths"]);
  }
  return { ...problem, tolerance: Math.max(problem.tolerance, TRAINING_TOLERANCE) };
}

/** A model of each size, all from one training. Without sizes, nothing is trained. */
function inSizes<Shared>(
  [law, sizes, unit]: [string, number[], string],
  train: () => Promise<Shared>,
  make: (shared: Shared, size: number, name: string) => Promise<Candidate>,
): ReturnType<Family> {
  let trained: Promise<Shared> | undefined;
  return sizes.map((size) => {
    const name = `${law}, ${size} ${unit}`;
    return [name, (trained ??= train()).then((shared) => make(shared, size, name))];
  });
}

/** The solver-free law, with some numbers of points in each phase that is not linear. */
export const solverFree: Family = (trial) => {
  const { problem: { cell, phases }, references, seed, ask } = trial;
  return inSizes(["solver-free", trial.points, "points"], async () => {
    const problem = trainable(trial);
    const uniaxial = [0, 1, 2, 3, 4, 5].map((index): Test => {
      const targets = [{ index, isStress: false, value: reachOf(trial) }];
      const legs = [{ targets, steps: 20, duration: references[0].time.at(-1)! }];
      return { path: { kinematics: "small", legs }, unlisted: "free" };
    });
    const [concentration, ...runs] = await Promise.all([
      ask("precompute/concentration", { ...problem }, { name: "solver-free concentration" }),
      ...[...uniaxial, ...randomPaths(trial, 2)].map((test, k) =>
        ask("train/solver-free-run", { ...problem, ...test }, { name: `solver-free run ${k + 1}` })
      ),
    ]);
    const given = { cell, phases, concentration, runs: runs.slice(0, 6) };
    const options = { name: "solver-free snapshots", quiet: true };
    const snapshots = await ask("train/solver-free-snapshots", given, options);
    return { snapshots, validation: runs.slice(6) };
  }, async ({ snapshots, validation }, count, name) => {
    const step = (what: string, given: Record<string, unknown>): ReturnType<typeof ask> =>
      ask(`train/solver-free${what && `-${what}`}`, given, {
        name: `${name}: ${what || "best set"}`,
        quiet: true,
      });
    const points = await step("points", { snapshots, points: count, sets: 4, seed });
    const weights = await step("weights", { snapshots, points });
    const model = await step("", { weights, phases, validation });
    const cost = 4 * (model.samples as Samples).points.length * (LAW_COST + 300);
    const training = [snapshots, points, weights, model];
    const material = { law: "solver-free", model: { ...model, validity: UNWATCHED }, phases };
    return { material, cost, training };
  });
};

/** The hyper-reduced law, with some numbers of modes and four points for each. */
export const hyperReduced: Family = (trial) => {
  const { problem: { cell, phases }, modes, ask } = trial;
  return inSizes(["hyper-reduced", modes, "modes"], async () => {
    const problem = trainable(trial);
    const runs = await Promise.all(
      randomPaths(trial, 13).map((test, k) =>
        ask("train/hyper-reduced-run", { ...problem, ...test }, {
          name: `hyper-reduced run ${k + 1}`,
        })
      ),
    );
    const validation = runs.pop();
    // Fewer modes are the first of these, and runs that span fewer still are no fault here.
    const given = { cell, phases, runs, modes: modes.at(-1) };
    const options = { name: "hyper-reduced basis", quiet: true };
    const { basis } = await ask("train/hyper-reduced-basis", given, options);
    return { basis: basis as Basis, validation };
  }, async ({ basis: all, validation }, count, name) => {
    const basis = { basis: { ...all, shapes: all.shapes.slice(0, count) } };
    const given = { cell, phases, basis, points: Math.min(4 * count, 500), validation };
    const model = await ask("train/hyper-reduced", given, { name: `${name}: points`, quiet: true });
    const reduced = { ...model.reduced as Reduced, ...UNWATCHED };
    const cost = costOfPoints(reduced.weights.length, reduced.modes);
    return {
      material: { law: "hyper-reduced", model: { reduced }, phases },
      cost,
      training: [model],
    };
  });
};

/** The network that train/network makes at its usual effort, whatever limit the user has set. */
export const network: Family = (trial) => {
  const { problem, references, seed, ask } = trial;
  const make = async (): Promise<Candidate> => {
    requireYielding(problem);
    const strain = maxAbs(references.map((trace) => peak(trace, "strain")));
    const given = { cell: problem.cell, phases: problem.phases, strain, seed };
    const trained = await ask("train/network", given, { name: "network: training", quiet: true });
    const cost = costOfPoints(trained.points as number, trained.modes as number);
    return { material: trained.material, cost, training: [trained] };
  };
  return trial.network ? [["network", make()]] : [];
};
