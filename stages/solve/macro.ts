import { z } from "../../src/schema/zod.ts";
import { formula } from "../../src/expression/formula.ts";
import { outlinePaths, outlineSample, pathsOutput, sampleOutput } from "../../src/fem/paths.ts";
import { sampledMaterials } from "../../src/fem/sampled_materials.ts";
import {
  checkElements,
  checkStructure,
  outlineRecovered,
  solidInputs,
  solveInputs,
  solveOutputs,
  stressOutputs,
} from "../../src/fem/settings.ts";
import type { MaterialPlan } from "../../src/fem/solid_job.ts";
import { mesh } from "../../src/geometry/mesh.ts";
import { material } from "../../src/materials/spec.ts";
import { plyWarning } from "../../src/materials/stiff_direction.ts";
import { InputError, suggest } from "../../src/schema/errors.ts";
import { defineStage } from "../../src/schema/stage.ts";
import { solveFigures } from "../_shared/solve_figures.ts";

const inputs = z.strictObject({
  mesh: mesh(),
  material: material().optional().describe("The material of every region not in materials."),
  materials: z.record(z.string(), material()).default({})
    .describe("The material of each region, by name."),
  grading: formula().optional()
    .describe("A factor on the material's stress: a formula in the coordinates x, y and z."),
  ...solveInputs,
  ...solidInputs,
});

function planMaterials({ mesh, material, materials }: z.output<typeof inputs>): MaterialPlan {
  const { regions, rotations } = mesh;
  const names = Object.keys(materials);
  const extra = names.find((name) => !regions.includes(name));
  if (extra !== undefined) {
    const remedy = suggest(extra, regions);
    throw new InputError(`is not a region of the mesh; ${remedy}`, ["materials", extra]);
  }
  const bare = regions.find((name) => !names.includes(name));
  if (bare !== undefined && !material) {
    throw names.length > 0
      ? new InputError(`has no material for the region "${bare}"; add one`, ["materials"])
      : new InputError("is missing; give one such as { law: elastic, E: 70 GPa, nu: 0.3 }", [
        "material",
      ]);
  }
  if (bare === undefined && material) {
    throw new InputError("has no effect, as materials covers every region; remove it", [
      "material",
    ]);
  }
  const specs = names.map((name) => ({ spec: materials[name], path: ["materials", name] }));
  if (material) specs.push({ spec: material, path: ["material"] });
  const specOf = regions.map((name) => (names.includes(name) ? names.indexOf(name) : names.length));
  return { specs, specOf, rotations };
}

export default defineStage({
  summary: "Solves a structure by finite elements, with any law at its integration points.",
  example: `mesh: =beam
material: { law: j2, E: 70 GPa, nu: 0.3, yield: 240, hardening: 1000 }
loading:
  steps: 10
  boundary:
    - { at: xmin, fix: [x, y] }
    - { at: xmax, displace: { y: -0.6 } }`,
  inputs,
  outputs: z.object({
    ...solveOutputs,
    ...stressOutputs,
    paths: pathsOutput,
    sample: sampleOutput,
  }),
  threaded: true,
  outline(given) {
    const { mesh, kinematics } = given;
    const { materials } = sampledMaterials(mesh.regions, planMaterials(given));
    const sample = outlineSample(outlinePaths(kinematics, mesh.dimension), materials);
    return { ...outlineRecovered(mesh, given), sample };
  },
  check(given) {
    planMaterials(given);
    checkElements(given.mesh, given);
    checkStructure(given.mesh, given);
  },
  async run(given, context) {
    const { solidStructure } = await import("../../src/fem/solid_structure.ts");
    const { solveAndRecover } = await import("../../src/fem/structure.ts");
    const parts = {
      mesh: given.mesh,
      grading: given.grading,
      materials: planMaterials(given),
      points: true,
    };
    const structure = await solidStructure(parts, given);
    const specs = Array.from(parts.materials.specOf, (k) => parts.materials.specs[k].spec);
    const doubt = await plyWarning(given.mesh, specs, given.kinematics);
    if (doubt) context.warn(doubt);
    return solveAndRecover(structure, given, context);
  },
  figures: solveFigures,
});
