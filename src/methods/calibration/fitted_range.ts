/** The strains beyond which a fitted law is a guess. */
import { createMaterial } from "../../materials/create.ts";
import {
  createPoint,
  createResponse,
  type Kinematics,
  type Material,
} from "../../materials/material.ts";
import { withRange } from "../../materials/range.ts";
import type { MaterialSpec } from "../../materials/spec.ts";
import { validatedRange } from "../../materials/validated_range.ts";
import { maxAbs } from "../../numerics/dense.ts";
import { SolverFailure } from "../../numerics/failure.ts";

/** A law of the right form holds in every direction, and for this multiple of the tests' strain. */
const BEYOND = 2;

/** Whether stress grows in proportion to strain, far beyond some size of it. */
function isProportional(material: Material, strain: number): boolean {
  try {
    const [near, far] = [0.01, 100].map((factor) => {
      const [point, response] = [createPoint(material), createResponse(material)];
      point.strain[0] = factor * strain;
      material.update(point, response);
      return response.stress.map((stress) => stress / factor);
    });
    return maxAbs(far.map((stress, i) => stress - near[i])) <= 1e-8 * maxAbs(near);
  } catch (error) {
    if (error instanceof SolverFailure) return false;
    throw error;
  }
}

/**
 * The fitted material, which warns far beyond the largest norm of strain in its tests. A linear law
 * is left as it is, since no size of strain tells more about it than another. So is one without a
 * state: the watch would give it one, and methods for hyperelastic phases would refuse it.
 */
export async function withFittedRange(
  spec: MaterialSpec,
  { strain, kinematics }: { strain: number; kinematics: Kinematics },
): Promise<MaterialSpec> {
  const material = await createMaterial({ ...spec, expansion: undefined }, { kinematics });
  if (strain === 0 || material.stateSize === 0) return spec;
  if (kinematics === "small" && isProportional(material, strain)) return spec;
  return withRange(spec, validatedRange([], { radius: BEYOND * strain }));
}
