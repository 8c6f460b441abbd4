/** Whether materials lock elements that hold the volume at each of their integration points. */
import { inverse, isPositiveDefinite } from "../numerics/dense.ts";
import { InputError } from "../schema/errors.ts";
import { createMaterial } from "./create.ts";
import { type Law, NEARLY_INCOMPRESSIBLE } from "./law.ts";
import { initialStiffness } from "./initial_stiffness.ts";
import type { Kinematics } from "./material.ts";
import { partsOf } from "./parts.ts";
import type { MaterialSpec } from "./spec.ts";

/** Compares the bulk modulus under pressure with the mean shear modulus, so fibres do not count. */
function isNearlyIncompressible(C: Float64Array): boolean {
  if (!isPositiveDefinite(C)) return false;
  const sum = (A: Float64Array, entries: number[]): number =>
    entries.reduce((s, at) => s + A[at], 0);
  const normal = [0, 1, 2, 6, 7, 8, 12, 13, 14];
  const shear = (sum(C, [0, 7, 14, 21, 28, 35]) - sum(C, normal) / 3) / 10;
  return 1 / sum(inverse(C), normal) > NEARLY_INCOMPRESSIBLE * shear;
}

/** Why a material keeps its volume: its elasticity does from the start, or its flow does later. */
export type VolumeConstraint = "elastic" | "flow";

async function constraintOf(
  spec: MaterialSpec,
  kinematics: Kinematics,
): Promise<VolumeConstraint | undefined> {
  const law: Law = (await import(spec.$url)).default;
  const declared = typeof law.isochoric === "function" ? law.isochoric(spec) : law.isochoric;
  const parts = await Promise.all(partsOf(spec).map((part) => constraintOf(part, kinematics)));
  const flows = declared ?? (parts.length > 0 ? parts.includes("flow") : undefined);
  // A composite may be costly to make, and is compressible at first if its parts are.
  if (parts.length > 0 && !parts.includes("elastic")) return flows ? "flow" : undefined;
  const material = await createMaterial(spec, { kinematics }).catch((error) => {
    // The solve reports a faulty material, with its place.
    if (!(error instanceof InputError)) throw error;
  });
  if (!material) return undefined;
  if (isNearlyIncompressible(initialStiffness(material))) return "elastic";
  return (flows ?? material.stateSize > 0) ? "flow" : undefined;
}

/**
 * Whether any of the materials can deform at nearly constant volume, and the earliest cause:
 * nearly incompressible elasticity, or what its law declares (see `Law.isochoric`).
 */
export async function canLock(
  materials: MaterialSpec[],
  kinematics: Kinematics,
): Promise<VolumeConstraint | false> {
  const found = await Promise.all(materials.map((spec) => constraintOf(spec, kinematics)));
  return found.includes("elastic") ? "elastic" : found.includes("flow") && "flow";
}
