import { createMaterial } from "../../../src/materials/create.ts";
import { loadPath } from "../../../src/materials/load_path.ts";
import {
  createPoint,
  createResponse,
  initialTangent,
  type Material,
  ROOM_TEMPERATURE,
} from "../../../src/materials/material.ts";
import { PointSpecimen } from "../../../src/materials/point_specimen.ts";
import { withRange } from "../../../src/materials/range.ts";
import { material } from "../../../src/materials/spec.ts";
import { followPath } from "../../../src/materials/specimen.ts";
import { type Checked, validityOf } from "../../../src/materials/validated_range.ts";
import { maxAbs, norm } from "../../../src/numerics/dense.ts";
import { SolverFailure } from "../../../src/numerics/failure.ts";
import { stiffnessFromVoigt } from "../../../src/numerics/mandel.ts";
import { defineStage } from "../../../src/schema/stage.ts";
import { z } from "../../../src/schema/zod.ts";
import { peak, stepsOf, type Test, type Trace, trace } from "./_trace.ts";

/** A model is timed for so many passes and milliseconds at least, but no pass begins after `most`. */
const TIMING = { passes: 5, least: 100, most: 1000 };

/** The model's strain and stress at the start and after each step of a test. */
function follow(material: Material, { path: { legs }, unlisted }: Test): Checked {
  const specimen = new PointSpecimen(material);
  const steps: Checked = { strain: [], stress: [] };
  followPath(specimen, { legs, unlisted, temperature: ROOM_TEMPERATURE }, () => {
    steps.strain.push(specimen.strain.slice());
    steps.stress.push(specimen.stress.slice());
  });
  return steps;
}

/** The largest difference in stress or strain along a test, over that one's peak. */
function errorOf(steps: Checked, reference: Trace): number {
  return maxAbs((["strain", "stress"] as const).map((of) => {
    const gaps = stepsOf(reference, of).map((due, k) =>
      norm(steps[of][k].map((v, i) => v - due[i]))
    );
    return maxAbs(gaps) / peak(reference, of);
  }));
}

/** The seconds for one update with its tangent, in the fastest pass over the reference's strains. */
function secondsPerUpdate(material: Material, reference: Trace): number {
  const response = createResponse(material);
  const strains = stepsOf(reference, "strain");
  let best = Infinity;
  const began = performance.now();
  for (let pass = 0;; pass++) {
    if (performance.now() - began > (pass < TIMING.passes ? TIMING.most : TIMING.least)) break;
    const point = createPoint(material);
    const start = performance.now();
    for (let k = 1; k < strains.length; k++) {
      const [time, temperature] = [reference.time[k], reference.temperature[k]];
      point.strain.set(strains[k]);
      Object.assign(point, { dt: time - point.time, time, temperature });
      material.update(point, response);
      point.state.set(response.state);
    }
    best = Math.min(best, performance.now() - start);
  }
  return best / 1000 / (strains.length - 1);
}

export default defineStage({
  summary: "Measures a material against runs of the resolved cell, and times its update.",
  inputs: z.strictObject({
    material: material(),
    tests: z.array(
      z.strictObject({ path: loadPath(), unlisted: z.enum(["free", "fixed"]), reference: trace }),
    ),
    timed: trace,
    /** The cell's elastic stiffness, in Voigt form. */
    stiffness: z.array(z.array(z.number())),
  }),
  outputs: z.object({
    /** It warns beyond the loads of the tests. */
    material: material(),
    error: z.number(),
  }),
  async run({ material, tests, timed, stiffness }, { timing }) {
    const law = await createMaterial(material);
    const paths = tests.map((test) => follow(law, test));
    const error = maxAbs(paths.map((steps, k) => errorOf(steps, tests[k].reference)));
    try {
      timing("update", secondsPerUpdate(law, timed));
    } catch (failure) {
      // A model that needs smaller steps than the reference took goes untimed.
      if (!(failure instanceof SolverFailure)) throw failure;
    }
    if (tests.length === 0) return { material, error };
    // A solve sees the strains of the model, which differ from the cell's where they are free.
    const validity = validityOf(paths, {
      stiffness: initialTangent(law),
      remembers: law.stateSize > 0,
      exact: stiffnessFromVoigt(stiffness),
    });
    return { material: withRange(material, validity), error };
  },
});
