/** How a voxel problem lies in memory, and the operations that threads carry out on it. */
import type { VoxelCell } from "../../geometry/voxel_cell.ts";
import { WEIGHTS } from "../../numerics/mandel.ts";
import type { Element } from "../settings.ts";

/** The part of a cell that the solver needs. */
export type VoxelGrid = Pick<VoxelCell, "grid" | "size" | "labels" | "mixed">;

/** Where a sweep over the voxels gets its stresses. */
export const Source = {
  /** Lamé constants by region, times the strain of p. */
  isotropic: 0,
  /** Any tangents, times the strain of p plus the macro strain. */
  tangent: 1,
  /** A given stress for each region. */
  region: 2,
  /** A given stress for each Gauss point. */
  field: 3,
  /** `isotropic` in single precision, for rows of whole groups of four voxels. */
  roughIsotropic: 4,
} as const;

/** What a team can be asked to do; `job.ts` gives each one's arguments. */
export const Operation = {
  sweep: 0,
  seams: 1,
  descend: 2,
  columns: 3,
  backward: 4,
  gradient: 5,
  divergence: 6,
  evaluate: 7,
} as const;

/** The unknown field and its tangents. */
export interface Physics {
  /** The length of a strain: 3 for a temperature gradient, 6 in Mandel notation, 9 for F. */
  strains: number;
  /** Whether tangents are stored as their lower triangles. */
  packed: boolean;
}

/**
 * A nodal field is stored as [z][y][component][x]. Each line along x is padded, and in a
 * displacement the first padding entry repeats x = 0. Voxels are handled in pairs along x; an odd
 * row ends in a void one.
 *
 * Forces are summed in chunks of layers. A chunk's forces on the next chunk's first layer go to a
 * seam and are added later. Chunks depend on the grid alone, so the order of every sum does too.
 */
export interface Layout extends Physics {
  element: Element;
  nx: number;
  ny: number;
  nz: number;
  components: number;
  /** Entries from one line to the next, and from one plane to the next. */
  line: number;
  plane: number;
  pairs: number;
  /** Gauss points in a voxel. */
  points: number;
  /** Stored entries of a tangent. */
  entries: number;
  /** The shortest voxel edge over the edge along each axis; 0 along an axis with one voxel. */
  slopes: number[];
  /** Planes of voxels, or rows in a 2D cell. */
  layers: number;
  chunks: number;
  /** Lines along z in the spectrum, each for four frequencies along y. */
  columns: number;
}

/** Partial sums are this many numbers apart. */
export const SUMS = 24;

/** Columns are summed in this many groups. */
export const COLUMN_GROUPS = 48;

const MAX_CHUNKS = 24;

/** The least multiple of `step` that is not below `value`. */
export function roundUp(value: number, step: number): number {
  return Math.ceil(value / step) * step;
}

/** Lays out a problem. */
export function createLayout(
  { grid, size }: VoxelGrid,
  element: Element,
  physics: Physics,
): Layout {
  const [nx, ny, nz] = grid;
  const { strains, packed } = physics;
  const components = strains === 3 ? 1 : 3;
  const line = Math.max(roundUp(nx + 3, 4), roundUp(nx, 8));
  const density = grid.map((n, axis) => (n > 1 ? n / size[axis] : 0));
  const layers = nz > 1 ? nz : ny;
  const onePoint = element === "hex8-reduced" || element === "spectral";
  return {
    ...physics,
    element,
    nx,
    ny,
    nz,
    components,
    line,
    // An odd number of cache lines keeps the planes from competing for the same cache sets.
    plane: roundUp(ny * components * line, 16) + 8,
    pairs: Math.ceil(nx / 2),
    points: onePoint ? 1 : nz > 1 ? 8 : 4,
    entries: packed ? strains * (strains + 1) / 2 : strains ** 2,
    slopes: density.map((value) => value && value / Math.max(...density)),
    layers,
    chunks: Math.min(
      roundUp(nx * ny * nz / 1024, 1),
      layers >= 4 * MAX_CHUNKS ? MAX_CHUNKS : 2 ** Math.floor(Math.log2(Math.max(layers / 2, 1))),
      MAX_CHUNKS,
    ),
    columns: nx * (Math.floor(ny / 8) + 1),
  };
}

/** Whether each point takes its voxel's mean change of volume: B-bar, or at finite strain F-bar. */
export function sharesVolume({ element }: Pick<Layout, "element">): boolean {
  return element === "hex8-bbar" || element === "hex8-fbar";
}

/** How many vectors each point of an F-bar voxel keeps beside its tangent; 0 for other voxels. */
export function couplingVectors(layout: Layout): number {
  if (layout.strains !== 9 || !sharesVolume(layout)) return 0;
  return layout.packed ? 2 : 3;
}

/** For each stored entry of a symmetric Mandel tangent, the factor that gives its Voigt form. */
export function voigtFactors(): Float64Array {
  const places = entryPlaces({ strains: 6, packed: true });
  return Float64Array.from(places, (at) => 1 / (WEIGHTS[at % 6] * WEIGHTS[Math.floor(at / 6)]));
}

/** For each stored entry of a tangent, its place in the row-major matrix. */
export function entryPlaces({ strains: n, packed }: Physics): Int32Array {
  const places: number[] = [];
  for (let i = 0; i < n; i++) {
    for (let j = 0; j < (packed ? i + 1 : n); j++) places.push(n * i + j);
  }
  return Int32Array.from(places);
}
