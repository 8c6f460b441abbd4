/** Training paths from the structure that the model is meant for (section 2.5). */
import { kmeans } from "ml-kmeans";
import type { Paths } from "../../fem/paths.ts";
import { legsOver, pathOf, strainTargets, type WrittenLeg } from "../../fem/point_path.ts";
import { strainOf } from "../../fem/point_scores.ts";
import { InputError } from "../../schema/errors.ts";

/** Each point's small strain, or U − I, in its material's axes, time after time. */
function histories(paths: Paths): number[][] {
  const strain = new Float64Array(6);
  return Array.from(
    { length: paths.positions.length / 3 },
    (_, point) =>
      pathOf(paths, point).gradient.flatMap((
        H,
      ) => [...strainOf(strain, H, paths.kinematics === "finite")]),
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
): { paths: WrittenLeg[][]; members: number[] } {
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
    return legsOver(
      paths.time,
      (k) => strainTargets(strains.subarray(6 * k, 6 * k + 6), paths.kinematics === "finite"),
    );
  });
  return { paths: legs, members: groups.map((group) => group.length) };
}
