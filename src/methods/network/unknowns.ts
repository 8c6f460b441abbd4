/**
 * The numbers that fitting moves, and the tables that they stand for. Whatever their values, the
 * weights are positive and add up to each phase's fraction, and Σ w B = 0 in a cell without pores.
 */
import type { Tables } from "./algebra.ts";
import type { Points } from "./data.ts";

/** No phase's B moves at less than this share of the fastest one's pace. */
const SLOWEST = 0.1;

/** The points of one phase. */
interface Phase {
  members: number[];
  fraction: number;
  /** The root mean square of their B about its mean, which is the unit of their unknowns. */
  scatter: number;
}

/** The changes of B in units of its scatter, point after point, and then those of ln w. */
export class Unknowns {
  readonly values: Float64Array;
  readonly tables: Tables;

  private readonly phases: Phase[];
  private readonly scales: Float64Array;
  /** The entries of one point's B. */
  private readonly entries: number;
  /** The phase that takes up Σ w B. Where there are pores, they do. */
  private readonly softest?: Phase;

  constructor(private readonly start: Points) {
    const { phaseOf, weights, operator, modes } = start;
    const entries = this.entries = 6 * modes;
    this.values = new Float64Array(operator.length + weights.length);
    this.tables = { weights: weights.slice(), operator: operator.slice() };
    this.phases = [...Map.groupBy(phaseOf.keys(), (q) => phaseOf[q]).values()].map((members) => {
      let variance = 0;
      for (let k = 0; k < entries; k++) {
        const column = members.map((q) => operator[entries * q + k]);
        const mean = column.reduce((a, b) => a + b, 0) / members.length;
        variance += column.reduce((sum, b) => sum + (b - mean) ** 2, 0) / members.length;
      }
      const fraction = members.reduce((sum, q) => sum + weights[q], 0);
      return { members, fraction, scatter: Math.sqrt(variance / (entries || 1)) };
    });
    const widest = this.phases.reduce((a, b) => (b.scatter > a.scatter ? b : a));
    this.scales = new Float64Array(weights.length);
    for (const { members, scatter } of this.phases) {
      for (const q of members) this.scales[q] = Math.max(scatter, SLOWEST * widest.scatter);
    }
    const solid = weights.reduce((a, b) => a + b, 0);
    if (solid > 1 - 1e-9) this.softest = widest;
  }

  /** Brings `tables` up to date with `values`, and returns them. */
  apply(): Tables {
    const { start, values, scales, entries, softest, tables: { weights, operator } } = this;
    for (const { members, fraction } of this.phases) {
      let sum = 0;
      for (const q of members) {
        sum += weights[q] = start.weights[q] * Math.exp(values[operator.length + q]);
      }
      for (const q of members) weights[q] *= fraction / sum;
    }
    const mean = new Float64Array(entries);
    for (let q = 0, at = 0; q < weights.length; q++) {
      for (let k = 0; k < entries; k++, at++) {
        operator[at] = start.operator[at] + scales[q] * values[at];
        mean[k] += weights[q] * operator[at];
      }
    }
    for (const q of softest?.members ?? []) {
      for (let k = 0; k < entries; k++) operator[entries * q + k] -= mean[k] / softest!.fraction;
    }
    return this.tables;
  }

  /** Turns a gradient by the tables' entries, B first, into that by the unknowns. */
  pullBack(gradient: Float64Array): void {
    const { scales, entries, softest, tables: { weights, operator } } = this;
    const byWeight = gradient.subarray(operator.length);
    const byShift = new Float64Array(entries);
    for (const q of softest?.members ?? []) {
      for (let k = 0; k < entries; k++) byShift[k] += gradient[entries * q + k] / softest!.fraction;
    }
    for (let q = 0, at = 0; q < weights.length; q++) {
      for (let k = 0; k < entries; k++, at++) {
        gradient[at] = scales[q] * (gradient[at] - weights[q] * byShift[k]);
        byWeight[q] -= byShift[k] * operator[at];
      }
    }
    for (const { members, fraction } of this.phases) {
      const mean = members.reduce((sum, q) => sum + weights[q] * byWeight[q], 0) / fraction;
      for (const q of members) byWeight[q] = weights[q] * (byWeight[q] - mean);
    }
  }
}
