/** Plane and uniaxial stress for any law, by solving for the strains across the structure. */
import { factorize, maxAbs, substitute } from "../numerics/dense.ts";
import { newton, type NewtonProblem } from "../numerics/newton.ts";
import {
  copyConditions,
  createPoint,
  createResponse,
  initialTangent,
  isVoid,
  type Material,
  type Point,
  type Response,
  traitsOf,
} from "./material.ts";

/** A material that finds some strain components itself. Its state ends with their values. */
export interface RelaxedMaterial extends Material {
  readonly relaxed?: readonly number[];
}

/** The stress-free components in 1D and 2D. F stays upper triangular in them, which fixes spin. */
const RELAXED = {
  small: { 1: [1, 2, 3, 4, 5], 2: [2, 3, 4] },
  finite: { 1: [1, 2, 4, 5, 8], 2: [2, 5, 8] },
};

const SETTINGS = { tolerance: 1e-11 };

/** A law with its own iterations may be unable to do better than this. */
const NOISE = 1e-7;

class Relaxation implements NewtonProblem {
  private readonly local: Point;
  private readonly answer: Response;
  private readonly factors: { A: Float64Array; pivots: Int32Array };
  private readonly direction: Float64Array;
  private stepSize = Infinity;
  private lastResidual = Infinity;

  constructor(private readonly inner: Material, private readonly free: readonly number[]) {
    this.local = createPoint(inner);
    this.answer = createResponse(inner);
    this.factors = { A: new Float64Array(free.length ** 2), pivots: new Int32Array(free.length) };
    this.direction = new Float64Array(free.length);
  }

  evaluate(): number {
    const { free, local, answer } = this;
    this.inner.update(local, answer);
    let residual = 0;
    for (const i of free) residual = Math.max(residual, Math.abs(answer.stress[i]));
    // Where all stress vanishes, only the size of the correction shows convergence.
    const settled = this.stepSize <= 1e-13 * maxAbs(local.strain);
    if (residual === 0 || (settled && residual > 0)) return 0;
    const relative = residual / this.stressScale();
    return relative < NOISE && relative > this.lastResidual / 3 ? 0 : relative;
  }

  private stressScale(): number {
    const { stress, tangent } = this.answer;
    return maxAbs(stress) + 1e-4 * maxAbs(tangent) * maxAbs(this.local.strain);
  }

  private factorize(): void {
    const { free, factors: { A, pivots }, answer: { stress, tangent } } = this;
    const m = free.length;
    for (let a = 0; a < m; a++) {
      for (let b = 0; b < m; b++) A[m * a + b] = tangent[stress.length * free[a] + free[b]];
    }
    factorize(A, pivots, m);
  }

  direct(residual: number): void {
    const { free, direction } = this;
    this.lastResidual = residual;
    this.factorize();
    for (let a = 0; a < free.length; a++) direction[a] = -this.answer.stress[free[a]];
    substitute(this.factors, direction, free.length);
    this.stepSize = maxAbs(direction);
  }

  move(length: number): void {
    const { free, direction, local } = this;
    for (let a = 0; a < free.length; a++) local.strain[free[a]] += length * direction[a];
  }

  update(point: Point, response: Response): void {
    const { free, local, answer, direction } = this;
    const m = free.length;
    const own = local.state.length;
    copyConditions(local, point);
    local.needsTangent = true;
    local.strain.set(point.strain);
    for (let i = 0; i < own; i++) local.state[i] = point.state[i];
    for (let a = 0; a < m; a++) local.strain[free[a]] = point.state[own + a];
    this.stepSize = this.lastResidual = Infinity;
    newton(this, SETTINGS);
    response.stress.set(answer.stress);
    response.state.set(answer.state);
    for (let a = 0; a < m; a++) response.state[own + a] = local.strain[free[a]];
    if (!point.needsTangent) return;
    const n = answer.stress.length;
    this.factorize();
    for (let j = 0; j < n; j++) {
      for (let a = 0; a < m; a++) direction[a] = answer.tangent[n * free[a] + j];
      substitute(this.factors, direction, m);
      for (let i = 0; i < n; i++) {
        let entry = answer.tangent[n * i + j];
        for (let a = 0; a < m; a++) entry -= answer.tangent[n * i + free[a]] * direction[a];
        response.tangent[n * i + j] = entry;
      }
    }
  }
}

/** The material in uniaxial stress along x (dimension 1) or in plane stress (dimension 2). */
export function stressFreeAcross(inner: Material, dimension: 1 | 2): RelaxedMaterial {
  if (isVoid(inner)) return inner;
  const relaxed = RELAXED[inner.kinematics][dimension];
  const relaxation = new Relaxation(inner, relaxed);
  const start = createPoint(inner);
  const material = {
    ...traitsOf(inner),
    relaxed,
    stateSize: inner.stateSize + relaxed.length,
    initialState: Float64Array.from([...start.state, ...relaxed.map((i) => start.strain[i])]),
    update: relaxation.update.bind(relaxation),
  };
  return inner.stiffness ? { ...material, stiffness: initialTangent(material) } : material;
}
