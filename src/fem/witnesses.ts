/** The points of a structure that witness the error of its steps. */
import type { Kinematics, Material } from "../materials/material.ts";
import type { MaterialSpec } from "../materials/spec.ts";
import { StepError, Witness, witnessLaws } from "../materials/step_error.ts";
import { stressFreeAcross } from "../materials/stress_free.ts";
import { addScaled, norm } from "../numerics/dense.ts";
import { toMandel, UNIT } from "../numerics/tensor.ts";
import { firstPoints } from "./element_geometry.ts";
import type { Structure } from "./structure.ts";

/** What a structure is made of. */
export interface Laws {
  /** The material of each region; or, with `inCells`, the phases of the cell at every point. */
  specs: MaterialSpec[];
  inCells?: boolean;
  /** The dimension of a structure that is free of stress across itself. */
  relaxed?: 1 | 2;
  /** Writes the record, where an evaluation of the elements does not. */
  refresh?(): void;
}

/** One point in so many is a witness, within these bounds. */
const [ONE_IN, FEWEST, MOST] = [32, 12, 96];

/** Steps through the points without falling in with the rows of a mesh. */
const GOLDEN = (Math.sqrt(5) - 1) / 2;

/** The estimate for a structure, unless none of its laws has a history. */
export async function structureStepError(
  { laws, domain, record, axes }: Structure,
  kinematics: Kinematics,
): Promise<StepError | undefined> {
  if (!laws) return undefined;
  const { specs, inCells, relaxed } = laws;
  const { count, regionOf } = domain.elements;
  const first = firstPoints(domain);
  const made = new Map<number, Material[]>();
  const lawsOf = async (region: number): Promise<Material[]> => {
    const turned = axes && { orientation: [...axes[region]] };
    const own = await witnessLaws(inCells ? specs : [{ ...specs[region], ...turned }], kinematics);
    return relaxed ? own.map((law) => stressFreeAcross(law, relaxed)) : own;
  };
  const { gradient, stress } = record.samples ?? record;
  const wanted = Math.min(Math.max(first[count] / ONE_IN, FEWEST), MOST, first[count]);
  const witnesses: Witness[] = [];
  const seen = new Set<number>();
  for (let k = 0; k < 8 * wanted && witnesses.length < wanted; k++) {
    const place = count * ((0.5 + k * GOLDEN) % 1);
    const e = Math.floor(place);
    const at = record.samples ? first[e] + Math.floor((place - e) * (first[e + 1] - first[e])) : e;
    if (seen.has(at)) continue;
    seen.add(at);
    const region = inCells ? 0 : regionOf[e];
    if (!made.has(region)) made.set(region, await lawsOf(region));
    const [H, sigma] = [gradient, stress].map((all) => all.subarray(9 * at, 9 * at + 9));
    const read = (strain: Float64Array): number => {
      if (kinematics === "small") toMandel(strain, H);
      else {
        strain.set(UNIT);
        addScaled(strain, 1, H);
      }
      return norm(sigma);
    };
    witnesses.push(...made.get(region)!.map((law) => new Witness(law, read)));
  }
  return witnesses.length > 0 ? new StepError(witnesses, laws.refresh) : undefined;
}
