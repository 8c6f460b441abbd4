import { z } from "../../src/schema/zod.ts";
import { resolvedStructure, tilingOf } from "../../src/fem/resolved_structure.ts";
import {
  checkElements,
  checkStructure,
  checkSwitching,
  outlineRecovered,
  solidInputs,
  solveInputs,
  solveOutputs,
  stressOutputs,
  switchBranchesInput,
} from "../../src/fem/settings.ts";
import { anyCell, isMeshCell, VOXEL_SHAPES } from "../../src/geometry/cell.ts";
import { mesh } from "../../src/geometry/mesh.ts";
import { inPhaseOrder, material, phases } from "../../src/materials/spec.ts";
import { quantity } from "../../src/schema/fields.ts";
import { defineStage } from "../../src/schema/stage.ts";
import { solveFigures } from "../_shared/solve_figures.ts";

const length = quantity("length", { above: 0 });

export default defineStage({
  summary: "Direct simulation: tiles a structure with a cell and resolves every one.",
  example: `mesh: =beam
cell: =cell
phases: =phases
cellSize: 1
loading:
  boundary:
    - { at: xmin, fix: [x, y] }
    - { at: xmax, displace: { y: -0.6 } }`,
  inputs: z.strictObject({
    mesh: mesh(),
    cell: anyCell(),
    phases: phases(material()),
    cellSize: z.union([length, z.array(length)]).optional().describe(
      "A cell's length along x, or along each axis of the structure; its own size by default.",
    ),
    ...solveInputs,
    ...solidInputs,
    switchBranches: switchBranchesInput,
  }),
  outputs: z.object({
    ...solveOutputs,
    ...stressOutputs,
    tiling: z.object({
      origin: z.array(quantity("length")),
      size: z.array(quantity("length")),
      counts: z.array(z.int()),
      porosity: z.number(),
    }).describe("The grid of cells, and the share of the structure that is not solid."),
  }),
  threaded: true,
  outline: (given) => ({
    ...outlineRecovered(given.mesh, given),
    tiling: { ...tilingOf(given), porosity: 0 },
  }),
  check(given) {
    const { mesh: { dimension }, cell } = given;
    inPhaseOrder(cell.phases, given.phases);
    tilingOf(given);
    const blocks = isMeshCell(cell) ? cell.blocks : [{ shape: VOXEL_SHAPES[dimension] }];
    checkElements({ dimension, blocks }, given);
    checkStructure(given.mesh, given);
    checkSwitching(given);
  },
  async run(given, context) {
    const { warnOfCell } = await import("../../src/fullfield/doubts.ts");
    await warnOfCell({ ...given, integration: undefined }, context.warn);
    const { solveAndRecover } = await import("../../src/fem/structure.ts");
    const structure = await resolvedStructure(given, (message) => context.warn(message));
    return { ...await solveAndRecover(structure, given, context), tiling: structure.tiling };
  },
  figures: solveFigures,
});
