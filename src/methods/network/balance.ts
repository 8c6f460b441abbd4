/**
 * The equilibrium of a network of material points. Point q has the weight w, the strain
 * ε = ε̄ + B a and the stress σ of its own law. The amplitudes a make the modal forces
 * r = Σ w Bᵀ σ vanish, and the mean stress is σ̄ = Σ w σ.
 */
import {
  copyConditions,
  initialTangent,
  type Material,
  type Point,
  type Response,
  ROOM_TEMPERATURE,
} from "../../materials/material.ts";
import { maxAbs, norm } from "../../numerics/dense.ts";
import { SolverFailure } from "../../numerics/failure.ts";
import { newton, type NewtonProblem, type NewtonSettings } from "../../numerics/newton.ts";
import { NetworkAlgebra, type Tables } from "./algebra.ts";

/** How much rounding a stress carries, relative to stiffness times strain. */
const ROUNDING = 1e-14;

/** Once an iteration has cut the forces by this factor, its tangent serves the next one too. */
const CHORD = 0.03;

/** One point with its law. Its vectors are parts of those of the network. */
export interface Member {
  material: Material;
  point: Point;
  response: Response;
  /** Where its history begins among the network's. */
  start: number;
}

/** Solves a network for one step at a time. Nothing is allocated after `define`. */
export class NetworkBalance implements NewtonProblem {
  readonly algebra: NetworkAlgebra;
  readonly members: Member[];
  /** The amplitudes: the first guess before `solve`, and the solution after it. */
  readonly amplitudes: Float64Array;
  readonly strains: Float64Array;
  readonly stresses: Float64Array;
  /** The points' histories at the start and at the end of the step. */
  readonly committed: Float64Array;
  readonly trial: Float64Array;
  readonly initialState: Float64Array;
  /** For each component of the mean strain, the amplitudes that it causes in the unloaded network. */
  readonly elastic: Float64Array[];

  private readonly forces: Float64Array;
  private readonly direction: Float64Array;
  private readonly meanStrain = new Float64Array(6);
  private readonly settings: NewtonSettings;
  private readonly initialTangents: Float64Array;
  private readonly elasticTangent = new Float64Array(36);
  private readonly modulus: number;
  private linear?: Float64Array;
  /** The root mean square of the modes' strains. */
  private modeSize = 0;
  private firstResidual = 0;
  /** The residual at which the tangent was last used; infinite before the first iteration. */
  private lastResidual = Infinity;

  /**
   * @param materials The law of each point.
   * @param tolerance The modal force, relative to the stresses, at which iteration stops.
   */
  constructor(materials: Material[], modes: number, tolerance: number) {
    const symmetric = materials.every((material) => material.symmetric);
    const algebra = this.algebra = new NetworkAlgebra(materials.length, modes, symmetric);
    this.amplitudes = algebra.vector(algebra.width);
    this.forces = algebra.vector(algebra.width);
    this.direction = algebra.vector(algebra.width);
    this.elastic = Array.from(this.meanStrain, () => algebra.vector(algebra.width));
    this.strains = algebra.vector(algebra.rows);
    this.stresses = algebra.vector(algebra.rows);
    this.settings = { tolerance, maxIterations: 40, maxHalvings: 8 };

    const stateSize = materials.reduce((sum, material) => sum + material.stateSize, 0);
    this.initialState = new Float64Array(stateSize);
    this.committed = new Float64Array(stateSize);
    this.trial = new Float64Array(stateSize);
    this.initialTangents = new Float64Array(36 * materials.length);
    let end = 0;
    this.members = materials.map((material, q) => {
      const start = end;
      end += material.stateSize;
      this.initialState.set(material.initialState ?? [], start);
      this.initialTangents.set(initialTangent(material), 36 * q);
      const point = {
        strain: this.strains.subarray(6 * q, 6 * q + 6),
        state: this.committed.subarray(start, end),
        time: 0,
        dt: 1,
        temperature: ROOM_TEMPERATURE,
        needsTangent: true,
      };
      const response = {
        stress: this.stresses.subarray(6 * q, 6 * q + 6),
        tangent: algebra.tangents.subarray(36 * q, 36 * q + 36),
        state: this.trial.subarray(start, end),
      };
      return { material, point, response, start };
    });
    this.modulus = maxAbs(this.initialTangents);
  }

  /**
   * Takes the weights and the operator.
   * @param linear The stiffness of linear phases that have no points, over a and then ε̄.
   */
  define(tables: Tables, linear?: Float64Array): void {
    const { algebra, elastic } = this;
    const { weights, operator } = tables;
    this.linear = linear;
    algebra.tangents.set(this.initialTangents);
    algebra.define(tables, linear);
    elastic.forEach((amplitudes, h) => this.condenseColumn(h, amplitudes, this.elasticTangent));
    const entries = 6 * algebra.modes;
    let squares = 0;
    for (let k = 0; k < operator.length; k++) {
      squares += weights[Math.floor(k / entries)] * operator[k] * operator[k];
    }
    this.modeSize = Math.sqrt(squares);
  }

  /**
   * Balances the network at the strain and the conditions of `outer`, from the committed history,
   * and writes the mean stress. The force that remains is condensed: σ̄ − σ̄,a K⁻¹ r. The amplitudes
   * stay those of the histories, so that a next step of no strain is elastic; `move(1)` corrects them.
   * @throws SolverFailure
   */
  solve(outer: Point, stress: Float64Array): void {
    const { algebra, members, direction, stresses } = this;
    this.meanStrain.set(outer.strain);
    for (let q = 0; q < members.length; q++) {
      copyConditions(members[q].point, outer);
      members[q].point.needsTangent = true;
    }
    this.firstResidual = 0;
    this.lastResidual = Infinity;
    newton(this, this.settings);

    algebra.factorize();
    if (algebra.changed > 0) algebra.addBorder();
    this.findDirection();
    const { weights, modes } = algebra;
    for (let g = 0; g < 6; g++) {
      let sum = this.linearForce(modes + g) + this.stressOf(direction, g);
      for (let q = 0; q < members.length; q++) sum += weights[q] * stresses[6 * q + g];
      stress[g] = sum;
    }
  }

  /** After `solve`, writes the tangent σ̄,ε̄ − σ̄,a K⁻¹ r,ε̄. */
  condense(tangent: Float64Array): void {
    if (this.algebra.changed === 0) return tangent.set(this.elasticTangent);
    for (let h = 0; h < 6; h++) this.condenseColumn(h, this.direction, tangent);
  }

  evaluate(): number {
    const { algebra, members, strains, stresses, forces, meanStrain } = this;
    const { weights } = algebra;
    const { tolerance } = this.settings;
    algebra.fluctuation(strains, this.amplitudes);
    let squares = 0;
    for (let q = 0; q < members.length; q++) {
      const { material, point, response } = members[q];
      for (let i = 0; i < 6; i++) strains[6 * q + i] += meanStrain[i];
      material.update(point, response);
      for (let i = 6 * q; i < 6 * q + 6; i++) squares += weights[q] * stresses[i] * stresses[i];
    }
    algebra.forces(forces, stresses);
    if (this.linear) { for (let i = 0; i < algebra.modes; i++) forces[i] += this.linearForce(i); }

    const residual = norm(forces);
    if (!Number.isFinite(residual + squares)) {
      throw new SolverFailure("a stress in the reduced cell is not a finite number");
    }
    this.firstResidual ||= residual;
    const linearModulus = this.linear ? maxAbs(this.elasticTangent) : 0;
    const strained = (this.modulus + linearModulus) * this.modeSize * maxAbs(meanStrain);
    const noise = ROUNDING * Math.max(10 * strained, this.firstResidual);
    if (residual <= Math.max(tolerance * this.modeSize * Math.sqrt(squares), noise)) return 0;
    return tolerance + residual / this.firstResidual;
  }

  direct(residual: number): void {
    const isFirst = this.lastResidual === Infinity;
    if (isFirst || residual > CHORD * this.lastResidual) this.algebra.factorize();
    this.lastResidual = residual;
    this.findDirection();
  }

  move(length: number): void {
    const { amplitudes, direction } = this;
    for (let i = 0; i < amplitudes.length; i++) amplitudes[i] += length * direction[i];
  }

  private findDirection(): void {
    const { direction, forces } = this;
    for (let i = 0; i < direction.length; i++) direction[i] = -forces[i];
    this.algebra.solve(direction);
  }

  /** The linear phases' part of the modal force i or, past the modes, of the mean stress. */
  private linearForce(i: number): number {
    const { linear, amplitudes, meanStrain, algebra: { modes } } = this;
    if (!linear) return 0;
    let sum = 0;
    let at = (modes + 6) * i;
    for (let j = 0; j < modes; j++) sum += linear[at++] * amplitudes[j];
    for (let g = 0; g < 6; g++) sum += linear[at++] * meanStrain[g];
    return sum;
  }

  /** The component g of the change in mean stress for a change of the amplitudes. */
  private stressOf(change: Float64Array, g: number): number {
    const { width, blocks: { stressByMode } } = this.algebra;
    let sum = 0;
    for (let j = 0; j < width; j++) sum += stressByMode[width * g + j] * change[j];
    return sum;
  }

  /** Finds the change of the amplitudes for the mean strain's component h, and that column. */
  private condenseColumn(h: number, change: Float64Array, tangent: Float64Array): void {
    const { width, blocks: { forceByStrain, direct } } = this.algebra;
    for (let j = 0; j < width; j++) change[j] = -forceByStrain[width * h + j];
    this.algebra.solve(change);
    for (let g = 0; g < 6; g++) tangent[6 * g + h] = direct[6 * g + h] + this.stressOf(change, g);
  }
}
