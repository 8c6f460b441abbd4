/** Training paths from the structure that the model is meant for (section 2.5). */
import { kmeans } from "ml-kmeans";
import type { Paths } from "../../fem/paths.ts";
import { FULL_COMPONENTS } from "../../materials/load_path.ts";
import { product, transposed } from "../../numerics/dense.ts";
import { addSpherical, COMPONENTS, WEIGHTS } from "../../numerics/mandel.ts";
import { Polar } from "../../numerics/polar.ts";
import { fromMandel, toMandel, UNIT } from "../../numerics/tensor.ts";
import { InputError } from "../../schema/errors.ts";

/** A leg of a load path, as users write it. */
interface Leg {
  to: Record<string, number>;
  time: number;
  steps: number;
}

/** Each point's small strain, or U − I, in its material's axes, time after time. */
function histories({ kinematics, time, positions, gradient, axes }: Paths): number[][] {
  const count = positions.length / 3;
  const polar = new Polar();
  return Array.from({ length: count }, (_, p) =>
    [...time.keys()].flatMap((k) => {
      const R = axes?.subarray(9 * p, 9 * p + 9) ?? UNIT;
      const at = 9 * (count * k + p);
      const H = product(transposed(R), gradient.subarray(at, at + 9), R);
      const strain = toMandel(new Float64Array(6), H);
      if (kinematics === "small") return [...strain];
      addSpherical(toMandel(strain, polar.of(H.map((h, a) => h + UNIT[a])).U), -1);
      return [...strain];
    }));
}

function targets(strain: Float64Array, finite: boolean): Leg["to"] {
  const e = fromMandel(new Float64Array(9), strain);
  return Object.fromEntries(
    finite
      ? FULL_COMPONENTS.map((ij, a) => [`F${ij}`, UNIT[a] + e[a]])
      : COMPONENTS.map((ij, i) => [`e${ij}`, strain[i] / WEIGHTS[i] + 0]),
  );
}

const length = (row: number[]): number => Math.sqrt(row.reduce((sum, x) => sum + x * x, 0));

/**
 * The centres of k-means clusters. Each is scaled to its largest member, so that training reaches
 * the most strained points; a cluster's mean alone would stop short of them.
 */
export function clusterPaths(
  paths: Paths,
  { count, seed }: { count: number; seed: number },
): { paths: Leg[][]; members: number[] } {
  const rows = histories(paths);
  const largest = rows.reduce((most, row) => Math.max(most, length(row)), 0);
  const scaled = rows.map((row) => row.map((x) => x / (largest || 1)));
  const distinct = new Set(scaled.map((row) => row.map((x) => Math.round(1e6 * x)).join())).size;
  if (distinct < count) {
    throw new InputError(`is above the ${distinct} different paths of the structure; lower it`, [
      "count",
    ]);
  }
  const { centroids, clusters } = kmeans(scaled, count, { seed: seed + 1, tolerance: 1e-10 });
  const groups = centroids.map((_, c) => rows.filter((_, p) => clusters[p] === c));
  const legs = centroids.map((centre, c) => {
    const reach = groups[c].reduce((most, row) => Math.max(most, length(row)), 0);
    const strains = Float64Array.from(centre, (x) => x && x * reach / length(centre));
    return Array.from(paths.time, (time, k) => ({
      to: targets(strains.subarray(6 * k, 6 * k + 6), paths.kinematics === "finite"),
      time: time - (paths.time[k - 1] ?? 0),
      steps: 1,
    })).filter(({ time }) => time > 0);
  });
  return { paths: legs, members: groups.map((group) => group.length) };
}
