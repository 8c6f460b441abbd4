/** The online stage: a reduced cell as a law from the mean strain to its conjugate stress. */
import {
  initialTangent,
  type Material,
  type Point,
  type Response,
} from "../../materials/material.ts";
import { factorize, load, maxAbs, norm, substitute } from "../../numerics/dense.ts";
import { SolverFailure } from "../../numerics/failure.ts";
import { newton, type NewtonProblem, type NewtonSettings } from "../../numerics/newton.ts";
import type { Reduced } from "./data.ts";
import { ReducedEquations } from "./equations.ts";

/** The relative modal force at which iteration stops. What remains is condensed into the stress. */
export const TOLERANCE = 1e-6;

/** How much rounding a stress carries, relative to stiffness times strain. */
const ROUNDING = 1e-14;

/**
 * At finite strain it takes U − I and gives the Biot stress. The state is x, the derivative of the
 * amplitudes by the mean strain, and then the histories of the points.
 */
export class ReducedCell implements Material, NewtonProblem {
  readonly kinematics = "small";
  readonly symmetric: boolean;
  readonly stateSize: number;
  readonly initialState: Float64Array;
  readonly measures: Record<string, (state: Float64Array) => number> = {};
  readonly equations: ReducedEquations;

  /** Where the histories of the points begin in the state. */
  readonly historiesAt: number;

  private readonly residual: Float64Array;
  private readonly direction: Float64Array;
  private readonly factors: { A: Float64Array; pivots: Int32Array };
  private readonly settings: NewtonSettings;
  private readonly rounding: number;
  private point!: Point;
  private trial!: Float64Array;
  private firstResidual = 0;

  constructor(private readonly cell: Reduced, materials: Material[], tolerance = TOLERANCE) {
    const { modes, regionOf, weights } = cell;
    const { start, symmetric, forces, modeSize } = this.equations = new ReducedEquations(
      cell,
      materials,
    );
    this.symmetric = symmetric;
    this.settings = { tolerance, maxHalvings: 8 };
    this.residual = forces.subarray(0, modes);
    this.direction = new Float64Array(modes);
    this.factors = { A: new Float64Array(modes * modes), pivots: new Int32Array(modes) };
    const modulus = maxAbs(materials.map((material) => maxAbs(initialTangent(material))));
    this.rounding = ROUNDING * modulus * modeSize;
    const at = this.historiesAt = 7 * modes + 6;
    this.stateSize = at + start.at(-1)!;
    this.initialState = new Float64Array(this.stateSize);
    regionOf.forEach((r, p) =>
      this.initialState.set(materials[r].initialState ?? [], at + start[p])
    );

    const mean = (name: string, state: Float64Array): number =>
      weights.reduce((sum, weight, p) => {
        const read = materials[regionOf[p]].measures?.[name];
        return read ? sum + weight * read(state.subarray(at + start[p], at + start[p + 1])) : sum;
      }, 0);
    for (const name of materials.flatMap(({ measures }) => Object.keys(measures ?? {}))) {
      this.measures[name] = (state) => mean(name, state);
    }
  }

  update(point: Point, response: Response): void {
    const { cell: { modes }, equations: { x } } = this;
    const { strain, state } = point;
    load(x, state, 0);
    for (let g = 0, at = modes + 6; g < 6; g++) {
      const change = strain[g] - x[modes + g];
      for (let i = 0; i < modes; i++) x[i] += change * state[at++];
      x[modes + g] = strain[g];
    }
    this.point = point;
    this.trial = response.state;
    this.firstResidual = 0;
    newton(this, this.settings);
    this.condense(response);
  }

  evaluate(): number {
    const { equations, point, settings: { tolerance } } = this;
    equations.evaluate(point, this.trial, this.historiesAt);
    const residual = norm(this.residual);
    if (!Number.isFinite(maxAbs(equations.forces))) {
      throw new SolverFailure("a stress in the reduced cell is not a finite number");
    }
    this.firstResidual ||= residual;
    const strain = this.cell.origin.kinematics === "finite" ? 1 : maxAbs(point.strain);
    const noise = Math.max(this.rounding * strain, ROUNDING * this.firstResidual);
    if (residual <= Math.max(tolerance * equations.forceScale, noise)) return 0;
    return tolerance + residual / this.firstResidual;
  }

  direct(): void {
    const { equations, factors: { A, pivots }, cell: { modes } } = this;
    equations.assemble();
    for (let i = 0; i < modes; i++) {
      for (let j = 0; j < modes; j++) A[modes * i + j] = equations.tangent[(modes + 6) * i + j];
    }
    factorize(A, pivots, modes);
    for (let i = 0; i < modes; i++) this.direction[i] = -this.residual[i];
    substitute(this.factors, this.direction, modes);
  }

  move(length: number): void {
    const { direction, equations: { x } } = this;
    for (let i = 0; i < direction.length; i++) x[i] += length * direction[i];
  }

  /** The stress Σ − Σ,u k⁻¹ r and the tangent Σ,E − Σ,u k⁻¹ r,E. */
  private condense({ stress, tangent, state }: Response): void {
    const { direction, equations, cell: { modes } } = this;
    const { forces, tangent: K } = equations;
    const size = modes + 6;
    this.direct();
    equations.addBorder();
    state.set(equations.x);
    for (let g = 0; g < 6; g++) stress[g] = forces[modes + g] + this.stressOfDirection(g);
    for (let h = 0; h < 6; h++) {
      for (let i = 0; i < modes; i++) direction[i] = -K[size * i + modes + h];
      substitute(this.factors, direction, modes);
      state.set(direction, size + modes * h);
      for (let g = 0; g < 6; g++) {
        tangent[6 * g + h] = K[size * (modes + g) + modes + h] + this.stressOfDirection(g);
      }
    }
  }

  private stressOfDirection(g: number): number {
    const { direction, equations: { tangent }, cell: { modes } } = this;
    let sum = 0;
    for (let i = 0, at = (modes + 6) * (modes + g); i < modes; i++) {
      sum += tangent[at + i] * direction[i];
    }
    return sum;
  }
}
