/**
 * The error in a structure's reaction, by virtual work. With v the strain for a unit motion of the
 * loads, the reaction is Q = ∫ P : v dV. If the stresses are off by δP at the same strains, then
 * δQ = ∫ δP : v dV to first order, since the strains that restore balance do no work against the
 * tangent's own solution v. Each increment's ΔF over its stroke serves as v.
 *
 * When the loads turn back, the material starts afresh from its state at the turn. So the error
 * then is the one at the turn, plus the work of the change in δP since.
 */
import type { Sample } from "../../../src/fem/paths.ts";
import type { Chosen } from "../../../src/fem/point_choice.ts";
import { pathOf } from "../../../src/fem/point_path.ts";
import { piolaOf } from "../../../src/fem/point_scores.ts";
import { dot, maxAbs } from "../../../src/numerics/dense.ts";

/** Loads whose motion has a cosine below this with their last have turned, or changed. */
const TURN = 0.5;

/** With less than this share of the points' work left in its integral, no load does work. */
const IDLE = 1e-3;

/** A replayed point, with the structure's Cauchy stress less the cell's after each increment. */
export interface Replayed extends Chosen {
  gaps: Float64Array[];
}

/** The force that works on the motion of the loads, after each increment. */
export interface Reaction {
  model: number[];
  resolved: number[];
  /** The largest difference over the largest resolved force, and twice its standard error. */
  error: number;
  uncertainty: number;
}

/** How the virtual work of an increment is taken. */
interface Stance {
  /** The increment that gives v, and the one at which the loads last turned back, or -1. */
  moving: number;
  turn: number;
  /** 1 while the loads move as they first did, and -1 on their way back. */
  sign: number;
}

function stancesOf({ stroke, alignment }: Sample): Stance[] {
  let stance = { moving: stroke.findIndex((length) => length > 0), turn: -1, sign: 1 };
  return Array.from(stroke, (length, k) => {
    if (length === 0) return stance;
    if (alignment[k] < -TURN) return stance = { moving: k, turn: k - 1, sign: -stance.sign };
    return stance = alignment[k] < TURN
      ? { moving: k, turn: -1, sign: 1 }
      : { ...stance, moving: k };
  });
}

/** A point's part in each increment's force, per volume, from the change in stress since the turn. */
function virtualWork(
  sample: Sample,
  { point, stances }: { point: number; stances: Stance[] },
  cauchy?: Float64Array[],
): number[] {
  const { gradient, stress } = pathOf(sample, point);
  const P = (cauchy ?? stress).map((tensor, k) =>
    sample.kinematics === "finite" ? piolaOf(new Float64Array(9), tensor, gradient[k]) : tensor
  );
  const grading = sample.grading?.[point] ?? 1;
  return stances.map(({ moving, turn, sign }, k) => {
    const change = gradient[moving].map((h, a) => h - (gradient[moving - 1]?.[a] ?? 0));
    const work = dot(P[k], change) - (turn < 0 ? 0 : dot(P[turn], change));
    return sign * grading * work / sample.stroke[moving];
  });
}

const sum = (values: number[]): number => values.reduce((a, b) => a + b, 0);

/** The standard error of the sum of a systematic sample, from the differences of neighbours. */
function standardError(terms: number[]): number {
  const squares = sum(terms.slice(1).map((term, i) => (term - terms[i]) ** 2));
  return terms.length < 2 ? 0 : Math.sqrt(squares * terms.length / (2 * (terms.length - 1)));
}

/**
 * The estimate, or nothing if no load does work.
 * @param pool All sampled points of the replayed points' material.
 */
export function estimateReaction(
  sample: Sample,
  pool: number[],
  replayed: Replayed[],
): Reaction | undefined {
  const stances = stancesOf(sample);
  if (stances[0].moving < 0) return undefined;
  const works = Array.from(sample.volumes, (_, point) => virtualWork(sample, { point, stances }));
  const gaps = replayed.map(({ point, gaps }) => virtualWork(sample, { point, stances }, gaps));
  const [model, resolved, doubts, gross]: number[][] = [[], [], [], []];
  // For each increment, each replayed point's departure from the common ratio of error to work.
  const scatter: number[][] = [];
  stances.forEach(({ turn, sign }, k) => {
    const size = (point: number): number => Math.abs(works[point][k]);
    const wanted = sum(pool.map((point) => sample.volumes[point] * size(point)));
    const drawn = sum(replayed.map(({ point, volume }) => volume * size(point)));
    const ratio = drawn && sum(replayed.map(({ volume }, r) => volume * gaps[r][k])) / drawn;
    scatter.push(replayed.map(({ point, volume }, r) =>
      (scatter[turn]?.[r] ?? 0) +
      (drawn && wanted / drawn) * volume * (gaps[r][k] - ratio * size(point))
    ));
    const inHold = (): number =>
      (model[turn] ?? 0) + sum(works.map((work, point) => sample.volumes[point] * work[k]));
    model.push(sample.stroke[k] > 0 ? sign * sample.work[k] / sample.stroke[k] : inHold());
    const before = turn < 0 ? 0 : model[turn] - resolved[turn];
    resolved.push(model[k] - before - ratio * wanted);
    doubts.push(standardError(scatter[k].filter((_, r) => replayed[r].kind === "drawn")));
    gross.push(wanted);
  });
  if (maxAbs(model) <= IDLE * maxAbs(gross)) return undefined;
  const peak = maxAbs(resolved);
  const error = maxAbs(model.map((force, k) => force - resolved[k])) / peak;
  return { model, resolved, error, uncertainty: 2 * maxAbs(doubts) / peak };
}
