/** Periodic linear problems on a voxel cell: elasticity with eigenstrains, and conduction. */
import { apply, maxAbs, order } from "../numerics/dense.ts";
import { Team } from "../numerics/team.ts";
import { Arena } from "../numerics/wasm.ts";
import { laminates, type LinearPart } from "./laminate/linear.ts";
import { type Treated, treated } from "./laminate/treatment.ts";
import { type CellSettings, DEFAULT_TOLERANCE, requireSolid } from "./settings.ts";
import { Krylov } from "./voxel/krylov.ts";
import { createLayout, Source, type VoxelGrid } from "./voxel/layout.ts";
import { balancedRatio, contrast } from "./voxel/reference.ts";
import { setLanes, VoxelSystem } from "./voxel/system.ts";
import { isSymmetric, storeLameConstants, storeOnePoint, storeTangents } from "./voxel/tangents.ts";
import { createWorkspace, padLabels } from "./voxel/workspace.ts";

/** How a linear cell is solved. */
export interface LinearSettings extends CellSettings {
  /** Whether `strainField` will be called; true by default. Without it a solve needs less memory. */
  fields: boolean;
}

/** What acts on a linear cell. Whatever is absent is zero. */
export interface LinearLoad {
  /** The mean strain. */
  strain?: ArrayLike<number>;
  /** The stress-free strain of each region, one after the other. */
  eigenstrains?: ArrayLike<number>;
}

/** Starting a thread takes about as long as solving this many voxels. */
const VOXELS_PER_THREAD = 16000;
const MAX_ITERATIONS = 50000;

/** Up to this many voxels, a field for each load fits in memory. */
const MOST_FOR_ENERGIES = 200 ** 3;

/** Forces this small beside the stresses that make them are rounding error. */
const ROUNDING = 1e-14;

/** A cell with a constant stiffness in each region. Dispose of it to stop its threads. */
export class LinearCell implements Disposable {
  private readonly krylov: Krylov;
  private readonly strain: Float64Array;
  private readonly u?: Float64Array;
  /** The largest entry of each region's matrix. */
  private readonly moduli: number[];
  private readonly roughness?: number;

  private constructor(
    private readonly system: VoxelSystem,
    private readonly matrices: readonly Float64Array[],
    private readonly regionStress: Float64Array,
    private readonly settings: Pick<LinearSettings, "tolerance" | "fields">,
    private readonly smooth?: { mixed: Treated; parts: LinearPart[] },
  ) {
    this.krylov = new Krylov(system);
    this.strain = new Float64Array(system.layout.strains);
    this.u = settings.fields ? system.createField() : undefined;
    this.moduli = matrices.map(maxAbs);
    if (this.strain.length === 6) system.referenceBulk = balancedRatio(matrices);
    const { nx, ny, nz, pairs } = system.layout;
    if (!system.workspace.coefficients.lame || pairs % 2 === 1) return;
    // Rounding acts on displacements, which exceed strains by the width of the cell's features.
    const width = 1 + Math.max(nx, ny, nz) / 16;
    const aspect = 1 / Math.min(...system.layout.slopes.filter((slope) => slope > 0));
    this.roughness = 2 ** -24 * width * aspect ** 2 * contrast(matrices);
  }

  /**
   * @param matrices For each region a row-major 6×6 Mandel stiffness, all zeros for a void. With
   * 3×3 conductivities instead, "strain" is a gradient and "stress" is conductivity times that.
   */
  static async create(
    cell: VoxelGrid,
    matrices: readonly Float64Array[],
    settings: Partial<LinearSettings> = {},
  ): Promise<LinearCell> {
    const { element = "hex8", tolerance = DEFAULT_TOLERANCE, threads = 1, fields = true } =
      settings;
    requireSolid(element, matrices.some((C) => maxAbs(C) === 0));
    const strains = order(matrices[0]);
    const layout = createLayout(cell, element, { strains, packed: matrices.every(isSymmetric) });
    const arena = new Arena();
    const voxels = treated(cell, matrices);
    const smooth = voxels &&
      { mixed: voxels, parts: laminates(voxels, matrices.map((matrix) => ({ matrix }))) };
    const mixed = smooth?.parts.map(({ matrix }) => matrix) ?? [];
    const regions = matrices.length + mixed.length;
    const regionStress = arena.allocate(Float64Array, 2 * strains * (regions + 1));
    const lame = element === "spectral" ? 0 : storeLameConstants(arena, matrices, mixed.length);
    const coefficients = {
      table: storeTangents(arena, layout, [
        ...matrices.map((C) => (lame ? undefined : C)),
        ...mixed,
      ]),
      lame,
      firstMixed: mixed.length > 0 ? matrices.length : 0,
      onePoint: storeOnePoint(arena, matrices.length, voxels),
      regionStress: regionStress.byteOffset,
      blocks: 0,
      singleTable: 0,
      field: 0,
    };
    const size = Math.min(threads, Math.floor(cell.labels.length / VOXELS_PER_THREAD) || 1);
    const labels = padLabels(arena, cell, regions);
    const workspace = createWorkspace(arena, { layout, labels, coefficients }, size);
    const team = await Team.start(new URL("./voxel/job.ts", import.meta.url), workspace, size);
    const system = new VoxelSystem(arena, workspace, team);
    return new LinearCell(system, matrices, regionStress, { tolerance, fields }, smooth);
  }

  /** Krylov iterations so far, over all solves. */
  get iterations(): number {
    return this.krylov.iterations;
  }

  /** Sets each region's stress before the cell relaxes. Returns the extremes of its size. */
  private load({ strain, eigenstrains }: LinearLoad): { least: number; most: number } {
    const n = this.strain.length;
    const [elastic, stress] = [new Float64Array(n), new Float64Array(n)];
    let [reach, softest, most] = [0, Infinity, 0];
    for (let i = 0; i < n; i++) this.strain[i] = strain?.[i] ?? 0;
    const parts = this.matrices.map((C, region) => {
      for (let i = 0; i < n; i++) {
        elastic[i] = this.strain[i] - (eigenstrains?.[n * region + i] ?? 0);
      }
      setLanes(this.regionStress, apply(stress, C, elastic), 2 * n * region);
      reach = Math.max(reach, maxAbs(elastic));
      softest = Math.min(softest, this.moduli[region] || Infinity);
      most = Math.max(most, maxAbs(stress));
      return { matrix: C, stress: stress.slice() };
    });
    const { smooth } = this;
    const mixed = smooth && eigenstrains ? laminates(smooth.mixed, parts) : smooth?.parts;
    mixed?.forEach((part, m) => {
      const own = part.stress ?? apply(stress, part.matrix, this.strain);
      setLanes(this.regionStress, own, 2 * n * (parts.length + m));
    });
    return { least: Math.min(softest * reach || 0, most), most };
  }

  /**
   * Brings the cell to equilibrium, until the largest unbalanced force has fallen by the tolerance.
   * A very stiff phase starts far above the stress it ends with, so the force must also be that
   * small beside the final stress.
   * @returns The mean stress.
   * @throws SolverFailure if it does not converge.
   */
  solve(load: LinearLoad): Float64Array {
    return this.relax(load, this.u, this.settings.tolerance);
  }

  private relax(load: LinearLoad, u: Float64Array | undefined, tolerance: number): Float64Array {
    const { system } = this;
    const { least, most } = this.load(load);
    system.sweep(Source.region, system.workspace.r);
    const stress = system.meanStress.slice();
    u?.fill(0);
    this.krylov.solve({
      source: system.workspace.coefficients.lame ? Source.isotropic : Source.tangent,
      symmetric: system.layout.packed,
      stress,
      u,
      target(initial) {
        const scale = Math.min(initial, 10 * Math.max(maxAbs(stress), least));
        return Math.max(tolerance * scale, ROUNDING * most);
      },
      maxIterations: MAX_ITERATIONS,
      roughness: this.roughness && this.roughness * tolerance / this.settings.tolerance,
    });
    return stress;
  }

  /** Each voxel's mean total strain in the last solve, one after the other, x varying fastest. */
  strainField(out?: Float64Array): Float64Array {
    if (!this.u) throw new Error("the cell was created without fields");
    out ??= new Float64Array(this.strain.length * this.system.voxels);
    return this.system.strainField(out, this.u, this.strain);
  }

  /** The row-major matrix that gives mean stress from mean strain. */
  effectiveMatrix(progress?: (fraction: number) => void): Float64Array {
    const { layout: { packed }, voxels } = this.system;
    if (this.smooth && packed && voxels <= MOST_FOR_ENERGIES) return this.energies(progress);
    const n = this.strain.length;
    const C = new Float64Array(n * n);
    for (let j = 0; j < n; j++) {
      progress?.(j / n);
      const strain = Array.from({ length: n }, (_, i) => Number(i === j));
      this.solve({ strain }).forEach((stress, i) => C[n * i + j] = stress);
    }
    if (!packed) return C;
    return C.map((entry, at) => (entry + C[n * (at % n) + Math.floor(at / n)]) / 2);
  }

  /**
   * The same as energies, Cᵢⱼ = σᵢ(j) + u(i) · r(j), whose error is the square of the solves'. That
   * keeps a field for each load, but wins back the iterations that mixed voxels cost.
   */
  private energies(progress?: (fraction: number) => void): Float64Array {
    const { system, strain: { length: n }, settings: { tolerance } } = this;
    const { kernel, workspace: { r } } = system;
    const C = new Float64Array(n * n);
    const modes: Float64Array[] = [];
    for (let j = 0; j < n; j++) {
      progress?.(j / n);
      modes.push(system.createField());
      const strain = new Float64Array(n).fill(1, j, j + 1);
      const stress = this.relax({ strain }, modes[j], Math.sqrt(tolerance) / 3);
      modes.forEach((u, i) => {
        const work = kernel.dot(u.byteOffset, r.byteOffset, r.length) / system.voxels;
        C[n * i + j] = C[n * j + i] = stress[i] + work;
      });
    }
    return C;
  }

  [Symbol.dispose](): void {
    this.system[Symbol.dispose]();
  }
}
