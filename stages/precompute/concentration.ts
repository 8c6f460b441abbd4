import { z } from "../../src/schema/zod.ts";
import {
  element,
  meshCellInputs,
  requireChoicesFit,
  tolerance,
} from "../../src/fullfield/settings.ts";
import { warnOfLinearCell } from "../../src/fullfield/doubts.ts";
import { chooseElasticElements } from "../../src/fullfield/unlocked.ts";
import { anyCell } from "../../src/geometry/cell.ts";
import { initialTangent } from "../../src/materials/material.ts";
import { regionMaterials } from "../../src/materials/regions.ts";
import { material, phases } from "../../src/materials/spec.ts";
import { stiffnessToVoigt } from "../../src/numerics/mandel.ts";
import { checked, typedArray } from "../../src/schema/fields.ts";
import { defineStage } from "../../src/schema/stage.ts";
import { checkPhases, matrix } from "../_shared/effective.ts";
import { withElasticPhases } from "../_shared/elastic_phases.ts";
import { cellFingerprint } from "../_shared/training.ts";
import { painter } from "../_shared/figures.ts";

export default defineStage({
  summary: "The elastic strain concentration tensor of every voxel or element of a cell.",
  example: "{ cell: =cell, phases: =phases }",
  threaded: true,
  inputs: z.strictObject({
    cell: anyCell(),
    phases: phases(material()),
    element: element(),
    ...meshCellInputs,
    tolerance: tolerance(),
  }).transform(checked(withElasticPhases)),
  outputs: z.object({
    stiffness: matrix("stress").describe("The elastic stiffness, 6×6."),
    concentrations: typedArray(Float32Array).describe(
      "For each voxel or element, the 6×6 Mandel matrix that takes macro strain to its mean strain.",
    ),
    origin: z.string().describe("A fingerprint of the cell and its discretization."),
  }),
  check(given) {
    checkPhases(given);
    requireChoicesFit(given.cell, given);
  },
  outline: async (given) => ({
    stiffness: stiffnessToVoigt(new Float64Array(36)),
    concentrations: new Float32Array(),
    origin: cellFingerprint({ ...given, ...await chooseElasticElements(given) }),
  }),
  async run(given, { threads, warn }) {
    const { concentrations } = await import("../../src/fullfield/concentration.ts");
    const solver = { ...given, ...await chooseElasticElements(given) };
    const { cell, phases } = given;
    const local = (await regionMaterials(cell, phases)).map(initialTangent);
    warnOfLinearCell(solver, local, warn);
    const { stiffness, tensors } = await concentrations(cell, local, { ...solver, threads });
    return {
      stiffness: stiffnessToVoigt(stiffness),
      concentrations: tensors,
      origin: cellFingerprint(solver),
    };
  },
  figures: ({ concentrations }, { cell }) => [
    painter(cell)(
      "strain concentration",
      new Float32Array(concentrations.length / 36).map((_, e) => concentrations[36 * e]),
      { label: "e11 per unit macro e11" },
    ),
  ],
});
