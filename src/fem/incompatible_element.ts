/**
 * quad4 and hex8 with incompatible modes (Taylor, Beresford and Wilson 1976). Each element adds the
 * displacements 1 − ξ², one along each of its axes, and so can curve. It finds their amplitudes by
 * Newton's method and condenses them out, so any law can be used, also at finite strain.
 */
import { factorize, substitute } from "../numerics/dense.ts";
import { newton, type NewtonProblem } from "../numerics/newton.ts";
import { boundsOf } from "../geometry/topology.ts";
import type { Conditions, ElementModel, Local } from "./assembly.ts";
import type { Domain } from "./element_geometry.ts";

/** The amplitudes of all elements' modes, in shared memory. They serve only as first guesses. */
export interface Amplitudes {
  committed: Float64Array;
  trial: Float64Array;
}

const SETTINGS = { tolerance: 1e-11, maxHalvings: 6 };

/** The dofs of a hex8 and its modes, with room for global ones. */
const MAX_SIZE = 3 * 11 + 9;

/** One element's equations: its nodal dofs, then its modes, then the global dofs. */
class ModeBalance implements NewtonProblem {
  readonly local: Local = {
    size: 0,
    values: new Float64Array(MAX_SIZE),
    forces: new Float64Array(MAX_SIZE),
    tangent: new Float64Array(MAX_SIZE ** 2),
  };
  readonly factors = { A: new Float64Array(81), pivots: new Int32Array(9) };
  readonly direction = new Float64Array(9);
  private element = 0;
  private conditions!: Conditions;
  private length = 0;
  private scale = 0;

  constructor(
    private readonly solid: ElementModel,
    readonly first: number,
    readonly modes: number,
  ) {}

  /** Balances the modes. `length` is the displacement against which they count as small. */
  solve(element: number, conditions: Conditions, length: number): void {
    this.element = element;
    this.conditions = { ...conditions, needsTangent: true };
    this.length = length;
    this.scale = 0;
    newton(this, SETTINGS);
    this.direct();
  }

  evaluate(): number {
    const { first, modes, local, local: { size, forces, tangent } } = this;
    forces.fill(0);
    tangent.fill(0, 0, size * size);
    this.solid.evaluate(this.element, local, this.conditions);
    let [squares, stiffness, force] = [0, 0, 0];
    for (let a = first; a < first + modes; a++) {
      squares += forces[a] ** 2;
      stiffness = Math.max(stiffness, Math.abs(tangent[(size + 1) * a]));
    }
    for (let a = 0; a < first + modes; a++) force = Math.max(force, Math.abs(forces[a]));
    this.scale ||= force + stiffness * this.length;
    return squares === 0 ? 0 : Math.sqrt(squares) / this.scale;
  }

  direct(): void {
    const { first, modes, factors, direction, local: { size, forces, tangent } } = this;
    for (let m = 0; m < modes; m++) {
      direction[m] = -forces[first + m];
      for (let n = 0; n < modes; n++) {
        factors.A[modes * m + n] = tangent[size * (first + m) + first + n];
      }
    }
    factorize(factors.A, factors.pivots, modes);
    substitute(factors, direction, modes);
  }

  move(length: number): void {
    const { first, modes, direction, local: { values } } = this;
    for (let m = 0; m < modes; m++) values[first + m] += length * direction[m];
  }
}

/** Condenses the modes out of solid elements whose domain has them. */
export class IncompatibleElements implements ElementModel {
  private readonly balance: ModeBalance;
  /** At finite strain, a displacement that stands well above the rounding of F. */
  private readonly floor: number;

  constructor(
    solid: ElementModel,
    private readonly body: { domain: Domain; finite: boolean },
    private readonly amplitudes: Amplitudes,
  ) {
    const { dimension: d, coordinates, elements } = body.domain;
    this.balance = new ModeBalance(solid, d * 2 ** d, d * d);
    this.floor = body.finite ? 1e-3 * boundsOf(coordinates).extent / elements.count ** (1 / d) : 0;
  }

  evaluate(element: number, local: Local, conditions: Conditions): number {
    const { balance, amplitudes: { committed, trial } } = this;
    const { first, modes, local: inner } = balance;
    const d = this.body.domain.dimension;
    inner.size = local.size + modes;
    // The modes are no partition of unity, so the element must not move as a whole.
    let length = this.floor;
    for (let a = 0; a < first; a++) {
      inner.values[a] = local.values[a] - local.values[a % d];
      length = Math.max(length, Math.abs(inner.values[a]));
    }
    const guess = conditions.fresh ? committed : trial;
    for (let m = 0; m < modes; m++) inner.values[first + m] = guess[modes * element + m];
    for (let a = first; a < local.size; a++) inner.values[a + modes] = local.values[a];
    balance.solve(element, conditions, length);
    for (let m = 0; m < modes; m++) trial[modes * element + m] = inner.values[first + m];
    this.condense(local, conditions.needsTangent);
    return 0;
  }

  private condense({ size, forces, tangent }: Local, needsTangent: boolean): void {
    const { first, modes, factors, direction, local: inner } = this.balance;
    const own = (a: number): number => (a < first ? a : a + modes);
    const throughModes = (a: number): number => {
      let sum = 0;
      for (let m = 0, at = inner.size * own(a) + first; m < modes; m++) {
        sum += inner.tangent[at + m] * direction[m];
      }
      return sum;
    };
    for (let a = 0; a < size; a++) forces[a] += inner.forces[own(a)] + throughModes(a);
    for (let b = 0; needsTangent && b < size; b++) {
      for (let m = 0; m < modes; m++) {
        direction[m] = -inner.tangent[inner.size * (first + m) + own(b)];
      }
      substitute(factors, direction, modes);
      for (let a = 0; a < size; a++) {
        tangent[size * a + b] += inner.tangent[inner.size * own(a) + own(b)] + throughModes(a);
      }
    }
  }
}
