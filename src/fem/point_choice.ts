/** Which integration points stand for a structure: the hottest, and a spread of the others. */
import { drawBySize, ranking } from "../numerics/sampling.ts";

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

/** How many points are searched for each hot one, which ends the search in a uniform field. */
const SEARCHED = 100;

/** The places in a list of points, by falling score. */
function ranked(points: Weighted[], score: Float64Array): Uint32Array {
  return ranking(new Float32Array(points.length).map((_, place) => score[points[place].point]));
}

/** The places of the highest in stress and in strain by turns, without mirror images or with. */
function hottest(
  points: Weighted[],
  { stress, strain }: Scores,
  { hot: count, twins }: { hot: number; twins?: boolean },
): number[] {
  const rankings = [ranked(points, stress), ranked(points, strain)];
  const hot = new Set<number>();
  const isTwin = (place: number): boolean =>
    [...hot].some((other) =>
      [stress, strain].every((of) => {
        const own = of[points[place].point];
        return Math.abs(own - of[points[other].point]) <= TWINS * own;
      })
    );
  for (let rank = 0; rank < Math.min(points.length, SEARCHED * count); rank++) {
    for (const { [rank]: place } of rankings) {
      if (hot.size < count && (twins || !isTwin(place))) hot.add(place);
    }
    if (hot.size === count) break;
  }
  return [...hot];
}

/**
 * The `hot` hottest points, and others up to `count` in all, each of which stands for an equal share
 * of the work. Those follow by falling work per volume, on which a model's error mostly depends.
 */
export function choosePoints(
  points: Weighted[],
  scores: Scores,
  wanted: { count: number; hot: number; twins?: boolean },
): Chosen[] {
  const { work } = scores;
  const hot = hottest(points, scores, wanted);
  const isHot = new Uint8Array(points.length);
  for (const place of hot) isHot[place] = 1;
  const others = ranked(points, work).filter((place) => !isHot[place]);
  let [allWork, allVolume] = [0, 0];
  for (const { point, volume } of points) {
    allWork += volume * work[point];
    allVolume += volume;
  }
  const floor = DEFENSIVE * allWork / allVolume || 1;
  const sizes = new Float64Array(others.length).map((_, index) => {
    const { point, volume } = points[others[index]];
    return volume * (work[point] + floor);
  });
  return [
    ...hot.map((place): Chosen => ({ ...points[place], kind: "hot" })),
    ...drawBySize(sizes, wanted.count - hot.length).map(({ index, factor }): Chosen => {
      const { point, volume } = points[others[index]];
      return { point, volume: factor * volume, kind: factor === 1 ? "certain" : "drawn" };
    }),
  ];
}
