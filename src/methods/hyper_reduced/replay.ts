/** Takes a reduced cell through the mean strains of a run. */
import { type Material, ROOM_TEMPERATURE } from "../../materials/material.ts";
import { PointSpecimen } from "../../materials/point_specimen.ts";
import { crossStep } from "../../numerics/stepping.ts";
import { meansOf, type Steps } from "./data.ts";

/** Calls `visit` after each increment. */
export function replay(
  material: Material,
  steps: Steps,
  visit: (specimen: PointSpecimen, k: number) => void,
): void {
  const specimen = new PointSpecimen(material);
  const free = Array<boolean>(6).fill(false);
  meansOf(steps, "strain").forEach((end, k) => {
    const start = specimen.strain.slice();
    crossStep((a, b) =>
      specimen.advance({
        values: end.map((value, i) => value + (1 - b) * (start[i] - value)),
        free,
        time: steps.time[k] - (1 - b) * steps.dt[k],
        dt: (b - a) * steps.dt[k],
        temperature: ROOM_TEMPERATURE,
      }), () => `the reduced cell's increment that ends at time ${steps.time[k]}`);
    visit(specimen, k);
  });
}

/** The largest norm of the error in stress over the run's largest norm, and both norms. */
export function compareWithRun(
  material: Material,
  steps: Steps,
): { error: number; model: number[]; cell: number[] } {
  const [model, cell]: number[][] = [[], []];
  let [gap, peak] = [0, 0];
  replay(material, steps, (specimen, k) => {
    const expected = steps.stress.subarray(6 * k, 6 * k + 6);
    gap = Math.max(gap, Math.hypot(...expected.map((s, i) => s - specimen.stress[i])));
    model.push(Math.hypot(...specimen.stress));
    cell.push(Math.hypot(...expected));
    peak = Math.max(peak, cell[k]);
  });
  return { error: gap / (peak || 1), model, cell };
}
