import { InputError } from "../schema/errors.ts";
import type { Law, LawMaterial, MaterialSettings } from "./law.ts";
import { atFiniteStrain } from "./logarithmic.ts";
import { type Material, ROOM_TEMPERATURE } from "./material.ts";
import { withNumericalTangent } from "./numerical_tangent.ts";
import { watched } from "./validity.ts";
import { rotated } from "./rotated.ts";
import type { MaterialSpec } from "./spec.ts";
import { withExpansion } from "./thermal.ts";

function complete(made: LawMaterial): Material {
  const material: Material = {
    kinematics: made.kinematics ?? "small",
    stateSize: made.stateSize ?? made.initialState?.length ?? 0,
    initialState: made.initialState,
    symmetric: made.symmetric ?? false,
    stiffness: made.stiffness,
    measures: made.measures,
    update: made.update.bind(made),
  };
  return made.hasTangent ? material : withNumericalTangent(material);
}

/** Loads a material's law and adapts it to its validity, its expansion, its orientation and the solve. */
export async function createMaterial(
  spec: MaterialSpec,
  { kinematics = "small", threads = 1 }: Partial<MaterialSettings> = {},
): Promise<Material> {
  const { $law, $url, $validity, orientation, expansion, stressFreeTemperature, ...parameters } =
    spec;
  const law: Law = (await import($url)).default;
  let material = complete(await law.create(parameters, { kinematics, threads }));
  if ($validity) material = watched(material, $validity);
  if (expansion) {
    material = withExpansion(material, expansion, stressFreeTemperature ?? ROOM_TEMPERATURE);
  }
  if (orientation) material = rotated(material, orientation);
  if (material.kinematics === kinematics) return material;
  if (kinematics === "finite") return atFiniteStrain(material);
  throw new InputError(
    `has the finite-strain law "${$law}", but the solve is for small strain; ` +
      "set kinematics: finite, or choose a small-strain law",
  );
}
