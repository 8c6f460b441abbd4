/** The online step of finite-strain EHM: Xia et al. (2021), section 5.2 and Box III. */
import { causeMeasure, EXTRAPOLATION } from "../../materials/extrapolation.ts";
import type { Point, Response } from "../../materials/material.ts";
import type { MaterialSpec } from "../../materials/spec.ts";
import { addScaled, apply, dot, inverse, load, norm, product } from "../../numerics/dense.ts";
import { deviator, mandelRotation } from "../../numerics/mandel.ts";
import { aboutAxis } from "../../numerics/rotation.ts";
import { times, UNIT } from "../../numerics/tensor.ts";
import { applyLong, StressBalance } from "../crystal_ehm/balance.ts";
import { GrainFlow } from "../crystal_ehm/grain_flow.ts";
import {
  crystalsOf,
  meanMeasures,
  type PartResult,
  type Polycrystal,
} from "../crystal_ehm/parts.ts";
import { macroResponse } from "../eigenstrain/modal_influence.ts";
import { Increment } from "./increment.ts";
import { linearizeFlow } from "./linearization.ts";
import type { FlowInfluence } from "./tensors.ts";

/** Whether the linear fluid has the slope of the flow rule, or that of its chord. */
type Linearization = "tangent" | "secant";

/** A step with less strain than this is a rest, in which a fluid carries no stress. */
const REST = 1e-12;

/** The tensors are trusted within 30° of the flow that they were made for, or of its reverse. */
const RANGE = Math.PI / 6;

/**
 * The state holds the parts' last stresses in flow, strains, lattices, and strengths and slips; then
 * U and R, whether the last step flowed, how far any strayed from the tensors' flow, and the last
 * change in stress for a unit of strain.
 */
export class FiniteStrainEhm implements Polycrystal {
  readonly kinematics = "finite";
  readonly hasTangent = true;
  readonly initialState: Float64Array;
  readonly measures: Polycrystal["measures"];
  private readonly at: Record<
    "strain" | "lattice" | "grain" | "U" | "R" | "flags" | "trend",
    number
  >;
  private readonly increment = new Increment();
  /** The E and B that the tensors were made with, and the mean rate sensitivity m. */
  private readonly fluid: Float64Array[][];
  private readonly sensitivity: number;
  private readonly S: Float64Array;
  private readonly spins: Float64Array[];
  private readonly kirchhoff = new Float64Array(6);
  private readonly C = new Float64Array(36);
  private readonly work = [9, 9, 6].map((n) => new Float64Array(n));

  private constructor(
    private readonly influence: FlowInfluence,
    private readonly balance: StressBalance,
    private readonly lattices: Float64Array[],
    private readonly linearization: Linearization,
  ) {
    balance.stress.set(influence.stresses);
    linearizeFlow(balance);
    this.fluid = [balance.E, balance.B].map((blocks) => blocks.map((block) => block.slice()));
    this.sensitivity = balance.grains.reduce((sum, grain) => sum + 1 / grain.exponent, 0) /
      lattices.length;
    const n = lattices.length;
    const U = 23 * n;
    this.at = {
      strain: 6 * n,
      lattice: 12 * n,
      grain: 21 * n,
      U,
      R: U + 9,
      flags: U + 18,
      trend: U + 20,
    };
    const state = this.initialState = new Float64Array(U + 20 + 6 * n);
    state.set(influence.stresses);
    state.set([...UNIT, ...UNIT], U);
    lattices.forEach((R, p) => {
      state.set(R, this.at.lattice + 9 * p);
      state[this.at.grain + 2 * p] = balance.grains[p].strength;
    });
    this.measures = {
      ...meanMeasures(influence.fractions, this.at.grain),
      [EXTRAPOLATION]: (state) => state[this.at.flags + 1],
      [causeMeasure("in its direction of flow")]: (state) => state[this.at.flags + 1],
    };
    this.S = macroResponse(influence.T, n);
    this.spins = [new Float64Array(3 * n), new Float64Array(3 * n)];
  }

  /** The model of a cell whose phases are those of its tensors, with any hardening. */
  static async create(
    influence: FlowInfluence,
    phases: Record<string, MaterialSpec>,
    linearization: Linearization,
  ): Promise<FiniteStrainEhm> {
    const crystals = crystalsOf(influence, phases);
    const grains = crystals.map(({ crystal, R }) => new GrainFlow(crystal).orient(R));
    const balance = await StressBalance.create(grains, influence.P);
    return new FiniteStrainEhm(influence, balance, crystals.map(({ R }) => R), linearization);
  }

  /** The model whose tensors are for the texture in `state`, which it can go on from. */
  async refreshed(
    state: Float64Array,
    phases: Record<string, MaterialSpec>,
  ): Promise<FiniteStrainEhm> {
    const { recomputeInfluence } = await import("./offline.ts");
    const start = this.at.lattice;
    const now = this.lattices.map((_, p) => state.slice(start + 9 * p, start + 9 * p + 9));
    const influence = await recomputeInfluence(this.influence, phases, now);
    const grains = crystalsOf(influence, phases)
      .map(({ crystal }, p) => new GrainFlow(crystal).orient(now[p]));
    const balance = await StressBalance.create(grains, influence.P);
    return new FiniteStrainEhm(influence, balance, this.lattices, this.linearization);
  }

  update(point: Point, response: Response): void {
    const { balance, increment, kirchhoff, C, at, influence: { fractions, rate } } = this;
    const { state } = response;
    increment.of(point.strain, point.state, at.U);
    state.set(point.state);
    state.set(increment.polar.R, at.R);
    const size = norm(increment.stretching);
    this.expand(point, size > REST ? size / point.dt : norm(rate));
    state[at.flags] = Number(size > REST);
    if (size > REST) {
      // M σ + (I − P) μ = A D, equation 4.30, with the strengths of equation 4.35.
      this.predict(point.state, size);
      balance.solve(increment.stretching, size);
      for (let i = 0; i < balance.stress.length; i++) {
        state[at.trend + i] = (balance.stress[i] - point.state[i]) / size;
      }
      // The parts keep their volume while voids grow, so this mean is J times the Cauchy stress.
      balance.mean(kirchhoff, fractions);
      this.commitParts(state);
      state.set(increment.polar.U, at.U);
      const flow = deviator(this.work[2], increment.stretching);
      const cosine = Math.min(1, Math.abs(dot(flow, rate)) / (norm(flow) * norm(rate)) || 0);
      state[at.flags + 1] = Math.max(state[at.flags + 1], Math.acos(cosine) / RANGE - 1);
      const growth = this.work[2].fill(0);
      addScaled(growth, (1 - this.sensitivity) / size ** 2, increment.stretching);
      if (point.needsTangent) balance.writeTangent(C, fractions, growth);
    } else {
      kirchhoff.fill(0);
      if (point.needsTangent) this.writeViscosity();
    }
    increment.writeStress(response.stress, kirchhoff);
    if (point.needsTangent) increment.writeTangent(response.tangent, kirchhoff, C);
  }

  /**
   * Sets the parts' conditions and their linear fluid. That is the fluid of the tensors, scaled as a
   * power law scales with rate and strength. Refreshing each part's M by equation 4.39 while P
   * stays frozen would make the parts' stresses alternate from step to step.
   */
  private expand({ state, dt }: Point, rate: number): void {
    const { balance, at, sensitivity, fluid: [E, B], work: [R] } = this;
    let hardened = 0;
    load(balance.stress, state, 0);
    balance.grains.forEach((grain, p) => {
      load(R, state, at.lattice + 9 * p);
      grain.orient(R);
      grain.before = state[at.grain + 2 * p];
      grain.accumulated = state[at.grain + 2 * p + 1];
      grain.dt = dt;
      hardened += grain.before / this.initialState[at.grain + 2 * p] / E.length;
    });
    const secant = dt * (rate / norm(this.influence.rate)) ** (1 - sensitivity) / hardened;
    const scale = this.linearization === "tangent" ? secant / sensitivity : secant;
    for (let p = 0; p < E.length; p++) {
      addScaled(balance.E[p].fill(0), scale, E[p]);
      addScaled(balance.B[p].fill(0), scale, B[p]);
    }
  }

  /** Continues the last step's change in stress, unless that was a jump. */
  private predict(state: Float64Array, strain: number): void {
    const { stress } = this.balance;
    const trend = state.subarray(this.at.trend);
    if (strain * norm(trend) < 0.25 * norm(stress)) addScaled(stress, strain, trend);
  }

  /** The spins of equations 4.24 and 4.36 turn each lattice by the exponential map. */
  private commitParts(state: Float64Array): void {
    const { balance, increment, at, spins: [total, induced], work: [R, turned, six] } = this;
    apply(total, this.S, increment.stretching);
    addScaled(total, 1, applyLong(induced, this.influence.T, balance.eigenstrain));
    state.set(balance.stress);
    balance.grains.forEach((grain, p) => {
      const spin = [0, 1, 2].map((i) =>
        grain.slip.reduce(
          (rest, slip, s) => rest - slip * grain.spins[3 * s + i],
          increment.spin[i] + total[3 * p + i],
        )
      );
      const angle = Math.hypot(...spin) * 180 / Math.PI;
      load(R, state, at.lattice + 9 * p);
      if (angle > 1e-14) state.set(times(turned, aboutAxis(spin, angle), R), at.lattice + 9 * p);
      apply(six, balance.E[p], balance.stress.subarray(6 * p, 6 * p + 6));
      for (let i = 0; i < 6; i++) {
        state[at.strain + 6 * p + i] += six[i] + balance.eigenstrain[6 * p + i];
      }
      state[at.grain + 2 * p] = grain.strength;
      state[at.grain + 2 * p + 1] += grain.total;
    });
  }

  /** At rest the tangent of a power law is infinite; that of the linear fluid starts a solve well. */
  private writeViscosity(): void {
    const { balance: { E, A }, C } = this;
    C.fill(0);
    this.influence.fractions.forEach((fraction, p) =>
      addScaled(C, fraction, product(inverse(E[p]), A.subarray(36 * p, 36 * p + 36)))
    );
  }

  parts(state: Float64Array): PartResult[] {
    const { at } = this;
    const R = state.slice(at.R, at.R + 9);
    const turned = (start: number): Float64Array =>
      apply(new Float64Array(6), mandelRotation(R), state.subarray(start, start + 6));
    return this.lattices.map((initial, p) => ({
      stress: turned(6 * p).map((stress) => stress * state[at.flags]),
      strain: turned(at.strain + 6 * p),
      initial,
      orientation: product(R, state.subarray(at.lattice + 9 * p, at.lattice + 9 * p + 9)),
      strength: state[at.grain + 2 * p],
      slip: state[at.grain + 2 * p + 1],
    }));
  }
}
