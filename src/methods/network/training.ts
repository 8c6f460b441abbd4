/** Chooses how many paths a network is trained on and how large it is, and then validates it. */
import type { Material } from "../../materials/material.ts";
import { maxAbs } from "../../numerics/dense.ts";
import { mean } from "../../numerics/statistics.ts";
import type { Points, TrainingRun } from "./data.ts";
import type { Size } from "./first_guess.ts";
import { pathError } from "./judge.ts";

/** How many paths are solved at a time. */
export const BATCH = 16;

/** The worst error that training aims at, unless it is told another. */
const USUAL_TARGET = 0.025;

const SIZES: Size[] = [
  { points: 16, modes: 12 },
  { points: 32, modes: 16 },
  { points: 48, modes: 24 },
  { points: 64, modes: 32 },
  { points: 96, modes: 40 },
];

/**
 * The size that is tried on one batch, on two, and so on. From three on it is the next larger one
 * if even the mean error has missed the target.
 */
const SIZE_BY_BATCHES = [2, 2, 2, 3, 3, 4, 4];

/** Without a target of the user's, no more batches than this are selected from. */
const USUAL_BATCHES = 3;

/** From that many batches to the most, the error falls by less than this factor. */
const MOST_GAIN = 3;

/** A smaller network is taken only if its error is within this share of the target. */
const MARGIN = 0.6;

/** The solves and fits that training is made of. */
export interface Workshop {
  /** The resolved cell along the random paths of a batch. */
  solve(batch: number): Promise<TrainingRun[]>;
  fit(runs: TrainingRun[], size: Size): Promise<Points>;
  materialOf(points: Points): Promise<Material>;
}

/** A network, with its error on each path of the batch after those that it was fitted to. */
export interface Trial {
  points: Points;
  /** How many random paths it was fitted to. */
  paths: number;
  runs: TrainingRun[];
  errors: number[];
}

/**
 * Adds batches until a network meets the target on the next one, and takes the smallest size that
 * does so easily. That size is fitted again with that batch too, and validated on a new one.
 * @param within The target. If validation misses it, training goes on while it can.
 * @returns Every trial, of which the last is the validated network.
 */
export async function train(workshop: Workshop, within?: number): Promise<Trial[]> {
  const target = within ?? USUAL_TARGET;
  const trials: Trial[] = [];
  const batches: Promise<TrainingRun[]>[] = [];
  const solved = (batch: number): Promise<TrainingRun[]> =>
    batches[batch] ??= workshop.solve(batch);

  /** Fits to the first `count` batches, and gives the worst error on the next. */
  async function attempt(count: number, size: number): Promise<number> {
    const known = await Promise.all(Array.from({ length: count }, (_, batch) => solved(batch)));
    const [points, runs] = await Promise.all([
      workshop.fit(known.flat(), SIZES[size]),
      solved(count),
    ]);
    const material = await workshop.materialOf(points);
    const errors = runs.map((run) => pathError(material, run));
    trials.push({ points, paths: BATCH * count, runs, errors });
    return maxAbs(errors);
  }

  for (let count = 1;; count++) {
    const isFarOff = count > 2 && mean(trials.at(-1)!.errors) > target;
    let size = Math.min(SIZE_BY_BATCHES[count - 1] + Number(isFarOff), SIZES.length - 1);
    const worst = await attempt(count, size);
    const isFutile = within === undefined || worst > MOST_GAIN * target;
    const isLast = count === SIZE_BY_BATCHES.length || (count >= USUAL_BATCHES && isFutile);
    if (worst > target && !isLast) continue;
    const ample = MARGIN * target;
    while (worst <= ample && size > 0 && await attempt(count, size - 1) <= ample) size--;
    if (await attempt(count + 1, size) <= target || within === undefined || isLast) return trials;
  }
}
