/** Triply periodic minimal surfaces, by their leading Fourier terms. */
import type { Box } from "./level_set.ts";

/** The sine and cosine of a coordinate's phase, and the cosine of twice the phase. */
interface Wave {
  s: number;
  c: number;
  c2: number;
}

const SURFACES = {
  gyroid: (x, y, z) => x.s * y.c + y.s * z.c + z.s * x.c,
  primitive: (x, y, z) => x.c + y.c + z.c,
  diamond: (x, y, z) => x.s * y.s * z.s + x.s * y.c * z.c + x.c * y.s * z.c + x.c * y.c * z.s,
  iwp: (x, y, z) => 2 * (x.c * y.c + y.c * z.c + z.c * x.c) - (x.c2 + y.c2 + z.c2),
  neovius: (x, y, z) => 3 * (x.c + y.c + z.c) + 4 * x.c * y.c * z.c,
} satisfies Record<string, (x: Wave, y: Wave, z: Wave) => number>;

/** The name of a surface. */
export type Surface = keyof typeof SURFACES;

/** The surfaces there are. */
export const SURFACE_NAMES = Object.keys(SURFACES) as Surface[];

/** Is lowest in a sheet around the surface, or in the network of struts on one side of it. */
export function surfaceLevel(
  grid: Box["grid"],
  { surface, form }: { surface: Surface; form: "sheet" | "network" },
): Float32Array {
  const [xs, ys, zs] = grid.map((n) =>
    Array.from({ length: n }, (_, i): Wave => {
      const phase = 2 * Math.PI * (i + 0.5) / n;
      return { s: Math.sin(phase), c: Math.cos(phase), c2: Math.cos(2 * phase) };
    })
  );
  const f = SURFACES[surface];
  const level = new Float32Array(grid[0] * grid[1] * grid[2]);
  let voxel = 0;
  for (const z of zs) for (const y of ys) for (const x of xs) level[voxel++] = f(x, y, z);
  return form === "sheet" ? level.map(Math.abs) : level;
}
