/** What a model was validated on, and a watch on any material for loads that go beyond it. */
import { z } from "../schema/zod.ts";
import { addScaled, apply, identity, inverse, load, maxAbs, norm } from "../numerics/dense.ts";
import { addSpherical } from "../numerics/mandel.ts";
import { Polar } from "../numerics/polar.ts";
import { toMandel } from "../numerics/tensor.ts";
import { typedArray } from "../schema/fields.ts";
import { copyConditions, createPoint, createResponse, isVoid, type Material } from "./material.ts";
import { RangeWatch, REVERSALS } from "./range.ts";

const floats = typedArray(Float64Array);

/** The schema of a validity. Its optional parts are for materials that take a Mandel strain. */
export const validitySchema = z.object({
  /** As in `range.ts`. */
  range: floats,
  /** The elastic compliance, and how far the inelastic strain may go back; see `Reversal`. */
  reversal: z.object({ compliance: floats, limit: z.number() }).optional(),
  /**
   * The model's elastic stiffness less the cell's, the cell's, and the share of the stress by which
   * they may differ. The range cannot tell directions apart at small strains, so this does.
   */
  elastic: z.object({ error: floats, stiffness: floats, limit: z.number() }).optional(),
});

/** The loads in which a model's stated error holds. */
export type Validity = z.output<typeof validitySchema>;

/** Between these shares of the range's longest axis, a strain is small but not negligible. */
const SMALL = { from: 1e-3, to: 0.2 };

/** A path that only bends is up to this multiple of its reach long. */
const BENT = 1.25;

/** The compliance of a stiffness, which may be singular. */
export function complianceOf(stiffness: Float64Array): Float64Array {
  const regular = stiffness.slice();
  addScaled(regular, 1e-6 * maxAbs(stiffness), identity(6));
  return inverse(regular);
}

/**
 * Measures how far the inelastic strain ε − S σ has gone back: by how much its path is longer than
 * one that only bends on the way to its largest norm. Elastic unloading adds nothing.
 */
export class Reversal {
  /** In the state: the inelastic strain, the length of its path and its largest norm. */
  static readonly SIZE = 8;
  private readonly inelastic = new Float64Array(6);

  constructor(private readonly compliance: Float64Array, private readonly at = 0) {}

  /** Advances the numbers in a state. */
  advance(state: Float64Array, strain: Float64Array, stress: Float64Array): void {
    const { at, inelastic } = this;
    apply(inelastic, this.compliance, stress);
    let squares = 0;
    for (let i = 0; i < 6; i++) {
      inelastic[i] = strain[i] - inelastic[i];
      squares += (inelastic[i] - state[at + i]) ** 2;
      state[at + i] = inelastic[i];
    }
    state[at + 6] += Math.sqrt(squares);
    state[at + 7] = Math.max(state[at + 7], norm(inelastic));
  }

  /** The measure. */
  back(state: Float64Array): number {
    return Math.max(0, state[this.at + 6] - BENT * state[this.at + 7]);
  }

  /** The length of the path, over the length at which the measure would reach a limit. */
  multiple(state: Float64Array, limit: number): number {
    return state[this.at + 6] / (BENT * state[this.at + 7] + limit);
  }
}

const work = new Float64Array(6);

/** The share of the elastic stress that is error, at some strain. */
export function elasticError(
  { error, stiffness }: Omit<NonNullable<Validity["elastic"]>, "limit">,
  strain: Float64Array,
): number {
  const gap = norm(apply(work, error, strain));
  return gap && gap / Math.max(norm(apply(work, stiffness, strain)), 1e-3 * gap);
}

/** The component of a strain that causes the most elastic error. */
function worstComponent(error: Float64Array, strain: Float64Array): number {
  let [worst, most] = [0, 0];
  for (let j = 0; j < 6; j++) {
    for (let i = 0; i < 6; i++) work[i] = error[6 * i + j] * strain[j];
    if (norm(work) <= most) continue;
    worst = j;
    most = norm(work);
  }
  return worst;
}

/** Any material with a watch on its loads. It then has a state, so it is no longer linear. */
export function watched(inner: Material, { range, reversal, elastic }: Validity): Material {
  if (isVoid(inner)) return inner;
  const { kinematics, stateSize, symmetric } = inner;
  // After the material's state come the watch's, the largest norm of strain, and the reversal's.
  const watch = new RangeWatch(range, stateSize);
  const peakAt = stateSize + RangeWatch.SIZE;
  const back = reversal && new Reversal(reversal.compliance, peakAt + 1);
  const initialState = new Float64Array(peakAt + 1 + (back ? Reversal.SIZE : 0));
  const local = createPoint(inner);
  initialState.set(local.state);
  const answer = { ...createResponse(inner) };
  const [polar, stretch] = [new Polar(), new Float64Array(6)];
  const own = Object.entries(inner.measures ?? {}).map((
    [name, read],
  ) => [name, (state: Float64Array) => read(state.subarray(0, stateSize))]);
  return {
    kinematics,
    symmetric,
    stateSize: initialState.length,
    initialState,
    measures: watch.measures(Object.fromEntries(own)),
    update(point, { stress, tangent, state }) {
      copyConditions(local, point);
      local.strain.set(point.strain);
      load(local.state, point.state, 0);
      answer.stress = stress;
      answer.tangent = tangent;
      inner.update(local, answer);
      state.set(answer.state);
      for (let at = peakAt; at < state.length; at++) state[at] = point.state[at];

      if (kinematics === "finite") addSpherical(toMandel(stretch, polar.of(point.strain).U), -1);
      const strain = kinematics === "finite" ? stretch : point.strain;
      watch.record(strain, point.state, state);
      back?.advance(state, strain, stress);
      if (back) watch.note(state, back.multiple(state, reversal.limit), REVERSALS);
      const size = norm(strain) / watch.longest;
      state[peakAt] = Math.max(state[peakAt], size);
      if (!elastic || size < SMALL.from || state[peakAt] > SMALL.to) return;
      const share = elasticError(elastic, strain) / elastic.limit;
      if (share > 1) watch.note(state, share, worstComponent(elastic.error, strain));
    },
  };
}
