/** Fits a network's weights and operator to runs of the resolved cell, a few runs at a time. */
import type { Material } from "../../materials/material.ts";
import { SolverFailure } from "../../numerics/failure.ts";
import { seededRandom, shuffle } from "../../numerics/random.ts";
import { Adjoint, type Lesson } from "./adjoint.ts";
import type { Points, Run } from "./data.ts";
import { peakStress } from "./judge.ts";
import { Unknowns } from "./unknowns.ts";

const PASSES = 80;
const FEWEST_STEPS = 400;
const BATCH = 4;

/** The largest step of an unknown. It is reached after `WARM_UP` steps, and then falls to zero. */
const RATE = 0.02;
const WARM_UP = 20;

/** How much of the running means of the gradient and of its square one step replaces. */
const FORGETTING = { gradient: 0.1, square: 0.01 };

/** What the runs of a slight strain count for together, in paths of a batch. */
const STIFFNESS_WEIGHT = 1;

/** What a network is fitted to. */
export interface Course {
  /** Runs of a slight strain, which are part of every batch. */
  stiffness: Run[];
  paths: Run[];
}

function lessonOf(run: Run, weight: number): Lesson {
  const peak = peakStress(run);
  return { ...run, weight: peak > 0 ? weight / (peak ** 2 * run.time.length) : 0 };
}

/** The steps of Adam (Kingma and Ba 2015, algorithm 1). */
function adam(x: Float64Array): (gradient: Float64Array, rate: number) => void {
  const [mean, square] = [new Float64Array(x.length), new Float64Array(x.length)];
  let steps = 0;
  return (gradient, rate) => {
    steps++;
    const meanFilled = 1 - (1 - FORGETTING.gradient) ** steps;
    const squareFilled = 1 - (1 - FORGETTING.square) ** steps;
    for (let k = 0; k < x.length; k++) {
      mean[k] += FORGETTING.gradient * (gradient[k] - mean[k]);
      square[k] += FORGETTING.square * (gradient[k] ** 2 - square[k]);
      x[k] -= rate * mean[k] / meanFilled / (Math.sqrt(square[k] / squareFilled) + 1e-10);
    }
  };
}

/**
 * The fitted network.
 * @param materials The law of each point.
 * @throws SolverFailure if the network cannot follow most of the paths.
 */
export function fit(
  guess: Points,
  materials: Material[],
  { stiffness, paths, seed, progress }: Course & { seed: number; progress(done: number): void },
): Points {
  const unknowns = new Unknowns(guess);
  const adjoint = new Adjoint(guess, materials);
  const step = adam(unknowns.values);
  const always = stiffness.map((run) => lessonOf(run, STIFFNESS_WEIGHT / stiffness.length));
  const lessons = paths.map((run) => lessonOf(run, 1));
  const steps = Math.max(FEWEST_STEPS, Math.ceil(PASSES * lessons.length / BATCH));
  const random = seededRandom(seed);
  let queue: Lesson[] = [];
  let failures = 0;
  for (let k = 0; k < steps; k++) {
    if (queue.length < BATCH) queue = [...queue, ...shuffle([...lessons], random)];
    adjoint.reset(unknowns.apply());
    for (const lesson of [...always, ...queue.splice(0, BATCH)]) {
      try {
        adjoint.add(lesson);
      } catch (error) {
        // A path that the network cannot follow yet is passed over.
        if (!(error instanceof SolverFailure) || ++failures > steps * BATCH / 2) throw error;
      }
    }
    const gradient = adjoint.gradient();
    unknowns.pullBack(gradient);
    if (gradient.every(Number.isFinite)) {
      step(gradient, RATE * Math.min(1, (k + 1) / WARM_UP) * (1 - k / steps));
    }
    progress(k / steps);
  }
  return { ...guess, ...unknowns.apply() };
}
