/** The linear algebra of a network: strains from amplitudes, forces from stresses, and their tangent. */
import { SolverFailure } from "../../numerics/failure.ts";
import { Arena, loadKernel } from "../../numerics/wasm.ts";

type Routine = (...addressesAndSizes: number[]) => number;
type Kernel = Record<
  | "combine"
  | "listChanged"
  | "stiffen"
  | "addProducts"
  | "eliminate"
  | "substitute"
  | "addOuterPair",
  Routine
>;

/** What defines the sums over a network's points. */
export interface Tables {
  /** Each point's share w of the cell's volume. */
  weights: Float64Array;
  /** B: for each point, six rows of one number for each mode. */
  operator: Float64Array;
}

/** The factors Lᵀ D⁻¹ U of the modes' tangent. */
interface Factors {
  L: Float64Array;
  U: Float64Array;
  reciprocals: Float64Array;
}

/** The tangent over the amplitudes a and the mean strain ε̄, in blocks. */
interface Blocks {
  /** ∂r/∂a, for the modal forces r. */
  modal: Float64Array;
  /** ∂σ̄/∂a, and the transpose of ∂r/∂ε̄: six rows each. */
  stressByMode: Float64Array;
  forceByStrain: Float64Array;
  /** ∂σ̄/∂ε̄ at fixed amplitudes. */
  direct: Float64Array;
}

const padded = (count: number): number => 4 * Math.ceil(count / 4);

/**
 * Vectors that its methods take must come from `vector`, and those over the modes have `width`
 * entries. The modes that fill up the width strain nothing, and have a stiffness of 1.
 */
export class NetworkAlgebra {
  readonly width: number;
  /** The length of a vector with six entries for each point. */
  readonly rows: number;
  readonly weights: Float64Array;
  /** Each point's tangent, which its law writes. */
  readonly tangents: Float64Array;
  /** The tangent of the whole, after `factorize` and `addBorder`. */
  readonly current: Blocks;
  /** How many points' tangents differed from the reference in the last `factorize`. */
  changed = 0;

  private readonly arena = new Arena();
  private readonly kernel: Kernel;
  private readonly operator: Float64Array;
  private readonly transposed: Float64Array;
  private readonly weighted: Float64Array;
  private readonly reference: Blocks & { tangents: Float64Array; factors: Factors };
  private readonly factors: Factors;
  private readonly list: Int32Array;
  private readonly changes: Float64Array;
  private readonly stiffened: Float64Array;
  private readonly listedWeights: Float64Array;

  constructor(readonly points: number, readonly modes: number, readonly symmetric: boolean) {
    const width = this.width = padded(modes);
    const rows = this.rows = padded(6 * points);
    const file = new URL("./kernels/network.wasm", import.meta.url);
    this.kernel = loadKernel<Kernel>(file, this.arena.memory);
    const blocks = (): Blocks => {
      const stressByMode = this.vector(6 * width);
      const forceByStrain = symmetric ? stressByMode : this.vector(6 * width);
      const [modal, direct] = [this.vector(width * width), this.vector(36)];
      return { modal, stressByMode, forceByStrain, direct };
    };
    const factors = (U: Float64Array): Factors => ({
      U,
      L: symmetric ? U : this.vector(width * width),
      reciprocals: this.vector(width),
    });
    this.weights = this.vector(points);
    this.tangents = this.vector(36 * points);
    this.operator = this.vector(rows * width);
    this.transposed = this.vector(rows * width);
    this.weighted = this.vector(rows * width);
    this.current = blocks();
    this.factors = factors(this.current.modal);
    this.reference = {
      ...blocks(),
      tangents: this.vector(36 * points),
      factors: factors(this.vector(width * width)),
    };
    this.list = this.arena.allocate(Int32Array, points);
    this.changes = this.vector(36 * points);
    this.stiffened = this.vector(rows * width);
    this.listedWeights = this.vector(points);
  }

  /** A new vector that the methods can work on. */
  vector(length: number): Float64Array {
    return this.arena.allocate(Float64Array, length);
  }

  /**
   * Takes the tables, and the points' present tangents as the reference: only points whose tangent
   * differs from it cost anything later.
   * @param linear A constant stiffness over the amplitudes and then the mean strain.
   */
  define({ weights, operator }: Tables, linear?: Float64Array): void {
    const { modes, width, rows, reference, current } = this;
    this.weights.set(weights);
    for (let r = 0; r < 6 * this.points; r++) {
      const weight = weights[Math.floor(r / 6)];
      for (let j = 0; j < modes; j++) {
        const entry = operator[modes * r + j];
        this.operator[width * r + j] = this.transposed[rows * j + r] = entry;
        this.weighted[width * r + j] = weight * entry;
      }
    }
    const constant = (i: number, j: number): number => linear?.[(modes + 6) * i + j] ?? 0;
    for (let i = 0; i < width; i++) {
      for (let j = 0; j < width; j++) {
        reference.modal[width * i + j] = i < modes && j < modes ? constant(i, j) : Number(i === j);
      }
    }
    for (let g = 0; g < 6; g++) {
      for (let j = 0; j < modes; j++) {
        reference.stressByMode[width * g + j] = constant(modes + g, j);
        reference.forceByStrain[width * g + j] = constant(j, modes + g);
      }
      for (let h = 0; h < 6; h++) reference.direct[6 * g + h] = constant(modes + g, modes + h);
    }
    reference.tangents.fill(0);
    this.assemble();
    this.addBorder();
    for (const block of ["modal", "stressByMode", "forceByStrain", "direct"] as const) {
      reference[block].set(current[block]);
    }
    reference.tangents.set(this.tangents);
    reference.factors.U.set(reference.modal);
    this.eliminate(reference.factors);
    this.changed = 0;
  }

  /** out = B a, for all points. */
  fluctuation(out: Float64Array, a: Float64Array): void {
    const { kernel, transposed, modes, rows } = this;
    kernel.combine(out.byteOffset, transposed.byteOffset, a.byteOffset, modes, rows);
  }

  /** out = Σ w Bᵀ σ. */
  forces(out: Float64Array, stresses: Float64Array): void {
    const { kernel, weighted, points, width } = this;
    kernel.combine(out.byteOffset, weighted.byteOffset, stresses.byteOffset, 6 * points, width);
  }

  /** out += u ⊗ a + v ⊗ b, for u and v over the points and a and b over the modes. */
  addOuterPair(out: Float64Array, [u, a, v, b]: Float64Array[]): void {
    const { kernel, points, width } = this;
    const [first, second] = [u.byteOffset, v.byteOffset];
    kernel.addOuterPair(
      out.byteOffset,
      first,
      a.byteOffset,
      second,
      b.byteOffset,
      6 * points,
      width,
    );
  }

  /**
   * Prepares `solve` for Σ w Bᵀ C B with the points' present tangents C.
   * @throws SolverFailure if that is singular.
   */
  factorize(): void {
    this.assemble();
    if (this.changed > 0) this.eliminate(this.factors);
  }

  /** Overwrites x with the amplitudes that cause the forces x, or solves the transposed system. */
  solve(x: Float64Array, transpose = false): void {
    const { L, U, reciprocals } = this.changed > 0 ? this.factors : this.reference.factors;
    const lower = (transpose ? U : L).byteOffset;
    const upper = (transpose ? L : U).byteOffset;
    this.kernel.substitute(x.byteOffset, lower, upper, reciprocals.byteOffset, this.width);
  }

  /** The blocks that go with the last `factorize`. Of a changed tangent, after `addBorder`. */
  get blocks(): Omit<Blocks, "modal"> {
    return this.changed > 0 ? this.current : this.reference;
  }

  /** After `factorize`, finds the blocks that involve the mean strain and stress. */
  addBorder(): void {
    const { current, reference, changed, width, listedWeights, list } = this;
    for (let k = 0; k < changed; k++) listedWeights[k] = this.weights[list[k]];
    this.sumChanged(current.stressByMode, this.stiffened, reference.stressByMode);
    this.sumChanged(current.direct, this.changes, reference.direct);
    if (this.symmetric) return;
    const { forceByStrain } = current;
    forceByStrain.set(reference.forceByStrain);
    for (let r = 0; r < 6 * changed; r++) {
      const row = width * (6 * list[Math.floor(r / 6)] + r % 6);
      for (let g = 0; g < 6; g++) {
        const change = this.changes[6 * r + g];
        for (let j = 0; j < width; j++) {
          forceByStrain[width * g + j] += change * this.weighted[row + j];
        }
      }
    }
  }

  /** out = base + Σ w term, over the changed points. */
  private sumChanged(out: Float64Array, terms: Float64Array, base: Float64Array): void {
    const weights = this.listedWeights.byteOffset;
    this.kernel.combine(out.byteOffset, terms.byteOffset, weights, this.changed, out.length);
    for (let i = 0; i < out.length; i++) out[i] += base[i];
  }

  private assemble(): void {
    const { kernel, reference, width } = this;
    const list = this.list.byteOffset;
    const changes = this.changes.byteOffset;
    const stiffened = this.stiffened.byteOffset;
    const count = this.changed = kernel.listChanged(
      list,
      changes,
      this.tangents.byteOffset,
      reference.tangents.byteOffset,
      this.points,
    );
    kernel.stiffen(stiffened, changes, this.operator.byteOffset, list, count, width);
    kernel.addProducts(
      this.current.modal.byteOffset,
      reference.modal.byteOffset,
      this.weighted.byteOffset,
      stiffened,
      list,
      count,
      width,
      Number(this.symmetric),
    );
  }

  private eliminate({ L, U, reciprocals }: Factors): void {
    if (this.kernel.eliminate(U.byteOffset, L.byteOffset, reciprocals.byteOffset, this.width)) {
      return;
    }
    throw new SolverFailure("the reduced cell has no stiffness left in one of its modes");
  }
}
