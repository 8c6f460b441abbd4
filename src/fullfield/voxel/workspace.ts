/** The memory of a voxel problem, and each thread's kernels on it. */
import { createPlan } from "../../numerics/fft/plan.ts";
import { type Arena, loadKernel } from "../../numerics/wasm.ts";
import {
  COLUMN_GROUPS,
  couplingVectors,
  type Layout,
  roundUp,
  sharesVolume,
  SUMS,
  type VoxelGrid,
} from "./layout.ts";
import { axisSymbols, halfAxisSymbols } from "./symbols.ts";

/** The functions of `kernels/operator.as.ts`. Arrays are passed by address. */
export interface OperatorKernel {
  addRow(source: number, p: number, row: number, lower: number, upper: number): void;
  rowStrains(u: number, row: number, to: number, stresses: boolean): void;
  finish(q: number, p: number, lines: number): number;
  zero(at: number, count: number): void;
  addDoubles(to: number, factor: number, from: number, count: number): void;
  addSingles(to: number, factor: number, from: number, count: number): void;
  largest(at: number, count: number): number;
  dot(a: number, b: number, count: number): number;
}

/** The functions of `kernels/green.as.ts`. */
export interface GreenKernel {
  descend(r: number, q: number, alpha: number, scale: number): number;
  forward(spectrum: number): void;
  backward(spectrum: number, p: number, beta: number): void;
  solveColumns(
    spectrum: number,
    stride: number,
    first: number,
    last: number,
    shear: number,
    coupling: number,
    bulk: number,
    idle: number,
  ): number;
}

/** The addresses of the material data, each 0 where a problem has none. */
export interface Coefficients {
  /** Each region's constant tangent, with every entry in both lanes. */
  table: number;
  /** Each region's Lamé constants. */
  lame: number;
  /** The first region that has its tangent in `table` in place of Lamé constants. */
  firstMixed: number;
  /** A byte for each region, which is 1 if its voxels have their mean strain at all points. */
  onePoint: number;
  /** Each region's stress, with every entry in both lanes. */
  regionStress: number;
  /** For each pair of voxels, the address of its own tangents as [point][entry][lane], or 0. */
  blocks: number;
  /** `table` in single precision. If it is there, the blocks are as `single.as.ts` has them. */
  singleTable: number;
  /** Stresses as [pair][point][component][lane]. */
  field: number;
}

/** The addresses that one thread has to itself. */
interface Scratch {
  operator: Record<"modes" | "pointStrain" | "pointStress" | "merged", number>;
  green: Record<
    "planX" | "planY" | "planZ" | "realPlane" | "halfPlane" | "lineA" | "lineB",
    number
  >;
  /** The mean stress of the chunk in hand, lane by lane. */
  sums: Float64Array;
  spectral?: { plans: number[]; lines: Float64Array };
}

/** Everything that threads share. */
export interface Workspace {
  memory: WebAssembly.Memory;
  layout: Layout;
  coefficients: Coefficients;
  /** Each voxel's region, in padded rows. The padding has the region after the last. */
  labels: Uint32Array;
  /** The macro strain, with every entry in both lanes. */
  macro: Float64Array;
  /** The residual, the search direction, and the forces of that direction. */
  r: Float64Array;
  p: Float32Array;
  q: Float64Array;
  /** Where the preconditioner works, which is over q if that is large enough. */
  spectrum: number;
  spectrumStride: number;
  seams: Float64Array;
  /** For each chunk, `SUMS` numbers: p · q, then the summed stress. */
  chunkSums: Float64Array;
  /** One result for each plane or group of columns. */
  partials: Float64Array;
  symbols: Record<"symbolX" | "symbolY" | "symbolZ", number>;
  /** For the spectral scheme: a nodal field, and the factors of differentiation, for each axis. */
  spectral?: { gradients: Float64Array; factors: Float64Array[] };
  scratch: Scratch[];
}

function createScratch(arena: Arena, layout: Layout): Scratch {
  const { nx, ny, nz, components, line, pairs, columns } = layout;
  const bytes = (count: number): number => arena.allocate(Uint8Array, count).byteOffset;
  const longest = Math.max(nx, ny, nz);
  return {
    operator: {
      modes: bytes(384 * (pairs + 2)) + 384,
      pointStrain: bytes(8 * 144),
      pointStress: bytes(8 * 144),
      merged: bytes(81 * 16),
    },
    green: {
      planX: createPlan(arena, nx, Float32Array),
      planY: createPlan(arena, ny, Float32Array),
      planZ: createPlan(arena, nz, Float32Array),
      realPlane: bytes(4 * ny * components * line),
      halfPlane: bytes(32 * roundUp(nx, 8) * columns / nx),
      lineA: bytes(96 * longest),
      lineB: bytes(32 * (ny + 8)),
    },
    sums: arena.allocate(Float64Array, 18),
    spectral: layout.element !== "spectral" ? undefined : {
      plans: [nx, ny, nz].map((n) => createPlan(arena, n, Float64Array)),
      lines: arena.allocate(Float64Array, 8 * longest),
    },
  };
}

/**
 * The cell's labels in rows of whole pairs, padded with the region after the last.
 * @param regions Their number, of which the last are the mixed voxels, with one each.
 */
export function padLabels(arena: Arena, cell: VoxelGrid, regions: number): Uint32Array {
  const [nx, ny, nz] = cell.grid;
  const width = roundUp(nx, 2);
  const labels = arena.allocate(Uint32Array, width * ny * nz);
  for (let row = 0; row < ny * nz; row++) {
    labels[(row + 1) * width - 1] = regions;
    labels.set(cell.labels.subarray(row * nx, (row + 1) * nx), row * width);
  }
  cell.mixed?.voxels.forEach((voxel, m, { length }) => {
    labels[Math.floor(voxel / nx) * width + voxel % nx] = regions - length + m;
  });
  return labels;
}

/** Allocates what the linear solver needs, for `threads` threads. */
export function createWorkspace(
  arena: Arena,
  problem: Pick<Workspace, "layout" | "labels" | "coefficients">,
  threads: number,
): Workspace {
  const { nx, ny, nz, components, line, plane, layers, chunks, element, slopes } = problem.layout;
  const singles = (values: number[]): number => {
    const array = arena.allocate(Float32Array, values.length);
    array.set(values);
    return array.byteOffset;
  };
  const q = arena.allocate(Float64Array, nz * plane);
  const spectrumPlane = 4 * components * problem.layout.columns;
  const overlaid = spectrumPlane <= ny * components * line;
  return {
    ...problem,
    memory: arena.memory,
    macro: arena.allocate(Float64Array, 18),
    r: arena.allocate(Float64Array, nz * plane),
    p: arena.allocate(Float32Array, nz * plane),
    q,
    spectrum: (overlaid ? q : arena.allocate(Float64Array, nz * spectrumPlane)).byteOffset,
    spectrumStride: 8 * (overlaid ? plane : spectrumPlane),
    seams: arena.allocate(Float64Array, chunks * components * line * ny * nz / layers),
    chunkSums: arena.allocate(Float64Array, chunks * SUMS),
    partials: arena.allocate(Float64Array, Math.max(nz, COLUMN_GROUPS)),
    symbols: {
      symbolX: singles(axisSymbols(element, nx, slopes[0])),
      symbolY: singles(halfAxisSymbols(element, ny, slopes[1])),
      symbolZ: singles(axisSymbols(element, nz, slopes[2])),
    },
    spectral: element !== "spectral" ? undefined : {
      gradients: arena.allocate(Float64Array, 3 * nz * plane),
      factors: [nx, ny, nz].map((n) => {
        const factors = arena.allocate(Float64Array, n);
        for (let k = 0; 2 * k < n; k++) factors[k] = 2 * Math.PI * k / n ** 2;
        return factors;
      }),
    },
    scratch: Array.from({ length: threads }, () => createScratch(arena, problem.layout)),
  };
}

/** Sets each of the kernel's variables that `values` names. */
function configured<Kernel>(kernel: Kernel, values: object): Kernel {
  for (const [name, value] of Object.entries(values)) {
    const variable = (kernel as Record<string, unknown>)[name];
    if (variable instanceof WebAssembly.Global) variable.value = Number(value);
  }
  return kernel;
}

/** The element kernel of the thread with this rank. */
export function operatorKernel(workspace: Workspace, rank: number): OperatorKernel {
  const { layout, memory, spectral, scratch } = workspace;
  const [slopeX, slopeY, slopeZ] = layout.slopes.map((slope) => (spectral ? slope : slope / 4));
  const kernel = loadKernel<OperatorKernel>(
    new URL("./kernels/operator.wasm", import.meta.url),
    memory,
  );
  return configured(kernel, {
    ...layout,
    ...workspace.coefficients,
    ...scratch[rank].operator,
    sums: scratch[rank].sums.byteOffset,
    labels: workspace.labels.byteOffset,
    macro: workspace.macro.byteOffset,
    gradients: spectral?.gradients.byteOffset ?? 0,
    averagesVolume: sharesVolume(layout),
    couplings: couplingVectors(layout),
    slopeX,
    slopeY,
    slopeZ,
    gaussXY: layout.points > 1 ? Math.sqrt(1 / 3) : 0,
    gaussZ: layout.points > 4 ? Math.sqrt(1 / 3) : 0,
  });
}

/** The preconditioner kernel of the thread with this rank. */
export function greenKernel(workspace: Workspace, rank: number): GreenKernel {
  const { layout, memory, symbols, scratch } = workspace;
  const kernel = loadKernel<GreenKernel>(new URL("./kernels/green.wasm", import.meta.url), memory);
  return configured(kernel, { ...layout, ...symbols, ...scratch[rank].green });
}
