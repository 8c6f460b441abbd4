/** Takes a reduced cell through the mean strains of a run. */
import { type Material, ROOM_TEMPERATURE } from "../../materials/material.ts";
import { PointSpecimen } from "../../materials/point_specimen.ts";
import { replayIncrements } from "../../materials/replay.ts";
import { meansOf, type Steps } from "./data.ts";

/** Calls `visit` after each increment. */
export function replay(
  material: Material,
  steps: Steps,
  visit: (specimen: PointSpecimen, k: number) => void,
): void {
  const specimen = new PointSpecimen(material);
  const increments = meansOf(steps, "strain").map((values, k) => ({
    values,
    time: steps.time[k],
    dt: steps.dt[k],
    temperature: ROOM_TEMPERATURE,
  }));
  replayIncrements(specimen, increments, {
    whose: "the reduced cell's",
    visit: (k) => visit(specimen, k),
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
