/** Takes a structure through the steps of its loading. */
import type { StepError } from "../materials/step_error.ts";
import { crossInSubsteps } from "../numerics/stepping.ts";
import type { Driven, Equilibrium, System } from "./equilibrium.ts";
import type { Timeline } from "./timeline.ts";

/** Hears of a solve's progress. */
export interface Observer {
  /** After each increment that is accepted, whether requested or cut. */
  accepted(step: number): void;
  /** After each requested step, with how far the solve has come. */
  finished(fraction: number, note: string): void;
}

/** The positive factor that turns one change of the loads into another, or 0. */
function proportion(change: number[], last: number[]): number {
  const largest = last.reduce((best, x, i) => (Math.abs(x) > Math.abs(last[best]) ? i : best), 0);
  const ratio = change[largest] / last[largest];
  const parallel = change.every((x, i) => Math.abs(x - ratio * last[i]) <= 1e-6 * Math.abs(x));
  return ratio > 0 && ratio <= 4 && parallel ? ratio : 0;
}

/** The increment that takes up a sudden load, as a part of a cycle. */
const INSTANT = 1e-8;

/** How the steps are taken. */
export interface Stepping<S extends Driven = System> {
  timeline: Timeline;
  extrapolate: boolean;
  /** May move each solution to another before it is accepted, or fail to have its step cut. */
  settle?(equilibrium: Equilibrium<S>): void;
  /** Takes only the step of this index, from a structure that has reached its start. */
  only?: number;
  /** Estimates the error of the steps, and divides those that are automatic. */
  watch?: {
    error: StepError;
    /** Whether each load prescribes displacements. */
    displaces: boolean[];
    /** Whether there is thermal strain from the start. */
    heated: boolean;
  };
}

/** Solves every step. While the loads keep their direction, the last increment is the guess. */
export function stepThroughTime<S extends Driven>(
  equilibrium: Equilibrium<S>,
  { timeline, extrapolate, settle, only, watch }: Stepping<S>,
  observer: Observer,
): void {
  const { u, committed, conditions, system: { loads, linear } } = equilibrium;
  const increment = new Float64Array(u.length);
  let reached = [...equilibrium.levels, timeline.temperature(0)];
  let lastChange = reached.map(() => 0);
  let [sudden, instant] = [false, false];

  /** Tells the watch of a corner, and notes what jumps there. */
  const turn = (start: number, end: number, step: number): void => {
    const { automatic, first } = timeline.kinds[step];
    const stepStart = timeline.times[step - 1] ?? 0;
    const opens = first && start === stepStart;
    if (!watch || !(opens || timeline.hasCorner(start))) return;
    const share = (end - start) / (timeline.times[step] - stepStart) / timeline.times.length;
    watch.error.begin({ duration: end - start, automatic, share });
    const jumping = loads.loads.map(({ amplitude }, i) =>
      timeline.jumps(amplitude, start, reached[i])
    );
    const heated = start === 0 && watch.heated;
    sudden = heated || jumping.some((jumps, i) => jumps && watch.displaces[i]);
    instant = automatic && (heated || jumping.includes(true));
  };

  const advance = (from: number, to: number): void => {
    const levels = equilibrium.levels = loads.loads.map((load) =>
      timeline.factor(load.amplitude, to)
    );
    Object.assign(conditions, { time: to, dt: to - from, temperature: timeline.temperature(to) });
    const target = [...levels, conditions.temperature];
    const change = target.map((level, i) => level - reached[i]);
    const ratio = extrapolate ? proportion(change, lastChange) : 0;
    equilibrium.attempt(() => {
      for (let dof = 0; ratio > 0 && dof < u.length; dof++) u[dof] += ratio * increment[dof];
      if (ratio === 0 && !linear) equilibrium.predict();
      loads.prescribe(u, levels);
      return equilibrium.atFixedLoad();
    });
    settle?.(equilibrium);
    const temperatures: [number, number] = [reached.at(-1)!, conditions.temperature];
    watch?.error.accept({ time: to, dt: to - from, temperatures, sudden, instant });
    sudden = instant = false;
    for (let dof = 0; dof < u.length; dof++) increment[dof] = u[dof] - committed[dof];
    equilibrium.commit();
    [reached, lastChange] = [target, change];
  };

  const count = timeline.times.length;
  const [first, last] = only === undefined ? [0, count - 1] : [only, only];
  for (let step = first, start = timeline.times[first - 1] ?? 0; step <= last; step++) {
    const name = `step ${step + 1} of ${count}`;
    for (const end of timeline.stops(step)) {
      const timeAt = (part: number): number => (part === 1 ? end : start + part * (end - start));
      turn(start, end, step);
      crossInSubsteps(
        (from, to) => {
          advance(timeAt(from), timeAt(to));
          observer.accepted(step + 1);
        },
        (part) => `${name} (time ${Number(timeAt(part).toPrecision(5))})`,
        () =>
          (instant ? INSTANT * timeline.period : watch?.error.longest ?? Infinity) / (end - start),
      );
      start = end;
    }
    observer.finished((step + 1) / count, name);
  }
}
