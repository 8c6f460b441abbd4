/** Measures a model against a run of the resolved cell. */
import type { Material } from "../../materials/material.ts";
import { PointSpecimen } from "../../materials/point_specimen.ts";
import { maxAbs, norm } from "../../numerics/dense.ts";
import { crossStep } from "../../numerics/stepping.ts";
import { type Run, vectorAt } from "./data.ts";

/** The largest norm of a run's mean stress. */
export function peakStress({ time, stress }: Run): number {
  return maxAbs(time.map((_, k) => norm(vectorAt(stress, k))));
}

/** The model's stress after each of a run's increments, one after another. */
export function replay(material: Material, run: Run): Float64Array {
  const specimen = new PointSpecimen(material);
  const free = Array.from(specimen.strain, () => false);
  const stress = new Float64Array(run.stress.length);
  run.time.forEach((time, k) => {
    const [start, end] = [specimen.strain.slice(), vectorAt(run.strain, k)];
    const before = run.temperature[Math.max(k - 1, 0)];
    crossStep((from, to) => {
      specimen.advance({
        values: end.map((value, i) => value + (1 - to) * (start[i] - value)),
        free,
        time: time - (1 - to) * run.dt[k],
        dt: (to - from) * run.dt[k],
        temperature: before + to * (run.temperature[k] - before),
      });
    }, () => `the network's increment ${k + 1} along a path of the cell`);
    stress.set(specimen.stress, 6 * k);
  });
  return stress;
}

/** The largest norm of the difference in stress, over the largest norm of the cell's stress. */
export function pathError(material: Material, run: Run): number {
  const gaps = replay(material, run).map((stress, at) => stress - run.stress[at]);
  return peakStress({ ...run, stress: gaps }) / (peakStress(run) || 1);
}
