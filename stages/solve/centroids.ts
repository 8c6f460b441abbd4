import { z } from "../../src/schema/zod.ts";
import { phaseMaterials } from "../../src/fem/resolved_structure.ts";
import { pathsOutput } from "../../src/fem/paths.ts";
import {
  checkStructure,
  outlineRecovered,
  solveInputs,
  solveOutputs,
  stressOutputs,
} from "../../src/fem/settings.ts";
import { requireIntegration, requireMacroIntegration } from "../../src/fem/solid.ts";
import { labelsOf } from "../../src/fullfield/cells.ts";
import { meshCellInputs } from "../../src/fullfield/settings.ts";
import { anyCell, cellMesh, isMeshCell } from "../../src/geometry/cell.ts";
import { mesh } from "../../src/geometry/mesh.ts";
import { material, phases } from "../../src/materials/spec.ts";
import { COMPONENTS, PAIRS, WEIGHTS } from "../../src/numerics/mandel.ts";
import { InputError } from "../../src/schema/errors.ts";
import { number, quantity, table, typedArray } from "../../src/schema/fields.ts";
import type { Figure } from "../../src/schema/figure.ts";
import { defineStage } from "../../src/schema/stage.ts";
import { painter } from "../_shared/figures.ts";
import { solveFigures } from "../_shared/solve_figures.ts";

const strain = z.strictObject(
  Object.fromEntries(COMPONENTS.map((ij) => [`e${ij}`, number({ above: -1 }).default(0)])),
).transform((e) => Float64Array.from(COMPONENTS, (ij, i) => WEIGHTS[i] * e[`e${ij}`]));

export default defineStage({
  summary: "Hyperelastic FE² that solves the cell at a few strains, and blends their expansions.",
  example: `mesh: =beam
cell: =cell
phases: =phases
radius: 0.002
loading:
  steps: 5
  boundary:
    - { at: xmin, fix: [x, y] }
    - { at: xmax, displace: { y: -0.6 } }`,
  citations: [
    "Lukeš, V. and Rohan, E. Reduced-order computational homogenization for hyperelastic media " +
    "using gradient based sensitivity analysis of microstructures.",
  ],
  inputs: z.strictObject({
    mesh: mesh(),
    cell: anyCell(),
    phases: phases(material()),
    radius: number({ min: 1e-9, max: 0.5 })
      .describe("How far a centroid reaches, in the Frobenius norm of the strain U − I."),
    order: z.literal([0, 1, 2]).default(1).describe(
      "Of the stress's expansion: 1 is the paper's, 0 uses no sensitivities, and 2 is the most " +
        "exact at the cost of 1.",
    ),
    centroids: z.array(strain).min(1).prefault([{}])
      .describe("The strains U − I of the first centroids; by default the undeformed state."),
    at: z.array(quantity("length")).min(1).max(3).optional().describe(
      "At the nearest integration point, the blend is checked against the cell in each iteration.",
    ),
    boundary: meshCellInputs.boundary,
    integration: meshCellInputs.integration.describe(
      "How the cell's elements are integrated; by default so that they do not lock.",
    ),
    macroIntegration: meshCellInputs.integration.describe(
      "The same for the structure's elements. Where integration is given, it is full by default.",
    ),
    cellTolerance: number({ min: 1e-14, max: 0.1 }).default(1e-8)
      .describe("The relative residual at which a cell is solved."),
    ...solveInputs,
    kinematics: z.literal("finite", "must be finite, as the method is for finite strain")
      .default("finite").describe("Always finite."),
  }),
  outputs: z.object({
    ...solveOutputs,
    ...stressOutputs,
    paths: pathsOutput,
    centroids: z.int().describe("At how many strains the cell was solved."),
    evaluations: table((column) => column === "time" ? "time" : "none").describe(
      "For each iteration: centroids added, in total and per point; with at, the errors there.",
    ),
    probe: z.object({
      position: z.array(quantity("length")).describe("The point that was checked."),
      stressError: z.number().describe("The final relative error of the blended stress."),
      tangentError: z.number().describe("That of the blended tangent."),
      nodes: typedArray(Float64Array).describe("x, y and z of each node of the deformed cell."),
    }).optional().describe("The point nearest to at."),
  }),
  outline: (given) => ({
    ...outlineRecovered(given.mesh, given),
    centroids: 0,
    evaluations: {},
    ...given.at &&
      { probe: { position: given.at, stressError: 0, tangentError: 0, nodes: new Float64Array() } },
  }),
  check(given) {
    const { mesh, cell, at, integration = "full" } = given;
    phaseMaterials(cell, given.phases);
    if (isMeshCell(cell)) requireIntegration(cell.blocks, integration, "integration");
    requireMacroIntegration(mesh.blocks, given.macroIntegration);
    if (mesh.rotations) {
      throw new InputError("has oriented plies; use solve/macro with law: hyper-reduced", ["mesh"]);
    }
    if (given.loading.temperature) {
      throw new InputError("cannot be followed by centroids, which know only strain; remove it", [
        "loading",
        "temperature",
      ]);
    }
    if (at && at.length !== mesh.dimension) {
      throw new InputError(`must have ${mesh.dimension} coordinates for this structure`, ["at"]);
    }
    given.centroids.forEach((e, k) => {
      const across = COMPONENTS.find((_, i) => e[i] !== 0 && PAIRS[i][1] >= mesh.dimension);
      if (!across) return;
      throw new InputError("is across the structure; remove it", ["centroids", k, `e${across}`]);
    });
    checkStructure(mesh, given);
  },
  async run(given, context) {
    const { warnOfCell } = await import("../../src/fullfield/doubts.ts");
    await warnOfCell(given, context.warn);
    const { solveWithCentroids } = await import("../../src/methods/centroid_sensitivity/solve.ts");
    const { mesh, cell, boundary, cellTolerance, kinematics } = given;
    const materials = { ...phaseMaterials(cell, given.phases), kinematics };
    const problem = { cell: cellMesh(cell), materials, boundary, cellTolerance };
    return solveWithCentroids({ mesh, ...problem }, given, context);
  },
  figures(outputs, { cell }) {
    const { evaluations, probe } = outputs;
    const x = evaluations.total.map((_, k) => k + 1);
    const curves = (title: string, names: string[]): Figure => ({
      kind: "curves",
      title: `${title} in each iteration`,
      x: { label: "iteration" },
      y: { label: title },
      series: names.map((name) => ({ name, x, y: evaluations[name] })),
    });
    const figures = [...solveFigures(outputs), curves("centroids", ["added", "total", "perPoint"])];
    if (!probe) return figures;
    const paint = painter({ ...cellMesh(cell), coordinates: probe.nodes });
    const phaseOf = Array.from(labelsOf(cell), (region) => cell.phaseOf[region]);
    return [
      ...figures,
      curves("relative error", ["stressError", "tangentError"]),
      paint("deformed cell", phaseOf, { names: cell.phases }),
    ];
  },
});
