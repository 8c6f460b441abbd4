import { z } from "../../schema/zod.ts";
import { isotropic } from "../../numerics/mandel.ts";
import { checked } from "../../schema/fields.ts";
import { defineLaw } from "../law.ts";
import {
  instantaneousConstants,
  MaxwellSolid,
  relaxesAtConstantVolume,
  requireBranches,
  type ViscoelasticParameters,
  viscoelasticParameters,
} from "../viscoelasticity.ts";

export default defineLaw({
  summary: "Isotropic linear viscoelasticity with Prony series, and a WLF shift.",
  example: "{ law: viscoelastic, E: 4.5 GPa, nu: 0.35, prony: [{ modulus: 3.5 GPa, time: 10 }] }",
  parameters: z.strictObject(viscoelasticParameters).transform(
    checked(requireBranches<ViscoelasticParameters>),
  ),
  elastic: instantaneousConstants,
  isochoric: relaxesAtConstantVolume,
  create(parameters) {
    const solid = new MaxwellSolid(parameters);
    return {
      stateSize: solid.stateSize,
      symmetric: true,
      hasTangent: true,
      update(point, response) {
        solid.trial(response.stress, point.strain, point);
        response.state.set(point.state);
        solid.advance(response.state, point.strain);
        if (point.needsTangent) isotropic(response.tangent, solid.K, solid.G);
      },
    };
  },
});
