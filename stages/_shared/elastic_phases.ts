/** Phases reduced to their elasticity, for a stage that must take the elements of nonlinear solves. */
import type { Law } from "../../src/materials/law.ts";
import { elasticMaterial, type MaterialSpec, phases } from "../../src/materials/spec.ts";
import { schemaContext } from "../../src/schema/context.ts";
import type { z } from "../../src/schema/zod.ts";

/** What `canLock` would find of a law that is about to be replaced by its elastic one. */
function flowsBeforeReduction(spec: MaterialSpec): boolean {
  const law = schemaContext().law(spec.$law).definition as Law;
  if (!law.elastic) return false;
  const declared = typeof law.isochoric === "function" ? law.isochoric(spec) : law.isochoric;
  if (declared !== undefined) return declared;
  const made = law.create(spec, { kinematics: "small", threads: 1 });
  if (!(made instanceof Promise)) return (made.stateSize ?? made.initialState?.length ?? 0) > 0;
  // Inputs are reduced at once, so this is the safe guess; the solve reports a faulty material.
  made.catch(() => {});
  return true;
}

/**
 * A transform of a stage's inputs. Of all that the laws do beyond elasticity it keeps only whether
 * any flows at constant volume, so the stage stays cached when a yield stress is edited.
 */
export function withElasticPhases<Given extends { phases: Record<string, MaterialSpec> }>(
  given: Given,
  issues: z.RefinementCtx,
): Given & { flows: boolean } {
  const isChosen = ["element", "integration"].some((name) => Reflect.get(given, name));
  return {
    ...given,
    flows: !isChosen && Object.values(given.phases).some(flowsBeforeReduction),
    phases: schemaContext().parse(phases(elasticMaterial()), given.phases, issues),
  };
}
