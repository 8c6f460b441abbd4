/**
 * The F-bar voxel. The law sees αF with α = (θ/J)^⅓, where θ is the voxel's mean J, and the forces
 * are the variation of that work, as in `fem/mean_dilatation.ts`.
 *
 * While Newton's method is far from the solution, θ is an unknown of its own that follows the mean
 * J only to first order. A step's second-order error in volume then makes no false pressure, which
 * in rubber would leave the tangent indefinite.
 */
import { createResponse, type Material, type Response } from "../../materials/material.ts";
import { dot } from "../../numerics/dense.ts";
import { SolverFailure } from "../../numerics/failure.ts";
import { inverseTranspose } from "../../numerics/tensor.ts";
import { couplingVectors, entryPlaces, type Layout } from "./layout.ts";

/** Where an evaluation takes θ from. */
export const Volume = {
  /** The mean J. */
  exact: 0,
  /** The mean J, linearized about the last evaluation that wrote tangents. */
  linearized: 1,
  /** The mean J of that evaluation, or the one last noted. */
  held: 2,
  /** The mean J is only noted; no law is evaluated. */
  noted: 3,
} as const;

/** The values at one Gauss point. G is F⁻ᵀ; `right` and `left` are derivatives by ln θ. */
interface Values {
  F: Float64Array;
  G: Float64Array;
  right: Float64Array;
  left: Float64Array;
  J: number;
  alpha: number;
}

/**
 * One voxel at a time. Its numbers are every other one of a pair's block: the points' tangents,
 * then their coupling vectors (∂ln J̄/∂F, `right` and, unless symmetric, `left`), the modulus and J̄.
 */
export class FBar {
  private readonly values: Values[];
  private readonly responses = new Map<number, Response[]>();
  private readonly rows: Int32Array;
  private readonly columns: Int32Array;
  private readonly vectorsAt: number;
  private readonly stride: number;
  private readonly scalarsAt: number;
  private readonly across = new Float64Array(9);
  private mean = 1;
  private theta = 1;

  constructor(
    private readonly layout: Layout,
    private readonly field: Float64Array,
    private readonly blocks: Float32Array | Float64Array,
  ) {
    const nine = (): Float64Array => new Float64Array(9);
    this.values = Array.from(
      { length: layout.points },
      () => ({ F: nine(), G: nine(), right: nine(), left: nine(), J: 1.5, alpha: 1.5 }),
    );
    this.rows = entryPlaces(layout).map((at) => at / 9);
    this.columns = entryPlaces(layout).map((at) => at % 9);
    this.vectorsAt = 2 * layout.points * layout.entries;
    this.stride = 18 * couplingVectors(layout);
    this.scalarsAt = this.vectorsAt + layout.points * this.stride;
  }

  /** Room for the law's answer at each point. */
  responsesFor(material: Material): Response[] {
    const { responses, values } = this;
    const { stateSize } = material;
    if (!responses.has(stateSize)) {
      responses.set(stateSize, values.map(() => createResponse(material)));
    }
    return responses.get(stateSize)!;
  }

  /** Replaces each F from `at` on in the field by the one that the law is to see. */
  project(at: number, block: number, volume: number): void {
    const { values, field, blocks, stride } = this;
    const count = values.length;
    let [mean, growth] = [0, 0];
    for (let g = 0; g < count; g++) {
      const { F, G } = values[g];
      const slope = block + this.vectorsAt + g * stride;
      for (let a = 0; a < 9; a++) {
        F[a] = field[at + 18 * g + 2 * a];
        growth += blocks[slope + 2 * a] * F[a] / count;
      }
      const J = values[g].J = inverseTranspose(G, F);
      if (!(J > 0)) throw new SolverFailure("a voxel is turned inside out");
      mean += J / count;
    }
    this.mean = mean;
    const last = block + this.scalarsAt + 2;
    if (volume === Volume.noted) return void (blocks[last] = mean);
    // J̄ is cubic in F, so ∂ln J̄/∂F : F was 3.
    const lagging = blocks[last] * (volume === Volume.held ? 1 : growth - 2);
    this.theta = volume !== Volume.exact && lagging > 0 ? lagging : mean;
    for (let g = 0; g < count; g++) {
      const alpha = values[g].alpha = Math.cbrt(this.theta / values[g].J);
      for (let a = 0; a < 9; a++) field[at + 18 * g + 2 * a] *= alpha;
    }
  }

  /** Writes the stresses that work on the unprojected F to the field, and if asked the block. */
  pullBack(responses: Response[], at: number, block: number | undefined): void {
    const { values, field, blocks, mean } = this;
    const count = values.length;
    let pressure = 0;
    for (let g = 0; g < count; g++) {
      const P = responses[g].stress;
      for (let a = 0; a < 9; a++) P[a] *= values[g].alpha;
      pressure += dot(P, values[g].F) / (3 * count);
    }
    let modulus = 0;
    for (let g = 0; g < count; g++) {
      const { F, G, J } = values[g];
      const P = responses[g].stress;
      const meanPart = pressure * J / mean;
      const excess = meanPart - dot(P, F) / 3;
      if (block !== undefined) {
        modulus += this.writePoint(g, responses[g], block, meanPart) / count;
      }
      for (let a = 0; a < 9; a++) field[at + 18 * g + 2 * a] = P[a] + excess * G[a];
    }
    if (block === undefined) return;
    blocks[block + this.scalarsAt] = modulus - pressure;
    blocks[block + this.scalarsAt + 2] = mean;
    const gap = Math.log(mean / this.theta);
    for (let g = 0; gap !== 0 && g < count; g++) {
      const { G, J, right } = values[g];
      for (let a = 0; a < 9; a++) {
        field[at + 18 * g + 2 * a] += gap * (right[a] + modulus * J / mean * G[a]);
      }
    }
  }

  /** Writes a point's tangent at constant θ and its vectors. Returns its second derivative by ln θ. */
  private writePoint(g: number, response: Response, block: number, meanPart: number): number {
    const { blocks, rows, columns, across, layout: { entries, packed } } = this;
    const { F, G, J, alpha, right, left } = this.values[g];
    const { stress: P, tangent: A } = response;
    const scale = alpha * alpha;
    for (let a = 0; a < 9; a++) {
      let sum = 0;
      for (let b = 0; b < 9; b++) sum += A[9 * a + b] * F[b];
      right[a] = (P[a] + scale * sum) / 3;
      if (!packed) {
        sum = 0;
        for (let b = 0; b < 9; b++) sum += A[9 * b + a] * F[b];
      }
      left[a] = (P[a] + scale * sum) / 3;
    }
    const bulk = dot(right, F) / 3;
    const excess = meanPart - dot(P, F) / 3;
    for (let a = 0; a < 9; a++) across[a] = (bulk + meanPart) * G[a] - right[a];
    for (let i = 0, to = block + 2 * entries * g; i < entries; i++, to += 2) {
      const a = rows[i], b = columns[i], swap = b % 3 - a % 3;
      blocks[to] = scale * A[9 * a + b] + across[a] * G[b] - G[a] * left[b] -
        excess * G[a + swap] * G[b - swap];
    }
    const share = J / this.mean;
    for (let a = 0, to = block + this.vectorsAt + g * this.stride; a < 9; a++, to += 2) {
      blocks[to] = share * G[a];
      blocks[to + 18] = right[a] -= bulk * G[a];
      if (!packed) blocks[to + 36] = left[a] - bulk * G[a];
    }
    return bulk;
  }
}
