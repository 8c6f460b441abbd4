/**
 * Keeps a sample of the points' histories in bounded memory. Which points matter is known only at
 * the end, so all are candidates at first, and they are halved whenever their histories fill the
 * budget.
 */
import { choosePoints, type Chosen, type Weighted } from "./point_choice.ts";
import type { RecordArrays } from "./point_record.ts";
import { PointScores } from "./point_scores.ts";

/** The most memory for the candidates' histories. */
const BUDGET = 128e6;

/** The points that are kept of each material, which is less if there are many, and in all. */
const KEPT = { most: 96, least: 16, total: 384 };

/** A point's gradient and stress. */
const WIDTH = 18;

/** The sample of one solve. */
export class PointSampler {
  readonly scores: PointScores;
  /** By material. */
  private candidates: Weighted[][];
  /** For each increment, the candidates' gradients and stresses. */
  private readonly increments: Float32Array[] = [];
  private readonly size: number;

  constructor(
    points: { volumes: Float64Array; materialOf: Uint32Array; materials: number; finite: boolean },
    private readonly budget = BUDGET,
  ) {
    const { volumes, materialOf, materials, finite } = points;
    this.scores = new PointScores(volumes, finite);
    this.candidates = Array.from({ length: materials }, () => []);
    volumes.forEach((volume, point) => this.candidates[materialOf[point]].push({ point, volume }));
    this.size = Math.max(KEPT.least, Math.min(KEPT.most, Math.floor(KEPT.total / materials)));
  }

  /** Adds an increment, and returns its integral of P : ΔF. */
  add({ gradient, stress }: RecordArrays): number {
    const work = this.scores.add(gradient, stress);
    const count = (): number => this.candidates.reduce((sum, { length }) => sum + length, 0);
    while (
      4 * WIDTH * count() * (this.increments.length + 1) > this.budget &&
      this.candidates.some(({ length }) => length > this.size)
    ) this.halve();
    const values = new Float32Array(WIDTH * count());
    let at = 0;
    for (const points of this.candidates) {
      for (const { point } of points) {
        for (let a = 0; a < 9; a++) values[at++] = gradient[9 * point + a];
        for (let a = 0; a < 9; a++) values[at++] = stress[9 * point + a];
      }
    }
    this.increments.push(values);
    return work;
  }

  private halve(): void {
    this.keep(this.candidates.map((points) => {
      const count = Math.max(this.size, Math.ceil(points.length / 2));
      return choosePoints(points, this.scores, { count, hot: count >> 2, twins: true });
    }));
  }

  private keep(chosen: Chosen[][]): void {
    const slotOf = new Uint32Array(this.scores.work.length);
    this.candidates.flat().forEach(({ point }, slot) => slotOf[point] = slot);
    const slots = Uint32Array.from(chosen.flat(), ({ point }) => slotOf[point]);
    this.increments.forEach((all, k) => {
      const kept = this.increments[k] = new Float32Array(WIDTH * slots.length);
      for (let s = 0; s < slots.length; s++) {
        for (let a = 0; a < WIDTH; a++) kept[WIDTH * s + a] = all[WIDTH * slots[s] + a];
      }
    });
    this.candidates = chosen;
  }

  /** Makes the last choice. The histories run increment after increment. */
  finish(): RecordArrays & { kept: Weighted[] } {
    const counts = { count: this.size, hot: this.size >> 3 };
    this.keep(this.candidates.map((points) => choosePoints(points, this.scores, counts)));
    const kept = this.candidates.flat();
    const part = (offset: number): Float64Array => {
      const all = new Float64Array(9 * kept.length * this.increments.length);
      let at = 0;
      for (const values of this.increments) {
        for (let from = offset; from < values.length; from += WIDTH) {
          for (let a = 0; a < 9; a++) all[at++] = values[from + a];
        }
      }
      return all;
    };
    return { kept, gradient: part(0), stress: part(9) };
  }
}
