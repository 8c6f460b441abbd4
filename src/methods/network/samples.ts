/** The elements of a cell, or layers of its mixed voxels, whose strains a training run keeps. */
import { piecesOf } from "../../fullfield/pieces.ts";
import type { Cell } from "../../geometry/cell.ts";
import { seededRandom } from "../../numerics/random.ts";

/** About how many elements are sampled in all, and at least from each region that has axes. */
const SAMPLES = 3000;
const FEWEST = 16;

/** Elements of one phase, or of one of its regions, that each stand for the same volume. */
export interface Group {
  phase: number;
  /** Its share of the cell's volume. */
  volume: number;
  elements: number[];
  /** The region of each of those. */
  regions: number[];
}

/** The most regions with axes of their own that are kept apart in one phase. */
const MOST_REGIONS = 128;

/** Draws from each group by volume: one element from each of equal slices of it. */
export function sampleGroups(cell: Cell, isSolid: readonly boolean[]): Group[] {
  const { regions: labels, volumes, total: whole } = piecesOf(cell);
  const regionCount = cell.phases.map((_, p) => cell.phaseOf.filter((q) => q === p).length);
  const members = new Map<number, number[]>();
  labels.forEach((region, e) => {
    const phase = cell.phaseOf[region];
    if (!isSolid[phase] || volumes[e] === 0) return;
    const key = cell.rotations && regionCount[phase] <= MOST_REGIONS ? region : -1 - phase;
    if (!members.has(key)) members.set(key, []);
    members.get(key)!.push(e);
  });
  const random = seededRandom(0);
  return [...members.values()].map((all) => {
    const total = all.reduce((sum, e) => sum + volumes[e], 0);
    const volume = total / whole;
    const least = members.size > cell.phases.length ? FEWEST : SAMPLES / 10;
    const count = Math.min(4 * all.length, Math.max(least, Math.round(SAMPLES * volume)));
    let [index, end] = [0, volumes[all[0]]];
    const elements = Array.from({ length: count }, (_, slice) => {
      const place = (slice + random()) / count * total;
      while (end < place && index < all.length - 1) end += volumes[all[++index]];
      return all[index];
    });
    const regions = elements.map((e) => labels[e]);
    return { phase: cell.phaseOf[regions[0]], volume, elements, regions };
  });
}
