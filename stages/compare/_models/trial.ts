import type { MaterialSpec } from "../../../src/materials/spec.ts";
import { SolverFailure } from "../../../src/numerics/failure.ts";
import { InputError } from "../../../src/schema/errors.ts";
import type { Table } from "../../../src/schema/fields.ts";
import { defineStage, type StageContext } from "../../../src/schema/stage.ts";
import { formatPath } from "../../../src/schema/tree.ts";
import { z } from "../../../src/schema/zod.ts";
import { problemOf } from "./_discretization.ts";
import { type Candidate, type Problem, type Trial, yielding } from "./_family.ts";
import { findings, problemInputs, trialInputs } from "./_inputs.ts";
import { peak, reverses, type Test, type Trace, traceOf } from "./_trace.ts";
import { hyperReduced, network, solverFree } from "./_trained.ts";
import { eigenstrain, meanField } from "./_untrained.ts";

const FAMILIES = [meanField, eigenstrain, solverFree, hyperReduced, network];

const JUDGE = "compare/_models/judge";

type Findings = z.output<typeof findings>;

/** Why a model does not suit, without the remedy, which is for a pipeline that uses the model. */
function reasonOf(error: unknown): string {
  if (!(error instanceof InputError || error instanceof SolverFailure)) throw error;
  const subject = error instanceof InputError
    ? formatPath(error.path.slice(error.path[0] === "material" ? 1 : 0))
    : "it failed:";
  return `${subject} ${error.message.split(";")[0]}`.trim();
}

function resolve(problem: Problem, tests: Test[], { ask }: StageContext): Promise<Trace[]> {
  return Promise.all(tests.map(async (test, k) => {
    const { history } = await ask("solve/cell", { ...problem, ...test, checkSteps: false }, {
      name: `path ${k + 1}`,
    });
    const trace = traceOf(history as Table);
    if (peak(trace, "stress") > 0) return trace;
    throw new InputError("causes no stress; load it", ["paths", k]);
  }));
}

/** Measures a model. The time of its update is kept under its name. */
async function judge(
  [model, made]: [string, Promise<Candidate>],
  { tests, references, stiffness }: Pick<Trial, "tests" | "references"> & { stiffness: unknown },
  { ask, detailsOf, timing }: StageContext,
): Promise<Findings["judged" | "unsuitable"][number]> {
  try {
    const { material, cost, training = [] } = await made;
    const given = {
      material,
      tests: tests.map((test, k) => ({ ...test, reference: references[k] })),
      timed: references[0],
      stiffness,
    };
    const judged = await ask(JUDGE, given, { name: model });
    const { update } = detailsOf(judged).timings;
    if (update) timing(model, update);
    return {
      model,
      error: judged.error as number,
      cost: Math.round(cost),
      material: judged.material as MaterialSpec,
      doubts: training.flatMap((outputs) => detailsOf(outputs).warnings),
    };
  } catch (error) {
    return { model, reason: reasonOf(error) };
  }
}

export default defineStage({
  summary: "Builds every reduced model, and measures it against the resolved cell.",
  inputs: z.strictObject({ ...problemInputs, ...trialInputs }),
  outputs: findings,
  async run(settings, context) {
    const problem = await problemOf(settings, context.warn);
    const tests = settings.paths.map((path) => ({ path, unlisted: settings.unlisted }));
    const [references, { stiffness }] = await Promise.all([
      resolve(problem, tests, context),
      context.ask("precompute/stiffness", { ...problem }, { name: "stiffness" }),
    ]);
    if (yielding(problem).includes(true) && !references.some(reverses)) {
      context.warn(
        "no path unloads, so the errors hold for growing loads only, and may be several times " +
          "larger after a reversal; add a leg that goes back, such as { to: { e11: 0 } }",
      );
    }
    const trial = { ...settings, problem, tests, references, stiffness, ask: context.ask };
    const resolved = Promise.resolve({ material: { law: "full-field", ...problem }, cost: 0 });
    const [, ...all] = await Promise.all([
      judge(["reference", resolved], { ...trial, tests: [] }, context),
      ...FAMILIES.flatMap((family) => family(trial)).map((model) => judge(model, trial, context)),
    ]);
    return {
      judged: all.filter((one) => "error" in one).sort((a, b) => a.cost - b.cost),
      unsuitable: all.filter((one) => "reason" in one),
    };
  },
});
