/** A structure's balance of forces: its iterate, residual and linear solves. */
import { addScaled, norm } from "../numerics/dense.ts";
import { SolverFailure } from "../numerics/failure.ts";
import { newton, type NewtonProblem } from "../numerics/newton.ts";
import { entryIndex } from "../numerics/sparse/matrix.ts";
import { SingularMatrix, type SparseSolver } from "../numerics/sparse/solver.ts";
import { InputError } from "../schema/errors.ts";
import type { Assembly, Conditions } from "./assembly.ts";
import { gather, spread } from "./constraints.ts";
import type { Loads } from "./loads.ts";

/** A discrete structure of any kind, as far as the drivers need it. */
export interface Driven {
  assembly: Pick<Assembly, "map" | "innerResidual" | "evaluate"> & {
    plan: Pick<Assembly["plan"], "values" | "forces" | "matrix" | "shift" | "shiftForces">;
  };
  solver: SparseSolver;
  loads: Pick<Loads, "fixed" | "forces" | "prescribe" | "addTangent"> & {
    loads: Pick<Loads["loads"][number], "amplitude">[];
  };
  /** Whether the tangent never changes. */
  linear: boolean;
  /** At finite strain an element's size, the displacement that is lost in rounding F; else 0. */
  roundingLength: number;
  /** The size of the structure. */
  extent: number;
  /** Names a dof for a message: "the node at (1, 2) along x". */
  describe(dof: number): string;
  /** Accepts the states of the last evaluation. */
  commit(): void;
}

/** A structure of finite elements. */
export interface System extends Driven {
  assembly: Assembly;
  loads: Loads;
}

/** How Newton's method is run. */
export interface Iteration {
  tolerance: number;
  maxIterations: number;
  lineSearch: boolean | "auto";
}

/** The size of the out-of-balance forces at one iterate. */
export interface Residual {
  absolute: number;
  relative: number;
  /** That of the unknowns which the elements condense out. */
  inner: number;
}

/** How much rounding the forces carry, relative to stiffness times displacement. */
const ROUNDING = 4e-15;

/** The state of a solve. Drivers set the levels, the conditions and a first guess in `u`. */
export class Equilibrium<S extends Driven = System> {
  /** The iterate, and the last accepted displacement. */
  readonly u: Float64Array;
  readonly committed: Float64Array;
  /** Internal less external forces, by dof: at a support, its reaction. */
  readonly unbalanced: Float64Array;
  /** The same, by unknown. */
  readonly residual: Float64Array;
  levels: number[];
  readonly conditions: Conditions = {
    time: 0,
    dt: 1,
    temperature: 0,
    needsTangent: true,
    fresh: true,
  };
  /** Whether every evaluation also finds the plan's shift forces. */
  shifted = false;
  /** The residuals of the present attempt. */
  log: Residual[] = [];
  /** Whether that attempt has taken a Newton step, and so factorized near its solution. */
  corrected = false;

  private readonly external: Float64Array;
  private readonly unknowns: Float64Array;
  private readonly direction: Float64Array;
  private diagonal?: Float64Array;
  private factorized = false;
  private virgin = true;
  private forceScale = 0;
  private largestForce = 0;
  private searching: boolean;

  constructor(readonly system: S, private readonly iteration: Iteration) {
    const { values, matrix } = system.assembly.plan;
    this.u = values;
    this.committed = new Float64Array(values.length);
    this.unbalanced = new Float64Array(values.length);
    this.external = new Float64Array(values.length);
    this.direction = new Float64Array(values.length);
    this.residual = new Float64Array(matrix.size);
    this.unknowns = new Float64Array(matrix.size);
    this.levels = system.loads.loads.map(() => 0);
    this.searching = iteration.lineSearch === true;
  }

  /** Evaluates the iterate, and returns its residual relative to the loads and reactions. */
  evaluate(shifted = this.shifted): number {
    const { u, external, unbalanced, conditions, levels } = this;
    const { assembly, loads, linear } = this.system;
    const { plan: { forces, matrix }, map } = assembly;
    conditions.needsTangent = shifted || !(linear && this.factorized);
    assembly.evaluate(conditions, shifted);
    conditions.fresh = false;
    if (conditions.needsTangent) loads.addTangent({ matrix, map }, levels, u);
    loads.forces(external, levels, u);
    let squares = 0;
    for (let dof = 0; dof < u.length; dof++) {
      unbalanced[dof] = forces[dof] - external[dof];
      squares += (loads.fixed[dof] ? forces[dof] : external[dof]) ** 2;
    }
    this.forceScale = Math.max(this.largestForce, Math.sqrt(squares));
    const absolute = norm(gather(this.residual, map, unbalanced));
    const inner = assembly.innerResidual;
    const total = Math.hypot(absolute, inner);
    if (!Number.isFinite(total + squares)) {
      throw new SolverFailure("a stress is not a finite number");
    }
    const scale = Math.max(this.forceScale, this.rounding() / this.iteration.tolerance) || total;
    this.log.push({ absolute, relative: total && total / scale, inner });
    return total && total / scale;
  }

  /**
   * The residual that rounding alone may cause. Displacements beyond the structure's size count
   * only while that is negligible, or an iterate that has run away would pass.
   */
  rounding(): number {
    const { assembly: { plan: { matrix }, map: { dofOf } }, roundingLength, extent } = this.system;
    this.diagonal ??= this.residual.map((_, i) => matrix.values[entryIndex(matrix, i, i)]);
    let all = 0;
    let plausible = 0;
    for (let i = 0; i < dofOf.length; i++) {
      const length = Math.abs(this.u[dofOf[i]]) + roundingLength;
      all += (this.diagonal[i] * length) ** 2;
      plausible += (this.diagonal[i] * Math.min(length, 4 * extent)) ** 2;
    }
    const negligible = Math.min(ROUNDING * Math.sqrt(all), 1e-5 * this.forceScale);
    return Math.max(ROUNDING * Math.sqrt(plausible), negligible);
  }

  /** Factorizes the tangent of the last evaluation. */
  factorize(): void {
    const { solver, linear, assembly, describe } = this.system;
    if ((linear && this.factorized) || this.residual.length === 0) return;
    try {
      solver.factorize();
      this.factorized = true;
    } catch (error) {
      if (!(error instanceof SingularMatrix)) throw error;
      const motion = `nothing resists a motion of ${describe(assembly.map.dofOf[error.unknown])}`;
      if (!this.virgin) throw new SolverFailure(motion);
      throw new InputError(
        `the structure is a mechanism: ${motion}; support or connect that part, and avoid ` +
          "reduced integration on a single row of elements",
      );
    } finally {
      this.virgin = false;
    }
  }

  /** out = the displacement that cancels `forces`; both are by dof, and may be one array. */
  solve(out: Float64Array, forces: Float64Array, tolerance?: number): Float64Array {
    const { unknowns, system: { assembly: { map }, solver } } = this;
    gather(unknowns, map, forces);
    for (let i = 0; i < unknowns.length; i++) unknowns[i] = -unknowns[i];
    if (unknowns.length > 0) solver.solve(unknowns, tolerance);
    return spread(out, map, unknowns);
  }

  /** Moves the prescribed dofs to their levels, and the rest as the present tangent says. */
  predict(): void {
    const { u, system: { loads, assembly: { plan: { shift, shiftForces } } } } = this;
    shift.set(u);
    addScaled(loads.prescribe(shift, this.levels), -1, u);
    if (shift.every((increment) => increment === 0)) return;
    this.evaluate(true);
    addScaled(this.unbalanced, 1, shiftForces);
    const last = this.log.at(-1)!;
    last.absolute = norm(gather(this.residual, this.system.assembly.map, this.unbalanced));
    last.relative = 1;
    this.factorize();
    addScaled(u, 1, this.solve(this.direction, this.unbalanced));
    loads.prescribe(u, this.levels);
  }

  /** Newton's method at fixed load levels. */
  atFixedLoad(): Omit<NewtonProblem, "evaluate"> {
    const { direction, iteration: { tolerance }, system: { linear } } = this;
    return {
      direct: (residual) => {
        this.factorize();
        this.corrected = true;
        const enough = Math.max(0.03 * tolerance / residual, linear ? 0 : 1e-2 * residual);
        this.solve(direction, this.unbalanced, Math.min(Math.max(enough, 1e-12), 1e-3));
      },
      move: (length) => addScaled(this.u, length, direction),
    };
  }

  /**
   * Solves from the guess that `start` sets up. Full Newton steps are fastest even where the
   * residual first rises, so by default the line search is tried only once they fail.
   */
  attempt(start: () => Omit<NewtonProblem, "evaluate">): void {
    try {
      this.iterate(start);
    } catch (error) {
      if (!(error instanceof SolverFailure) || this.iteration.lineSearch !== "auto") throw error;
      this.searching = !this.searching;
      try {
        this.iterate(start);
      } catch (second) {
        this.searching = !this.searching;
        throw second instanceof SolverFailure ? error : second;
      }
    }
  }

  private iterate(start: () => Omit<NewtonProblem, "evaluate">): void {
    this.u.set(this.committed);
    this.conditions.fresh = true;
    this.log = [];
    this.corrected = false;
    this.resume(start());
  }

  /** Goes on with Newton's method from the present iterate. */
  resume({ direct, move } = this.atFixedLoad()): void {
    let rises = 0;
    const evaluate = (): number => {
      const residual = this.evaluate();
      const [before, now] = [this.log.at(-2), this.log.at(-1)!];
      const rose = before && residual > this.iteration.tolerance && now.absolute > before.absolute;
      if (rose && !this.searching && ++rises > 3) {
        throw new SolverFailure("Newton's method diverged");
      }
      return residual;
    };
    newton({ evaluate, direct, move }, { ...this.iteration, maxHalvings: this.searching ? 5 : 0 });
  }

  /** Accepts the iterate. */
  commit(): void {
    this.committed.set(this.u);
    this.largestForce = this.forceScale;
    this.system.commit();
  }
}
