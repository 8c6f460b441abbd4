import { z } from "../../schema/zod.ts";
import { withDoubt } from "../../materials/extrapolation.ts";
import { defineLaw, type LawMaterial } from "../../materials/law.ts";
import { phaseMeans } from "../../materials/phase_means.ts";
import { regionMaterials } from "../../materials/regions.ts";
import { inPhaseOrder, material, phases } from "../../materials/spec.ts";
import { watched } from "../../materials/validity.ts";
import { under } from "../../schema/errors.ts";
import { checked, upstream } from "../../schema/fields.ts";
import { characterOf, drift, requireLike } from "./character.ts";
import { CITATIONS, network } from "./data.ts";
import { NetworkMaterial } from "./model.ts";
import { withPhaseMeans } from "./phase_means.ts";

const given = z.strictObject({
  model: upstream(
    "a trained network, such as =trained for a train/network stage",
    z.object({ network }),
  ).describe("The trained network."),
  phases: phases(material()).describe(
    "The material of each phase, by name. Their parameters may differ from those of the training.",
  ),
  phaseMeans,
});

export default defineLaw({
  summary: "A few weighted material points that stand for a cell, as train/network makes them.",
  example: "{ law: network, model: =trained, phases: =phases }",
  citations: CITATIONS,
  parameters: given.transform(checked((parameters: z.output<typeof given>) => {
    inPhaseOrder(parameters.model.network.phases, parameters.phases);
    return parameters;
  })),
  async create({ model: { network }, phases, phaseMeans }): Promise<LawMaterial> {
    const materials = await regionMaterials(network, phases);
    const characters = await Promise.all(
      network.phases.map((name, p) =>
        under(["phases", name], async () => {
          const character = await characterOf(phases[name], network.strain);
          requireLike(character, network.characters[p]);
          return character;
        })
      ),
    );
    const model = new NetworkMaterial(network, materials);
    const made = watched(phaseMeans ? withPhaseMeans(model, network) : model, network);
    const cause = "in the ratios of its phases' properties";
    const measures = withDoubt(made.measures, cause, drift(characters, network.characters));
    return { ...made, measures, hasTangent: true };
  },
});
