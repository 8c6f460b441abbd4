/** Honeycombs: walls of one thickness that run along z. */
import { type Box, sample } from "./level_set.ts";

/** A wall's two ends in the quarter [0, ½]² of the cell, as fractions of the cell. */
type Wall = [x0: number, y0: number, x1: number, y1: number];

/** Each pattern is mirrored about the cell's middle lines. `height` makes it regular. */
const PATTERNS = {
  hexagonal: {
    height: Math.sqrt(3),
    walls: [[0, 0, 0, 1 / 6], [0, 1 / 6, 0.5, 1 / 3], [0.5, 1 / 3, 0.5, 0.5]],
  },
  // The inclined walls slope back by 30° and are half as long as the upright ones.
  "re-entrant": {
    height: Math.sqrt(3),
    walls: [[0, 0, 0, 1 / 3], [0, 1 / 3, 0.5, 1 / 6], [0.5, 1 / 6, 0.5, 0.5]],
  },
  square: { height: 1, walls: [[0, 0, 0, 0.5], [0, 0, 0.5, 0]] },
  triangular: {
    height: Math.sqrt(3),
    walls: [[0, 0, 0.5, 0], [0, 0, 0.5, 0.5], [0, 0.5, 0.5, 0.5]],
  },
} satisfies Record<string, { height: number; walls: Wall[] }>;

/** The name of a pattern. */
export type Pattern = keyof typeof PATTERNS;

/** The patterns there are. */
export const PATTERN_NAMES = Object.keys(PATTERNS) as Pattern[];

/** The size of the cell, one wide, in which the pattern is regular. */
export function regularSize(pattern: Pattern): Box["size"] {
  return [1, PATTERNS[pattern].height, 1];
}

/** The distance from the nearest wall's middle. */
export function honeycombLevel({ grid, size }: Box, pattern: Pattern): Float32Array {
  const height = size[1] / size[0];
  const distance = (x: number, y: number, [x0, y0, x1, y1]: Wall): number => {
    const [px, py] = [x - x0, (y - y0) * height];
    const [wx, wy] = [x1 - x0, (y1 - y0) * height];
    const along = Math.max(0, Math.min(1, (px * wx + py * wy) / (wx * wx + wy * wy)));
    return Math.hypot(px - along * wx, py - along * wy);
  };
  const walls: Wall[] = PATTERNS[pattern].walls;
  const level = sample(
    [grid[0], grid[1], 1],
    (x, y) => Math.min(...walls.map((w) => distance(Math.min(x, 1 - x), Math.min(y, 1 - y), w))),
  );
  const all = new Float32Array(level.length * grid[2]);
  for (let k = 0; k < grid[2]; k++) all.set(level, k * level.length);
  return all;
}
