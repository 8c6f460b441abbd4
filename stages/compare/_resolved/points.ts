/** The sampled points of one material, and the load paths that they give. */
import type { Sample } from "../../../src/fem/paths.ts";
import { choosePoints, type Chosen, type Scores } from "../../../src/fem/point_choice.ts";
import {
  legsOver,
  type PointPath,
  strainTargets,
  type WrittenLeg,
} from "../../../src/fem/point_path.ts";
import { PointScores, strainOf } from "../../../src/fem/point_scores.ts";
import { FULL_COMPONENTS } from "../../../src/materials/load_path.ts";
import { ROOM_TEMPERATURE } from "../../../src/materials/material.ts";
import { UNIT } from "../../../src/numerics/tensor.ts";
import { InputError, suggest } from "../../../src/schema/errors.ts";
import { likelyMaterials } from "../../_shared/sampled.ts";

/** The index of the material that stands for the cell. */
export function materialFor(sample: Sample, region?: string): number {
  const { materials } = sample;
  if (region !== undefined) {
    const found = materials.findIndex(({ regions }) => regions.includes(region));
    if (found >= 0) return found;
    const remedy = suggest(region, materials.flatMap(({ regions }) => regions));
    throw new InputError(`is not a region of the structure; ${remedy}`, ["region"]);
  }
  const likely = likelyMaterials(sample);
  if (likely.length === 1) return likely[0];
  throw new InputError(
    "is missing; the structure has several materials, so name a region with the one that stands " +
      `for this cell: ${likely.map((m) => materials[m].regions[0]).join(" or ")}`,
    ["region"],
  );
}

/** The points of a material that are replayed, hottest first, and all that were sampled of it. */
export function pointsToReplay(
  sample: Sample,
  material: number,
  count: number,
): { chosen: Chosen[]; pool: number[]; scores: Scores } {
  const { volumes, materialOf, gradient, stress } = sample;
  const scores = new PointScores(volumes, sample.kinematics === "finite");
  for (let at = 0; at < gradient.length; at += 9 * volumes.length) {
    scores.add(gradient.subarray(at), stress.subarray(at));
  }
  const pool = [...materialOf.keys()].filter((point) => materialOf[point] === material);
  const weighted = pool.map((point) => ({ point, volume: volumes[point] }));
  const chosen = choosePoints(weighted, scores, { count, hot: Math.ceil(count / 4) });
  return { chosen, pool, scores };
}

/** Whether the paths need to say what the temperature is. */
export function isHeated({ temperature, startTemperature }: Sample): boolean {
  return [startTemperature, ...temperature].some((value) => value !== ROOM_TEMPERATURE);
}

function timed(sample: Sample, to: (k: number) => WrittenLeg["to"]): WrittenLeg[] {
  const heated = isHeated(sample);
  return legsOver(sample.time, (k) => ({
    ...to(k),
    ...heated && { temperature: sample.temperature[k] },
  }));
}

/** The path of a point's strain, or its stretch, to train on. */
export function strainLegs(sample: Sample, { gradient }: PointPath): WrittenLeg[] {
  const finite = sample.kinematics === "finite";
  const strain = new Float64Array(6);
  return timed(sample, (k) => strainTargets(strainOf(strain, gradient[k], finite), finite));
}

/** The components that have no stress, if the material's axes leave them across the structure. */
function freeComponents({ relaxed, dimension, axes }: Sample, point: number): string[] {
  const keeps = (axis: number): boolean =>
    !axes || Math.abs(axes[9 * point + 4 * axis]) > 1 - 1e-12;
  if (!relaxed || !keeps(2)) return [];
  if (dimension === 2) return ["13", "23", "33"];
  return keeps(0) ? ["12", "13", "22", "23", "33"] : [];
}

/** The path on which the cell is solved. Like the structure, it is free of stress across that. */
export function replayLegs(sample: Sample, point: number, path: PointPath): WrittenLeg[] {
  const free = freeComponents(sample, point);
  const small = sample.kinematics === "small";
  return timed(sample, (k) => {
    const H = path.gradient[k];
    const to = small
      ? strainTargets(strainOf(new Float64Array(6), H, false), false)
      : Object.fromEntries(FULL_COMPONENTS.map((ij, a) => [`F${ij}`, UNIT[a] + H[a]]));
    return Object.fromEntries(
      Object.entries(to).map(([name, value]) =>
        free.includes(name.slice(1)) ? [`${small ? "s" : "P"}${name.slice(1)}`, 0] : [name, value]
      ),
    );
  });
}
