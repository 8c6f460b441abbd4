/** The fields and laws of thermoviscoplastic dynamics. */
import { type Physics, TEMPERATURE } from "../../fem/coupled/element.ts";
import {
  assignMaterials,
  type CoupledSettings,
  type Materials,
} from "../../fem/coupled/settings.ts";
import { unlockedIntegration } from "../../fem/integration.ts";
import { NEARLY_INCOMPRESSIBLE } from "../../materials/law.ts";
import type { VolumeConstraint } from "../../materials/locking.ts";
import type { Thermoviscoplastic } from "./material.ts";
import { MEASURES, STATE_SIZE, ThermoviscoplasticLaw } from "./point.ts";
import { Property } from "./property.ts";

function constraintOf(material: Thermoviscoplastic, temperature: number): VolumeConstraint | false {
  const at = (name: "bulk" | "shear"): number =>
    new Property(material[name], name).evaluate(temperature);
  if (at("bulk") > NEARLY_INCOMPRESSIBLE * at("shear")) return "elastic";
  return material.viscosity ? "flow" : false;
}

/** The system (10) of Grafenhorst et al. (2017), or one of the subproblems of their Table 2. */
export function thermomechanics(
  given: CoupledSettings & Materials<Thermoviscoplastic> & {
    inertia: boolean;
    integration?: "full" | "bbar";
  },
): Physics {
  const found = assignMaterials(given, (material) => constraintOf(material, given.temperature));
  const constraint = found.includes("elastic") ? "elastic" : found.includes("flow") && "flow";
  const meanGradient =
    (given.integration ?? unlockedIntegration(given.mesh, constraint)) === "bbar";
  return {
    scalars: given.thermal === "isothermal" ? [] : [TEMPERATURE],
    finite: false,
    meanGradient,
    constraint,
    stateSize: STATE_SIZE,
    measures: MEASURES,
    totals: ["elasticEnergy", "dissipation"],
    lawOf: assignMaterials(
      given,
      (material) => new ThermoviscoplasticLaw(material, { ...given, meanGradient }),
    ),
  };
}
