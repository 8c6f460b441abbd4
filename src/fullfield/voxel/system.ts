/** The linearized equilibrium of a voxel cell, as operations that a team of threads carries out. */
import type { Team } from "../../numerics/team.ts";
import type { Arena } from "../../numerics/wasm.ts";
import { COLUMN_GROUPS, type Layout, Operation, sharesVolume, Source, SUMS } from "./layout.ts";
import { addSawtooth } from "./spectral.ts";
import { type OperatorKernel, operatorKernel, type Workspace } from "./workspace.ts";

/** Writes each value to both lanes of the vectors that start at `start` in `out`. */
export function setLanes(out: Float64Array, values: ArrayLike<number>, start = 0): void {
  for (let i = 0; i < values.length; i++) out[start + 2 * i] = out[start + 2 * i + 1] = values[i];
}

/** Lengths are in shortest voxel edges and a voxel has volume 1, so nodal forces are stresses. */
export class VoxelSystem implements Disposable {
  readonly layout: Layout;
  readonly voxels: number;
  /** The calling thread's kernel, for use between the team's operations. */
  readonly kernel: OperatorKernel;
  /** The mean stress of the last sweep. */
  readonly meanStress: Float64Array;
  /** Bulk over shear modulus of the preconditioner's medium, whose shear modulus is 1. */
  referenceBulk = 1;
  private rowBuffer?: Float64Array;

  constructor(readonly arena: Arena, readonly workspace: Workspace, readonly team: Team) {
    const { nx, ny, nz, strains } = this.layout = workspace.layout;
    this.voxels = nx * ny * nz;
    this.kernel = operatorKernel(workspace, 0);
    this.meanStress = new Float64Array(strains);
  }

  /** A new nodal field of zeros. */
  createField(): Float64Array {
    return this.arena.allocate(Float64Array, this.workspace.r.length);
  }

  /** Sets the macro strain that sweeps and strains include. */
  setMacroStrain(strain: ArrayLike<number>): void {
    setLanes(this.workspace.macro, strain);
  }

  /** Sets `out` to the nodal forces of the stresses from `source`, and returns p · out. */
  sweep(source: number, out: Float64Array): number {
    const { team, layout, meanStress } = this;
    const { p, chunkSums, spectral } = this.workspace;
    if (source <= Source.tangent) this.prepareStrains(p);
    team.args[0] = source;
    team.args[1] = out.byteOffset;
    team.run(Operation.sweep);
    for (let axis = 0; spectral && axis < 3; axis++) {
      team.args[2] = axis;
      team.run(Operation.divergence);
      addSawtooth(layout, out, spectral.gradients.subarray(axis * out.length), axis);
    }
    team.run(Operation.seams);
    let product = 0;
    meanStress.fill(0);
    for (let at = 0; at < chunkSums.length; at += SUMS) {
      product += chunkSums[at];
      for (let i = 0; i < meanStress.length; i++) meanStress[i] += chunkSums[at + 1 + i];
    }
    for (let i = 0; i < meanStress.length; i++) meanStress[i] /= this.voxels;
    return product;
  }

  /** Sets `out` to the forces that a macro strain causes through the tangents; returns its stress. */
  linearForces(strain: Float64Array, out: Float64Array): Float64Array {
    this.workspace.p.fill(0);
    this.setMacroStrain(strain);
    this.sweep(Source.tangent, out);
    return this.meanStress;
  }

  /** Must precede reading the strains of `u`: the spectral scheme finds them all at once. */
  prepareStrains(u: Float32Array | Float64Array): void {
    const gradients = this.workspace.spectral?.gradients;
    if (!gradients) return;
    this.kernel.zero(gradients.byteOffset, gradients.length);
    this.team.args[0] = u.byteOffset;
    this.team.run(Operation.gradient);
    for (let axis = 0; axis < 3; axis++) {
      addSawtooth(this.layout, gradients.subarray(axis * u.length), u, axis);
    }
  }

  /**
   * r −= alpha q and, given u, u −= alpha p. Then begins to precondition scale · r.
   * @returns The largest magnitude in r.
   */
  descend(alpha: number, q: Float64Array, scale: number, u?: Float64Array): number {
    const { args } = this.team;
    args[0] = alpha;
    args[1] = q.byteOffset;
    args[2] = u?.byteOffset ?? 0;
    args[3] = scale;
    this.team.run(Operation.descend);
    let largest = 0;
    for (let z = 0; z < this.layout.nz; z++) {
      largest = Math.max(largest, this.workspace.partials[z]);
    }
    return largest;
  }

  /** Follows `descend`: finds z = M⁻¹ (scale · r), and returns scale · r · z. */
  precondition(): number {
    const { args } = this.team;
    const bbar = sharesVolume(this.layout);
    args[0] = 1;
    args[1] = 1 / 3 + (bbar ? 0 : this.referenceBulk);
    args[2] = bbar ? this.referenceBulk : 0;
    this.team.run(Operation.columns);
    let product = 0;
    const groups = this.layout.nz > 1 ? COLUMN_GROUPS : 1;
    for (let group = 0; group < groups; group++) product += this.workspace.partials[group];
    return product;
  }

  /** Follows `precondition`: p = z + beta p. */
  redirect(beta: number): void {
    this.team.args[0] = beta;
    this.team.run(Operation.backward);
  }

  /** Writes each voxel's mean over the points of one row, given as [pair][point][component][lane]. */
  averageRow(out: Float64Array, row: number, values: Float64Array, start: number): void {
    const { nx, points, strains: n } = this.layout;
    for (let x = 0; x < nx; x++) {
      const first = start + (x >> 1) * 2 * points * n + x % 2;
      for (let i = 0; i < n; i++) {
        let sum = 0;
        for (let point = 0; point < points; point++) sum += values[first + 2 * (point * n + i)];
        out[(row * nx + x) * n + i] = sum / points;
      }
    }
  }

  /** Writes each voxel's mean strain, given the fluctuation `u` and the macro strain. */
  strainField(out: Float64Array, u: Float64Array, macro: ArrayLike<number>): Float64Array {
    const { ny, nz, pairs, points, strains } = this.layout;
    const buffer = this.rowBuffer ??= this.arena.allocate(
      Float64Array,
      2 * pairs * points * strains,
    );
    this.setMacroStrain(macro);
    this.prepareStrains(u);
    for (let row = 0; row < ny * nz; row++) {
      this.kernel.rowStrains(u.byteOffset, row, buffer.byteOffset, false);
      this.averageRow(out, row, buffer, 0);
    }
    return out;
  }

  [Symbol.dispose](): void {
    this.team[Symbol.dispose]();
  }
}
