/** The training matrix (28)–(30). */
import { createPoint, type Material } from "../../materials/material.ts";
import { addScaled, dot, norm } from "../../numerics/dense.ts";
import { seededRandom } from "../../numerics/random.ts";
import { drawBySize } from "../../numerics/sampling.ts";
import { determinant, timesTranspose, UNIT } from "../../numerics/tensor.ts";
import type { Criterion, Reduced, Steps } from "./data.ts";
import type { ReducedEquations } from "./equations.ts";
import { ReducedCell } from "./model.ts";
import { requireRoom } from "./projection.ts";
import { replay } from "./replay.ts";
import { importance, roughCell } from "./thinning.ts";

/** The threshold of (30), relative to the largest row of the same criterion and snapshot. */
const THRESHOLD = 1e-6;

/** Into how many rows of the sketch each row of the training matrix is added. */
const SPREAD = 4;

/** A large cell's training paths are solved on this many points for each mode, and at least so many. */
const ROUGH = { perMode: 100, least: 2000 };

/** What can be selected: single points, or all the points of an element. */
export interface Candidates {
  /** The candidate that each point belongs to. */
  of: Uint32Array;
  volumes: Float64Array;
  /** The candidates that are on offer: the columns of the training matrix. */
  offered: Uint32Array;
}

/** The candidates of ECM, or of EHEIM. Of more than `most`, a sample is on offer. */
export function candidatesOf(cell: Reduced, elements: boolean, most = Infinity): Candidates {
  const { weights, elementOf } = cell;
  let last = -1;
  const of = elementOf.map((e, p) => (elements && e === elementOf[p - 1] ? last : ++last));
  const volumes = new Float64Array(last + 1);
  weights.forEach((weight, p) => volumes[of[p]] += weight);
  const sizes = new Float64Array(last + 1);
  importance(cell).forEach((size, p) => sizes[of[p]] += size);
  return { of, volumes, offered: Uint32Array.from(drawBySize(sizes, most), ({ index }) => index) };
}

/** The equations of a cell, and a way to take them through a run, with a call after each increment. */
interface Follower {
  equations: ReducedEquations;
  follow(steps: Steps, visit: () => void): void;
}

/**
 * The states of all points are only examples of what the model will meet. So in a large cell a
 * rough integration finds the amplitudes, and each point is then evaluated once in an increment.
 */
function followerOf(cell: Reduced, materials: Material[]): Follower {
  const whole = new ReducedCell(cell, materials);
  const { equations } = whole;
  const count = Math.max(ROUGH.least, ROUGH.perMode * cell.modes);
  if (cell.weights.length <= 4 * count) {
    return { equations, follow: (steps, visit) => replay(whole, steps, visit) };
  }
  const rough = new ReducedCell(roughCell(cell, count), materials, 1e-3);
  const follow = (steps: Steps, visit: () => void): void => {
    const point = createPoint(whole);
    const trial = point.state.slice();
    replay(rough, steps, (_, k) => {
      Object.assign(point, { time: steps.time[k], dt: steps.dt[k] });
      equations.x.set(rough.equations.x);
      equations.evaluate(point, trial, whole.historiesAt);
      point.state.set(trial);
      visit();
    });
  };
  return { equations, follow };
}

/** Calls `add` for each criterion and snapshot of a run, with a value at each point by component. */
function sample(
  { cell, equations, follow }: Follower & { cell: Reduced },
  steps: Steps,
  add: (criterion: Criterion, components: number, value: (p: number, c: number) => number) => void,
): void {
  const { modes, active, operator, weights: { length: count } } = cell;
  const { strains, stresses } = equations;
  const n = strains.length / count;
  const rest = (c: number): number => (n === 9 ? UNIT[c] : 0);
  const before = { strains: strains.map((_, k) => rest(k % n)), stresses: stresses.map(() => 0) };
  const [power, energy, J] = [0, 1, 2].map(() => new Float64Array(count));
  const kirchhoff = n === 9 ? new Float64Array(9 * count) : stresses;
  follow(steps, () => {
    power.fill(0);
    for (let p = 0; p < count; p++) {
      for (let k = n * p; k < n * (p + 1); k++) {
        const change = strains[k] - before.strains[k];
        power[p] += stresses[k] * change;
        energy[p] += (stresses[k] + before.stresses[k]) * change / 2;
      }
      if (n === 6) continue;
      const [tau, P, F] = [kirchhoff, stresses, strains].map((all) => all.subarray(9 * p));
      timesTranspose(tau, P, F);
      J[p] = determinant(F);
    }
    before.strains.set(strains);
    before.stresses.set(stresses);
    add("force", modes, (p, i) => {
      const at = (count * i + p) * active.length;
      let sum = 0;
      for (let c = 0; c < active.length; c++) sum += operator[at + c] * stresses[n * p + active[c]];
      return sum;
    });
    add("reaction", n, (p, c) => stresses[n * p + c]);
    add("power", 1, (p) => power[p]);
    add("strain", n, (p, c) => strains[n * p + c] - rest(c));
    add("energy", 1, (p) => energy[p]);
    add("stress", n, (p, c) => kirchhoff[n * p + c]);
    add(
      "determinant",
      1,
      (p) => (n === 9 ? J[p] - 1 : strains[6 * p] + strains[6 * p + 1] + strains[6 * p + 2]),
    );
  });
}

/**
 * Reruns the training paths on the fully integrated reduced cell. The matrix is never stored: its
 * rows are added, with random signs, into `rows` rows that give nearly the same error (26).
 * A column is a candidate's integral over the root of its volume, so its size has no say.
 */
export function trainingMatrix(
  { cell, materials, paths }: { cell: Reduced; materials: Material[]; paths: Steps[] },
  { of, volumes, offered }: Candidates,
  { criteria, rows }: { criteria: readonly Criterion[]; rows: number },
): Float64Array[] {
  requireRoom(2 * rows * offered.length);
  const sketch = Array.from({ length: rows }, () => new Float64Array(offered.length));
  const columns = new Float64Array(offered.length);
  const roots = volumes.map(Math.sqrt);
  const volume = dot(roots, roots);
  const random = seededRandom(0);
  const follower = { cell, ...followerOf(cell, materials) };
  const scales = cell.weights.map((weight, p) => weight / roots[of[p]]);
  const buffers: Float64Array[] = [];
  for (const steps of paths) {
    sample(follower, steps, (criterion, components, value) => {
      if (!criteria.includes(criterion)) return;
      let largest = 0;
      for (let c = 0; c < components; c++) {
        const row = (buffers[c] ??= new Float64Array(volumes.length)).fill(0);
        for (let p = 0; p < of.length; p++) {
          row[of[p]] += scales[p] * value(p, c);
        }
        largest = Math.max(largest, norm(row));
        addScaled(row, -dot(row, roots) / volume, roots);
      }
      for (const row of buffers.slice(0, components)) {
        const size = norm(row);
        for (let e = 0; e < offered.length; e++) columns[e] = row[offered[e]];
        for (let k = 0; size > THRESHOLD * largest && k < SPREAD; k++) {
          addScaled(sketch[Math.floor(rows * random())], (random() < 0.5 ? -1 : 1) / size, columns);
        }
      }
    });
  }
  return sketch;
}
