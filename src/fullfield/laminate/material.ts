/** The mixed voxels of a smooth cell, as materials made of any laws. */
import {
  copyConditions,
  createPoint,
  createResponse,
  type Kinematics,
  type Material,
  type Point,
  type Response,
  strainSize,
} from "../../materials/material.ts";
import { addScaled, apply, load, maxAbs } from "../../numerics/dense.ts";
import { SolverFailure } from "../../numerics/failure.ts";
import { newton, type NewtonProblem } from "../../numerics/newton.ts";
import { type Bond, Joint } from "./joint.ts";
import { assemble, type Treated } from "./treatment.ts";

/** The gap in traction, over the stress, whose closing is linear to within rounding. */
const TOLERANCE = 1e-7;
const ROUNDING = 1e-13;
const NEWTON = { tolerance: TOLERANCE, maxIterations: 40, maxHalvings: 12 };

/** A layer's material with room for its strain and its answer. */
interface Layer {
  point: Point;
  response: Response;
}

/** Finds the jump between two layers. One serves all pairs whose states are equally long. */
class Balance implements NewtonProblem {
  readonly joint: Joint;
  readonly layers: Layer[];
  readonly jump: Float64Array;
  /** The change of jump that would close the gap of the last evaluation. */
  readonly step: Float64Array;
  private readonly direction: Float64Array;
  private strain: Float64Array = new Float64Array();
  private firstGap = 0;

  constructor(private materials: Material[]) {
    this.joint = new Joint(strainSize(materials[0].kinematics));
    [this.jump, this.step, this.direction] = [0, 1, 2].map(() => new Float64Array(this.joint.n));
    this.layers = materials.map((own) => ({
      point: createPoint(own),
      response: createResponse(own),
    }));
  }

  /** Starts from `jump`, with the states and conditions that the layers hold. */
  solve(materials: Material[], strain: Float64Array): void {
    this.materials = materials;
    this.strain = strain;
    this.firstGap = 0;
    for (let i = 0; i < this.step.length; i++) this.step[i] = 0;
    newton(this, NEWTON);
  }

  evaluate(): number {
    const { joint, layers, materials, strain, jump } = this;
    for (let k = 0; k < 2; k++) {
      joint.strainOf(layers[k].point.strain, strain, joint.share - k, jump);
      materials[k].update(layers[k].point, layers[k].response);
    }
    const first = layers[0].response, second = layers[1].response;
    const stiffness = joint.linearize(first.tangent, second.tangent);
    const size = joint.close(this.step, first.stress, second.stress);
    if (!Number.isFinite(size)) {
      throw new SolverFailure("a stress in a mixed voxel is not a number");
    }
    this.firstGap ||= size;
    const stress = Math.max(maxAbs(first.stress), maxAbs(second.stress));
    const allowed = TOLERANCE * stress + ROUNDING * stiffness * (maxAbs(strain) + maxAbs(jump));
    return size <= allowed ? 0 : TOLERANCE + size / this.firstGap;
  }

  direct(): void {
    load(this.direction, this.step, 0);
  }

  move(length: number): void {
    addScaled(this.jump, length, this.direction);
  }
}

/** The mean strain and stress of a layer, or of several. */
export interface LayerMeans {
  strain: Float64Array;
  stress: Float64Array;
}

/**
 * Two joined parts, which may be laminates themselves. Unless both are linear, the state holds the
 * jump, the second's stress, and the states of both.
 */
export class Laminate implements Material {
  readonly kinematics: Kinematics;
  readonly symmetric: boolean;
  readonly stateSize: number;
  readonly initialState?: Float64Array;
  readonly stiffness?: Float64Array;
  private readonly starts: number[];
  private readers?: Material["measures"];

  constructor(
    private readonly materials: Material[],
    private readonly bond: Bond,
    private readonly balance: Balance,
  ) {
    const [first, second] = materials;
    this.kinematics = first.kinematics;
    this.symmetric = first.symmetric && second.symmetric;
    const head = 2 * strainSize(this.kinematics);
    this.starts = [head, head + first.stateSize];
    this.stateSize = head + first.stateSize + second.stateSize;
    if (first.initialState || second.initialState) {
      const state = this.initialState = new Float64Array(this.stateSize);
      materials.forEach((own, k) => state.set(own.initialState ?? [], this.starts[k]));
    }
    if (!first.stiffness || !second.stiffness) return;
    this.stateSize = 0;
    const joint = this.selected();
    joint.linearize(first.stiffness, second.stiffness);
    this.stiffness = new Float64Array(first.stiffness.length);
    joint.meanTangent(this.stiffness, first.stiffness, second.stiffness);
  }

  /** Means over both layers, with 0 in one that lacks the measure. */
  get measures(): Material["measures"] {
    const { materials, starts, bond: { share } } = this;
    const part = (name: string, k: number, state: Float64Array): number =>
      materials[k].measures?.[name]?.(state.subarray(starts[k], starts[k + 1])) ?? 0;
    return this.readers ??= Object.fromEntries(
      materials.flatMap(({ measures }) => Object.keys(measures ?? {})).map((name) => [
        name,
        (state: Float64Array) => (1 - share) * part(name, 0, state) + share * part(name, 1, state),
      ]),
    );
  }

  private selected(): Joint {
    this.balance.joint.select(this.bond);
    return this.balance.joint;
  }

  update(point: Point, response: Response): void {
    const { balance, materials, starts, stiffness } = this;
    if (stiffness) {
      apply(response.stress, stiffness, point.strain);
      if (point.needsTangent) response.tangent.set(stiffness);
      return;
    }
    const { layers, jump, step } = balance;
    const joint = this.selected();
    for (let k = 0; k < 2; k++) {
      copyConditions(layers[k].point, point);
      layers[k].point.needsTangent = true;
      load(layers[k].point.state, point.state, starts[k]);
    }
    load(jump, point.state, 0);
    balance.solve(materials, point.strain);
    const first = layers[0].response, second = layers[1].response;
    const { state } = response;
    joint.meanStress(response.stress, first.stress, second.stress, step);
    if (point.needsTangent) joint.meanTangent(response.tangent, first.tangent, second.tangent);
    for (let i = 0; i < joint.n; i++) state[i] = jump[i] + step[i];
    for (let i = 0; i < joint.n; i++) state[joint.n + i] = second.stress[i];
    for (let i = 0; i < first.state.length; i++) state[starts[0] + i] = first.state[i];
    for (let i = 0; i < second.state.length; i++) state[starts[1] + i] = second.state[i];
  }

  /** The means of each layer, given those of the voxel and its mean state. */
  split({ strain, stress }: LayerMeans, state: Float64Array): LayerMeans[] {
    const { balance, materials, bond: { share } } = this;
    const joint = this.selected();
    if (this.stiffness) {
      balance.jump.fill(0);
      balance.solve(materials, strain);
    }
    const [jump, own] = this.stiffness
      ? [balance.jump, balance.layers[1].response.stress.slice()]
      : [state, state.slice(joint.n, 2 * joint.n)];
    const first = {
      strain: strain.slice(),
      stress: stress.map((mean, i) => (mean - share * own[i]) / (1 - share)),
    };
    const second = { strain: strain.slice(), stress: own };
    joint.strainOf(first.strain, strain, share, jump);
    joint.strainOf(second.strain, strain, share - 1, jump);
    const [own1, own2] = [first, second].map((means, k) => {
      const layer = materials[k];
      return layer instanceof Laminate
        ? layer.split(means, state.subarray(this.starts[k]))
        : [means];
    });
    if (!(materials[1] instanceof Laminate)) return [...own1, ...own2];
    // These are the same layers twice: as a laminate, and in parallel or in series.
    const blend = (a: Float64Array, b: Float64Array): Float64Array =>
      a.map((value, i) => (1 - share) * value + share * b[i]);
    return own1.map((one, k) => ({
      strain: blend(one.strain, own2[k].strain),
      stress: blend(one.stress, own2[k].stress),
    }));
  }
}

/** The material of each mixed voxel, given that of each region. */
export function laminateMaterials(mixed: Treated, parts: Material[]): Material[] {
  const balances = new Map<string, Balance>();
  // A pair within another is solved while that one is, so each depth has its own balances.
  const join = (first: Material, second: Material, bond: Bond, depth: number): Material => {
    const key = `${depth} ${first.stateSize} ${second.stateSize}`;
    if (!balances.has(key)) balances.set(key, new Balance([first, second]));
    return new Laminate([first, second], bond, balances.get(key)!);
  };
  return Array.from(mixed.voxels, (_, m) => assemble(mixed, m, { parts, join }));
}
