import { z } from "../../src/schema/zod.ts";
import { createMaterial } from "../../src/materials/create.ts";
import { PointSpecimen } from "../../src/materials/point_specimen.ts";
import { material, type MaterialSpec } from "../../src/materials/spec.ts";
import {
  findUnknown,
  materialAt,
  startingPoint,
  type Unknown,
  valueAt,
} from "../../src/methods/calibration/unknowns.ts";
import { maxAbs, norm } from "../../src/numerics/dense.ts";
import { SolverFailure } from "../../src/numerics/failure.ts";
import { leastSquares } from "../../src/numerics/least_squares.ts";
import { columnDimension } from "../../src/schema/columns.ts";
import { schemaContext } from "../../src/schema/context.ts";
import { InputError, under } from "../../src/schema/errors.ts";
import { checked, number, type Table, table, typedArray } from "../../src/schema/fields.ts";
import type { Figure } from "../../src/schema/figure.ts";
import { defineStage } from "../../src/schema/stage.ts";
import { runPath, warnOfStart } from "../_shared/along_path.ts";
import { fittedTest, pathOf, replayed, type Test } from "../_shared/fitted_tests.ts";

const bound = z.union([z.number(), z.string()]);

const given = z.strictObject({
  material: z.unknown().meta({ kind: "material" }).describe(
    "Any material, with a starting value for each parameter to fit.",
  ),
  parameters: z.record(z.string(), z.array(bound).length(2))
    .describe(
      "[lower, upper] for each parameter to fit, by its dotted name: hardening, phases.matrix.E, prony[1].time.",
    ),
  tests: z.array(fittedTest).min(1).describe(
    "The curves to match. Each column counts relative to its peak.",
  ),
  tolerance: number({ above: 0, max: 0.1 }).default(1e-6)
    .describe(
      "The fit ends when two steps in a row lower the sum of squares by less than this share.",
    ),
  maxIterations: z.int().min(1).default(200).describe("The fit fails if it needs more."),
});

function reduce(
  { material: written, parameters, ...rest }: z.output<typeof given>,
  issues: z.RefinementCtx,
) {
  const spec = schemaContext().parse(
    z.object({ material: material() }),
    { material: written },
    issues,
  )?.material;
  if (!spec) return undefined;
  const unknowns = Object.entries(parameters).map((entry) =>
    [
      entry[0],
      under(
        ["parameters", entry[0]],
        () => findUnknown({ written, checked: spec }, entry, issues),
      )!,
    ] as const
  );
  const count = rest.tests.reduce(
    (sum, { targets }) => sum + Object.values(targets).flat().length,
    0,
  );
  if (unknowns.length === 0 || unknowns.length >= count) {
    throw new InputError(
      `must name from 1 to ${count - 1} parameters, since the tests have ${count} values`,
      ["parameters"],
    );
  }
  // Other parameters make another model, for which an earlier range says nothing.
  const { $validity: _, ...unwatched } = spec;
  return { material: unwatched as MaterialSpec, parameters: Object.fromEntries(unknowns), ...rest };
}

/** What the material gives in each test. */
async function simulate(
  spec: MaterialSpec,
  tests: Test[],
  { warn = () => {}, visit }: { warn?(message: string): void; visit?(history: Table): void } = {},
): Promise<Table[]> {
  const results = [];
  for (const [i, test] of tests.entries()) {
    const path = pathOf(test);
    const specimen = new PointSpecimen(
      await under(["material"], () => createMaterial(spec, { kinematics: path.kinematics })),
    );
    const temperature = test.load.temperature?.[0] ?? test.temperature;
    warnOfStart([spec], { path, temperature }, warn);
    const solved = runPath(specimen, { path, unlisted: test.unlisted, temperature }, {
      progress() {},
      warn,
    });
    visit?.(solved.history);
    results.push(under(["tests", i], () => replayed(test, solved)));
  }
  return results;
}

/** The largest norm of strain in a history. */
function largestStrain({ e11, e22, e33, g23, g13, g12 }: Table): number {
  const shear = (k: number): number => Math.SQRT1_2 * Math.hypot(g23[k], g13[k], g12[k]);
  return maxAbs(e11.map((_, k) => Math.hypot(e11[k], e22[k], e33[k], shear(k))));
}

/** For each test, the misfit at each row of each column, relative to that column's peak. */
function misfits(tests: Test[], results: Table[]): Float64Array[] {
  return tests.map(({ targets }, t) =>
    Float64Array.from(
      Object.entries(targets).flatMap(([name, values]) => {
        const peak = maxAbs(values);
        return values.map((value, i) => (results[t][name][i] - value) / peak);
      }),
    )
  );
}

function curvesOf(
  { load, targets }: Test,
  fitted: Record<string, Float64Array>,
  number: number,
): Figure[] {
  const driven = Object.keys(load).find((name) => name !== "time" && name !== "temperature")!;
  const isHeld = load.time && load[driven].some((value, i, all) => i > 0 && value === all[i - 1]);
  const x = isHeld ? "time" : driven;
  return Object.keys(targets).map((y) => ({
    kind: "curves",
    title: `test ${number}, ${y} against ${x}`,
    x: load.frequency
      ? { label: x, dimension: "rate", log: true }
      : { label: x, dimension: columnDimension(x) },
    y: { label: y, dimension: load.frequency ? "stress" : columnDimension(y) },
    series: [{ name: "fit", x: load[x], y: fitted[y] }, {
      name: "data",
      x: load[x],
      y: targets[y],
      style: "points",
    }],
  }));
}

export default defineStage({
  summary: "Fits parameters of any law to several curves at once, with their uncertainty.",
  example: `material: { law: j2, E: 70 GPa, nu: 0.3, yield: 200, hardening: 1000 }
parameters: { yield: [100, 500], hardening: [10, 50 GPa] }
tests: [{ data: tension.csv }, { data: =shear, weight: 2 }]`,
  inputs: given.transform(checked(reduce)),
  outputs: z.object({
    material: material().describe(
      "The fitted material, for later stages. It warns far beyond the tests' strains.",
    ),
    parameters: z.record(z.string(), z.number()).describe("The fitted values, by name."),
    uncertainty: z.record(z.string(), z.number()).describe(
      "The standard error of each that the data determine.",
    ),
    undetermined: z.array(z.string()).describe("The names of the others."),
    error: z.number().describe("The root mean square of all misfits, each over its column's peak."),
    errors: z.array(z.number()).describe("The same for each test."),
    iterations: z.int(),
    residuals: table().describe(
      "The misfit at each row of each test's columns, one column after another.",
    ),
    curves: z.array(z.record(z.string(), typedArray(Float64Array))).describe(
      "The fitted material's columns in each test.",
    ),
  }),
  async run({ material, parameters, tests, tolerance, maxIterations }, { progress, warn }) {
    const [names, unknowns] = [Object.keys(parameters), Object.values<Unknown>(parameters)];
    const start = Float64Array.from(unknowns, startingPoint);
    const residuals = async (x: Float64Array): Promise<Float64Array> => {
      const results = await simulate(materialAt(material, unknowns, x), tests).catch((error) => {
        // Values that are each within bounds may still not go together.
        throw x !== start && error instanceof InputError ? new SolverFailure(error.message) : error;
      });
      return Float64Array.from(
        misfits(tests, results).flatMap((all, t) => [...all].map((r) => tests[t].weight * r)),
      );
    };
    const report = (iteration: number): void => progress(0, `iteration ${iteration}`);
    const fit = await leastSquares(residuals, start, {
      tolerance,
      maxIterations,
      progress: report,
    });

    const { standardErrors } = await import("../../src/methods/calibration/uncertainty.ts");
    const errors = standardErrors(fit);
    const found = unknowns.map((unknown, j) => valueAt(unknown, fit.x[j]));
    const undetermined = names.filter((_, j) => errors[j] === undefined);
    if (undetermined.length > 0) {
      warn(
        `the data cannot determine ${
          undetermined.join(", ")
        }; fix some of them, or add a test that tells them apart`,
      );
    }
    const stuck = names.filter((_, j) => fit.x[j] === 0 || fit.x[j] === 1);
    if (stuck.length > 0) {
      warn(`${stuck.join(", ")} ended at a bound; widen it if the data should decide`);
    }

    const fitted = materialAt(material, unknowns, fit.x);
    let strain = 0;
    const visit = (history: Table): void =>
      void (strain = Math.max(strain, largestStrain(history)));
    const results = await simulate(fitted, tests, { warn, visit });
    const { withFittedRange } = await import("../../src/methods/calibration/fitted_range.ts");
    const kinematics = tests.some((test) => pathOf(test).kinematics === "finite")
      ? "finite"
      : "small";
    const onlyModuli = tests.every(({ load }) => load.frequency);
    const left = misfits(tests, results);
    const all = left.flatMap((misfit) => [...misfit]);
    const rms = (values: Float64Array): number => norm(values) / Math.sqrt(values.length);
    return {
      material: onlyModuli ? fitted : await withFittedRange(fitted, { strain, kinematics }),
      parameters: Object.fromEntries(names.map((name, j) => [name, found[j].value])),
      uncertainty: Object.fromEntries(
        names.flatMap((name, j) =>
          errors[j] === undefined ? [] : [[name, errors[j] * found[j].slope]]
        ),
      ),
      undetermined,
      error: rms(Float64Array.from(all)),
      errors: left.map(rms),
      iterations: fit.iterations,
      residuals: {
        test: left.flatMap((misfit, t) => Array.from(misfit, () => t + 1)),
        misfit: all,
      },
      curves: results.map((columns) =>
        Object.fromEntries(
          Object.entries(columns).map(([name, values]) => [name, Float64Array.from(values)]),
        )
      ),
    };
  },
  figures: ({ curves }, { tests }) =>
    tests.slice(0, 12).flatMap((test, t) => curvesOf(test, curves[t], t + 1)),
});
