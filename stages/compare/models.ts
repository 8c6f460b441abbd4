import { requireChoicesFit } from "../../src/fullfield/settings.ts";
import { material } from "../../src/materials/spec.ts";
import { InputError } from "../../src/schema/errors.ts";
import { number } from "../../src/schema/fields.ts";
import type { Figure } from "../../src/schema/figure.ts";
import { defineStage } from "../../src/schema/stage.ts";
import { z } from "../../src/schema/zod.ts";
import { checkPhases } from "../_shared/effective.ts";
import { findings, objection, problemInputs, trialInputs, verdict } from "./_models/_inputs.ts";

const percent = (share: number): string => `${Number((100 * share).toPrecision(3))}%`;
const rounded = (value: number): string => Number(value.toPrecision(2)).toLocaleString("en");

export default defineStage({
  summary:
    "Tries every reduced model against the resolved cell, and picks the cheapest that will do.",
  example: `cell: =cell
phases: =phases
paths: [[{ to: { e11: 0.01 } }, { to: { e11: 0, g12: 0.01 } }]]
within: 0.02`,
  inputs: z.strictObject({
    ...problemInputs,
    within: number({ above: 0 }).describe("The largest error in stress or strain that will do."),
    ...trialInputs,
  }),
  outputs: z.object({
    model: z.string().describe("The chosen model."),
    error: z.number().describe("Its largest error in stress or strain on a path, over the peak."),
    cost: z.number().describe("An estimate of the operations in one update with its tangent."),
    material: material().optional()
      .describe("The chosen model, for any input that takes a material; absent if none will do."),
    models: z.array(verdict)
      .describe("Every model that applies, cheapest first."),
    unsuitable: z.array(objection)
      .describe("The others, each with the reason."),
  }),
  check(inputs) {
    const given = { ...inputs, element: inputs.element ?? "hex8" };
    checkPhases(given);
    requireChoicesFit(inputs.cell, given);
    const finite = inputs.paths.findIndex(({ kinematics }) => kinematics === "finite");
    if (finite < 0) return;
    throw new InputError("must be at small strain; write it with e11…, g12…", ["paths", finite]);
  },
  async run({ within, ...settings }, context) {
    // The trial is a task of its own, so that another limit repeats none of it, nor its failures.
    const trial = await context.ask("compare/_models/trial", settings, {
      name: "trial",
      quiet: true,
    });
    const { judged, unsuitable } = findings.parse(trial);
    const { warnings, timings } = context.detailsOf(trial);
    for (const warning of warnings) context.warn(warning);
    for (const [name, seconds] of Object.entries(timings)) context.timing(name, seconds);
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
    const [doubt, ...others] = chosen.doubts;
    if (doubt) {
      const more = others.length > 0 ? ` (cellwise run --json has ${others.length} more)` : "";
      context.warn(`in the training of "${chosen.model}": ${doubt}${more}`);
    }
    const models = judged.map(({ model, error, cost }) => ({ model, error, cost }));
    const material = chosen.error <= within ? chosen.material : undefined;
    return {
      model: chosen.model,
      error: chosen.error,
      cost: chosen.cost,
      material,
      models,
      unsuitable,
    };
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
