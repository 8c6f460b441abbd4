/**
 * The online stage. With m the increment of macro eigenstrain, so that Δσ = Lᶜ(Δε − m), the fixed
 * point of (2.31) to (2.37) is (Lᶜ + ⟨L P⟩) m = Σ φ ξ L Δμ, summed over the sample points.
 *
 * For incompressible flow the trace of that equation is 0 = 0. Levin's theorem, Lᶜ m = ⟨Eᵀ L Δμ⟩,
 * supplies the trace instead, and Newton's method solves the six equations.
 */
import { causeMeasure, EXTRAPOLATION } from "../../materials/extrapolation.ts";
import {
  copyConditions,
  createPoint,
  createResponse,
  initialTangent,
  type Material,
  type Point,
  type Response,
} from "../../materials/material.ts";
import { PhaseMean, phaseMeasures } from "../../materials/phase_means.ts";
import {
  addScaled,
  apply,
  factorize,
  identity,
  inverse,
  load,
  maxAbs,
  multiply,
  norm,
  substitute,
  transposed,
} from "../../numerics/dense.ts";
import { newton, type NewtonProblem, type NewtonSettings } from "../../numerics/newton.ts";
import type { Trained } from "./data.ts";

/** Where the macro quantities are in the state. The points' parts and the phases' means follow. */
const State = { strain: 0, eigenstrain: 6, extrapolation: 12, size: 13 } as const;

/** A point's part of the state. Its law's own state follows. */
const Own = { strain: 0, stress: 6, size: 12 } as const;

/** A tangent that differs by less than this share from the elastic one is elastic. */
const ELASTIC = 1e-13;

/** The relative residual at which a step is solved, unless the user says otherwise. */
export const TOLERANCE = 1e-11;

const vector = (): Float64Array => new Float64Array(6);
const matrix = (): Float64Array => new Float64Array(36);

/** dev X + ⅓ 1 ⊗ (1·Y): the deviatoric equations of X, and the trace of Y. */
function withTraceOf(X: Float64Array, Y: Float64Array): Float64Array {
  const trace = (A: Float64Array, j: number): number => A[j] + A[6 + j] + A[12 + j];
  return X.map((x, at) => (at < 18 ? x + (trace(Y, at % 6) - trace(X, at % 6)) / 3 : x));
}

class Sample {
  readonly point: Point;
  readonly response: Response;
  readonly L: Float64Array;
  readonly compliance: Float64Array;
  readonly modulus: number;
  /** Takes its eigenstress to its part of the equations. */
  readonly T: Float64Array;
  readonly P = matrix();
  /** φ ξ in this step. */
  weight = 0;
  /** Its strain and stress before the step, and the increments E Δε and L Δμ. */
  readonly strain = vector();
  readonly stress = vector();
  readonly driven = vector();
  readonly eigenstress = vector();

  constructor(
    readonly material: Material,
    readonly data: Trained["samples"]["points"][number] & { phase: number; fraction: number },
    readonly offset: number,
  ) {
    this.point = createPoint(material);
    this.response = createResponse(material);
    this.L = initialTangent(material);
    this.compliance = inverse(this.L);
    this.modulus = maxAbs(this.L);
    this.T = withTraceOf(identity(6), transposed(data.E));
  }
}

/** A trained model as a material. */
export class SolverFreeModel implements Material, NewtonProblem {
  readonly kinematics = "small";
  readonly symmetric = false;
  readonly hasTangent = true;
  readonly stateSize: number;
  readonly initialState: Float64Array;
  readonly measures: Material["measures"];

  private readonly overall: Trained["overall"];
  private readonly samples: Sample[];
  private readonly settings: NewtonSettings;
  /** Where the phases' means start in the state; at its end if they are not kept. */
  private readonly meansAt: number;
  private readonly compliance: Float64Array;
  /** The matrix on the left of the equations, at each snapshot and in this step. */
  private readonly leftSides: Float64Array;
  private readonly left = matrix();
  /** The snapshot before this step, and the way from there to the next. */
  private snapshot = 0;
  private way = 0;
  private scale = 0;
  private readonly strainStep = vector();
  private readonly m = vector();
  private readonly residual = vector();
  private readonly direction = vector();
  private readonly jacobian = { A: matrix(), pivots: new Int32Array(6) };
  private readonly drive = matrix();
  private readonly vectors = [vector(), vector()];
  private readonly matrices = [matrix(), matrix()];

  /** @param materials The material of each sample point. */
  constructor(
    { overall, samples }: Trained,
    materials: Material[],
    { tolerance, phaseMeans }: { tolerance: number; phaseMeans: boolean },
  ) {
    const { stiffness, norms, phases } = this.overall = overall;
    let size: number = State.size;
    this.samples = samples.points.map((point, k) => {
      const phase = samples.phaseOf[k];
      const data = { ...point, phase, fraction: phases[phase].fraction };
      const sample = new Sample(materials[k], data, size);
      size += Own.size + materials[k].stateSize;
      return sample;
    });
    this.meansAt = size;
    const names = phaseMeans ? phases.map(({ name }) => name) : [];
    this.stateSize = size + PhaseMean.size * names.length;
    this.initialState = new Float64Array(this.stateSize);
    for (const { point, offset } of this.samples) {
      this.initialState.set(point.state, offset + Own.size);
    }
    this.measures = {
      eigenstrain: (state) => norm(state.subarray(State.eigenstrain, State.eigenstrain + 6)),
      [EXTRAPOLATION]: (state) => state[State.extrapolation],
      [causeMeasure("in the size of its eigenstrain")]: (state) => state[State.extrapolation],
      ...phaseMeasures(names, size),
    };
    this.settings = { tolerance, maxIterations: 40, maxHalvings: 8 };
    this.compliance = inverse(stiffness);
    this.leftSides = new Float64Array(36 * norms.length);
    norms.forEach((_, J) => {
      const sum = stiffness.slice();
      for (const { fraction, stress } of phases) {
        addScaled(sum, fraction, stress.P.subarray(36 * J, 36 * J + 36));
      }
      this.leftSides.set(withTraceOf(sum, stiffness), 36 * J);
    });
  }

  /** (2.29): a matrix at this step, from its snapshots. */
  private interpolate(out: Float64Array, snapshots: Float64Array): Float64Array {
    const { way } = this;
    for (let a = 0, at = 36 * this.snapshot; a < 36; a++, at++) {
      out[a] = snapshots[at] + way * (snapshots[at + 36] - snapshots[at]);
    }
    return out;
  }

  /** Reads the state, and fixes P and ξ. Outside the snapshots they stay as at the nearest. */
  private begin(point: Point): void {
    const { strainStep, overall: { norms }, vectors: [eigenstrain] } = this;
    const { state } = point;
    load(eigenstrain, state, State.eigenstrain);
    const reached = norm(eigenstrain);
    let J = 0;
    while (J + 2 < norms.length && norms[J + 1] <= reached) J++;
    this.snapshot = J;
    const past = Math.max(0, reached - norms[J]);
    const way = this.way = Math.min(1, past / (norms[J + 1] - norms[J]));
    for (let i = 0; i < 6; i++) strainStep[i] = point.strain[i] - state[State.strain + i];
    this.scale = Math.max(maxAbs(point.strain), maxAbs(strainStep), reached);
    this.interpolate(this.left, this.leftSides);
    for (const sample of this.samples) {
      const { E, P, weights, fraction } = sample.data;
      this.interpolate(sample.P, P);
      sample.weight = fraction * (weights[J] + way * (weights[J + 1] - weights[J]));
      apply(sample.driven, E, strainStep);
      load(sample.strain, state, sample.offset + Own.strain);
      load(sample.stress, state, sample.offset + Own.stress);
      load(sample.point.state, state, sample.offset + Own.size);
      copyConditions(sample.point, point);
      sample.point.needsTangent = true;
    }
  }

  /** (2.37) and (2.36) at each point, and the residual of the equations. */
  evaluate(): number {
    const { m, residual, vectors: [step, part] } = this;
    apply(residual, this.left, m);
    for (const sample of this.samples) {
      const { point, response, eigenstress } = sample;
      apply(step, sample.P, m);
      for (let i = 0; i < 6; i++) {
        point.strain[i] = sample.strain[i] + (step[i] += sample.driven[i]);
      }
      sample.material.update(point, response);
      apply(eigenstress, sample.L, step);
      for (let i = 0; i < 6; i++) eigenstress[i] -= response.stress[i] - sample.stress[i];
      addScaled(residual, -sample.weight, apply(part, sample.T, eigenstress));
    }
    const error = norm(apply(part, this.compliance, residual));
    return error === 0 ? 0 : error / (this.scale || 1);
  }

  /** Factorizes the residual's derivative by m and, if asked, finds minus that by Δε (2.40). */
  private linearize(byStrain: boolean): void {
    const { jacobian, drive, matrices: [softening, work] } = this;
    jacobian.A.set(this.left);
    drive.fill(0);
    for (const { L, T, P, data: { E }, weight, modulus, response: { tangent } } of this.samples) {
      for (let a = 0; a < 36; a++) work[a] = L[a] - tangent[a];
      if (maxAbs(work) <= ELASTIC * modulus) continue;
      multiply(softening, T, work);
      addScaled(jacobian.A, -weight, multiply(work, softening, P));
      if (byStrain) addScaled(drive, weight, multiply(work, softening, E));
    }
    factorize(jacobian.A, jacobian.pivots, 6);
  }

  direct(): void {
    this.linearize(false);
    addScaled(this.direction.fill(0), -1, this.residual);
    substitute(this.jacobian, this.direction, 6);
  }

  move(length: number): void {
    addScaled(this.m, length, this.direction);
  }

  update(point: Point, { stress, tangent, state }: Response): void {
    const { m, drive, overall: { stiffness, range }, vectors: [column, part] } = this;
    this.begin(point);
    m.fill(0);
    newton(this, this.settings);

    state.set(point.state);
    state.set(point.strain, State.strain);
    for (let i = 0; i < 6; i++) column[i] = state[State.eigenstrain + i] += m[i];
    state[State.extrapolation] = Math.max(state[State.extrapolation], norm(column) / range - 1);
    for (const { offset, point: { strain }, response } of this.samples) {
      state.set(strain, offset + Own.strain);
      state.set(response.stress, offset + Own.stress);
      state.set(response.state, offset + Own.size);
    }
    for (let i = 0; i < 6; i++) column[i] = point.strain[i] - column[i];
    apply(stress, stiffness, column);
    if (state.length > this.meansAt) this.addPhaseMeans(state);
    if (!point.needsTangent) return;

    // C = Lᶜ (I − ∂m/∂Δε)
    this.linearize(true);
    for (let j = 0; j < 6; j++) {
      for (let i = 0; i < 6; i++) column[i] = drive[6 * i + j];
      substitute(this.jacobian, column, 6);
      apply(part, stiffness, column);
      for (let i = 0; i < 6; i++) tangent[6 * i + j] = stiffness[6 * i + j] - part[i];
    }
  }

  /** (2.32), (2.33) and (2.35). */
  private addPhaseMeans(state: Float64Array): void {
    const { vectors: [part], matrices: [P] } = this;
    const add = (phase: number, place: number, factor: number, change: Float64Array): void => {
      const at = this.meansAt + PhaseMean.size * phase + place;
      for (let i = 0; i < 6; i++) state[at + i] += factor * change[i];
    };
    this.overall.phases.forEach((phase, p) => {
      for (const kind of ["strain", "stress"] as const) {
        add(p, PhaseMean[kind], 1, apply(part, phase[kind].E, this.strainStep));
        add(p, PhaseMean[kind], 1, apply(part, this.interpolate(P, phase[kind].P), this.m));
      }
    });
    for (const { data: { phase, fraction }, weight, eigenstress, compliance } of this.samples) {
      add(phase, PhaseMean.stress, -weight / fraction, eigenstress);
      add(phase, PhaseMean.eigenstrain, weight / fraction, apply(part, compliance, eigenstress));
    }
  }
}
