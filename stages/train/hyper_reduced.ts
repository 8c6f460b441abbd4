import { z } from "../../src/schema/zod.ts";
import { labelsOf } from "../../src/fullfield/cells.ts";
import { anyCell } from "../../src/geometry/cell.ts";
import { material, phases } from "../../src/materials/spec.ts";
import { basis, CITATIONS, CRITERIA, reduced, run } from "../../src/methods/hyper_reduced/data.ts";
import { ReducedCell } from "../../src/methods/hyper_reduced/model.ts";
import { compareWithRun } from "../../src/methods/hyper_reduced/replay.ts";
import { SolverFailure } from "../../src/numerics/failure.ts";
import { InputError, type Path } from "../../src/schema/errors.ts";
import { table, upstream } from "../../src/schema/fields.ts";
import type { Figure } from "../../src/schema/figure.ts";
import { fingerprint } from "../../src/schema/fingerprint.ts";
import { defineStage } from "../../src/schema/stage.ts";
import { enforce, within } from "../_shared/comparison.ts";
import { painter } from "../_shared/figures.ts";
import { requireOneOrigin, spectrumFigures, spectrumTable } from "../_shared/hyper_reduced.ts";
import { holdsOnTraining } from "../_shared/training.ts";

/** An error that deserves a warning if the user has set no limit. */
const POOR = 0.1;

const SETS = { conventional: CRITERIA.slice(0, 2), additional: [...CRITERIA] };
const count = z.int().min(1).max(500);
const reference = upstream(
  "a train/hyper-reduced-run stage, or a list of them",
  run.omit({ snapshots: true }),
);

export default defineStage({
  summary: "Selects weighted points or elements for law: hyper-reduced, and validates the model.",
  example: "{ cell: =cell, phases: =phases, basis: =basis, points: 60, validation: =validation }",
  citations: CITATIONS,
  inputs: z.strictObject({
    cell: anyCell(),
    phases: phases(material()),
    basis: upstream(
      "modes, such as =basis for a train/hyper-reduced-basis stage",
      z.object({ basis }),
    ).describe("The modes."),
    points: z.union([count, z.literal("all")]).optional().describe(
      "The most integration points to keep (ECM), or all; six for each mode by default.",
    ),
    elements: count.optional().describe("In place of points, the most whole elements (EHEIM)."),
    criteria: z.union([z.enum(["conventional", "additional"]), z.array(z.enum(CRITERIA)).min(1)])
      .optional().describe(
        "The means to preserve. conventional is force and reaction; additional, the default, is all.",
      ),
    validation: z.union([z.array(reference).min(1), reference.transform((one) => [one])])
      .describe("Runs of the resolved cell on paths that were not trained on."),
    within,
  }),
  outputs: z.object({
    error: z.number().describe(
      "The largest error in stress on any validation path, over that path's peak.",
    ),
    modes: z.int().describe("The unknowns of the reduced cell."),
    points: z.int().describe("The integration points at which a law is evaluated."),
    elements: z.int().describe("The elements that hold those points."),
    spectrum: table().describe("The training matrix's leading singular values, over the largest."),
    curves: table((column) => column === "time" ? "time" : column === "path" ? "none" : "stress")
      .describe("The norm of the stress of the model and of the cell along each validation path."),
    reduced: reduced.describe("The kept points, with their weights and modal strains."),
  }),
  check(given) {
    const { basis: { basis }, validation, points, elements, criteria } = given;
    requireOneOrigin(given, [
      [basis.origin, ["basis"]],
      ...validation.map(({ origin }): [typeof origin, Path] => [origin, ["validation"]]),
    ]);
    if (points && elements) {
      throw new InputError("cannot be given beside points; remove one of them", ["elements"]);
    }
    if (points === "all" && criteria) {
      throw new InputError("has no effect when all points are kept; remove it", ["criteria"]);
    }
    const trained = basis.paths.map(({ strain }) => fingerprint(strain));
    if (!validation.some(({ steps }) => trained.includes(fingerprint(steps.strain)))) return;
    throw new InputError("follows a training path; validate on another, such as a mixed cycle", [
      "validation",
    ]);
  },
  outline({ cell, basis: { basis: { origin } } }) {
    const [doubles, indices] = [new Float64Array(), new Uint32Array()];
    const regions = {
      phases: cell.phases,
      phaseOf: indices,
      regionOf: indices,
      elementOf: indices,
    };
    const matrices = { operator: doubles, weights: doubles, linear: doubles, range: doubles };
    const reduced = { origin, modes: 0, active: [], ...regions, ...matrices };
    return { error: 0, modes: 0, points: 0, elements: 0, spectrum: {}, curves: {}, reduced };
  },
  async run({ basis: { basis }, points, elements, validation, ...given }, context) {
    const { hyperReduce } = await import("../../src/methods/hyper_reduced/train.ts");
    const { validityOn } = await import("../../src/methods/hyper_reduced/validity.ts");
    const { criteria = "additional", within } = given;
    const usual = Math.min(6 * Math.max(basis.shapes.length, 4), 500);
    const { reduced, materials, singularValues } = await hyperReduce(given, basis, {
      count: points === "all" ? Infinity : points ?? elements ?? usual,
      elements: elements !== undefined,
      criteria: typeof criteria === "string" ? SETS[criteria] : criteria,
    });
    const model = new ReducedCell(reduced, materials);
    const paths = validation.map(({ steps }) => {
      try {
        return compareWithRun(model, steps);
      } catch (error) {
        if (!(error instanceof SolverFailure)) throw error;
        throw new SolverFailure(`validation found ${error.message}; keep more points`);
      }
    });
    const error = Math.max(...paths.map((path) => path.error));
    enforce(error, within, context);
    if (within === undefined && error > POOR) {
      context.warn(
        `the model is ${Math.round(100 * error)}% off on validation; add paths, modes or points`,
      );
    }
    const fitted = basis.paths.filter((steps, k) =>
      holdsOnTraining(
        () => compareWithRun(model, steps).error,
        error,
        (doubt) => context.warn(`on training run ${k + 1} ${doubt}; add modes or points`),
      )
    );
    const checked = [...fitted, ...validation.map(({ steps }) => steps)];
    const validity = await validityOn(checked, { cell: given.cell, reduced, materials });
    return {
      error,
      modes: reduced.modes,
      points: reduced.weights.length,
      elements: new Set(reduced.elementOf).size,
      spectrum: spectrumTable(singularValues),
      curves: {
        path: paths.flatMap(({ cell }, k) => cell.map(() => k + 1)),
        time: validation.flatMap(({ steps }) => [...steps.time]),
        model: paths.flatMap(({ model }) => model),
        cell: paths.flatMap(({ cell }) => cell),
      },
      reduced: { ...reduced, ...validity },
    };
  },
  figures({ curves, spectrum, reduced }, { cell }) {
    const shown = Array.from(labelsOf(cell), (region) => cell.phaseOf[region]);
    for (const element of reduced.elementOf) shown[element] = cell.phases.length;
    const validated = [...new Set(curves.path)].map((path): Figure => {
      const on = (name: string): number[] => curves[name].filter((_, k) => curves.path[k] === path);
      return {
        kind: "curves",
        title: `validation path ${path}`,
        x: { label: "time", dimension: "time" },
        y: { label: "norm of the stress", dimension: "stress" },
        series: [
          { name: "model", x: on("time"), y: on("model") },
          { name: "resolved cell", x: on("time"), y: on("cell"), style: "reference" },
        ],
      };
    });
    return [
      painter(cell)("selected elements", shown, { names: [...cell.phases, "selected"] }),
      ...spectrumFigures("spectrum of the criteria", spectrum),
      ...validated,
    ];
  },
});
