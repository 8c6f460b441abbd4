/** One material point under mixed control. */
import { factorize, maxAbs, substitute } from "../numerics/dense.ts";
import { SolverFailure } from "../numerics/failure.ts";
import { newton } from "../numerics/newton.ts";
import { determinant } from "../numerics/tensor.ts";
import {
  createPoint,
  createResponse,
  type Kinematics,
  type Material,
  type Point,
  type Response,
} from "./material.ts";
import type { Load, Rewindable, Specimen } from "./specimen.ts";

/** The error in prescribed stresses, relative to the largest stress. */
const TOLERANCE = 1e-10;

/** A law with its own iterations may be unable to do better than this. */
const NOISE = 1e-7;

/** Stresses this small beside stiffness times strain are rounding error. */
const ROUNDING = 1e-14;

/** A point that finds its free strains by Newton's method on the material's tangent. */
export class PointSpecimen implements Specimen, Rewindable {
  readonly kinematics: Kinematics;
  readonly strain: Float64Array;
  readonly stress: Float64Array;
  private readonly point: Point;
  private readonly response: Response;

  constructor(private readonly material: Material) {
    this.kinematics = material.kinematics;
    this.point = createPoint(material);
    this.response = createResponse(material);
    this.strain = this.point.strain.slice();
    this.stress = this.response.stress.slice();
  }

  advance(load: Load): void {
    const { point, response } = this;
    const unknowns = load.free.flatMap((isFree, i) => (isFree ? [i] : []));
    point.strain.set(load.values.map((value, i) => (load.free[i] ? this.strain[i] : value)));
    point.time = load.time;
    point.dt = load.dt;
    point.temperature = load.temperature;
    point.needsTangent = unknowns.length > 0;
    if (point.needsTangent) this.balance(load.values, unknowns);
    else this.update();
    point.state.set(response.state);
    this.strain.set(point.strain);
    this.stress.set(response.stress);
  }

  get stateSize(): number {
    return this.strain.length + this.point.state.length;
  }

  readState(state: Float64Array): void {
    this.strain.set(state.subarray(0, this.strain.length));
    this.point.state.set(state.subarray(this.strain.length));
  }

  writeState(state: Float64Array): void {
    state.set(this.strain);
    state.set(this.point.state, this.strain.length);
  }

  measures(): Record<string, number> {
    const measures = Object.entries(this.material.measures ?? {});
    return Object.fromEntries(measures.map(([name, read]) => [name, read(this.point.state)]));
  }

  private update(): void {
    if (this.kinematics === "finite" && !(determinant(this.point.strain) > 0)) {
      throw new SolverFailure("F turns the material inside out");
    }
    this.material.update(this.point, this.response);
    if (!Number.isFinite(maxAbs(this.response.stress))) {
      throw new SolverFailure("the law returned a stress that is not a number");
    }
  }

  private balance(targets: Float64Array, unknowns: number[]): void {
    const { point: { strain }, response: { stress, tangent } } = this;
    const [n, m] = [strain.length, unknowns.length];
    const factors = { A: new Float64Array(m * m), pivots: new Int32Array(m) };
    const direction = new Float64Array(m);
    const misfit = (): number[] => unknowns.map((i) => targets[i] - stress[i]);
    let first: { error: number; rounding: number } | undefined;
    let lastError = Infinity;
    newton({
      evaluate: () => {
        this.update();
        const error = Math.hypot(...misfit());
        const reach = Math.max(maxAbs(strain), maxAbs(this.strain));
        first ??= { error, rounding: ROUNDING * Math.max(maxAbs(tangent) * reach, error) };
        const stalled = error > lastError / 3;
        const allowed = Math.max((stalled ? NOISE : TOLERANCE) * maxAbs(stress), first.rounding);
        return error <= allowed ? 0 : TOLERANCE + error / first.error;
      },
      direct: () => {
        direction.set(misfit());
        lastError = Math.hypot(...direction);
        // The shift leaves alone a strain that meets no stiffness and carries no load.
        const shift = 1e-13 * maxAbs(tangent);
        unknowns.forEach((i, a) =>
          unknowns.forEach((j, b) =>
            factors.A[m * a + b] = tangent[n * i + j] + (a === b ? shift : 0)
          )
        );
        factorize(factors.A, factors.pivots, m);
        substitute(factors, direction, m);
        if (maxAbs(direction) > 1e3) {
          throw new SolverFailure("the material cannot carry the prescribed stress");
        }
      },
      move: (length) => unknowns.forEach((i, a) => strain[i] += length * direction[a]),
    }, { tolerance: TOLERANCE, maxHalvings: 10 });
  }
}
