import { z } from "../../src/schema/zod.ts";
import { createLinearCell } from "../../src/fullfield/cells.ts";
import {
  element,
  meshCellInputs,
  requireChoicesFit,
  tolerance,
} from "../../src/fullfield/settings.ts";
import { warnOfLinearCell } from "../../src/fullfield/doubts.ts";
import { chooseElasticElements } from "../../src/fullfield/unlocked.ts";
import { anyCell } from "../../src/geometry/cell.ts";
import { compliance } from "../../src/materials/engineering.ts";
import {
  createPoint,
  createResponse,
  initialTangent,
  type Material,
} from "../../src/materials/material.ts";
import { regionMaterials } from "../../src/materials/regions.ts";
import { elasticMaterial, inPhaseOrder, phases } from "../../src/materials/spec.ts";
import { apply, inverse, maxAbs } from "../../src/numerics/dense.ts";
import { stiffnessToVoigt, strainToVoigt, stressToVoigt } from "../../src/numerics/mandel.ts";
import { InputError } from "../../src/schema/errors.ts";
import { quantity } from "../../src/schema/fields.ts";
import { defineStage } from "../../src/schema/stage.ts";
import { checkPhases, matrix, stiffnessNoise } from "../_shared/effective.ts";

const along = (axis: string): z.ZodType<number> =>
  quantity("expansion").describe(`The expansion along ${axis}.`);

/** Small enough to leave the phases of a homogenized material elastic. */
const WARMING = 2 ** -5;

/** The strain per kelvin that relieves the stress of a held material with stiffness C. */
function expansionOf(material: Material, C: Float64Array): number[] {
  if (maxAbs(C) === 0) return [0, 0, 0, 0, 0, 0];
  const [cold, warm] = [0, WARMING].map((change) => {
    const [point, response] = [createPoint(material), createResponse(material)];
    point.temperature += change;
    point.needsTangent = false;
    material.update(point, response);
    return response.stress;
  });
  const relief = cold.map((stress, i) => (stress - warm[i]) / WARMING);
  return [...apply(new Float64Array(6), inverse(C), relief)];
}

export default defineStage({
  summary: "The effective thermal expansion of a cell.",
  example: "{ cell: =cell, phases: =phases }",
  threaded: true,
  inputs: z.strictObject({
    cell: anyCell({ smooth: true }),
    phases: phases(elasticMaterial({ expansion: true })),
    element: element(),
    ...meshCellInputs,
    tolerance: tolerance(),
  }),
  outputs: z.object({
    expansion: z.array(quantity("expansion"))
      .describe("The strain per kelvin of the free cell, in Voigt order with engineering shear."),
    alpha1: along("x"),
    alpha2: along("y"),
    alpha3: along("z"),
    thermalStress: z.array(quantity([0, 1, 0, -1]))
      .describe("The stress per kelvin of the fully held cell, in Voigt order."),
    stiffness: matrix("stress").describe("6×6, in Voigt order with engineering shear."),
  }),
  check({ cell, phases, ...solver }) {
    checkPhases({ cell, phases, ...solver });
    requireChoicesFit(cell, solver);
    const missing = inPhaseOrder(cell.phases, phases)
      .findIndex(({ $law, expansion }) => !expansion && $law !== "void");
    if (missing < 0) return;
    throw new InputError("has no expansion; add it beside the law's parameters, as 0 if none", [
      "phases",
      cell.phases[missing],
    ]);
  },
  async run({ cell, phases, ...solver }, { threads, progress, warn }) {
    const materials = await regionMaterials(cell, phases);
    const local = materials.map(initialTangent);
    const eigenstrains = materials.flatMap((material, region) =>
      expansionOf(material, local[region])
    );
    const chosen = { ...solver, ...await chooseElasticElements({ cell, phases, ...solver }) };
    warnOfLinearCell({ cell, ...chosen }, local, warn);
    using linear = await createLinearCell(cell, local, { ...chosen, threads, fields: false });
    const C = linear.effectiveMatrix(progress);
    const held = linear.solve({ eigenstrains });

    const { S, carries } = compliance(C, stiffnessNoise(local, solver.tolerance));
    if (carries.includes(false)) {
      warn(
        "the solid is not connected in every direction; the expansion across gaps is given as 0",
      );
    }
    const expansion = strainToVoigt(apply(new Float64Array(6), S, held.map((stress) => -stress)));
    const [alpha1, alpha2, alpha3] = expansion;
    const [thermalStress, stiffness] = [stressToVoigt(held), stiffnessToVoigt(C)];
    return { expansion, alpha1, alpha2, alpha3, thermalStress, stiffness };
  },
});
