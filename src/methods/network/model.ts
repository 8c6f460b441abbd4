/** A network of material points as a law from the mean strain to the mean stress. */
import type { Material, Point, Response } from "../../materials/material.ts";
import { load } from "../../numerics/dense.ts";
import type { Tables } from "./algebra.ts";
import { NetworkBalance } from "./balance.ts";

/** The relative modal force at which iteration stops. What remains is condensed into the stress. */
export const TOLERANCE = 1e-8;

/** What defines the law, besides the materials of its points. */
export interface NetworkTables extends Tables {
  modes: number;
  /** The stiffness of linear phases that have no points, over the amplitudes and the mean strain. */
  linear?: Float64Array;
}

/**
 * The state holds the points' histories; then the amplitudes and the mean strain; and then how these
 * changed in the last step, less the amplitudes' elastic change.
 */
export class NetworkMaterial implements Material {
  readonly kinematics = "small";
  readonly symmetric: boolean;
  readonly stateSize: number;
  readonly initialState: Float64Array;
  readonly measures: NonNullable<Material["measures"]>;
  readonly balance: NetworkBalance;

  private readonly at: Record<"amplitudes" | "strain" | "inelastic" | "step", number>;
  private readonly step = new Float64Array(6);
  /** The amplitudes, had the step been elastic. */
  private readonly elasticGuess: Float64Array;

  /** @param materials The law of each point. */
  constructor(tables: NetworkTables, materials: Material[], tolerance = TOLERANCE) {
    const { modes, weights, linear } = tables;
    const balance = this.balance = new NetworkBalance(materials, modes, tolerance);
    balance.define(tables, linear);
    this.symmetric = balance.algebra.symmetric;
    this.elasticGuess = new Float64Array(modes);

    const amplitudes = balance.committed.length;
    const inelastic = amplitudes + modes + 6;
    this.at = { amplitudes, strain: amplitudes + modes, inelastic, step: inelastic + modes };
    this.stateSize = this.at.step + 6;
    this.initialState = new Float64Array(this.stateSize);
    this.initialState.set(balance.initialState);

    const mean = (name: string) => (state: Float64Array): number =>
      balance.members.reduce((sum, { material, point, start }, q) => {
        const read = material.measures?.[name];
        if (!read) return sum;
        for (let i = 0; i < point.state.length; i++) point.state[i] = state[start + i];
        return sum + weights[q] * read(point.state);
      }, 0);
    const names = new Set(materials.flatMap(({ measures }) => Object.keys(measures ?? {})));
    this.measures = Object.fromEntries([...names].map((name) => [name, mean(name)]));
  }

  update(point: Point, response: Response): void {
    const { balance, at, step, elasticGuess } = this;
    const { amplitudes } = balance;
    const { state } = response;
    load(balance.committed, point.state, 0);
    this.predict(point);
    balance.solve(point, response.stress);
    if (point.needsTangent) balance.condense(response.tangent);

    state.set(balance.trial);
    for (let j = 0; j < elasticGuess.length; j++) {
      state[at.amplitudes + j] = amplitudes[j];
      state[at.inelastic + j] = amplitudes[j] - elasticGuess[j];
    }
    state.set(point.strain, at.strain);
    state.set(step, at.step);
  }

  /** The first guess is elastic, and continues the last step's flow as far as this step does. */
  private predict({ strain, state }: Point): void {
    const { balance: { amplitudes, elastic }, at, step, elasticGuess } = this;
    let along = 0;
    let last = 0;
    let square = 0;
    load(elasticGuess, state, at.amplitudes);
    for (let g = 0; g < 6; g++) {
      const change = step[g] = strain[g] - state[at.strain + g];
      const column = elastic[g];
      for (let j = 0; j < elasticGuess.length; j++) elasticGuess[j] += change * column[j];
      along += change * state[at.step + g];
      last += state[at.step + g] ** 2;
      square += change * change;
    }
    const continues = along > 0.5 * Math.sqrt(last * square) && along < 4 * last;
    const ratio = continues ? along / last : 0;
    for (let j = 0; j < elasticGuess.length; j++) {
      amplitudes[j] = elasticGuess[j] + ratio * state[at.inelastic + j];
    }
  }
}
