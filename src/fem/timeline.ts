/** When the steps of a loading end, and how large each load is at any time. */
import { formulaFunction } from "../expression/formula.ts";
import { ROOM_TEMPERATURE } from "../materials/material.ts";
import { InputError } from "../schema/errors.ts";
import type { Amplitude, Curve, Loading } from "./loading.ts";

function valueAt(curve: Curve, time: number): number {
  let low = 0;
  let high = curve.length - 1;
  if (time <= curve[low].time) return curve[low].value;
  if (time >= curve[high].time) return curve[high].value;
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (curve[middle].time <= time) low = middle;
    else high = middle;
  }
  const [a, b] = [curve[low], curve[high]];
  return a.value + (b.value - a.value) * ((time - a.time) / (b.time - a.time));
}

/** The course of a loading. */
export class Timeline {
  /** The end of each requested step. */
  readonly times: number[] = [];
  /** For each step: whether the solve may divide it, and whether it starts a ramp or a hold. */
  readonly kinds: { automatic: boolean; first: boolean }[] = [];
  /** The length of one cycle. */
  readonly period: number;
  private readonly path: Curve = [{ time: 0, value: 0 }];
  /** The times within a cycle at which a tabulated load changes its slope. */
  private readonly corners: number[];

  constructor(private readonly loading: Loading) {
    const { path, cycles, boundary, body, temperature } = loading;
    this.period = path.reduce((sum, part) => sum + part.time, 0);
    for (let cycle = 0; cycle < cycles; cycle++) {
      for (const { to, steps, time, automatic = false } of path) {
        const from = this.path.at(-1)!;
        for (let step = 1; step <= steps; step++) {
          this.times.push(from.time + time * (step / steps));
          this.kinds.push({ automatic, first: step === 1 });
        }
        this.path.push({ time: from.time + time, value: to ?? from.value });
      }
    }
    const tables = [temperature, body?.amplitude, ...boundary.map((entry) => entry.amplitude)];
    const corners = tables.filter(Array.isArray).flatMap((table: Curve) =>
      table.map((p) => p.time)
    );
    this.corners = [...new Set(corners)].sort((a, b) => a - b);
  }

  /** The time since the start of the cycle. A cycle's end belongs to it. */
  private inCycle(time: number): number {
    return time - this.period * Math.max(Math.ceil(time / this.period - 1e-9) - 1, 0);
  }

  /** A load's factor. */
  factor(amplitude: Amplitude, time: number): number {
    if (amplitude === undefined) return valueAt(this.path, time);
    if (amplitude === "constant") return 1;
    if (Array.isArray(amplitude)) return valueAt(amplitude, this.inCycle(time));
    if ("sine" in amplitude) return Math.sin(2 * Math.PI * time / amplitude.sine);
    const value = formulaFunction(amplitude.formula, ["t"])(time);
    if (Number.isFinite(value)) return value;
    const message = `has an amplitude formula that is ${value} at time ${time}; correct it`;
    throw new InputError(message, ["loading"]);
  }

  /** Whether a load's factor jumps just after a time, from the level that it has reached. */
  jumps(amplitude: Amplitude, time: number, level: number): boolean {
    const [near, further] = [1e-8, 2e-8].map((part) =>
      this.factor(amplitude, time + part * this.period)
    );
    return Math.abs(near - level) > 1e-6 + 10 * Math.abs(further - near);
  }

  /** Whether a table has a corner at a time. */
  hasCorner(time: number): boolean {
    return this.corners.some((corner) =>
      Math.abs(corner - this.inCycle(time)) <= 1e-9 * this.period
    );
  }

  /** The temperature. */
  temperature(time: number): number {
    const { temperature } = this.loading;
    return temperature ? valueAt(temperature, this.inCycle(time)) : ROOM_TEMPERATURE;
  }

  /** The times to solve for in a step: the corners of tables inside it, and its end. */
  stops(step: number): number[] {
    const [from, to] = [this.times[step - 1] ?? 0, this.times[step]];
    const margin = 1e-9 * (to - from);
    const cycleStart = to - this.inCycle(to);
    const inside = this.corners.map((corner) => cycleStart + corner)
      .filter((time) => time > from + margin && time < to - margin);
    return [...inside, to];
  }
}
