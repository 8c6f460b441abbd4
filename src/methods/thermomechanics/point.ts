/** Thermoviscoplasticity at a point: Grafenhorst et al. (2017), Table 1 and (4)–(7). */
import {
  type CoupledLaw,
  type CoupledPoint,
  GRADIENT,
  MEAN_GRADIENT,
  SCALARS,
} from "../../fem/coupled/element.ts";
import type { CoupledSettings } from "../../fem/coupled/settings.ts";
import { ViscousFlow } from "../../materials/viscosity.ts";
import type { Dual, Duals } from "../../numerics/dual.ts";
import { PAIRS } from "../../numerics/mandel.ts";
import { bracketedRoot, type ScalarFunction } from "../../numerics/root.ts";
import { MANDEL_OF } from "../../numerics/tensor.ts";
import type { Thermoviscoplastic } from "./material.ts";
import { PROPERTIES, Property } from "./property.ts";

/** The state holds the Mandel strains E_v and E_r, then the equivalent plastic strain. */
const [RECOVERED, EQUIVALENT] = [6, 12];
export const STATE_SIZE = 13;
export const MEASURES = ["plasticStrain", "backStress", "elasticEnergy", "dissipation"];

const ROOT_3_2 = Math.sqrt(1.5);

/** The symmetric part of a gradient, in Mandel notation. */
function symmetric(d: Duals, entry: (slot: number) => Dual): Dual[] {
  return PAIRS.map(([i, j]) => {
    const own = entry(GRADIENT + 3 * i + j);
    return i === j ? own : d.scale(d.add(own, entry(GRADIENT + 3 * j + i)), Math.SQRT1_2);
  });
}

/** The viscous flow of one stage. */
interface Flow {
  /** The rate of E_v. */
  rate: Dual[];
  /** ρδ of (7). */
  dissipation: Dual;
}

/** The law of one material. As a `ScalarFunction` it is the flow rule in the stress ratio. */
export class ThermoviscoplasticLaw implements CoupledLaw, ScalarFunction {
  readonly density: number;
  slope = 0;

  private readonly properties: Partial<Record<keyof Thermoviscoplastic, Property>> = {};
  private readonly viscous?: ViscousFlow;
  /** The paper's c_X and β. */
  private readonly cX: number;
  private readonly beta: number;
  /** The values that the flow rule depends on: trial stress, starting back stress, G, k and dt. */
  private readonly trial = new Float64Array(6);
  private readonly back = new Float64Array(6);
  private G = 0;
  private k = 0;
  private dt = 0;

  constructor(
    private readonly material: Thermoviscoplastic,
    private readonly settings: Pick<CoupledSettings, "thermal" | "temperature"> & {
      inertia: boolean;
      meanGradient: boolean;
    },
  ) {
    for (const name of PROPERTIES) {
      if (material[name] !== undefined) this.properties[name] = new Property(material[name], name);
    }
    this.density = settings.inertia ? material.density! : 0;
    this.viscous = material.viscosity &&
      new ViscousFlow(material.viscosity, this.properties.yield!.evaluate(settings.temperature));
    this.cX = (material.backStress?.modulus ?? 0) / 1.5;
    this.beta = ROOT_3_2 / (material.backStress?.saturation ?? Infinity);
  }

  /** The von Mises stress of T − X after flowing at the stress ratio `x`, less what drives that flow. */
  evaluate(x: number): number {
    const { trial, back, cX, G, k, dt } = this;
    const viscous = this.viscous!;
    const step = dt * ROOT_3_2 * viscous.rateAt(x);
    const kept = 1 / (1 + cX * this.beta * step);
    let [squares, along] = [0, 0];
    for (let i = 0; i < 6; i++) {
      squares += (trial[i] - kept * back[i]) ** 2;
      along += (trial[i] - kept * back[i]) * back[i];
    }
    const radius = Math.sqrt(squares);
    const stiffness = 2 * G + cX * kept ** 2 * (1 - this.beta * along / (radius || 1));
    this.slope = -1.5 * dt * viscous.slope * stiffness - viscous.drag(k);
    return ROOT_3_2 * (radius - (2 * G + kept * cX) * step) - viscous.threshold * k -
      x * viscous.drag(k);
  }

  /** Solves (33)₃, which reduces to one equation, and writes the state. Undefined if elastic. */
  private flow(
    point: CoupledPoint,
    trial: Dual[],
    { G, T }: Record<"G" | "T", Dual>,
  ): Flow | undefined {
    const { viscous, cX, beta, back } = this;
    const { duals: d, start, dt, state, stateRate, measures } = point;
    state.set(start);
    stateRate.fill(0);
    if (!viscous) return;
    const k = this.properties.yield!.at(d, T);
    for (let i = 0; i < 6; i++) {
      this.trial[i] = d.value(trial[i]);
      back[i] = cX * (start[i] - start[RECOVERED + i]);
    }
    [this.G, this.k, this.dt] = [d.value(G), d.value(k), dt];
    measures[1] = ROOT_3_2 * Math.hypot(...back);
    if (!(this.evaluate(0) > 0)) return;
    const bound = ROOT_3_2 * Math.hypot(...this.trial) + measures[1];
    const ratio = bracketedRoot(this, bound / viscous.drag(this.k), 1e-14 * bound);

    const after = (
      x: Dual,
    ): Record<"lambda" | "kept" | "radius" | "excess", Dual> & { xi: Dual[] } => {
      const lambda = d.apply(x, ROOT_3_2 * viscous.rateAt(ratio), ROOT_3_2 * viscous.slope);
      const kept = d.over(d.constant(1), d.scale(lambda, cX * beta * dt, 1));
      const xi = trial.map((s, i) => d.add(s, kept, -back[i]));
      const radius = d.norm(xi);
      const excess = d.add(radius, d.times(d.add(d.scale(G, 2), kept, cX), lambda), -dt);
      return { lambda, kept, xi, radius, excess };
    };
    const resisting = viscous.threshold + ratio * viscous.dragShare;
    const residual = d.add(d.scale(after(d.constant(ratio)).excess, ROOT_3_2), k, -resisting);
    const { lambda, kept, xi, radius, excess } = after(d.root(ratio, residual, this.slope));

    const speed = d.over(lambda, radius);
    const rate = xi.map((entry) => d.times(speed, entry));
    const X = rate.map((entry, i) => d.times(kept, d.scale(entry, cX * dt, back[i])));
    for (let i = 0; i < 6; i++) {
      stateRate[i] = d.value(rate[i]);
      stateRate[RECOVERED + i] = d.value(lambda) * beta * d.value(X[i]);
    }
    stateRate[EQUIVALENT] = d.value(lambda) / ROOT_3_2;
    for (let i = 0; i < STATE_SIZE; i++) state[i] += dt * stateRate[i];
    const square = d.dot(X, X);
    measures[1] = ROOT_3_2 * Math.sqrt(d.value(square));
    return { rate, dissipation: d.times(lambda, d.add(excess, square, beta)) };
  }

  update(point: CoupledPoint): void {
    const { properties, material: { expansion, density }, settings: { thermal, temperature } } =
      this;
    const { duals: d, strain, flux, measures } = point;
    const rise = thermal === "isothermal" ? d.zero : strain[SCALARS];
    const T = d.scale(rise, 1, temperature);
    const [K, G] = [properties.bulk!.at(d, T), properties.shear!.at(d, T)];
    const E = symmetric(d, (slot) => strain[slot]);
    // B-bar: the change of volume, and so the work of the pressure, is the element's mean.
    const bulk = this.settings.meanGradient ? MEAN_GRADIENT : GRADIENT;
    const trace = (entry: (slot: number) => Dual): Dual =>
      d.add(d.add(entry(bulk), entry(bulk + 4)), entry(bulk + 8));
    const dilatation = d.add(trace((slot) => strain[slot]), rise, -3 * expansion);
    const twoG = d.scale(G, 2);
    let elastic = d.deviator(E).map((e, i) => d.scale(e, 1, -point.start[i]));
    let deviatoric = elastic.map((e) => d.times(twoG, e));
    measures[1] = 0;
    const flow = this.flow(point, deviatoric, { G, T });
    if (flow) {
      elastic = elastic.map((e, i) => d.add(e, flow.rate[i], -point.dt));
      deviatoric = elastic.map((e) => d.times(twoG, e));
    }
    const mean = d.times(K, dilatation);
    const stress = deviatoric.map((s, i) => i < 3 ? d.add(s, mean) : d.scale(s, Math.SQRT1_2));
    for (let a = 0; a < 9; a++) {
      point.stress[a] = d.value(flux[GRADIENT + a] = stress[MANDEL_OF[a]]);
    }
    for (let i = 0; bulk === MEAN_GRADIENT && i < 3; i++) {
      flux[GRADIENT + 4 * i] = deviatoric[i];
      flux[MEAN_GRADIENT + 4 * i] = mean;
    }
    measures[0] = point.state[EQUIVALENT];
    measures[2] = elastic.reduce(
      (energy, e) => energy + d.value(G) * d.value(e) ** 2,
      d.value(mean) * d.value(dilatation) / 2,
    );
    measures[3] = flow ? d.value(flow.dissipation) : 0;
    if (thermal === "isothermal") return;

    // (6): the temperature times the change of stress with it, on the rate of elastic strain.
    const strainRate = symmetric(d, point.rateOf);
    const elasticRate = flow ? strainRate.map((e, i) => d.add(e, flow.rate[i], -1)) : strainRate;
    const bulkChange = d.times(properties.bulk!.slopeAt(d, T), dilatation);
    const meanSlope = d.add(bulkChange, K, -3 * expansion);
    const shearing = d.times(properties.shear!.slopeAt(d, T), d.dot(elastic, elasticRate));
    const coupling = d.times(T, d.add(d.times(meanSlope, trace(point.rateOf)), shearing, 2));
    let capacity = d.scale(properties.heatCapacity!.at(d, T), density!);
    if (this.material.capacityAt === "stress") { // (5)
      capacity = d.add(capacity, d.times(T, d.add(meanSlope, bulkChange)), 3 * expansion);
    }
    const source = d.add(coupling, flow?.dissipation ?? d.zero);
    flux[SCALARS] = d.add(d.times(capacity, point.rateOf(SCALARS)), source, -1);
    const conductivity = thermal === "conducting" ? properties.conductivity!.at(d, T) : d.zero;
    for (let j = 1; j <= 3; j++) flux[SCALARS + j] = d.times(conductivity, strain[SCALARS + j]);
  }
}
