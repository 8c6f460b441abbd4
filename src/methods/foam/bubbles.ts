/** A periodic foam as the solid between overlapping bubbles: Nowak et al. (2017), section 3. */
import { type Box, lowest } from "../../geometry/cells/level_set.ts";
import { seededRandom } from "../../numerics/random.ts";
import { InputError } from "../../schema/errors.ts";
import { draw, fromMoments, type Moments } from "./log_normal.ts";

/** A spherical or circular pore. */
export interface Bubble {
  centre: number[];
  radius: number;
}

/** The pores as 1, and the bubbles that they are the union of. */
export interface Foam {
  pores: Uint8Array;
  bubbles: Bubble[];
}

/** The radii of random bubbles. */
export interface Radii extends Moments {
  min?: number;
  max?: number;
}

const MAX_BUBBLES = 5000;

/** No bubble grows by more than this to reach the porosity. */
const REACH = 1.6;

/** For each voxel, the square of the factor by which the bubbles must grow to reach it. */
export function bubbleLevel({ grid, size }: Box, bubbles: Bubble[]): Float32Array {
  const level = new Float32Array(grid[0] * grid[1] * grid[2]).fill(Infinity);
  for (const { centre, radius } of bubbles) {
    const [xs, ys, zs] = grid.map((n, axis) => {
      const h = size[axis] / n;
      const first = Math.floor((centre[axis] - REACH * radius) / h);
      return Array.from({ length: Math.ceil(2 * REACH * radius / h) + 1 }, (_, i) => ({
        index: ((first + i) % n + n) % n,
        square: (((first + i + 0.5) * h - centre[axis]) / radius) ** 2,
      }));
    });
    for (const z of zs) {
      for (const y of ys) {
        const row = grid[0] * (y.index + grid[1] * z.index);
        for (const { index, square } of xs) {
          level[row + index] = Math.min(level[row + index], square + y.square + z.square);
        }
      }
    }
  }
  return level;
}

/** Grows or shrinks all bubbles by one factor until they take `porosity` of the voxels. */
function carve(box: Box, bubbles: Bubble[], porosity: number): Foam {
  const level = bubbleLevel(box, bubbles);
  const pores = lowest(level, porosity);
  const factor = Math.sqrt(level.reduce((most, at, v) => pores[v] ? Math.max(most, at) : most, 0));
  return {
    pores,
    bubbles: bubbles.map(({ centre, radius }) => ({ centre, radius: factor * radius })),
  };
}

/** Four equal bubbles, face-centred. */
export function fccFoam(box: Box, porosity: number): Foam {
  const radius = Math.max(...box.size) / 2;
  const bubbles = [[0, 0, 0], [0, 1, 1], [1, 0, 1], [1, 1, 0]]
    .map((half) => ({ centre: half.map((on, axis) => on * box.size[axis] / 2), radius }));
  return carve(box, bubbles, porosity);
}

/** Lets the bubbles push each other apart like soft springs, the smaller giving way more. */
function relax(bubbles: Bubble[], size: readonly number[]): void {
  const apart = [0, 0, 0];
  const distance = (a: Bubble, b: Bubble): number => {
    for (let axis = 0; axis < 3; axis++) {
      const d = b.centre[axis] - a.centre[axis];
      apart[axis] = d - size[axis] * Math.round(d / size[axis]);
    }
    return Math.sqrt(apart[0] ** 2 + apart[1] ** 2 + apart[2] ** 2);
  };
  for (let round = 0; round < 12; round++) {
    const near = bubbles.map((a, i) =>
      bubbles.slice(0, i).filter((b) => distance(a, b) < 1.4 * (a.radius + b.radius))
    );
    for (let sweep = 0; sweep < 5 * (round + 1); sweep++) {
      bubbles.forEach((a, i) => {
        for (const b of near[i]) {
          const push = 0.3 * ((a.radius + b.radius) / distance(a, b) - 1);
          if (!(push > 0 && push < Infinity)) continue;
          const share = b.radius / (a.radius + b.radius);
          for (let axis = 0; axis < 3; axis++) {
            a.centre[axis] -= push * share * apart[axis];
            b.centre[axis] += push * (1 - share) * apart[axis];
          }
        }
      });
    }
  }
  for (const { centre } of bubbles) {
    centre.forEach((x, axis) => centre[axis] = x - size[axis] * Math.floor(x / size[axis]));
  }
}

/** Random bubbles whose volumes add up to about `volume`. */
function drawBubbles(
  size: readonly number[],
  radii: Radii,
  volume: number,
  seed: number,
): Bubble[] {
  const [random, distribution] = [seededRandom(seed), fromMoments(radii)];
  const { min = 0, max = Infinity } = radii;
  const bubbles: Bubble[] = [];
  for (let tries = 0; tries < 200 * MAX_BUBBLES && bubbles.length <= MAX_BUBBLES; tries++) {
    const radius = draw(distribution, random);
    if (radius < min || radius > max) continue;
    const own = 4 / 3 * Math.PI * radius ** 3;
    if (own > 2 * volume && bubbles.length > 0) return bubbles;
    bubbles.push({ centre: size.map((length) => length * random()), radius });
    volume -= own;
  }
  const fault = bubbles.length > MAX_BUBBLES
    ? `needs over ${MAX_BUBBLES} bubbles to fill the cell; make the cell smaller`
    : "has next to no values between min and max; widen them";
  throw new InputError(fault, ["radius"]);
}

/** Log-normal bubbles, as many as reach the porosity with the least change in their radii. */
export function randomFoam(box: Box, porosity: number, radii: Radii, seed: number): Foam {
  let volume = box.size.reduce((a, b) => a * b) * porosity / (1.3 - 0.45 * porosity);
  let best = { foam: undefined as Foam | undefined, change: Infinity };
  for (let attempt = 0; attempt < 3 && best.change > 0.01; attempt++) {
    const bubbles = drawBubbles(box.size, radii, volume, seed);
    relax(bubbles, box.size);
    const foam = carve(box, bubbles, porosity);
    const factor = foam.bubbles[0].radius / bubbles[0].radius;
    if (Math.abs(factor - 1) < best.change) best = { foam, change: Math.abs(factor - 1) };
    volume *= factor ** 3;
  }
  return best.foam!;
}
