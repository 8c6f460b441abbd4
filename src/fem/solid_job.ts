/** Gives a thread its own materials and solid elements. */
import { createMaterial } from "../materials/create.ts";
import type { Kinematics } from "../materials/material.ts";
import { rotated } from "../materials/rotated.ts";
import type { MaterialSpec } from "../materials/spec.ts";
import { type RelaxedMaterial, stressFreeAcross } from "../materials/stress_free.ts";
import type { Job } from "../numerics/team.ts";
import { type Path, under } from "../schema/errors.ts";
import { assemblyJob, type CrewSetup, type ElementModel } from "./assembly.ts";
import { type Amplitudes, IncompatibleElements } from "./incompatible_element.ts";
import type { RecordArrays } from "./point_record.ts";
import { type Formulation, SolidElements, type States } from "./solid_element.ts";

/** The materials of a mesh's regions, as plain data. */
export interface MaterialPlan {
  /** Each material, with the input that it came from. */
  specs: { spec: MaterialSpec; path: Path }[];
  /** The index in `specs` of each region. */
  specOf: ArrayLike<number>;
  /** A rotation for each region. */
  rotations?: Float64Array;
}

/** The materials, with what they must be adapted to. */
export interface MaterialRecipe extends MaterialPlan {
  kinematics: Kinematics;
  /** The dimension of a structure that is stress-free across itself. */
  relaxed?: 1 | 2;
}

/** The material of each region. */
export async function createMaterials(recipe: MaterialRecipe): Promise<RelaxedMaterial[]> {
  const { specs, specOf, rotations, kinematics, relaxed } = recipe;
  const made = await Promise.all(
    specs.map(({ spec, path }) => under(path, () => createMaterial(spec, { kinematics }))),
  );
  return Array.from(specOf, (index, region) => {
    const R = rotations?.subarray(9 * region, 9 * region + 9);
    const material = R ? rotated(made[index], R) : made[index];
    return relaxed ? stressFreeAcross(material, relaxed) : material;
  });
}

/** What a thread needs to evaluate solid elements. */
export interface SolidRecipe {
  formulation: Formulation;
  materials: MaterialRecipe;
  states: States;
  record: RecordArrays;
  /** Where the elements have incompatible modes. */
  amplitudes?: Amplitudes;
}

/** One thread's elements. */
export function solidModel(recipe: SolidRecipe, materials: RelaxedMaterial[]): ElementModel {
  const { formulation, states, record, amplitudes } = recipe;
  const domain = { ...formulation.domain, incompatible: amplitudes !== undefined };
  const solid = new SolidElements({ ...formulation, domain }, materials, states).recordIn(record);
  const finite = recipe.materials.kinematics === "finite";
  return amplitudes ? new IncompatibleElements(solid, { domain, finite }, amplitudes) : solid;
}

export default function solidJob({ plan, recipe }: CrewSetup<SolidRecipe>): Promise<Job> {
  return assemblyJob(plan, async () => solidModel(recipe, await createMaterials(recipe.materials)));
}
