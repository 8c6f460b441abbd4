import { z } from "../../schema/zod.ts";
import { defineLaw } from "../../materials/law.ts";
import { phaseMeans } from "../../materials/phase_means.ts";
import { material, phases } from "../../materials/spec.ts";
import { watched } from "../../materials/validity.ts";
import { checked, number, upstream } from "../../schema/fields.ts";
import { CITATIONS, trained } from "./data.ts";
import { requireTrainedPhases, sampleMaterials } from "./materials.ts";
import { SolverFreeModel, TOLERANCE } from "./model.ts";

const given = z.strictObject({
  model: upstream("a trained model, such as =model for a train/solver-free stage", trained)
    .describe("The trained and validated model."),
  phases: phases(material()),
  phaseMeans,
  tolerance: number({ min: 1e-14, max: 1e-3 }).default(TOLERANCE)
    .describe("The residual of the macro eigenstrain, relative to the strain."),
});

export default defineLaw({
  summary: "A cell reduced to a few sample points, trained on six runs of the resolved cell.",
  example: "{ law: solver-free, model: =model, phases: =phases }",
  citations: CITATIONS,
  parameters: given.transform(checked((parameters: z.output<typeof given>) => {
    requireTrainedPhases(parameters.model.overall, parameters.phases);
    return parameters;
  })),
  async create({ model, phases, ...settings }) {
    const made = new SolverFreeModel(model, await sampleMaterials(model, phases), settings);
    return model.validity ? { ...watched(made, model.validity), hasTangent: true } : made;
  },
});
