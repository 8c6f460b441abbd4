/** The entry point for sparse linear systems: it chooses the method and starts the threads. */
import { SolverFailure } from "../failure.ts";
import { Team } from "../team.ts";
import { Arena } from "../wasm.ts";
import { BlockSpace } from "./block_matrix.ts";
import { DirectSolver, type Resources } from "./direct.ts";
import { firstSeparator } from "./dissection.ts";
import { factorBytes } from "./factor.ts";
import { matrixGraph } from "./graph.ts";
import { Unsuited } from "./hierarchy.ts";
import { alone, type Memories } from "./job.ts";
import type { SparseMatrix } from "./matrix.ts";
import { MultigridSolver, Stalled } from "./multigrid.ts";
import { nodalSlots } from "./nodal_matrix.ts";
import { analyse, type Structure } from "./symbolic.ts";
import type { Layout, SolverOptions, SparseSolver } from "./types.ts";

export { SingularMatrix } from "./types.ts";
export type { Layout, SolverOptions, SparseSolver } from "./types.ts";

/** A matrix with fewer entries is solved before a thread has started. */
const THREADED_FROM = 300000;
/** In 3D, multigrid is the faster once a cut through the mesh has this many unknowns. */
const WIDE_SECTION = 1000;
/** The unknowns past which the factor of a thin 3D mesh or of a 2D mesh outgrows its memory. */
const [LARGE_3D, LARGE_2D] = [600000, 2000000];
const MAX_FACTOR_BYTES = 3.5e9;
/** The cycles after which a factorization is considered, and the most that are ever spent. */
const [PATIENCE, MAX_CYCLES] = [150, 2000];
/** A cycle takes as long as this many operations of a factorization for each matrix entry. */
const CYCLE_OPERATIONS = 50;
/** A factorization that takes as long as this many cycles is slower than a usual iteration. */
const DEAR_FACTOR = 60;

/** How many cycles take as long as a factorization. */
function cyclesWorth({ panels }: Structure, matrix: SparseMatrix): number {
  const operations = panels.reduce((sum, { width, height }) => sum + width * height ** 2, 0);
  return Math.floor(operations / (CYCLE_OPERATIONS * matrix.columns.length));
}

function mayIterate({ size }: SparseMatrix, { layout, method }: SolverOptions): boolean {
  return layout !== undefined && (method ? method === "multigrid" : size > 10 * WIDE_SECTION);
}

function prefersMultigrid(matrix: SparseMatrix, layout: Layout): boolean {
  if (!layout.componentOf.includes(2)) return matrix.size > LARGE_2D;
  return matrix.size > LARGE_3D || firstSeparator(matrixGraph(matrix, layout)) >= WIDE_SECTION;
}

/** Multigrid for as long as it works, if it was chosen, and a factorization from then on. */
class Solver implements SparseSolver {
  private direct?: DirectSolver;
  private multigrid?: MultigridSolver;
  private structure?: Structure;
  private patience = PATIENCE;

  constructor(
    private readonly matrix: SparseMatrix,
    private readonly options: SolverOptions,
    private readonly resources: Omit<Resources, "structure">,
    { multigrid, structure }: { multigrid?: MultigridSolver; structure?: Structure },
  ) {
    if (!multigrid) {
      this.direct = new DirectSolver(matrix, options, { ...resources, structure });
      return;
    }
    this.multigrid = multigrid;
    this.structure = structure;
    if (structure) this.patience = Math.min(PATIENCE, cyclesWorth(structure, matrix));
  }

  get method(): "direct" | "multigrid" {
    return this.direct ? "direct" : "multigrid";
  }

  get negativePivots(): number {
    return this.direct?.negativePivots ?? 0;
  }

  /** Grants a stalled iteration as long as a factorization would take, and then changes to that. */
  private recover(error: unknown): void {
    if (!(error instanceof Unsuited)) throw error;
    const { matrix, options, resources } = this;
    const structure = this.structure ??= analyse(matrix, options.layout);
    const fits = factorBytes(structure, options.symmetric) <= MAX_FACTOR_BYTES;
    const patience = Math.min(fits ? cyclesWorth(structure, matrix) : Infinity, MAX_CYCLES);
    if (error instanceof Stalled && patience > 2 * this.patience) {
      this.patience = patience;
      return;
    }
    if (!fits) {
      throw new SolverFailure(`${error.message}, and the system is too large to factorize`);
    }
    const entries = this.multigrid!.nodal.entries();
    this.direct = new DirectSolver(matrix, options, { ...resources, structure });
    this.multigrid = this.structure = undefined;
    this.direct.factorize(entries);
  }

  factorize(): void {
    if (this.direct) return this.direct.factorize();
    try {
      this.multigrid!.factorize();
    } catch (error) {
      this.recover(error);
    }
  }

  solve(vectors: Float64Array, tolerance = 1e-10): void {
    const { size } = this.matrix;
    if (vectors.length === 0) return;
    if (vectors.length % size !== 0) {
      throw new Error(`${vectors.length} numbers are no whole vectors of length ${size}`);
    }
    let at = 0;
    while (this.multigrid && at < vectors.length) {
      try {
        this.multigrid.solve(vectors.subarray(at, at + size), tolerance, this.patience);
        at += size;
      } catch (error) {
        this.recover(error);
      }
    }
    this.direct?.solve(at === 0 ? vectors : vectors.subarray(at));
  }

  [Symbol.dispose](): void {
    if (this.resources.crew instanceof Team) this.resources.crew[Symbol.dispose]();
  }
}

/** Analyses the matrix's pattern once. Its values are first read by `factorize`. */
export async function createSolver(
  matrix: SparseMatrix,
  options: SolverOptions,
): Promise<SparseSolver> {
  const { layout, method, symmetric, threads = 1 } = options;
  const [arena, blocks] = [new Arena(), mayIterate(matrix, options) ? new Arena() : undefined];
  const memories: Memories = { factor: arena.memory, blocks: blocks?.memory };
  // The threads start up while this one analyses the pattern.
  const starting = threads > 1 && matrix.columns.length >= THREADED_FROM
    ? Team.start(new URL("./job.ts", import.meta.url), memories, threads)
    : alone(memories);
  const iterate = blocks && (method || prefersMultigrid(matrix, layout!));
  let slots = iterate ? nodalSlots(layout!) : undefined;
  const structure = slots ? undefined : analyse(matrix, layout);
  // The best cut of a bracket or a frame goes through a thin leg, and says little of its joints.
  const isDear = structure && cyclesWorth(structure, matrix) >= DEAR_FACTOR;
  if (blocks && isDear && layout!.componentOf.includes(2)) slots = nodalSlots(layout!);
  const crew = await starting;
  const multigrid = slots && new MultigridSolver(
    matrix,
    { symmetric, slots, layout: layout! },
    new BlockSpace(blocks!, crew, slots.unknownAt.length / 3),
  );
  return new Solver(matrix, options, { arena, crew }, { multigrid, structure });
}
