/** Renders voxels and polygons to pixels, so that a picture's size does not grow with the mesh. */
import type { Polygons, Voxels } from "../schema/figure.ts";

/** For each pixel, row by row from the top: the value seen there or NaN, and its brightness. */
export interface Raster {
  width: number;
  height: number;
  values: Float32Array;
  light: Float32Array;
  /** The extent of what is drawn along x, y and, if it is solid, z. */
  extent: number[];
  /** The column and row of the figure's peak, and whether it lies out of sight. */
  peak?: { x: number; y: number; hidden: boolean };
}

/** The room for a picture, in pixels. */
export interface Room {
  width: number;
  height: number;
}

/** The screen's right, up and towards-the-viewer directions. */
type View = number[][];

const FLAT: View = [[1, 0, 0], [0, 1, 0], [0, 0, 1]];
const [TURN, TILT] = [0.6, 0.45];
const OBLIQUE: View = [
  [Math.cos(TURN), Math.sin(TURN), 0],
  [-Math.sin(TILT) * Math.sin(TURN), Math.sin(TILT) * Math.cos(TURN), Math.cos(TILT)],
  [Math.cos(TILT) * Math.sin(TURN), -Math.cos(TILT) * Math.cos(TURN), Math.sin(TILT)],
];

const dot = (a: readonly number[], b: readonly number[]): number =>
  a[0] * b[0] + a[1] * b[1] + a[2] * b[2];

/** A solid's faces are lit by how far they face up and along y. */
function brightness([x, y, z]: number[]): number {
  return (0.74 * x * x + 0.88 * y * y + z * z) / (x * x + y * y + z * z) || 1;
}

function boundsOf(points: ArrayLike<number>): { low: number[]; extent: number[] } {
  const [low, high] = [Infinity, -Infinity].map((start) => [start, start, start]);
  for (let at = 0; at < points.length; at++) {
    low[at % 3] = Math.min(low[at % 3], points[at]);
    high[at % 3] = Math.max(high[at % 3], points[at]);
  }
  return { low, extent: high.map((end, i) => end - low[i]) };
}

/** An empty raster that just holds the points, with the points in its pixel coordinates. */
function project(points: ArrayLike<number>, view: View, room: Room, margin: number) {
  const screen = new Float64Array(points.length);
  for (let at = 0; at < points.length; at += 3) {
    const point = [points[at], points[at + 1], points[at + 2]];
    for (let i = 0; i < 3; i++) screen[at + i] = (i === 1 ? -1 : 1) * dot(view[i], point);
  }
  const { low, extent } = boundsOf(screen);
  const fit = Math.min(
    (room.width - 2 * margin) / extent[0],
    (room.height - 2 * margin) / extent[1],
  );
  const zoom = Number.isFinite(fit) ? fit : 1;
  screen.forEach((value, at) => screen[at] = margin + zoom * (value - low[at % 3]));
  const [width, height] = extent.map((length) =>
    Math.max(1, Math.round(zoom * length + 2 * margin))
  );
  const values = new Float32Array(width * height).fill(NaN);
  return {
    screen,
    low,
    zoom,
    raster: { width, height, values, light: new Float32Array(width * height).fill(1) },
  };
}

/** The first filled voxel along a ray from outside the grid, and the axis of the face it enters by. */
function firstHit(
  { grid, values }: Voxels,
  origin: number[],
  direction: number[],
): [number, number] | undefined {
  const entries = origin.map((start, i) =>
    ((direction[i] > 0 ? 0 : grid[i]) - start) / direction[i]
  );
  let axis = entries.indexOf(Math.max(...entries));
  const at = origin.map((start, i) => Math.floor(start + (entries[axis] + 1e-9) * direction[i]));
  const next = at.map((index, i) =>
    (index + (direction[i] > 0 ? 1 : 0) - origin[i]) / direction[i]
  );
  while (
    at[0] >= 0 && at[1] >= 0 && at[2] >= 0 && at[0] < grid[0] && at[1] < grid[1] && at[2] < grid[2]
  ) {
    const cutAway = 2 * at[0] >= grid[0] && 2 * at[1] + 1 < grid[1] && 2 * at[2] >= grid[2];
    const value = values[at[0] + grid[0] * (at[1] + grid[1] * at[2])];
    if (!cutAway && !Number.isNaN(value)) return [value, axis];
    axis = next[0] < next[1] ? (next[0] < next[2] ? 0 : 2) : next[1] < next[2] ? 1 : 2;
    at[axis] += Math.sign(direction[axis]);
    next[axis] += 1 / Math.abs(direction[axis]);
  }
}

/** A 2D grid from above; a 3D one from a corner, with the nearest eighth cut away. */
export function renderVoxels(figure: Voxels, room: Room): Raster {
  const { grid, size, values } = figure;
  const solid = grid[2] > 1;
  const extent = size.slice(0, solid ? 3 : 2);
  const corners = [0, 1, 2, 3, 4, 5, 6, 7].flatMap((corner) =>
    [0, 1, 2].map((i) => (corner >> i & 1) * (extent[i] ?? 0))
  );
  const { low, zoom, raster } = project(corners, solid ? OBLIQUE : FLAT, room, 0);
  const { width, height } = raster;
  const [right, up, towards] = OBLIQUE.map((axis) =>
    axis.map((component, i) => component * grid[i] / size[i])
  );
  const away = towards.map((component) => -component * size[0] / grid[0]);
  const lights = FLAT.map(brightness);
  for (let pixel = 0; pixel < width * height; pixel++) {
    const [column, row] = [pixel % width + 0.5, Math.floor(pixel / width) + 0.5];
    if (!solid) {
      raster.values[pixel] = values[
        Math.floor(grid[0] * column / width) + grid[0] * Math.floor(grid[1] * (1 - row / height))
      ];
      continue;
    }
    const [u, v] = [low[0] + column / zoom, -low[1] - row / zoom];
    const hit = firstHit(figure, right.map((component, i) => u * component + v * up[i]), away);
    if (hit) [raster.values[pixel], raster.light[pixel]] = [hit[0], lights[hit[1]]];
  }
  return { ...raster, extent };
}

/** Half the width of a line, and the radius of a dot, in pixels. */
const PEN = 1.5;
/** How many pixels behind the surface a point is out of sight. */
const HIDDEN = 6;

/** A point's column, row, depth and value. */
type Corner = number[];

function normalOf(points: ArrayLike<number>, polygon: ArrayLike<number>): number[] {
  const [a, b] = [1, 2].map((third) => Math.floor(third * polygon.length / 3)).map((k) =>
    [0, 1, 2].map((i) => points[3 * polygon[k] + i] - points[3 * polygon[0] + i])
  );
  return [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
}

/** Polygons, lines and dots, the nearer hiding the farther. */
export function renderPolygons(figure: Polygons, room: Room): Raster {
  const { points, polygons, values, smooth } = figure;
  const { extent } = boundsOf(points);
  const solid = extent[2] > 0;
  const { screen, raster } = project(points, solid ? OBLIQUE : FLAT, room, 2 * PEN);
  const { width, height } = raster;
  const depths = new Float32Array(width * height).fill(-Infinity);
  let light = 1;
  const paint = (x: number, y: number, depth: number, value: number): void => {
    const pixel = x + width * y;
    if (x < 0 || x >= width || !(depth >= depths[pixel])) return;
    [depths[pixel], raster.values[pixel], raster.light[pixel]] = [depth, value, light];
  };
  const triangle = (a: Corner, b: Corner, c: Corner): void => {
    const area = (b[0] - a[0]) * (c[1] - a[1]) - (c[0] - a[0]) * (b[1] - a[1]);
    for (let y = Math.floor(Math.min(a[1], b[1], c[1])); y < Math.max(a[1], b[1], c[1]); y++) {
      for (let x = Math.floor(Math.min(a[0], b[0], c[0])); x < Math.max(a[0], b[0], c[0]); x++) {
        const s = ((x + 0.5 - a[0]) * (c[1] - a[1]) - (c[0] - a[0]) * (y + 0.5 - a[1])) / area;
        const t = ((b[0] - a[0]) * (y + 0.5 - a[1]) - (x + 0.5 - a[0]) * (b[1] - a[1])) / area;
        if (Math.min(s, t, 1 - s - t) >= -1e-9) {
          const blend = (i: number): number => a[i] + s * (b[i] - a[i]) + t * (c[i] - a[i]);
          paint(x, y, blend(2), blend(3));
        }
      }
    }
  };
  const stroke = (a: Corner, b: Corner, radius: number): void => {
    const steps = Math.ceil(Math.hypot(b[0] - a[0], b[1] - a[1]));
    for (let step = 0; step <= steps; step++) {
      const [x, y, depth, value] = a.map((start, i) =>
        start + (b[i] - start) * (step && step / steps)
      );
      for (let j = Math.round(y - radius); j < y + radius; j++) {
        for (let i = Math.round(x - radius); i < x + radius; i++) {
          if (Math.hypot(i + 0.5 - x, j + 0.5 - y) <= radius) paint(i, j, depth, value);
        }
      }
    }
  };
  polygons.forEach((polygon, p) => {
    const corners = Array.from(polygon, (point): Corner => [
      ...screen.subarray(3 * point, 3 * point + 3),
      values[smooth ? point : p],
    ]);
    if (Number.isNaN(corners[0][3])) return;
    light = solid && polygon.length > 2 ? brightness(normalOf(points, polygon)) : 1;
    if (corners.length < 3) stroke(corners[0], corners.at(-1)!, PEN * (3 - corners.length));
    else if (smooth && corners.length > 3) {
      // A fan about the centre favours no diagonal.
      const centre = corners[0].map((_, i) =>
        corners.reduce((sum, corner) => sum + corner[i], 0) / corners.length
      );
      corners.forEach((corner, k) => triangle(centre, corners.at(k - 1)!, corner));
    } else {
      for (let k = 2; k < corners.length; k++) triangle(corners[0], corners[k - 1], corners[k]);
    }
  });
  const drawn = { ...raster, extent: extent.slice(0, solid ? 3 : 2) };
  if (!figure.peak) return drawn;
  const [x, y, depth] = screen.subarray(3 * figure.peak.point);
  const hidden = depths[Math.floor(x) + width * Math.floor(y)] > depth + HIDDEN;
  return { ...drawn, peak: { x, y, hidden } };
}
