/** The equations of coupled fields at one stage of a time step, and their monolithic solve. */
import { boundsOf, type Topology } from "../../geometry/topology.ts";
import { SolverFailure } from "../../numerics/failure.ts";
import { newton } from "../../numerics/newton.ts";
import { entryIndex } from "../../numerics/sparse/matrix.ts";
import { createSolver, type SparseSolver } from "../../numerics/sparse/solver.ts";
import { Assembly } from "../assembly.ts";
import { planAssembly } from "../assembly_plan.ts";
import { domainOf, layoutOf } from "../solid.ts";
import { CoupledLoads } from "./coupled_loads.ts";
import { CoupledElements, type Physics } from "./element.ts";
import type { CoupledSettings } from "./settings.ts";

/** All unknowns at one time. Nothing changes a snapshot, so a rejected step leaves no trace. */
export interface Snapshot {
  time: number;
  /** The dofs, their rates and, with inertia, the accelerations. */
  x: Float64Array;
  v: Float64Array;
  a: Float64Array;
  /** The internal variables and their rates. */
  q: Float64Array;
  r: Float64Array;
}

/** How an integrator ties the values X, Q of a stage to its derivatives V, A and R. */
export interface StageRule {
  time: number;
  /** The time step, as a side on which the loads are smooth: negative for before `time`. */
  side: number;
  /** X = x + h V for a dof of first order. */
  h: number;
  x: Float64Array;
  /** X = u + h2 A and V = v + h A for a dof with inertia. */
  h2: number;
  u: Float64Array;
  v: Float64Array;
  /** Q = q + hq R. */
  hq: number;
  q: Float64Array;
  /** The first guess of X, with the prescribed dofs at their values. */
  guess: Float64Array;
}

/** How much rounding a residual carries, relative to stiffness times value. */
const ROUNDING = 1e-14;

/** A mesh with its fields, loads and linear solver. */
export class CoupledSystem implements Disposable {
  readonly elements: CoupledElements;
  readonly loads: CoupledLoads;
  /** Flags the free displacements of a structure with inertia. */
  readonly inertial: Uint8Array;
  readonly hasInertia: boolean;
  /** For each dof, 0 if it is a displacement, and else its scalar field, counted from 1. */
  readonly fieldOf: Uint8Array;
  /** All Newton iterations so far, and the relative residuals of the last solve. */
  iterations = 0;
  log: number[] = [];
  /** The out-of-balance force that rounding alone may cause. */
  rounding = 0;

  private readonly assembly: Assembly;
  private solver?: SparseSolver;
  private readonly diagonalAt: Int32Array;
  private readonly extent: number;
  /** At finite strain an element's size, the displacement that is lost in rounding F; else 0. */
  private readonly roundingLength: number;

  constructor(readonly settings: CoupledSettings, readonly physics: Physics, topology: Topology) {
    const { mesh, thickness: section } = settings;
    this.elements = new CoupledElements(domainOf(mesh, topology.elements, { section }), physics);
    const { components } = this.elements;
    this.loads = new CoupledLoads(settings, { topology, finite: physics.finite }, components);
    const { map, fixed } = this.loads;
    const nodeCount = mesh.coordinates.length / 3;
    const problem = { elements: topology.elements, nodeCount, components, globals: 0, map };
    const plan = planAssembly(problem, { serial: true });
    this.assembly = new Assembly(plan, map, this.elements);
    this.fieldOf = fixed.map((_, dof) => Math.max(dof % components - mesh.dimension + 1, 0));
    this.hasInertia = physics.lawOf.some((law) => law.density > 0);
    this.inertial = fixed.map((held, dof) =>
      Number(this.hasInertia && !held && !this.fieldOf[dof])
    );
    this.diagonalAt = Int32Array.from(map.dofOf, (_, i) => entryIndex(plan.matrix, i, i));
    this.extent = boundsOf(mesh.coordinates).extent;
    this.roundingLength = physics.finite
      ? boundsOf(mesh.coordinates, topology.nodesOf(0)).extent
      : 0;
  }

  /** Analyses the matrix. It must come before any solve. */
  async open(): Promise<void> {
    const { plan, map } = this.assembly;
    if (plan.matrix.size === 0) return;
    const layout = layoutOf(this.settings.mesh, plan, map);
    map.dofOf.forEach((dof, unknown) => this.fieldOf[dof] && (layout.componentOf[unknown] = 3));
    this.solver = await createSolver(plan.matrix, { symmetric: false, layout, method: "direct" });
  }

  /** The unloaded structure at rest. */
  rest(): Snapshot {
    const [dofs, states] = [this.fieldOf, this.elements.state].map(({ length }) =>
      new Float64Array(length)
    );
    return { time: 0, x: dofs, v: dofs, a: dofs, q: states, r: states };
  }

  private assemble(time: number, dt: number): void {
    this.assembly.evaluate({ time, dt, temperature: 0, needsTangent: true, fresh: false });
    this.loads.subtract(this.assembly.plan, time);
  }

  /** Evaluates stresses and reactions in a state that no stage has solved for. */
  observe({ time, x, v, a, q }: Snapshot): void {
    const { rates, start } = this.elements;
    this.assembly.plan.values.set(x);
    rates.first.set(v);
    rates.second.set(a);
    start.set(q);
    this.assemble(time, 0);
  }

  /**
   * The largest of the fields' residuals. That of the forces is relative to the elements' forces,
   * and that of a scalar field to what a change of its own size would cause.
   */
  private residual(): number {
    const { plan: { values, forces, matrix }, map: { dofOf } } = this.assembly;
    const small = [this.roundingLength, ...this.physics.scalars.map((field) => field.small)];
    const [squares, sizes] = [small.map(() => 0), small.map(() => 0)];
    dofOf.forEach((dof, unknown) => {
      const field = this.fieldOf[dof];
      // An iterate that has run away must not pass as rounding.
      const size = Math.min(Math.abs(values[dof]), field ? Infinity : 4 * this.extent);
      squares[field] += forces[dof] ** 2;
      sizes[field] += (matrix.values[this.diagonalAt[unknown]] * (size + small[field])) ** 2;
    });
    this.rounding = ROUNDING * Math.sqrt(sizes[0]);
    const rounding = (ROUNDING / this.settings.tolerance) ** 2;
    sizes[0] = this.elements.forceSquares.reduce((sum, x) => sum + x, rounding * sizes[0]);
    const worst = Math.max(...squares.map((sum, field) => sum && sum / (sizes[field] || sum)));
    if (!Number.isFinite(worst)) throw new SolverFailure("a stress is not a finite number");
    return Math.sqrt(worst);
  }

  /** Multilevel Newton: the laws solve for the internal variables at each iterate of the dofs. */
  solve(rule: StageRule): Snapshot {
    const { elements, inertial, assembly: { plan: { values: X, forces }, map: { dofOf } } } = this;
    const { rates } = elements;
    const { time, h, h2 } = rule;
    const { tolerance, mesh: { dimension } } = this.settings;
    elements.start.set(rule.q);
    rates.firstSlopes.fill(1 / h).fill(this.hasInertia ? h / h2 : 1 / h, 0, dimension);
    rates.secondSlope = 1 / h2;
    if (this.hasInertia) this.loads.accelerate(rates.second, time, rule.side);
    X.set(rule.guess);
    const direction = new Float64Array(dofOf.length);
    const log: number[] = this.log = [];
    newton({
      evaluate: () => {
        for (let dof = 0; dof < X.length; dof++) {
          if (inertial[dof]) {
            rates.second[dof] = (X[dof] - rule.u[dof]) / h2;
            rates.first[dof] = rule.v[dof] + h * rates.second[dof];
          } else rates.first[dof] = (X[dof] - rule.x[dof]) / h;
        }
        this.assemble(time, rule.hq);
        log.push(this.residual());
        // Rates divide by the step, so even a good guess is corrected once.
        return log.length === 1 && log[0] > 0 ? Math.max(log[0], 2 * tolerance) : log.at(-1)!;
      },
      direct: () => {
        if (log.filter((residual, i) => residual > log[i - 1]).length > 3) {
          throw new SolverFailure("Newton's method diverged");
        }
        this.iterations++;
        dofOf.forEach((dof, unknown) => direction[unknown] = -forces[dof]);
        this.solver!.factorize();
        this.solver!.solve(direction);
      },
      move: (length) => dofOf.forEach((dof, unknown) => X[dof] += length * direction[unknown]),
    }, { tolerance, maxIterations: 20, maxHalvings: 0 });
    const [x, v, a, q, r] = [X, rates.first, rates.second, elements.state, elements.stateRate]
      .map((array) => new Float64Array(array));
    return { time, x, v, a, q, r };
  }

  [Symbol.dispose](): void {
    this.solver?.[Symbol.dispose]();
  }
}
