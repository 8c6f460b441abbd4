import { z } from "../../schema/zod.ts";
import { elasticConstants, elasticStiffness } from "../../materials/elasticity.ts";
import { integrationScheme } from "../../materials/implex.ts";
import { defineLaw } from "../../materials/law.ts";
import { number, quantity } from "../../schema/fields.ts";
import { CITATIONS } from "../hyper_reduced/citation.ts";
import { CrackingYarn } from "./model.ts";

const stress = quantity("stress", { above: 0 });

export default defineLaw({
  summary: "A yarn along axis 1, softened by micro-cracks that leave permanent strain.",
  example: `law: cracking-yarn
elastic: { E1: 60 GPa, E2: 20 GPa, nu12: 0.25, nu23: 0.35, G12: 7 GPa }
crackShape: [400, 1, 20]
R22: 20
R12: 12
a22: 0.5
a12: 1
weibull: { saturation: 0.025, scale: 4, exponent: 2 }`,
  citations: CITATIONS,
  parameters: z.strictObject({
    elastic: elasticConstants.describe("The constants of the uncracked yarn, as for law: elastic."),
    crackShape: z.array(number({ min: 1e-3, max: 1e6 })).length(3)
      .describe("The semi-axes of the ellipsoidal cracks; only their ratios matter."),
    R22: stress.describe("The transverse stress, of either sign, at which cracking starts."),
    R12: stress.describe("The shear stress at which cracking starts."),
    a22: number({ min: 0 }).describe("Permanent strain e22 for each unit of crack fraction."),
    a12: number({ min: 0 }).describe("Permanent strain g12 for each unit of crack fraction."),
    weibull: z.strictObject({
      saturation: number({ above: 0, below: 1 }),
      scale: number({ above: 0 }),
      exponent: number({ above: 0 }),
    }).describe(
      "The crack fraction is saturation·(1 − exp(−((H − 1)/scale)^exponent)), where H is the " +
        "highest stress so far over that at which cracking starts.",
    ),
    scheme: integrationScheme,
  }),
  elastic: ({ elastic }) => elastic,
  isochoric: false,
  create: ({ elastic, ...given }) => new CrackingYarn(elasticStiffness(elastic), given),
});
