import { z } from "../../src/schema/zod.ts";
import { formula } from "../../src/expression/formula.ts";
import { phaseMaterials } from "../../src/fem/resolved_structure.ts";
import { pathsOutput } from "../../src/fem/paths.ts";
import {
  checkStructure,
  outlineRecovered,
  solveInputs,
  solveOutputs,
  stressOutputs,
} from "../../src/fem/settings.ts";
import {
  type Integration,
  requireIntegration,
  requireMacroIntegration,
} from "../../src/fem/solid.ts";
import { meshCellInputs } from "../../src/fullfield/settings.ts";
import { anyCell, cellMesh, isMeshCell } from "../../src/geometry/cell.ts";
import { type Mesh, mesh } from "../../src/geometry/mesh.ts";
import { material, phases } from "../../src/materials/spec.ts";
import { BASES, basisValues } from "../../src/methods/monolithic_fe2/basis.ts";
import { InputError } from "../../src/schema/errors.ts";
import { number, typedArray } from "../../src/schema/fields.ts";
import { defineStage } from "../../src/schema/stage.ts";
import { solveFigures } from "../_shared/solve_figures.ts";

function checkMacroIntegration(
  { mesh, basis, macroIntegration = "full" }: {
    mesh: Mesh;
    basis: string;
    macroIntegration?: Integration;
  },
): void {
  const path = ["macroIntegration"];
  requireMacroIntegration(mesh.blocks, macroIntegration);
  if (macroIntegration !== "full" && basis !== "dirac") {
    throw new InputError("needs a cell at each point; remove it or set basis: dirac", path);
  }
}

export default defineStage({
  summary: "FE² with the structure and all its cells in one Newton iteration, or staggered.",
  example: `mesh: =beam
cell: =cell
phases: =phases
loading:
  boundary:
    - { at: xmin, fix: [x, y] }
    - { at: xmax, displace: { y: -0.6 } }`,
  citations: [
    "Hesch, Schmidt and Schuß (2024), Variational formulation and monolithic solution of " +
    "computational homogenization methods.",
  ],
  inputs: z.strictObject({
    mesh: mesh(),
    cell: anyCell(),
    phases: phases(material()),
    grading: formula().optional()
      .describe(
        "A factor on the phases' stress: a formula in x, y and z as fractions of the cell.",
      ),
    boundary: meshCellInputs.boundary,
    integration: meshCellInputs.integration.describe(
      "How the cell's elements are integrated; by default so that they do not lock.",
    ),
    macroIntegration: meshCellInputs.integration.describe(
      "The same for the structure's elements. Where integration is given, it is full by default.",
    ),
    scheme: z.enum(["monolithic", "staggered", "corrected"]).default("monolithic").describe(
      "monolithic corrects both scales at once; staggered first solves every cell; corrected " +
        "does so too, and passes the cells' remaining residual on to the structure.",
    ),
    cellTolerance: number({ min: 1e-14, max: 0.1 }).optional()
      .describe("Where the cells are solved first, their relative residual; 1e-10 by default."),
    basis: z.enum(BASES).default("dirac").describe(
      "How the fluctuation varies over an element: freely at each point, or as a polynomial.",
    ),
    fluctuations: z.boolean().default(false).describe("Whether to keep every cell's fluctuation."),
    ...solveInputs,
  }),
  outputs: z.object({
    ...solveOutputs,
    ...stressOutputs,
    paths: pathsOutput,
    cellUnknowns: z.int().describe("The size of one cell's system."),
    cellFactorizations: z.int().describe("Cell systems solved in all accepted increments."),
    fluctuations: typedArray(Float64Array).optional().describe(
      "For each integration point, the final fluctuation of each node of the cell, as x, y and z.",
    ),
  }),
  threaded: true,
  outline: (given) => ({
    ...outlineRecovered(given.mesh, given),
    cellUnknowns: 0,
    cellFactorizations: 0,
    ...given.fluctuations && { fluctuations: new Float64Array() },
  }),
  check(given) {
    const { mesh, cell, scheme, integration = "full" } = given;
    phaseMaterials(cell, given.phases);
    if (isMeshCell(cell)) requireIntegration(cell.blocks, integration, "integration");
    for (const { shape } of mesh.blocks) basisValues(given.basis, shape);
    checkMacroIntegration(given);
    if (scheme === "monolithic" && given.cellTolerance !== undefined) {
      throw new InputError("has no effect on the monolithic scheme; remove it", ["cellTolerance"]);
    }
    if (mesh.rotations) {
      throw new InputError("has oriented plies; use solve/macro with law: full-field", ["mesh"]);
    }
    checkStructure(mesh, given);
  },
  async run(given, context) {
    const { warnOfCell } = await import("../../src/fullfield/doubts.ts");
    await warnOfCell(given, context.warn);
    const { solveTwoScales } = await import("../../src/methods/monolithic_fe2/solve.ts");
    const { mesh, cell, grading, boundary, scheme, basis, kinematics } = given;
    const { cellTolerance = 1e-10 } = given;
    const materials = { ...phaseMaterials(cell, given.phases), kinematics };
    const scales = {
      mesh,
      materials,
      grading,
      boundary,
      scheme,
      cellTolerance,
      basis,
    };
    return solveTwoScales({ ...scales, cell: cellMesh(cell) }, given, context);
  },
  figures: solveFigures,
});
