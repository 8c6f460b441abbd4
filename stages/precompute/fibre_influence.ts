import { z } from "../../src/schema/zod.ts";
import { initialTangent } from "../../src/materials/material.ts";
import { regionMaterials } from "../../src/materials/regions.ts";
import { elasticMaterial } from "../../src/materials/spec.ts";
import { fibreWarning } from "../../src/materials/stiff_direction.ts";
import { fibreInfluence } from "../../src/methods/eigenstrain/fibre_influence.ts";
import { CITATIONS, influenceTensors } from "../../src/methods/eigenstrain/tensors.ts";
import { stiffnessToVoigt } from "../../src/numerics/mandel.ts";
import { InputError } from "../../src/schema/errors.ts";
import { number } from "../../src/schema/fields.ts";
import { defineStage } from "../../src/schema/stage.ts";
import { matrix } from "../_shared/effective.ts";
import { modulusFigure } from "../_shared/modulus_figure.ts";

const names = { phases: ["matrix", "fibre"], voids: [] };
const phaseOf = Uint32Array.of(0, 1);

export default defineStage({
  summary: "Influence tensors for law: eigenstrain without a cell: Mori–Tanaka for fibres along x.",
  example: "{ phases: =phases, fraction: 0.27 }",
  citations: CITATIONS,
  inputs: z.strictObject({
    phases: z.strictObject({ matrix: elasticMaterial(), fibre: elasticMaterial() })
      .describe("The two materials."),
    fraction: number({ min: 0, below: 1 }).describe("The fibres' volume fraction."),
  }),
  outputs: z.object({
    stiffness: matrix("stress").describe("The elastic stiffness, 6×6."),
    phases: z.array(z.string()),
    voids: z.array(z.string()),
    tensors: influenceTensors.describe("The elastic and eigenstrain influence tensors."),
  }),
  check({ phases }) {
    for (const [name, { $law }] of Object.entries(phases)) {
      if ($law !== "void") continue;
      throw new InputError("must be solid; for pores use precompute/influence with a cell", [
        "phases",
        name,
      ]);
    }
  },
  outline() {
    const none = new Float64Array();
    const tensors = { phaseOf, fractions: none, L: none, A: none, P: none };
    return { stiffness: stiffnessToVoigt(new Float64Array(36)), ...names, tensors };
  },
  async run({ phases, fraction }, { warn }) {
    const local = (await regionMaterials({ ...names, phaseOf }, phases)).map(initialTangent);
    const doubt = fibreWarning("fibre", local[1]);
    if (doubt) warn(doubt);
    const { stiffness, ...tensors } = fibreInfluence(local, fraction);
    return { stiffness: stiffnessToVoigt(stiffness), ...names, tensors: { phaseOf, ...tensors } };
  },
  figures: ({ stiffness }) => [modulusFigure(stiffness)],
});
