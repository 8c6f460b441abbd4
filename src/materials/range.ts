/**
 * The range of strain in which a model was validated: an ellipsoid about zero strain, kept as the
 * 6×6 form R for which a Mandel strain ε is inside while ε · R ε is at most 1. At finite strain ε
 * is U − I. `validatedRange` in `validated_range.ts` makes one.
 */
import { apply, dot, inverse, norm } from "../numerics/dense.ts";
import { COMPONENTS } from "../numerics/mandel.ts";
import { causeMeasure, EXTRAPOLATION } from "./extrapolation.ts";
import type { Material } from "./material.ts";

/** Why a range was left. The first six are the components of strain. */
const CAUSES = [
  ...COMPONENTS.map((ij, i) => `in direction (${i < 3 ? "e" : "g"}${ij} in its own axes)`),
  "in size",
  "in reversals of its inelastic strain",
];
const SIZE = 6;

/** The index of the last cause. */
export const REVERSALS = 7;

/** Where the range is thinner than this share of its longest axis, the direction is to blame. */
const THIN = 0.5;

const work = new Float64Array(6);

/** The size of a strain, which is 1 on the edge of the range. It allocates nothing. */
export function reach(range: Float64Array, strain: Float64Array): number {
  return Math.sqrt(dot(strain, apply(work, range, strain)));
}

/**
 * The same material, which makes a solve warn when its strain leaves the range, or a validity from
 * `validityOf`, which limits reversals too.
 */
export function withRange<Spec extends { $law: string }>(
  spec: Spec,
  range: Float64Array | { range: Float64Array },
): Spec {
  return { ...spec, $validity: "range" in range ? range : { range } };
}

/** The longest half-axis, by power iteration from each coordinate axis. */
function longestAxis(range: Float64Array): number {
  const shape = inverse(range);
  return Math.max(...COMPONENTS.map((_, i) => {
    let axis = shape.slice(6 * i, 6 * i + 6);
    for (let pass = 0; pass < 10; pass++) {
      const length = norm(axis);
      axis = apply(work, shape, axis).map((entry) => entry / length);
    }
    return Math.sqrt(norm(axis));
  }));
}

/** Keeps, in two numbers of a law's state, how far it has ever been outside a range, and why. */
export class RangeWatch {
  static readonly SIZE = 2;
  /** The longest half-axis of the range. */
  readonly longest: number;

  /** @param at Where the two numbers are in the state. */
  constructor(private readonly range: Float64Array, private readonly at: number) {
    this.longest = longestAxis(range);
  }

  /** Carries the two numbers from the committed state to the next, given the step's strain. */
  record(strain: Float64Array, committed: Float64Array, next: Float64Array): void {
    const { at } = this;
    const size = reach(this.range, strain);
    next[at] = committed[at];
    next[at + 1] = committed[at + 1];
    if (size > 1) this.note(next, size, this.cause(strain, size));
  }

  /** After `record`, adds another limit, of which the load has reached some multiple. */
  note(next: Float64Array, multiple: number, cause: number): void {
    if (!(multiple - 1 > next[this.at])) return;
    next[this.at] = multiple - 1;
    next[this.at + 1] = cause;
  }

  /** An index into `CAUSES`: the size, or else the component that adds most to ε · R ε. */
  private cause(strain: Float64Array, size: number): number {
    if (norm(strain) / size > THIN * this.longest) return SIZE;
    const pull = apply(work, this.range, strain);
    let most = 0;
    for (let i = 1; i < 6; i++) if (strain[i] * pull[i] > strain[most] * pull[most]) most = i;
    return most;
  }

  /** The law's other measures with those of the range. Where both have one, the larger counts. */
  measures(others: Material["measures"] = {}): NonNullable<Material["measures"]> {
    const { at } = this;
    const all = { ...others };
    const add = (name: string, read: (state: Float64Array) => number): void => {
      const other = others[name];
      all[name] = other ? (state) => Math.max(read(state), other(state)) : read;
    };
    add(EXTRAPOLATION, (state) => state[at]);
    CAUSES.forEach((cause, k) =>
      add(causeMeasure(cause), (state) => (state[at + 1] === k ? state[at] : 0))
    );
    return all;
  }
}
