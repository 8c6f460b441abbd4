/**
 * The misfit of a network along load paths, and its gradient by the adjoint method.
 *
 * A step maps each point's strain ε and history s to its stress σ and new history s′. With
 * y = ∂ℓ/∂(w σ) for the step's misfit ℓ, and μ = ∂L/∂s′ from the later steps,
 *
 *     v = y + B λ,    e = w Cᵀ v + (∂s′/∂ε)ᵀ μ,    Σ Bᵀ e = 0,
 *     ∂L/∂B = e ⊗ a + w σ ⊗ λ,    ∂L/∂w = v · σ,    ∂L/∂s = w (∂σ/∂s)ᵀ v + (∂s′/∂s)ᵀ μ.
 *
 * Laws give only the tangent C, so the derivatives that involve histories are differences.
 */
import { copyConditions, createPoint, createResponse } from "../../materials/material.ts";
import type { Material, Point, Response } from "../../materials/material.ts";
import { addScaled, dot, maxAbs } from "../../numerics/dense.ts";
import type { Tables } from "./algebra.ts";
import { NetworkBalance } from "./balance.ts";
import { type Points, type Run, vectorAt } from "./data.ts";

/** A run of the resolved cell, with the factor on its squared errors in stress. */
export type Lesson = Run & { weight: number };

/** What the way back needs of one step. */
interface Visit {
  amplitudes: Float64Array;
  strains: Float64Array;
  stresses: Float64Array;
  tangents: Float64Array;
  before: Float64Array;
  after: Float64Array;
  meanStress: Float64Array;
}

/** What the error in a phase's part of the stress counts for, beside that in the whole. */
const PHASE_WEIGHT = 0.5;

/** The relative step of the differences. */
const STEP = 1e-7;

/** The relative modal force that is left. The stress is corrected for it, so it can be large. */
const TOLERANCE = 1e-3;

/** Sums misfits and their gradients, path after path. */
export class Adjoint {
  private readonly balance: NetworkBalance;
  /** ∂L/∂B in rows of the algebra's width, and ∂L/∂w. */
  private readonly byOperator: Float64Array;
  private readonly byWeight: Float64Array;
  /** y for the points of each phase. */
  private readonly y: Float64Array;
  private readonly visits: Visit[] = [];
  private readonly guesses = new Map<Lesson, Float64Array[]>();
  private readonly outer = createPoint({ kinematics: "small", stateSize: 0 });
  private readonly probes: { point: Point; response: Response }[];
  private readonly mu: Float64Array;
  private readonly muBefore: Float64Array;
  private readonly lambda: Float64Array;
  private readonly v: Float64Array;
  private readonly e: Float64Array;
  private readonly scaled: Float64Array;
  private readonly outerPair: Float64Array[];

  /** @param materials The law of each point. */
  constructor(private readonly points: Points, materials: Material[], tolerance = TOLERANCE) {
    const { algebra, committed, amplitudes } = this.balance = new NetworkBalance(
      materials,
      points.modes,
      tolerance,
    );
    this.y = new Float64Array(6 * points.phases.length);
    this.byOperator = algebra.vector(algebra.rows * algebra.width);
    this.byWeight = new Float64Array(materials.length);
    this.probes = materials.map((m) => ({ point: createPoint(m), response: createResponse(m) }));
    this.mu = new Float64Array(committed.length);
    this.muBefore = new Float64Array(committed.length);
    this.lambda = algebra.vector(algebra.width);
    this.v = algebra.vector(algebra.rows);
    this.e = algebra.vector(algebra.rows);
    this.scaled = algebra.vector(algebra.rows);
    this.outerPair = [this.e, amplitudes, this.scaled, this.lambda];
  }

  /** Takes new tables, and clears the gradient. */
  reset(tables: Tables): void {
    this.balance.define(tables);
    this.byOperator.fill(0);
    this.byWeight.fill(0);
  }

  /**
   * Adds the gradient of a run's misfit, and returns that: half the weight times the squared errors
   * in the mean stress and in each phase's part of it, summed over the steps.
   * @throws SolverFailure, before anything is added.
   */
  add(lesson: Lesson): number {
    this.follow(lesson);
    let misfit = 0;
    this.mu.fill(0);
    for (let k = lesson.time.length - 1; k >= 0; k--) {
      misfit += this.compare(lesson, k);
      this.goTo(lesson, k);
      this.stepBack(this.visits[k]);
    }
    return misfit;
  }

  /** The gradient since `reset`: by the operator's entries, and then by the weights. */
  gradient(): Float64Array {
    const { modes, width, points } = this.balance.algebra;
    const gradient = new Float64Array((6 * modes + 1) * points);
    for (let r = 0; r < 6 * points; r++) {
      for (let j = 0; j < modes; j++) gradient[modes * r + j] = this.byOperator[width * r + j];
    }
    gradient.set(this.byWeight, 6 * modes * points);
    return gradient;
  }

  /** Takes the network along a run's strains, and fills a visit for each step. */
  private follow(lesson: Lesson): void {
    const { balance, outer } = this;
    const { amplitudes, committed, trial, elastic } = balance;
    // The last pass over this path is a close guess, since the tables change little.
    const guesses = this.guesses.get(lesson);
    this.guesses.delete(lesson);
    committed.set(balance.initialState);
    amplitudes.fill(0);
    outer.strain.fill(0);
    const found = Array.from(lesson.time, (_, k) => {
      const visit = this.visits[k] ??= this.createVisit();
      if (guesses) amplitudes.set(guesses[k]);
      for (let g = 0; !guesses && g < 6; g++) {
        addScaled(amplitudes, lesson.strain[6 * k + g] - outer.strain[g], elastic[g]);
      }
      this.goTo(lesson, k);
      balance.solve(outer, visit.meanStress);
      visit.amplitudes.set(amplitudes);
      visit.strains.set(balance.strains);
      visit.stresses.set(balance.stresses);
      visit.tangents.set(balance.algebra.tangents);
      visit.before.set(committed);
      visit.after.set(trial);
      committed.set(trial);
      balance.move(1);
      return amplitudes.slice();
    });
    this.guesses.set(lesson, found);
  }

  /** The misfit of a step. It also sets y. */
  private compare({ stress, phaseStress, weight }: Lesson, k: number): number {
    const { y, points: { phaseOf }, balance: { algebra: { weights } } } = this;
    const { stresses, meanStress } = this.visits[k];
    for (let at = 0; at < y.length; at++) y[at] = -phaseStress[y.length * k + at];
    for (let q = 0; q < phaseOf.length; q++) {
      for (let i = 0; i < 6; i++) y[6 * phaseOf[q] + i] += weights[q] * stresses[6 * q + i];
    }
    let squares = PHASE_WEIGHT * dot(y, y);
    for (let i = 0; i < 6; i++) {
      const gap = meanStress[i] - stress[6 * k + i];
      squares += gap * gap;
      for (let at = i; at < y.length; at += 6) y[at] = weight * (gap + PHASE_WEIGHT * y[at]);
    }
    return weight * squares / 2;
  }

  private createVisit(): Visit {
    const { amplitudes, strains, committed, algebra } = this.balance;
    const like = ({ length }: Float64Array): Float64Array => new Float64Array(length);
    return {
      amplitudes: like(amplitudes),
      strains: like(strains),
      stresses: like(strains),
      tangents: like(algebra.tangents),
      before: like(committed),
      after: like(committed),
      meanStress: new Float64Array(6),
    };
  }

  private goTo({ strain, time, dt, temperature }: Lesson, k: number): void {
    const { outer } = this;
    outer.strain.set(vectorAt(strain, k));
    outer.time = time[k];
    outer.dt = dt[k];
    outer.temperature = temperature[k];
    outer.needsTangent = false;
  }

  private stepBack(visit: Visit): void {
    const { y, v, e, scaled, lambda, points: { phaseOf }, balance: { algebra, amplitudes } } = this;
    const { weights, points } = algebra;
    const { tangents, stresses } = visit;
    const size = STEP * maxAbs(visit.strains) || STEP ** 2;
    const addTransposed = (out: Float64Array, q: number, x: Float64Array, at: number): void => {
      for (let i = 0; i < 6; i++) {
        const factor = x[at + i];
        for (let j = 0; j < 6; j++) out[6 * q + j] += factor * tangents[36 * q + 6 * i + j];
      }
    };

    // Until the last loop, e is held divided by w.
    e.fill(0);
    for (let q = 0; q < points; q++) {
      addTransposed(e, q, y, 6 * phaseOf[q]);
      this.addHistoryByStrain(visit, q, size);
    }
    algebra.forces(lambda, e);
    for (let j = 0; j < lambda.length; j++) lambda[j] = -lambda[j];
    algebra.tangents.set(tangents);
    algebra.factorize();
    algebra.solve(lambda, true);
    algebra.fluctuation(v, lambda);

    for (let q = 0; q < points; q++) {
      addTransposed(e, q, v, 6 * q);
      for (let i = 0, r = 6 * q; i < 6; i++, r++) {
        v[r] += y[6 * phaseOf[q] + i];
        e[r] *= weights[q];
        scaled[r] = weights[q] * stresses[r];
        this.byWeight[q] += v[r] * stresses[r];
      }
      this.differByHistory(visit, q, size);
    }
    amplitudes.set(visit.amplitudes);
    algebra.addOuterPair(this.byOperator, this.outerPair);
    this.mu.set(this.muBefore);
  }

  /** Puts a point's probe at its strain and history in a step. */
  private probe({ strains, before }: Visit, q: number): { point: Point; response: Response } {
    const { point } = this.probes[q];
    const { start } = this.balance.members[q];
    copyConditions(point, this.outer);
    for (let i = 0; i < 6; i++) point.strain[i] = strains[6 * q + i];
    for (let i = 0; i < point.state.length; i++) point.state[i] = before[start + i];
    return this.probes[q];
  }

  /** μ · (s′ of a probe − s′ of the step). */
  private changeInHistory({ after }: Visit, state: Float64Array, start: number): number {
    let sum = 0;
    for (let i = 0; i < state.length; i++) {
      sum += this.mu[start + i] * (state[i] - after[start + i]);
    }
    return sum;
  }

  /** Adds (∂s′/∂ε)ᵀ μ / w to e. */
  private addHistoryByStrain(visit: Visit, q: number, step: number): void {
    const { material, start } = this.balance.members[q];
    const { before, after } = visit;
    let matters = false;
    for (let i = start; i < start + material.stateSize; i++) {
      matters ||= after[i] !== before[i] && this.mu[i] !== 0;
    }
    if (!matters) return;
    const { point, response } = this.probe(visit, q);
    const scale = 1 / (step * this.balance.algebra.weights[q]);
    for (let i = 0; i < 6; i++) {
      point.strain[i] += step;
      material.update(point, response);
      point.strain[i] = visit.strains[6 * q + i];
      this.e[6 * q + i] += scale * this.changeInHistory(visit, response.state, start);
    }
  }

  /** Finds ∂L/∂s. A history that is still the initial one does not depend on the tables. */
  private differByHistory(visit: Visit, q: number, size: number): void {
    const { v, muBefore, balance: { members, initialState, algebra: { weights } } } = this;
    const { material, start } = members[q];
    const { before, stresses } = visit;
    const end = start + material.stateSize;
    let matters = false;
    for (let i = start; i < end; i++) {
      matters ||= before[i] !== initialState[i];
      muBefore[i] = 0;
    }
    if (!matters) return;
    const { point, response } = this.probe(visit, q);
    for (let i = start; i < end; i++) {
      const step = size + STEP * Math.abs(before[i]);
      point.state[i - start] += step;
      material.update(point, response);
      point.state[i - start] = before[i];
      let change = this.changeInHistory(visit, response.state, start);
      for (let g = 0, r = 6 * q; g < 6; g++, r++) {
        change += weights[q] * v[r] * (response.stress[g] - stresses[r]);
      }
      muBefore[i] = change / step;
    }
  }
}
