/** Takes a specimen through the increments of an earlier solve, with all strains prescribed. */
import { crossStep } from "../numerics/stepping.ts";
import type { Load, Specimen } from "./specimen.ts";

/** The end of an increment, with its strain or F as the `values`. */
export type Increment = Omit<Load, "free">;

/**
 * Calls `visit` after each increment. One that fails is cut along a straight line.
 * @param whose Starts the name of an increment in an error: "the reduced cell's".
 */
export function replayIncrements(
  specimen: Specimen,
  increments: Increment[],
  { whose, visit }: { whose: string; visit(k: number): void },
): void {
  const free = Array.from(specimen.strain, () => false);
  const unloaded = { ...increments[0], values: specimen.strain.slice() };
  increments.forEach(({ values, time, dt, temperature }, k) => {
    const start = increments[k - 1] ?? unloaded;
    crossStep((from, to) => {
      const between = (first: number, last: number): number => last + (1 - to) * (first - last);
      specimen.advance({
        values: values.map((value, i) => between(start.values[i], value)),
        free,
        time: time - (1 - to) * dt,
        dt: (to - from) * dt,
        temperature: between(start.temperature, temperature),
      });
    }, () => `${whose} increment that ends at time ${Number(time.toPrecision(5))}`);
    visit(k);
  });
}
