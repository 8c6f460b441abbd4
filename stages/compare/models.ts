import {
  element,
  meshCellInputs,
  requireChoicesFit,
  tolerance,
} from "../../src/fullfield/settings.ts";
import { anyCell } from "../../src/geometry/cell.ts";
import { material, type MaterialSpec, phases } from "../../src/materials/spec.ts";
import { schemaContext } from "../../src/schema/context.ts";
import { InputError } from "../../src/schema/errors.ts";
import { checked, number, seed } from "../../src/schema/fields.ts";
import type { Figure } from "../../src/schema/figure.ts";
import { defineStage } from "../../src/schema/stage.ts";
import { z } from "../../src/schema/zod.ts";
import { pathInputs } from "../_shared/along_path.ts";
import { checkPhases } from "../_shared/effective.ts";

const LAWS = [
  "mori-tanaka",
  "self-consistent",
  "analytical-relaxation",
  "variational-mean-field",
  "incremental-secant",
  "eigenstrain",
  "solver-free",
  "hyper-reduced",
  "full-field",
];

const sizes = (max: number, usual: number[]): z.ZodType<number[]> =>
  z.array(z.int().min(1).max(max)).max(20).default(usual)
    .transform((list) => [...new Set(list)].sort((a, b) => a - b));

const given = z.strictObject({
  cell: anyCell(),
  phases: phases(material()),
  paths: z.array(pathInputs.path).min(1).max(50)
    .describe("The load paths to judge on, at small strain. No model is trained on them."),
  unlisted: pathInputs.unlisted,
  within: number({ above: 0 }).describe("The largest error in stress or strain that will do."),
  partitions: sizes(200, [1, 4, 16, 32]).describe("The sizes of eigenstrain model to try."),
  points: sizes(100, [10]).describe("The sizes of solver-free model to try."),
  modes: sizes(150, [2, 4, 6, 9, 12, 16]).describe("The sizes of hyper-reduced model to try."),
  seed: seed().default(0),
  element: element(),
  ...meshCellInputs,
  tolerance: tolerance(),
});

/** Naming the laws puts their code in the key. */
function withLaws(inputs: z.output<typeof given>): typeof inputs & { laws: MaterialSpec[] } {
  const laws = LAWS.map((name) => ({ $law: name, $url: schemaContext().law(name).url }));
  return { ...inputs, laws };
}

const percent = (share: number): string => `${Number((100 * share).toPrecision(3))}%`;
const rounded = (value: number): string => Number(value.toPrecision(2)).toLocaleString("en");

export default defineStage({
  summary:
    "Tries every reduced model against the resolved cell, and picks the cheapest that will do.",
  example: `cell: =cell
phases: =phases
paths: [[{ to: { e11: 0.01 } }, { to: { e11: 0, g12: 0.01 } }]]
within: 0.02`,
  threaded: true,
  inputs: given.transform(checked(withLaws)),
  outputs: z.object({
    model: z.string().describe("The chosen model."),
    error: z.number().describe("Its largest error in stress or strain on a path, over the peak."),
    cost: z.number().describe("An estimate of the operations in one update with its tangent."),
    material: material().optional()
      .describe("The chosen model, for any input that takes a material; absent if none will do."),
    models: z.array(z.object({ model: z.string(), error: z.number(), cost: z.number() }))
      .describe("Every model that applies, cheapest first."),
    unsuitable: z.array(z.object({ model: z.string(), reason: z.string() }))
      .describe("The others, each with the reason."),
  }),
  check(inputs) {
    checkPhases(inputs);
    requireChoicesFit(inputs.cell, inputs);
    const finite = inputs.paths.findIndex(({ kinematics }) => kinematics === "finite");
    if (finite < 0) return;
    throw new InputError("must be at small strain; write it with e11…, g12…", ["paths", finite]);
  },
  async run(
    { paths, unlisted, within, laws, partitions, points, modes, seed, ...problem },
    context,
  ) {
    const { tryModels } = await import("./_models/choose.ts");
    const tests = paths.map((path) => ({ path, unlisted }));
    const trial = { tests, laws, partitions, points, modes, seed };
    const { judged, unsuitable } = await tryModels(problem, trial, context);
    if (judged.length === 0) {
      const reasons = unsuitable.map(({ model, reason }) => `${model}: ${reason}`).join("; ");
      throw new InputError(`no reduced model applies (${reasons}); use law: full-field`);
    }
    const best = judged.reduce((a, b) => b.error < a.error ? b : a);
    const chosen = judged.find(({ error }) => error <= within) ?? best;
    if (chosen.error > within) {
      context.reject(
        `no model is within ${percent(within)}: the best is ${best.model}, at ` +
          `${percent(best.error)}; try more modes or partitions, or use law: full-field`,
      );
    }
    const models = judged.map(({ model, error, cost }) => ({ model, error, cost }));
    const material = chosen.error <= within ? chosen.material : undefined;
    return { ...chosen, material, models, unsuitable };
  },
  speedUp: ({ model }, timings) => ({
    candidate: { name: `the model "${model}"`, seconds: timings[model] },
    reference: { name: "the resolved cell", seconds: timings.reference },
  }),
  figures({ model: chosen, models, unsuitable }, { within }, timings): Figure[] {
    const families = Map.groupBy(models, ({ model }) => model.split(",")[0]);
    const span = [models[0].cost / 2, 2 * models.at(-1)!.cost];
    const micro = (name: string): string => timings[name] ? rounded(1e6 * timings[name]) : "";
    const speedUp = (name: string): string =>
      timings[name] && timings.reference ? `${rounded(timings.reference / timings[name])}×` : "";
    const verdict = (name: string, error: number): string =>
      error > within ? "" : name === chosen ? "chosen" : "within";
    return [
      {
        kind: "table",
        title: "the models against the resolved cell",
        columns: ["Model", "Error", "", "Cost", "µs an update", "Speed-up"],
        rows: [
          ...models.map((
            { model, error, cost },
          ) => [
            model,
            percent(error),
            verdict(model, error),
            rounded(cost),
            micro(model),
            speedUp(model),
          ]),
          ["resolved cell (FE²)", "", "", "", micro("reference"), ""],
        ],
      },
      {
        kind: "curves",
        title: "error against cost",
        x: { label: "operations in one update", log: true },
        y: { label: "error (%)", log: true },
        series: [
          ...[...families].map(([name, list]) => ({
            name,
            x: list.map(({ cost }) => cost),
            y: list.map(({ error }) => 100 * Math.max(error, 1e-9)),
            style: "both" as const,
          })),
          { name: "allowed", x: span, y: span.map(() => 100 * within), style: "reference" },
        ],
      },
      ...unsuitable.length === 0 ? [] : [{
        kind: "table" as const,
        title: "the models that do not apply",
        columns: ["Model", "Reason"],
        rows: unsuitable.map(({ model, reason }) => [model, reason]),
      }],
    ];
  },
});
