/** A path with the resolved cell's answer to it. */
import type { LoadPath } from "../../../src/materials/load_path.ts";
import { ROOM_TEMPERATURE } from "../../../src/materials/material.ts";
import { dot, maxAbs, norm } from "../../../src/numerics/dense.ts";
import { COMPONENTS, WEIGHTS } from "../../../src/numerics/mandel.ts";
import { type Table, typedArray } from "../../../src/schema/fields.ts";
import { z } from "../../../src/schema/zod.ts";

const doubles = typedArray(Float64Array);

/** The start and each step of a solve, with six Mandel components of strain and stress for each. */
export const trace = z.object({
  time: doubles,
  temperature: doubles,
  strain: doubles,
  stress: doubles,
});

/** The course of a solve. */
export type Trace = z.output<typeof trace>;

/** A path, and what holds for the components that it does not name. */
export interface Test {
  path: LoadPath;
  unlisted: "free" | "fixed";
}

/** The trace of a solve, from its history. */
export function traceOf(history: Table): Trace {
  const { time, temperature = time.map(() => ROOM_TEMPERATURE) } = history;
  const mandel = (entry: (ij: string, i: number, row: number) => number): Float64Array =>
    Float64Array.from(time.flatMap((_, row) => COMPONENTS.map((ij, i) => entry(ij, i, row))));
  return {
    time: Float64Array.from(time),
    temperature: Float64Array.from(temperature),
    strain: mandel((ij, i, row) => history[`${i < 3 ? "e" : "g"}${ij}`][row] / WEIGHTS[i]),
    stress: mandel((ij, i, row) => history[`s${ij}`][row] * WEIGHTS[i]),
  };
}

/** The strain or stress of each step. */
export function stepsOf(trace: Trace, of: "strain" | "stress"): Float64Array[] {
  return Array.from(trace.time, (_, k) => trace[of].subarray(6 * k, 6 * k + 6));
}

/** The largest norm of a strain or stress. */
export function peak(trace: Trace, of: "strain" | "stress"): number {
  return maxAbs(stepsOf(trace, of).map(norm));
}

/** Whether the strain ever goes back far enough to take away nine tenths of a large stress. */
export function reverses(trace: Trace): boolean {
  const [strains, stresses] = [stepsOf(trace, "strain"), stepsOf(trace, "stress")];
  const large = peak(trace, "stress") / 2;
  const turns = (k: number): boolean =>
    dot(stresses[k], strains[k + 1]) < dot(stresses[k], strains[k]);
  return stresses.slice(0, -1).some((stress, k) =>
    norm(stress) >= large && turns(k) &&
    stresses.slice(k).some((later) => dot(later, stress) < 0.1 * dot(stress, stress))
  );
}
