/**
 * Preconditioned Krylov solves on a voxel cell. Besides the periodic fluctuation, the unknowns are
 * those components of the macro strain whose stress is prescribed.
 */
import { addScaled, apply, dot, inverse, maxAbs } from "../../numerics/dense.ts";
import { SolverFailure } from "../../numerics/failure.ts";
import { Source } from "./layout.ts";
import { referenceTangent } from "./reference.ts";
import type { VoxelSystem } from "./system.ts";

/** A linear problem whose unbalanced nodal forces are already in the system's r. */
export interface LinearProblem {
  /** `Source.isotropic` or `Source.tangent`. */
  source: number;
  symmetric: boolean;
  /** The mean stress, less its prescribed values. It is kept up to date. */
  stress: Float64Array;
  /** Which components are prescribed as stresses; none if absent. */
  free?: readonly boolean[];
  /** The correction is added to these, where they are given. */
  u?: Float64Array;
  strain?: Float64Array;
  /** The largest unbalanced force to accept, given the one at the start. */
  target(initial: number): number;
  maxIterations: number;
  /**
   * The relative error of `Source.roughIsotropic`, if that may be used. A sweep's error scales with
   * the residual, so the later ones can be rough without harm to the result.
   */
  roughness?: number;
}

/** A search direction and its forces, with their macro parts. */
interface Direction {
  p: Float64Array;
  q: Float64Array;
  strain: Float64Array;
  stress: Float64Array;
  curvature: number;
}

/** How many directions an unsymmetric solve keeps, memory permitting. */
const WINDOW = 40;
const WINDOW_BYTES = 1e9;

/** The reference compliance among the free components; zero elsewhere. */
function macroPreconditioner(free: readonly boolean[], bulk: number): Float64Array {
  const n = free.length;
  const isFree = (at: number): boolean => free[at % n] && free[Math.floor(at / n)];
  const C = referenceTangent(n, bulk).map((c, at) => (isFree(at) ? c : Number(at % (n + 1) === 0)));
  return inverse(C).map((entry, at) => (isFree(at) ? entry : 0));
}

/** Conjugate gradients, or for unsymmetric tangents truncated semi-conjugate directions. */
export class Krylov {
  /** Iterations so far, over all solves. */
  iterations = 0;
  /** How many of those met negative stiffness. */
  unstable = 0;
  private readonly history: Direction[] = [];
  private readonly step: Float64Array;
  private readonly direction: Float64Array;

  constructor(private readonly system: VoxelSystem) {
    this.step = new Float64Array(system.layout.strains);
    this.direction = new Float64Array(system.layout.strains);
  }

  /** @throws SolverFailure if the target is not reached. */
  solve(problem: LinearProblem): void {
    const { system, step, direction } = this;
    const { r, q } = system.workspace;
    const { stress, free, symmetric } = problem;
    const compliance = free?.includes(true) && macroPreconditioner(free, system.referenceBulk);
    const withMacro = (nodal: number): number =>
      compliance ? Math.max(nodal, maxAbs(stress.filter((_, i) => free![i]))) : nodal;

    const initial = withMacro(system.kernel.largest(r.byteOffset, r.length));
    if (initial <= problem.target(initial)) return;
    // Single precision has little range, so the preconditioner sees a residual of order 1.
    const scale = 1 / initial;
    let residual = withMacro(system.descend(0, q, scale));
    let lastProduct = Infinity;
    step.fill(0);
    direction.fill(0);
    for (let iteration = 0; !(residual <= problem.target(initial)); iteration++) {
      if (iteration === problem.maxIterations) {
        const left = (residual / problem.target(initial)).toPrecision(2);
        throw new SolverFailure(
          `the cell's residual is still ${left} times its tolerance after ${iteration} iterations` +
            (compliance ? "; the prescribed stress may be more than it can carry" : ""),
        );
      }
      this.iterations++;
      if (compliance) apply(step, compliance, stress);
      const product = system.precondition() / scale + scale * system.voxels * dot(step, stress);
      const beta = symmetric ? Math.fround(product / lastProduct) : 0;
      lastProduct = product;
      system.redirect(beta);
      for (let i = 0; i < step.length; i++) direction[i] = scale * step[i] + beta * direction[i];
      system.setMacroStrain(direction);
      const rough = residual * (problem.roughness ?? Infinity) < problem.target(initial);
      const source = rough ? Source.roughIsotropic : problem.source;
      residual = withMacro(
        symmetric
          ? this.conjugate(problem, source, { product, scale })
          : this.semi(problem, iteration, scale),
      );
    }
  }

  private advanceMacro(
    problem: LinearProblem,
    alpha: number,
    { strain, stress }: Pick<Direction, "strain" | "stress">,
  ): void {
    if (!Number.isFinite(alpha)) throw new SolverFailure("the cell has no stiffness for this load");
    addScaled(problem.stress, -alpha, stress);
    if (problem.strain) addScaled(problem.strain, -alpha, strain);
  }

  private conjugate(
    problem: LinearProblem,
    source: number,
    { product, scale }: Record<"product" | "scale", number>,
  ): number {
    const { system, direction } = this;
    const { q } = system.workspace;
    const nodal = system.sweep(source, q);
    const alpha = product / (nodal + system.voxels * dot(direction, system.meanStress));
    if (alpha < 0) this.unstable++;
    this.advanceMacro(problem, alpha, { strain: direction, stress: system.meanStress });
    return system.descend(alpha, q, scale, problem.u);
  }

  /** Makes the new direction's forces orthogonal to the earlier directions, oldest first. */
  private semi(problem: LinearProblem, iteration: number, scale: number): number {
    const { system, history } = this;
    const { kernel, workspace: { p, r } } = system;
    const window = Math.max(4, Math.min(WINDOW, Math.floor(WINDOW_BYTES / (2 * r.byteLength))));
    const work = (along: Direction, forces: Float64Array, stress: Float64Array): number =>
      kernel.dot(along.p.byteOffset, forces.byteOffset, r.length) +
      system.voxels * dot(along.strain, stress);
    const subtract = (to: Float64Array, factor: number, from: Float64Array): void =>
      kernel.addDoubles(to.byteOffset, -factor, from.byteOffset, r.length);

    const next = history[iteration % window] ??= {
      p: system.createField(),
      q: system.createField(),
      strain: this.direction.slice(),
      stress: this.direction.slice(),
      curvature: 0,
    };
    kernel.zero(next.q.byteOffset, r.length);
    system.sweep(problem.source, next.q);
    kernel.zero(next.p.byteOffset, r.length);
    kernel.addSingles(next.p.byteOffset, 1, p.byteOffset, r.length);
    next.strain.set(this.direction);
    next.stress.set(system.meanStress);
    for (let past = Math.max(0, iteration - window + 1); past < iteration; past++) {
      const old = history[past % window];
      const beta = work(old, next.q, next.stress) / old.curvature;
      subtract(next.p, beta, old.p);
      subtract(next.q, beta, old.q);
      addScaled(next.strain, -beta, old.strain);
      addScaled(next.stress, -beta, old.stress);
    }
    next.curvature = work(next, next.q, next.stress);
    const alpha = work(next, r, problem.stress) / next.curvature;
    this.advanceMacro(problem, alpha, next);
    if (problem.u) subtract(problem.u, alpha, next.p);
    return system.descend(alpha, next.q, scale);
  }
}
