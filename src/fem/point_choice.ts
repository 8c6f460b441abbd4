/** Which integration points stand for a structure: the hottest, and a spread of the others. */
import { drawBySize } from "../numerics/sampling.ts";

/** What is known of each point's history. */
export interface Scores {
  /** The highest von Mises stress and norm of strain. */
  stress: Float64Array;
  strain: Float64Array;
  /** The sum over the increments of |P : ΔF|. */
  work: Float64Array;
}

/** A point, with the volume that it stands for. */
export interface Weighted {
  point: number;
  volume: number;
}

/** A chosen point. One that was not drawn stands for no more than it did. */
export interface Chosen extends Weighted {
  kind: "hot" | "certain" | "drawn";
}

/** The share of the mean work that each point counts for at least, so that idle ones are drawn. */
const DEFENSIVE = 0.05;

/** Points whose peaks agree this closely are taken for mirror images. */
const TWINS = 1e-5;

/** The highest in stress and in strain by turns, without mirror images unless those are wanted. */
function hottest(points: Weighted[], scores: Scores, count: number, twins: boolean): Set<Weighted> {
  const { stress, strain } = scores;
  const rankings = [stress, strain].map((score) =>
    points.toSorted((a, b) => score[b.point] - score[a.point])
  );
  const hot = new Set<Weighted>();
  const isTwin = ({ point }: Weighted): boolean =>
    [...hot].some((other) =>
      [stress, strain].every((of) => Math.abs(of[point] - of[other.point]) <= TWINS * of[point])
    );
  for (let rank = 0; rank < points.length && hot.size < count; rank++) {
    for (const ranking of rankings) {
      if (hot.size < count && (twins || !isTwin(ranking[rank]))) hot.add(ranking[rank]);
    }
  }
  return hot;
}

/**
 * The `hot` hottest points, and others up to `count` in all, each of which stands for an equal share
 * of the work. Those follow by falling work per volume, on which a model's error mostly depends.
 */
export function choosePoints(
  points: Weighted[],
  scores: Scores,
  { count, hot, twins = false }: { count: number; hot: number; twins?: boolean },
): Chosen[] {
  const { work } = scores;
  const first = hottest(points, scores, hot, twins);
  const others = points.filter((point) => !first.has(point))
    .sort((a, b) => work[b.point] - work[a.point]);
  const total = (of: (point: number) => number): number =>
    others.reduce((sum, { point, volume }) => sum + volume * of(point), 0);
  const floor = DEFENSIVE * total((point) => work[point]) / total(() => 1) || 1;
  const sizes = Float64Array.from(others, ({ point, volume }) => volume * (work[point] + floor));
  return [
    ...[...first].map((point): Chosen => ({ ...point, kind: "hot" })),
    ...drawBySize(sizes, count - first.size).map(({ index, factor }): Chosen => ({
      point: others[index].point,
      volume: factor * others[index].volume,
      kind: factor === 1 ? "certain" : "drawn",
    })),
  ];
}
