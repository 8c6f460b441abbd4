import { z } from "../../src/schema/zod.ts";
import { createMaterial } from "../../src/materials/create.ts";
import { PointSpecimen } from "../../src/materials/point_specimen.ts";
import { material } from "../../src/materials/spec.ts";
import { under } from "../../src/schema/errors.ts";
import { defineStage } from "../../src/schema/stage.ts";
import {
  kinematicsOf,
  pathFigures,
  pathInputs,
  pathOutputs,
  runPath,
  watching,
} from "../_shared/along_path.ts";

export default defineStage({
  summary: "Takes one point of any material along a path of prescribed strains and stresses.",
  example: `material: { law: j2, E: 70 GPa, nu: 0.3, yield: 240, hardening: 1000 }
path:
  - { to: { e11: 0.01 }, steps: 20 }
  - { to: { s11: 0 }, steps: 5 }`,
  threaded: true,
  inputs: z.strictObject({
    material: material().describe("The material, which may be a homogenized one."),
    ...pathInputs,
  }),
  outputs: z.object(pathOutputs),
  check: (inputs) => void kinematicsOf(inputs),
  async run(inputs, { threads, progress, warn }) {
    const settings = { kinematics: kinematicsOf(inputs), threads };
    const material = await under(["material"], () => createMaterial(inputs.material, settings));
    const point = new PointSpecimen(material);
    const watched = await watching(point, { ...inputs, materials: [inputs.material] }, warn);
    return runPath(point, watched, { progress, warn });
  },
  figures: pathFigures,
});
