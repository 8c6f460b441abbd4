/** Measures a model against a run of the resolved cell. */
import type { Material } from "../../materials/material.ts";
import { PointSpecimen } from "../../materials/point_specimen.ts";
import { replayIncrements } from "../../materials/replay.ts";
import { maxAbs, norm } from "../../numerics/dense.ts";
import { type Run, vectorAt } from "./data.ts";

/** The largest norm of a run's mean stress. */
export function peakStress({ time, stress }: Run): number {
  return maxAbs(time.map((_, k) => norm(vectorAt(stress, k))));
}

/** The model's stress after each of a run's increments, one after another. */
export function replay(material: Material, run: Run): Float64Array {
  const specimen = new PointSpecimen(material);
  const stress = new Float64Array(run.stress.length);
  const increments = Array.from(run.time, (time, k) => ({
    values: vectorAt(run.strain, k),
    time,
    dt: run.dt[k],
    temperature: run.temperature[k],
  }));
  replayIncrements(specimen, increments, {
    whose: "the network's",
    visit: (k) => stress.set(specimen.stress, 6 * k),
  });
  return stress;
}

/** The largest norm of the difference in stress, over the largest norm of the cell's stress. */
export function pathError(material: Material, run: Run): number {
  const gaps = replay(material, run).map((stress, at) => stress - run.stress[at]);
  return peakStress({ ...run, stress: gaps }) / (peakStress(run) || 1);
}
