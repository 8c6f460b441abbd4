import type { z } from "../schema/zod.ts";
import type { Kinematics, Material } from "./material.ts";

/** The solve that a material is made for. */
export interface MaterialSettings {
  /** What the solver works in. A small-strain material is adapted to a finite-strain solver. */
  kinematics: Kinematics;
  /** How many threads one update may keep busy. */
  threads: number;
}

/** What a law makes from its parameters: a `Material` whose traits have defaults. */
export interface LawMaterial extends Partial<Omit<Material, "update">> {
  /** Whether `update` writes the tangent. If not, it is found by finite differences. */
  hasTangent?: boolean;
  update: Material["update"];
}

/** The ratio of bulk to shear modulus above which elements lock: Poisson's ratio is then 0.452. */
export const NEARLY_INCOMPRESSIBLE = 10;

/** A constitutive law. */
export interface Law<Parameters extends z.ZodType = z.ZodType> {
  /** One sentence for `cellwise laws`. */
  summary: string;
  /** A YAML mapping that uses the law. */
  example?: string;
  /** Published sources of the law. */
  citations?: string[];
  /** Validates and reduces the parameters to a mapping of plain data. */
  parameters: Parameters;
  /**
   * The parameters of the `elastic` law that gives the same initial stiffness. Stages that need
   * no more than that then stay cached when the other parameters change.
   */
  elastic?(parameters: z.output<Parameters>): Record<string, unknown>;
  /**
   * Whether it flows or relaxes at nearly constant volume, so that solves choose elements that do
   * not lock. By default a law made of other materials does if one of those does, and any other
   * law does if it has a state. Nearly incompressible elasticity is found without this.
   */
  isochoric?: boolean | ((parameters: z.output<Parameters>) => boolean);
  create(
    parameters: z.output<Parameters>,
    settings: MaterialSettings,
  ): LawMaterial | Promise<LawMaterial>;
}

/** Declares a law. Export the result as the module's default. */
export function defineLaw<Parameters extends z.ZodType>(law: Law<Parameters>): Law<Parameters> {
  return law;
}
