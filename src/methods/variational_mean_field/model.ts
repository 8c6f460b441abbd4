/** The incremental variational model: Brassart et al. (2012), section 5 and appendix B. */
import type { LawMaterial } from "../../materials/law.ts";
import type { Material, Point, Response } from "../../materials/material.ts";
import { PhaseMean, phaseMeasures } from "../../materials/phase_means.ts";
import { apply, dot, factorize, norm, substitute } from "../../numerics/dense.ts";
import { deviator } from "../../numerics/mandel.ts";
import { newton, type NewtonProblem } from "../../numerics/newton.ts";
import { hooke, type Phase } from "../mean_field/phase.ts";
import type { LinearScheme } from "./comparison.ts";
import { clear } from "./series.ts";

/**
 * These come for each phase, then the step's Newton iterations, then the phases' means,
 * and last the composite's strain and stress.
 */
const Slot = { plastic: 0, p: 6, rms: 7, size: 8 } as const;

/** The least comparison modulus over the elastic one. */
const SOFTEST = 1e-9;

/** A change of strain that is only rounding error. */
const HELD = 1e-15;

const SETTINGS = { tolerance: 1e-11, maxIterations: 40, maxHalvings: 8 };

/** out = ½ (C + Cᵀ) a. A scheme may be unsymmetric, but only this part enters the energy. */
function applySymmetric(out: Float64Array, C: Float64Array, a: Float64Array): Float64Array {
  for (let i = 0; i < 6; i++) {
    let sum = 0;
    for (let j = 0; j < 6; j++) sum += (C[6 * i + j] + C[6 * j + i]) * a[j];
    out[i] = sum / 2;
  }
  return out;
}

/** The unknowns are ln μ₀ of the plastic phases, which keeps those moduli positive. */
export class VariationalMeanField implements LawMaterial, NewtonProblem {
  readonly symmetric = true;
  readonly hasTangent = true;
  readonly stateSize: number;
  readonly measures: Material["measures"];

  /** The indices of the plastic phases. The arrays of Newton's method go by these. */
  private readonly plastic: number[];
  private readonly fractions: readonly number[];
  private readonly reportsMeans: boolean;
  private readonly viscous: boolean;
  /** μ₀ of every phase. */
  private readonly moduli: Float64Array;
  /** The root mean square of each phase's equivalent trial strain. */
  private readonly rms: Float64Array;
  private readonly probe: Float64Array;
  private readonly residual: Float64Array;
  private readonly direction: Float64Array;
  /** ∂σ/∂μ₀, and ε : ∂²C/∂μ₀² : ε. */
  private readonly gradients: Float64Array[];
  private readonly curvatures: Float64Array;
  /** The derivative of the returned ln μ₀ by ε : ∂C/∂μ₀ : ε. */
  private readonly softenings: Float64Array;
  private readonly jacobian: { A: Float64Array; pivots: Int32Array };
  private readonly trial = new Float64Array(6);
  private readonly local = new Float64Array(6);
  private readonly work = new Float64Array(6);
  private readonly concentration = new Float64Array(36);
  private secant: Float64Array = new Float64Array(36);
  private point!: Point;

  constructor(
    private readonly phases: readonly Phase[],
    private readonly scheme: LinearScheme,
    { names, fractions, phaseMeans, viscous }: {
      names: string[];
      fractions: number[];
      phaseMeans: boolean;
      viscous: boolean;
    },
  ) {
    this.plastic = [...phases.keys()].filter((r) => phases[r].flow);
    this.fractions = fractions;
    this.reportsMeans = phaseMeans;
    this.viscous = viscous;
    const [N, n] = [phases.length, this.plastic.length];
    [this.moduli, this.rms, this.probe] = [N, N, N].map((size) => new Float64Array(size));
    [this.residual, this.direction, this.curvatures, this.softenings] = [n, n, n, n]
      .map((size) => new Float64Array(size));
    this.gradients = this.plastic.map(() => new Float64Array(6));
    this.jacobian = { A: new Float64Array(n * n), pivots: new Int32Array(n) };
    const end = Slot.size * N;
    this.stateSize = end + 1 + (phaseMeans ? PhaseMean.size * N : 0) + 12;
    const measures = phaseMeans ? { ...phaseMeasures(names, end + 1) } : {};
    names.forEach((name, r) => {
      const at = Slot.size * r;
      if (phases[r].flow) measures[`${name}.plasticStrain`] = (state) => state[at + Slot.p];
      if (phaseMeans) measures[`${name}.rms.mises`] = (state) => state[at + Slot.rms];
    });
    this.measures = { ...measures, iterations: (state) => state[end] };
  }

  update(point: Point, response: Response): void {
    const { phases, fractions, trial } = this;
    this.point = point;
    for (let i = 0; i < 6; i++) trial[i] = point.strain[i];
    for (let r = 0; r < phases.length; r++) {
      const at = Slot.size * r + Slot.plastic;
      for (let i = 0; i < 6; i++) trial[i] -= fractions[r] * point.state[at + i]; // (59)
      this.moduli[r] = phases[r].G;
    }
    if (this.isHeld(point)) return this.hold(response);
    const iterations = newton(this, SETTINGS); // (68), from the elastic predictor
    applySymmetric(response.stress, this.secant, trial); // (61)
    if (point.needsTangent) this.differentiate(response.tangent, iterations > 0);
    response.state.set(point.state);
    response.state[Slot.size * phases.length] = iterations;
    for (let r = 0; r < phases.length; r++) this.record(response.state, r);
    response.state.set(point.strain, this.stateSize - 12);
    response.state.set(response.stress, this.stateSize - 6);
  }

  private isHeld({ strain, state }: Point): boolean {
    const last = this.stateSize - 12;
    for (let i = 0; i < 6; i++) {
      if (Math.abs(strain[i] - state[last + i]) > HELD) return false;
    }
    return !this.viscous;
  }

  /** (59) forgets the phases' residual stresses, so it would relax even where nothing moves. */
  private hold({ stress, tangent, state }: Response): void {
    const { point } = this;
    state.set(point.state);
    state[Slot.size * this.phases.length] = 0;
    for (let i = 0; i < 6; i++) stress[i] = state[this.stateSize - 6 + i];
    if (!point.needsTangent) return;
    this.expand(0, 0, this.work);
    this.differentiate(tangent, false);
  }

  /** Expands the stiffness in the moduli of phases r and s together; returns ε : C″ : ε. */
  private expand(r: number, s: number, gradient: Float64Array): number {
    const { probe, trial, work } = this;
    clear(probe);
    probe[r] = probe[s] = 1;
    const series = this.scheme.expand(this.moduli, probe);
    this.secant = series[0];
    const curvature = 2 * dot(trial, apply(work, series[2], trial));
    applySymmetric(gradient, series[1], trial);
    return curvature;
  }

  /** The second moment (66), given ∂σ/∂μ₀. */
  private secondMoment(r: number, gradient: Float64Array): number {
    return Math.max(dot(this.trial, gradient), 0) / (3 * this.fractions[r]);
  }

  /** The misfit between each μ₀ and that which the radial return (55) gives by (54). */
  evaluate(): number {
    const { plastic, gradients, point } = this;
    if (plastic.length === 0) this.expand(0, 0, this.work);
    for (let a = 0; a < plastic.length; a++) {
      const r = plastic[a];
      const phase = this.phases[r];
      this.curvatures[a] = this.expand(r, r, gradients[a]);
      const square = this.secondMoment(r, gradients[a]);
      const rms = this.rms[r] = Math.sqrt(square);
      phase.relax(3 * phase.G * rms, point.state[Slot.size * r + Slot.p], point.dt);
      const flows = phase.increment > 0;
      const kept = flows ? Math.max(1 - phase.increment / rms, SOFTEST) : 1;
      this.residual[a] = Math.log(this.moduli[r] / (kept * phase.G));
      this.softenings[a] = flows
        ? (phase.hardening / kept - 1) / (6 * this.fractions[r] * square)
        : 0;
    }
    return norm(this.residual);
  }

  private linearize(): void {
    const { plastic, curvatures, softenings, moduli, jacobian: { A, pivots } } = this;
    const n = plastic.length;
    for (let a = 0; a < n; a++) {
      A[n * a + a] = 1 - softenings[a] * curvatures[a] * moduli[plastic[a]];
      for (let b = 0; b < a; b++) {
        const both = this.expand(plastic[a], plastic[b], this.work);
        // Rounding would swamp the coupling to a phase with next to no volume.
        const tiny = Math.min(this.fractions[plastic[a]], this.fractions[plastic[b]]) < 1e-12;
        const mixed = tiny ? 0 : (both - curvatures[a] - curvatures[b]) / 2;
        A[n * a + b] = -softenings[a] * mixed * moduli[plastic[b]];
        A[n * b + a] = -softenings[b] * mixed * moduli[plastic[a]];
      }
    }
    factorize(A, pivots, n);
  }

  direct(): void {
    const { direction, residual } = this;
    this.linearize();
    for (let a = 0; a < direction.length; a++) direction[a] = residual[a];
    substitute(this.jacobian, direction, direction.length);
  }

  move(length: number): void {
    const { plastic, moduli, direction } = this;
    for (let a = 0; a < plastic.length; a++) moduli[plastic[a]] *= Math.exp(-length * direction[a]);
  }

  /** The consistent tangent, (89) to (91). */
  private differentiate(tangent: Float64Array, flows: boolean): void {
    const { secant, plastic, gradients, direction: change } = this;
    for (let i = 0; i < 6; i++) {
      for (let j = 0; j < 6; j++) tangent[6 * i + j] = (secant[6 * i + j] + secant[6 * j + i]) / 2;
    }
    if (!flows) return;
    this.linearize();
    for (let j = 0; j < 6; j++) {
      for (let a = 0; a < plastic.length; a++) change[a] = 2 * this.softenings[a] * gradients[a][j];
      substitute(this.jacobian, change, plastic.length);
      for (let a = 0; a < plastic.length; a++) {
        const modulus = this.moduli[plastic[a]] * change[a];
        for (let i = 0; i < 6; i++) tangent[6 * i + j] += gradients[a][i] * modulus;
      }
    }
  }

  /** Advances a phase's plastic strain by (67), and notes its means (65) and (78). */
  private record(state: Float64Array, r: number): void {
    const { local, work, reportsMeans } = this;
    const { increment, K } = this.phases[r];
    if (increment === 0 && !reportsMeans) return;
    const at = Slot.size * r;
    apply(local, this.scheme.concentration(this.concentration, r), this.trial); // (64)
    deviator(work, local);
    const share = increment && increment / this.rms[r];
    for (let i = 0; i < 6; i++) state[at + Slot.plastic + i] += share * work[i];
    state[at + Slot.p] += increment;
    if (!reportsMeans) return;
    const G = this.moduli[r];
    const mean = Slot.size * this.phases.length + 1 + PhaseMean.size * r;
    state.set(hooke(work, { K, G }, local), mean + PhaseMean.stress);
    for (let i = 0; i < 6; i++) {
      state[mean + PhaseMean.strain + i] = local[i] + this.point.state[at + Slot.plastic + i];
      state[mean + PhaseMean.eigenstrain + i] = state[at + Slot.plastic + i];
    }
    this.expand(r, r, work);
    state[at + Slot.rms] = 3 * G * Math.sqrt(this.secondMoment(r, work));
  }
}
