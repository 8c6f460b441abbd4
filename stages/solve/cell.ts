import { z } from "../../src/schema/zod.ts";
import type { LocalFields } from "../../src/fullfield/resolved_cell.ts";
import { createNonlinearCell } from "../../src/fullfield/cells.ts";
import { warnOfSolvedCell } from "../../src/fullfield/doubts.ts";
import {
  element,
  meshCellInputs,
  needsMesh,
  requireChoicesFit,
  requireElementFor,
  tolerance,
} from "../../src/fullfield/settings.ts";
import { anyCell } from "../../src/geometry/cell.ts";
import { withoutCauses } from "../../src/materials/extrapolation.ts";
import { material, phases } from "../../src/materials/spec.ts";
import { strainToVoigt, stressToVoigt, vonMises } from "../../src/numerics/mandel.ts";
import { typedArray } from "../../src/schema/fields.ts";
import { defineStage, type StageContext } from "../../src/schema/stage.ts";
import {
  kinematicsOf,
  pathFigures,
  pathInputs,
  pathOutputs,
  runPath,
  trueMeasures,
  watching,
} from "../_shared/along_path.ts";
import { checkPhases } from "../_shared/effective.ts";
import { measureFigures } from "../_shared/figures.ts";

/** The fields in the measures and the order that users see. */
function present(local: LocalFields, n: number): Record<string, Float64Array> {
  const count = local.stress.length / n;
  const [strain, stress] = [new Float64Array(6 * count), new Float64Array(6 * count)];
  const mises = new Float64Array(count);
  for (let i = 0; i < count; i++) {
    const [start, end] = [n * i, n * (i + 1)];
    const here = trueMeasures(local.strain.subarray(start, end), local.stress.subarray(start, end));
    strain.set(strainToVoigt(here.strain), 6 * i);
    stress.set(stressToVoigt(here.stress), 6 * i);
    mises[i] = vonMises(here.stress);
  }
  const finite: Record<string, Float64Array> = n === 9 ? { F: local.strain, P: local.stress } : {};
  return { ...withoutCauses(local.measures), ...finite, strain, stress, mises };
}

const inputs = z.strictObject({
  cell: anyCell({ smooth: true }),
  phases: phases(material()),
  ...pathInputs,
  element: element(),
  ...meshCellInputs,
  tolerance: tolerance(),
  fields: z.enum(["none", "final"]).default("none")
    .describe("Whether to keep the local fields of the last step."),
});

const outputs = z.object({
  ...pathOutputs,
  fields: z.record(z.string(), typedArray(Float64Array)).optional().describe(
    "Each voxel's or element's mean strain, stress, mises and laws' measures, x varying fastest.",
  ),
});

async function solve(
  given: z.output<typeof inputs>,
  context: StageContext,
): Promise<z.output<typeof outputs>> {
  const { element, boundary, integration, tolerance } = given;
  const kinematics = kinematicsOf(given);
  const settings = { element, boundary, integration, tolerance, kinematics, tangents: false };
  using cell = await createNonlinearCell(given.cell, given.phases, {
    ...settings,
    threads: context.threads,
  });
  const materials = Object.values(given.phases);
  const found = runPath(cell, await watching(cell, { ...given, materials }, context.warn), context);
  await warnOfSolvedCell({ ...given, kinematics }, cell, context.warn);
  if (given.fields === "none") return found;
  return { ...found, fields: present(cell.fields(), cell.strain.length) };
}

export default defineStage({
  summary: "Takes a resolved cell along a path of prescribed mean strains and stresses.",
  example: `cell: =cell
phases: =phases
path: [{ to: { e11: 0.01 }, steps: 20 }]`,
  threaded: true,
  inputs,
  outputs,
  check(inputs) {
    checkPhases(inputs);
    requireChoicesFit(inputs.cell, inputs);
    const kinematics = kinematicsOf(inputs);
    if (!needsMesh(inputs.cell, inputs)) requireElementFor(kinematics, inputs.element);
  },
  async run(inputs, context) {
    try {
      return await solve(inputs, context);
    } catch (error) {
      const { HourglassInstability } = await import("../../src/fullfield/nonlinear_cell.ts");
      if (!(error instanceof HourglassInstability)) throw error;
      context.warn(`the path was solved again with hex8-fbar, since element ${error.message}`);
      return solve({ ...inputs, element: "hex8-fbar" }, context);
    }
  },
  figures: (
    outputs,
    { cell },
  ) => [...pathFigures(outputs), ...outputs.fields ? measureFigures(cell, outputs.fields) : []],
});
