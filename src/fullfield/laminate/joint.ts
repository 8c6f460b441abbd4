/**
 * Two parts of a voxel that are joined. Their strains are ε + c₂ N d and ε − c₁ N d, where the c are
 * their shares and the columns of N are the strains in which they may differ; their Nᵀσ are equal.
 * For flat layers d is a jump across the normal (Kabel, Merkert and Schneider 2015).
 */
import { factorize, substitute } from "../../numerics/dense.ts";
import { FROM_MANDEL, MANDEL_OF } from "../../numerics/tensor.ts";

/** How two parts are joined. */
export interface Bond {
  /**
   * As layers whose normal is `direction`; in parallel, with one strain; or in series, with one
   * stress in all but the stretch along `direction`, if that is not zero. Not so at finite strain.
   */
  kind: "layers" | "parallel" | "series";
  direction: ArrayLike<number>;
  /** The second part's share. */
  share: number;
}

/** The part of the stiffness that holds a jump which nothing else resists. */
const TETHER = 1e-14;

/** The algebra of one bond at a time, for strains of one length: 3, 6 or 9. */
export class Joint {
  /** The second part's share, and the length of a jump. */
  share = 0.5;
  m = 0;
  /** Column by column: N, (C₁ − C₂) N, and (c₂ C₁ + c₁ C₂) N. */
  private readonly N: Float64Array;
  private readonly right: Float64Array;
  private readonly mean: Float64Array;
  private readonly work: Float64Array;
  /** Of the derivative of the gap in Nᵀσ by d. */
  private readonly factors: { A: Float64Array; pivots: Int32Array };

  constructor(readonly n: number) {
    [this.N, this.right, this.mean] = [0, 1, 2].map(() => new Float64Array(n * n));
    this.work = new Float64Array(n);
    this.factors = { A: new Float64Array(n * n), pivots: new Int32Array(n) };
  }

  select({ kind, direction: v, share }: Bond): void {
    const { N, n, work } = this;
    const m = this.m = kind === "parallel" ? 0 : kind === "series" ? n : n === 3 ? 1 : 3;
    this.share = share;
    if (kind === "layers") {
      for (let at = 0; at < m * n; at++) N[at] = 0;
      for (let a = 0; a < 3 * m; a++) {
        const column = n * (a / 3 | 0);
        if (n === 6) N[column + MANDEL_OF[a]] = FROM_MANDEL[a] * v[a % 3];
        else N[column + a] = v[a % 3];
      }
    } else if (kind === "series") {
      for (let a = 0; a < (n === 3 ? 3 : 9); a++) {
        if (n === 3) work[a] = v[a];
        else work[MANDEL_OF[a]] = v[a % 3] * v[a / 3 | 0] / FROM_MANDEL[a];
      }
      for (let i = 0; i < n; i++) {
        for (let a = 0; a < n; a++) N[n * i + a] = (i === a ? 1 : 0) - work[i] * work[a];
      }
    }
  }

  /** Sets `out` to the strain plus `factor` times that of the jump. */
  strainOf(out: Float64Array, strain: Float64Array, factor: number, d: Float64Array): void {
    const { N, n, m } = this;
    for (let a = 0; a < n; a++) {
      let sum = 0;
      for (let i = 0; i < m; i++) sum += N[n * i + a] * d[i];
      out[a] = strain[a] + factor * sum;
    }
  }

  /** Takes the parts' tangents, on which all that follows depends. Returns their size. */
  linearize(first: Float64Array, second: Float64Array): number {
    const { N, n, m, right, mean, factors: { A, pivots }, share: c2 } = this;
    let size = 0;
    for (let a = 0; a < n; a++) {
      size += c2 * Math.abs(first[(n + 1) * a]) + (1 - c2) * Math.abs(second[(n + 1) * a]);
    }
    for (let at = 0; at < m * n; at++) right[at] = mean[at] = 0;
    for (let j = 0; j < m; j++) {
      for (let b = 0; b < n; b++) {
        const entry = N[n * j + b];
        for (let a = 0; entry !== 0 && a < n; a++) {
          const one = entry * first[n * a + b], two = entry * second[n * a + b];
          right[n * j + a] += one - two;
          mean[n * j + a] += c2 * one + (1 - c2) * two;
        }
      }
      for (let i = 0; i < m; i++) {
        let sum = i === j ? TETHER * size || 1 : 0;
        for (let a = 0; a < n; a++) sum += N[n * i + a] * mean[n * j + a];
        A[m * i + j] = sum;
      }
    }
    factorize(A, pivots, m);
    return size;
  }

  /** Sets `out` to the change of jump that balances two stresses. Returns the size of their gap. */
  close(out: Float64Array, first: Float64Array, second: Float64Array): number {
    const { N, n, m } = this;
    let square = 0;
    for (let i = 0; i < m; i++) {
      let gap = 0;
      for (let a = 0; a < n; a++) gap += N[n * i + a] * (second[a] - first[a]);
      out[i] = gap;
      square += gap * gap;
    }
    substitute(this.factors, out, m);
    return Math.sqrt(square);
  }

  /** Sets `out` to the mean of the parts' stresses after a change of jump. */
  meanStress(out: Float64Array, first: Float64Array, second: Float64Array, d: Float64Array): void {
    const { n, m, right, share: c2 } = this;
    for (let a = 0; a < n; a++) {
      let change = 0;
      for (let i = 0; i < m; i++) change += right[n * i + a] * d[i];
      out[a] = (1 - c2) * first[a] + c2 * second[a] + c2 * (1 - c2) * change;
    }
  }

  /** Sets `out`, which may be `first`, to the tangent of the whole. */
  meanTangent(out: Float64Array, first: Float64Array, second: Float64Array): void {
    const { N, n, m, right, work: d, share: c2 } = this;
    for (let b = 0; b < n; b++) {
      for (let i = 0; i < m; i++) {
        let gap = 0;
        for (let a = 0; a < n; a++) gap += N[n * i + a] * (second[n * a + b] - first[n * a + b]);
        d[i] = gap;
      }
      substitute(this.factors, d, m);
      for (let a = 0, at = b; a < n; a++, at += n) {
        let change = 0;
        for (let i = 0; i < m; i++) change += right[n * i + a] * d[i];
        out[at] = (1 - c2) * first[at] + c2 * second[at] + c2 * (1 - c2) * change;
      }
    }
  }
}
