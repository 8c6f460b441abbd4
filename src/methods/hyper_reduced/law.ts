import { z } from "../../schema/zod.ts";
import { defineLaw } from "../../materials/law.ts";
import { regionMaterials } from "../../materials/regions.ts";
import { inPhaseOrder, material, phases } from "../../materials/spec.ts";
import { watched } from "../../materials/validity.ts";
import { InputError } from "../../schema/errors.ts";
import { checked, number, upstream } from "../../schema/fields.ts";
import { fingerprint } from "../../schema/fingerprint.ts";
import { CITATIONS, reduced } from "./data.ts";
import { TOLERANCE } from "./model.ts";
import { onlineCell } from "./online.ts";
import { throughStretch } from "./stretch.ts";

const given = z.strictObject({
  model: upstream(
    "a trained model, such as =model for a train/hyper-reduced stage",
    z.object({ reduced }),
  ).describe("The trained and validated model."),
  phases: phases(material()),
  tolerance: number({ min: 1e-13, max: 1e-3 }).default(TOLERANCE)
    .describe("The modal force, relative to the stresses, at which the cell is solved."),
});

export default defineLaw({
  summary: "A cell reduced to a few displacement modes and a few weighted integration points.",
  example: "{ law: hyper-reduced, model: =model, phases: =phases }",
  citations: CITATIONS,
  parameters: given.transform(checked((parameters: z.output<typeof given>) => {
    const { model: { reduced }, phases } = parameters;
    inPhaseOrder(reduced.phases, phases);
    if (fingerprint(phases) === reduced.origin.phases) return parameters;
    throw new InputError("differ from those of the training runs; give both the same phases", [
      "phases",
    ]);
  })),
  async create({ model: { reduced }, phases, tolerance }, settings) {
    const { kinematics } = reduced.origin;
    if (kinematics === "small" && settings.kinematics === "finite") {
      throw new InputError(
        "was trained at small strain, but the solve is for finite strain; train on paths of F",
        ["model"],
      );
    }
    const materials = await regionMaterials(reduced, phases, { kinematics });
    const cell = watched(onlineCell(reduced, materials, tolerance), reduced);
    return { ...kinematics === "finite" ? throughStretch(cell) : cell, hasTangent: true };
  },
});
