import { z } from "../../schema/zod.ts";
import type { ResolvedCell } from "../../fullfield/resolved_cell.ts";
import { createLinearCell, createNonlinearCell } from "../../fullfield/cells.ts";
import { element, meshCellInputs, requireChoicesFit, tolerance } from "../../fullfield/settings.ts";
import { chooseElasticElements } from "../../fullfield/unlocked.ts";
import { anyCell } from "../../geometry/cell.ts";
import { defineLaw, type LawMaterial } from "../../materials/law.ts";
import { linearMaterial } from "../../materials/linear.ts";
import { regionMaterials } from "../../materials/regions.ts";
import { inPhaseOrder, material, phases } from "../../materials/spec.ts";
import { checked } from "../../schema/fields.ts";

const given = z.strictObject({
  cell: anyCell({ smooth: true }),
  phases: phases(material()),
  element: element(),
  ...meshCellInputs,
  tolerance: tolerance(),
});

/** One solver serves every point: each update loads that point's history into it. */
function cellAsMaterial(cell: ResolvedCell): LawMaterial {
  const initialState = new Float64Array(cell.stateSize);
  cell.writeState(initialState);
  const free = Array.from(cell.strain, () => false);
  return {
    kinematics: cell.kinematics,
    initialState,
    symmetric: cell.symmetric,
    hasTangent: true,
    measures: cell.measureReaders,
    update({ strain, state, time, dt, temperature, needsTangent }, response) {
      cell.readState(state);
      const load = { values: strain, free, time, dt, temperature };
      cell.advance(load, needsTangent ? response.tangent : undefined);
      cell.writeState(response.state);
      response.stress.set(cell.stress);
    },
  };
}

export default defineLaw({
  summary: "A resolved cell, solved in full at every point that uses it (FE²).",
  example: "{ law: full-field, cell: =cell, phases: =phases }",
  parameters: given.transform(checked((parameters: z.output<typeof given>) => {
    inPhaseOrder(parameters.cell.phases, parameters.phases);
    requireChoicesFit(parameters.cell, parameters);
    return parameters;
  })),
  async create({ cell, phases, ...solver }, { kinematics, threads }) {
    const materials = await regionMaterials(cell, phases, { kinematics });
    if (kinematics === "small" && materials.every(({ stiffness }) => stiffness)) {
      const stiffnesses = materials.map(({ stiffness }) => stiffness!);
      using linear = await createLinearCell(cell, stiffnesses, {
        ...solver,
        ...await chooseElasticElements({ cell, phases, ...solver }),
        threads,
        fields: false,
      });
      const symmetric = materials.every((material) => material.symmetric);
      return { ...linearMaterial(linear.effectiveMatrix()), symmetric, hasTangent: true };
    }
    const settings = { ...solver, kinematics, threads, tangents: true };
    return cellAsMaterial(await createNonlinearCell(cell, phases, settings));
  },
});
