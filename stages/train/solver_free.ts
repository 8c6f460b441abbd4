import { z } from "../../src/schema/zod.ts";
import { material, phases } from "../../src/materials/spec.ts";
import { validityOf } from "../../src/materials/validated_range.ts";
import { validitySchema } from "../../src/materials/validity.ts";
import {
  CITATIONS,
  NO_SAMPLES,
  origin,
  overall,
  pathFingerprint,
  reference,
  samples,
} from "../../src/methods/solver_free/data.ts";
import { requireTrainedPhases, sampleMaterials } from "../../src/methods/solver_free/materials.ts";
import { SolverFreeModel, TOLERANCE } from "../../src/methods/solver_free/model.ts";
import { rowsOf, validate } from "../../src/methods/solver_free/validation.ts";
import { SolverFailure } from "../../src/numerics/failure.ts";
import { vonMises } from "../../src/numerics/mandel.ts";
import { InputError } from "../../src/schema/errors.ts";
import { type Table, table, upstream } from "../../src/schema/fields.ts";
import { defineStage } from "../../src/schema/stage.ts";
import { enforce, within } from "../_shared/comparison.ts";
import { holdsOnTraining } from "../_shared/training.ts";

/** An error that deserves a warning if the user has set no limit. */
const POOR = 0.1;

const run = upstream(
  "a train/solver-free-run stage, or a list of them",
  reference.extend({ origin }),
);

export default defineStage({
  summary: "Validates each set of sample points on untrained paths, and keeps the best as a model.",
  example: "{ weights: =weights, phases: =phases, validation: =validation }",
  citations: CITATIONS,
  inputs: z.strictObject({
    weights: upstream(
      "weighted points, such as =weights for a train/solver-free-weights stage",
      z.object({ overall, sets: z.array(samples) }),
    ).describe("The sets to choose from."),
    phases: phases(material()),
    validation: z.union([z.array(run).min(1), run.transform((one) => [one])])
      .describe("Runs of the resolved cell on paths that were not trained on."),
    within,
  }),
  outputs: z.object({
    error: z.number().describe(
      "The kept set's largest error in stress or in strain on any validation path, over the peak.",
    ),
    set: z.int().describe("Which set was kept, counting from 1."),
    range: z.number().describe(
      "The norm of the macro eigenstrain up to which the model is trained.",
    ),
    errors: table().describe("The errors of each set that could follow every path."),
    curves: table((column) => column === "time" ? "time" : column === "path" ? "none" : "stress")
      .describe("The von Mises stress of the model and of the cell along each path."),
    overall: overall.describe("The mean influence tensors of each phase."),
    samples: samples.describe("The kept points, with their tensors and weights."),
    validity: validitySchema.optional().describe("The loads outside which a solve warns."),
  }),
  check({ weights: { overall }, phases, validation }) {
    requireTrainedPhases(overall, phases);
    for (const reference of validation) {
      const { cell, phases } = reference.origin;
      if (cell !== overall.origin.cell || phases !== overall.origin.phases) {
        throw new InputError("must have the cell, phases and element of the training runs", [
          "validation",
        ]);
      }
      if (!overall.paths.includes(pathFingerprint(reference))) continue;
      throw new InputError("follows a training path; validate on another, such as a mixed cycle", [
        "validation",
      ]);
    }
  },
  outline: ({ weights: { overall } }) => ({
    error: 0,
    set: 1,
    range: 0,
    errors: {},
    curves: {},
    overall,
    samples: NO_SAMPLES,
  }),
  async run({ weights, phases, validation, within }, context) {
    const { sets, overall: { runs = [], ...overall } } = weights;
    const judged = [];
    let failure = "";
    for (const [s, samples] of sets.entries()) {
      context.progress(s / sets.length);
      const trained = { overall, samples };
      const materials = await sampleMaterials(trained, phases);
      const model = new SolverFreeModel(trained, materials, {
        tolerance: TOLERANCE,
        phaseMeans: false,
      });
      try {
        const paths = validation.map((reference) => validate(model, reference));
        const stress = Math.max(...paths.map(({ stressError }) => stressError));
        const strain = Math.max(...paths.map(({ strainError }) => strainError));
        judged.push({
          set: s + 1,
          samples,
          model,
          paths,
          stress,
          strain,
          error: Math.max(stress, strain),
        });
      } catch (error) {
        if (!(error instanceof SolverFailure)) throw error;
        failure = error.message;
      }
    }
    if (judged.length === 0) {
      throw new SolverFailure(
        `no set of points can follow the validation paths (${failure}); try more sets or points`,
      );
    }
    const { set, samples, model, paths, error } = judged.reduce((best, next) =>
      next.error < best.error ? next : best
    );
    enforce(error, within, context);
    if (within === undefined && error > POOR) {
      context.warn(
        `the best set is ${
          Math.round(100 * error)
        }% off on validation; try more sets or points, or law: eigenstrain`,
      );
    }
    if (paths.some(({ extrapolation }) => extrapolation > 0)) {
      context.warn("validation leaves the training range; train on larger loads");
    }
    const fitted = runs.filter((run, k) =>
      holdsOnTraining(
        () => {
          const { stressError, strainError } = validate(model, run);
          return Math.max(stressError, strainError);
        },
        error,
        (doubt) => context.warn(`on training run ${k + 1} ${doubt}; try more sets or points`),
      )
    );
    const validity = validityOf(
      [...fitted, ...validation].map(({ history }) => rowsOf(history)),
      overall,
    );
    const errors: Table = {
      set: judged.map(({ set }) => set),
      stress: judged.map(({ stress }) => stress),
      strain: judged.map(({ strain }) => strain),
    };
    const curves: Table = {
      path: validation.flatMap(({ history }, k) => history.time.map(() => k + 1)),
      time: validation.flatMap(({ history }) => history.time),
      model: paths.flatMap(({ stresses }) => stresses.map(vonMises)),
      cell: validation.flatMap(({ history }) => history.mises),
    };
    return { error, set, range: overall.range, errors, curves, overall, samples, validity };
  },
  figures: ({ curves, errors }) => [
    ...[...new Set(curves.path)].map((path) => {
      const on = (name: string): number[] =>
        curves[name].filter((_, row) => curves.path[row] === path);
      return {
        kind: "curves" as const,
        title: `validation path ${path}`,
        x: { label: "time", dimension: "time" as const },
        y: { label: "von Mises stress", dimension: "stress" as const },
        series: [
          { name: "model", x: on("time"), y: on("model") },
          { name: "resolved cell", x: on("time"), y: on("cell"), style: "reference" as const },
        ],
      };
    }),
    {
      kind: "curves",
      title: "validation error of each set",
      x: { label: "set" },
      y: { label: "error" },
      series: ["stress", "strain"].map((name) => ({
        name,
        x: errors.set,
        y: errors[name],
        style: "points",
      })),
    },
  ],
});
