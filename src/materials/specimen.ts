/** Something that can be taken along a load path, and the walk along it. */
import { crossInSubsteps } from "../numerics/stepping.ts";
import { type Leg, mirrored } from "./load_path.ts";
import type { Kinematics } from "./material.ts";
import type { StepError } from "./step_error.ts";

/** What is prescribed at the end of a step. */
export interface Load {
  /** For each component its strain or, where `free` is true, its stress. */
  readonly values: Float64Array;
  /** Which strain components are unknown. */
  readonly free: readonly boolean[];
  time: number;
  dt: number;
  temperature: number;
}

/** A material point or a resolved cell, with its history. */
export interface Specimen {
  readonly kinematics: Kinematics;
  /** The mean strain, or F, and the mean stress, or P, after the last step. */
  readonly strain: Float64Array;
  readonly stress: Float64Array;
  /**
   * Solves a step and commits it.
   * @throws SolverFailure, leaving the history as it was.
   */
  advance(load: Load): void;
  /** Scalars worth reporting, after the last step. */
  measures(): Record<string, number>;
}

/** A specimen whose history can be put back. */
export interface Rewindable {
  readonly stateSize: number;
  /** Replaces the committed history. */
  readState(state: Float64Array): void;
  /** Writes the committed history. */
  writeState(state: Float64Array): void;
}

/** A path with its starting conditions. */
export interface Loading {
  legs: Leg[];
  /** Whether components that the path has not named yet are free of stress or of strain. */
  unlisted: "free" | "fixed";
  temperature: number;
}

/** The time step of a sudden change, as a part of the whole path's time. */
const INSTANT = 1e-12;

/** Which components are prescribed as stresses, given those that the path has named so far. */
function controls(named: (boolean | undefined)[], unlisted: Loading["unlisted"]): boolean[] {
  return named.map((isStress, i) => {
    if (isStress !== undefined || unlisted === "fixed") return isStress ?? false;
    if (named.length === 6 || i % 4 === 0) return true;
    // One of each pair of shears in F must be held, or the specimen could spin.
    return named[mirrored(i)] === undefined && i < mirrored(i);
  });
}

/** The load at one end of a leg. */
type Corner = Omit<Load, "dt">;

/** The load that has been reached, and the part of the path done. */
type Stop = [at: Corner, done: number];

/** Takes a specimen along a path, calling `record` for the unloaded start and after each step. */
export function followPath(
  specimen: Specimen,
  loading: Loading,
  record: (...stop: Stop) => void,
): void {
  for (const stop of stopsAlong(specimen, loading)) record(...stop);
}

/**
 * The same walk, which pauses at each stop. It cuts steps where it must. With `watch` it estimates
 * their error, and divides those of automatic legs.
 */
export function* stopsAlong(
  specimen: Specimen,
  { legs, unlisted, temperature }: Loading,
  watch?: { error: StepError; history: Rewindable },
): Generator<Stop> {
  const named = Array.from<unknown, boolean | undefined>(specimen.strain, () => undefined);
  const total = legs.reduce((sum, leg) => sum + leg.steps, 0);
  const instant = INSTANT * (legs.reduce((sum, leg) => sum + leg.duration, 0) || 1);
  const unloaded = controls(named, unlisted);
  const rest = specimen.strain.map((strain, i) => (unloaded[i] ? 0 : strain));
  let corner: Corner = { values: rest, free: unloaded, time: 0, temperature };
  let done = 0;
  let saved: Float64Array | undefined;

  /** Goes to the end of a leg; a component whose control changes starts from where it is. */
  function* walk(
    { targets, temperature, steps, duration, automatic }: Leg,
    recorded: boolean,
  ): Generator<Stop> {
    const from = corner;
    for (const { index, isStress } of targets) named[index] = isStress;
    const free = controls(named, unlisted);
    const start = from.values.map((value, i) =>
      free[i] === from.free[i] ? value : (free[i] ? specimen.stress : specimen.strain)[i]
    );
    const end = start.slice();
    for (const { index, value } of targets) end[index] = value;
    const between = (a: number, b: number, t: number): number => (t === 1 ? b : a + t * (b - a));
    const at = (t: number): Corner => ({
      values: start.map((value, i) => between(value, end[i], t)),
      free,
      time: from.time + t * duration,
      temperature: between(from.temperature, temperature ?? from.temperature, t),
    });
    const length = duration || instant;
    const divides = watch !== undefined && automatic === true && duration > 0;
    if (divides) saved ??= new Float64Array(watch.history.stateSize);
    watch?.error.begin({ duration: length, automatic: divides, share: steps / total });
    for (let step = 0; step < steps; step++) {
      const place = (fraction: number): string => {
        const time = Number(at((step + fraction) / steps).time.toPrecision(6));
        return recorded ? `step ${done + 1} of ${total} (time ${time})` : "the unloaded state";
      };
      const attempt = (a: number, b: number): void => {
        const load = { ...at((step + b) / steps), dt: length * (b - a) / steps };
        if (divides) watch.history.writeState(saved!);
        specimen.advance(load);
        try {
          const before = between(
            from.temperature,
            temperature ?? from.temperature,
            (step + a) / steps,
          );
          watch?.error.accept({
            time: load.time,
            dt: load.dt,
            temperatures: [before, load.temperature],
            sudden: duration === 0,
          });
        } catch (error) {
          if (divides) watch.history.readState(saved!);
          throw error;
        }
      };
      crossInSubsteps(attempt, place, () => (watch?.error.longest ?? Infinity) * steps / length);
      corner = at((step + 1) / steps);
      if (recorded) yield [corner, ++done / total];
    }
  }

  // A table's row at time 0 is the start. Otherwise thermal strain may still need to settle.
  if (legs[0].duration > 0) {
    yield* walk({ targets: [], steps: 1, duration: 0 }, false);
    yield [corner, 0];
  }
  for (const leg of legs) yield* walk(leg, true);
}
