import { z } from "../../schema/zod.ts";
import { addOuter, isotropic, trace } from "../../numerics/mandel.ts";
import type { ScalarFunction } from "../../numerics/root.ts";
import { checked } from "../../schema/fields.ts";
import { bulkAndShear, isotropicConstants } from "../elasticity.ts";
import { flowParameters, FlowRule, withYield } from "../flow_rule.ts";
import { isLinear } from "../hardening.ts";
import { defineLaw, type LawMaterial } from "../law.ts";
import type { Point, Response } from "../material.ts";

const given = z.strictObject({ ...isotropicConstants, ...flowParameters });

type Parameters = z.output<typeof given> & { yield: number };

const ROOT_3_2 = Math.sqrt(1.5);

/** The state holds the plastic strain, then p, then the back stress if there is one. */
const P = 6;
const BACK_STRESS = 7;

/** Backward-Euler radial return with its consistent tangent. */
class RadialReturn implements LawMaterial, ScalarFunction {
  readonly symmetric = true;
  readonly hasTangent = true;
  readonly stateSize: number;
  readonly measures = { plasticStrain: (state: Float64Array): number => state[P] };
  slope = 0;

  private readonly K: number;
  private readonly G: number;
  private readonly flow: FlowRule;
  private readonly kinematic: boolean;
  /** With linear hardening and no viscosity, the return has a closed form in these. */
  private readonly linear?: { yield: number; isotropic: number; kinematic: number };
  private readonly normal = new Float64Array(6);
  private trialStress = 0;

  constructor(parameters: Parameters) {
    ({ K: this.K, G: this.G } = bulkAndShear(parameters));
    this.flow = new FlowRule(parameters);
    this.kinematic = parameters.kinematic !== undefined;
    this.stateSize = this.kinematic ? BACK_STRESS + 6 : BACK_STRESS;
    const { hardening, kinematic = { linear: 0 }, viscosity } = parameters;
    if (viscosity || !isLinear(hardening) || !isLinear(kinematic)) return;
    this.linear = {
      yield: parameters.yield,
      isotropic: hardening.linear,
      kinematic: kinematic.linear,
    };
  }

  /** The yield function after the flow `x`. */
  evaluate(x: number): number {
    const { G, flow } = this;
    flow.at(x);
    this.slope = -3 * G * flow.incrementSlope - flow.stressSlope - flow.shiftSlope;
    return this.trialStress - 3 * G * flow.increment - flow.shift - flow.stress;
  }

  /** Leaves the flow rule at the end of the step, and says whether the trial stress flows. */
  private flows(point: Point): boolean {
    const { G, flow, linear, trialStress } = this;
    const p = point.state[P];
    if (!linear) {
      if (!flow.begin(p, point.dt, trialStress)) return false;
      flow.solve(this, trialStress, trialStress / (3 * G));
      return true;
    }
    const excess = trialStress - (linear.yield + linear.isotropic * p);
    if (!(excess > 1e-12 * trialStress)) return false;
    this.slope = -3 * G - linear.isotropic - linear.kinematic;
    flow.increment = -excess / this.slope;
    flow.shift = linear.kinematic * flow.increment;
    return true;
  }

  update(point: Point, response: Response): void {
    const { K, G, normal, kinematic, flow } = this;
    const { stress, tangent, state } = response;
    for (let i = 0; i < state.length; i++) state[i] = point.state[i];

    // The tensor algebra is fused into two loops, since resolved cells spend their time here.
    const { strain } = point;
    const volumetric = trace(strain);
    const mean = (volumetric - trace(state)) / 3;
    let square = 0;
    for (let i = 0; i < 6; i++) {
      const deviatoric = 2 * G * (strain[i] - state[i] - (i < 3 ? mean : 0));
      const relative = kinematic ? deviatoric - state[BACK_STRESS + i] : deviatoric;
      stress[i] = i < 3 ? deviatoric + K * volumetric : deviatoric;
      normal[i] = relative;
      square += relative * relative;
    }
    const radius = Math.sqrt(square);
    const trialStress = this.trialStress = ROOT_3_2 * radius;

    if (!this.flows(point)) {
      if (point.needsTangent) isotropic(tangent, K, G);
      return;
    }

    const dp = flow.increment;
    const shrink = 1 / radius;
    for (let i = 0; i < 6; i++) {
      const plastic = ROOT_3_2 * dp * (normal[i] *= shrink);
      stress[i] -= 2 * G * plastic;
      state[i] += plastic;
    }
    state[P] += dp;
    if (kinematic) {
      for (let i = 0; i < 6; i++) state[BACK_STRESS + i] += flow.shift / ROOT_3_2 * normal[i];
    }
    if (!point.needsTangent) return;
    const returned = 3 * G * dp / trialStress;
    isotropic(tangent, K, G * (1 - returned));
    addOuter(tangent, 2 * G * (returned + 3 * G * flow.incrementSlope / this.slope), normal);
  }
}

export default defineLaw({
  summary: "Von Mises plasticity or viscoplasticity, with isotropic and kinematic hardening.",
  example: "{ law: j2, E: 70 GPa, nu: 0.3, yield: 240, hardening: 1000 }",
  parameters: given.transform(checked(withYield<z.output<typeof given>>)),
  elastic: ({ E, nu }) => ({ E, nu }),
  isochoric: true,
  create: (parameters) => new RadialReturn(parameters),
});
