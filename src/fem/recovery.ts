/**
 * Carries values from integration points to nodes. Each element fits its points by least squares,
 * and a node takes the mean of the elements of one region (Hinton and Campbell 1974).
 */
import type { Mesh, Shape } from "../geometry/mesh.ts";
import { SHAPES } from "../geometry/shapes.ts";
import { apply, inverse } from "../numerics/dense.ts";
import { type Domain, ElementGeometry, firstPoints, pointsOf } from "./element_geometry.ts";
import { quadrature } from "./quadrature.ts";
import { type RegionNodes, regionNodes } from "./region_nodes.ts";
import { cornerShape, shapeFunctions } from "./shape_functions.ts";

/** A quantity at the integration points. */
export interface Sampled {
  width: number;
  /** Writes the `width` values of a point. */
  read(out: Float64Array, point: number): void;
}

/** How one shape is fitted. */
interface Fit {
  /** Each node's weights for the points, row-major. */
  weights: Float64Array;
  /** The first nodes, whose values fix the fit, and the mean products of their shape functions. */
  leading: number;
  mass: Float64Array;
}

/** The weighted sum of the outer products of some vectors with themselves. */
function gram(vectors: Float64Array[], weights = vectors.map(() => 1)): Float64Array {
  const n = vectors[0].length;
  return new Float64Array(n * n).map((_, at) =>
    vectors.reduce((sum, N, q) => sum + weights[q] * N[Math.floor(at / n)] * N[at % n], 0)
  );
}

/** Fits the shape's own functions if it has points enough, or its corners', or a constant. */
function fitOf(shape: Shape, reduced: boolean): Fit {
  const { nodes, corners } = SHAPES[shape];
  const points = pointsOf(shape, reduced);
  const span = points.length >= nodes.length ? shape : cornerShape(shape);
  const basis = (xi: number[]): Float64Array =>
    points.length < corners ? Float64Array.of(1) : shapeFunctions(span, xi).values;
  const normal = inverse(gram(points.map(({ xi }) => basis(xi))));
  const duals = points.map(({ xi }) => apply(basis(xi).slice(), normal, basis(xi)));
  const weights = nodes.map(basis)
    .flatMap((N) => duals.map((dual) => dual.reduce((sum, x, m) => sum + x * N[m], 0)));
  const rule = quadrature(span, 1);
  const volume = rule.reduce((sum, { weight }) => sum + weight, 0);
  return {
    weights: Float64Array.from(weights),
    leading: SHAPES[span].nodes.length,
    mass: gram(rule.map(({ values }) => values), rule.map(({ weight }) => weight / volume)),
  };
}

const MAX_POINTS = 27;
const MAX_WIDTH = 6;

/** Recovers fields on one mesh. They have a row for each of `nodes`. */
export class Recovery {
  readonly nodes: RegionNodes;
  readonly firstPoint: Uint32Array;
  /** Of the elements. */
  readonly volumes: Float64Array;
  private readonly fits: Fit[];
  /** How many elements meet in each row. */
  private readonly valence: Uint32Array;
  private readonly sample = new Float64Array(MAX_WIDTH);
  private readonly samples = new Float64Array(MAX_POINTS * MAX_WIDTH);
  private readonly own = new Float64Array(MAX_POINTS * MAX_WIDTH);

  constructor(mesh: Mesh, private readonly domain: Domain) {
    this.nodes = regionNodes(mesh, domain.elements);
    this.firstPoint = firstPoints(domain);
    this.fits = domain.shapes.map((shape) => fitOf(shape, domain.reduced));
    this.valence = new Uint32Array(this.nodes.nodeOf.length);
    for (const row of this.nodes.rows) this.valence[row]++;
    const geometry = new ElementGeometry(domain);
    this.volumes = new Float64Array(domain.elements.count).map((_, e) =>
      geometry.select(e).volume()
    );
  }

  /** One element's own values at its nodes, which last until the next call. */
  extrapolate(element: number, { width, read }: Sampled): Float64Array {
    const { sample, samples, own, firstPoint } = this;
    const { weights } = this.fits[this.domain.elements.blockOf[element]];
    const points = firstPoint[element + 1] - firstPoint[element];
    for (let q = 0; q < points; q++) {
      read(sample, firstPoint[element] + q);
      for (let i = 0; i < width; i++) samples[points * i + q] = sample[i];
    }
    for (let row = 0, to = 0; row < weights.length; row += points) {
      for (let from = 0; from < width * points; from += points) {
        // Summed as differences, so that a uniform field comes out exactly.
        let sum = 0;
        for (let q = 1; q < points; q++) {
          sum += weights[row + q] * (samples[from + q] - samples[from]);
        }
        own[to++] = samples[from] + sum;
      }
    }
    return own;
  }

  /** The recovered field. Given `some` elements, it is right at the nodes that only they touch. */
  recover(field: Sampled, some?: number[]): Float64Array {
    const { valence, nodes: { rows }, domain: { elements: { count, start } } } = this;
    const { width } = field;
    const values = new Float64Array(width * valence.length);
    for (let n = 0; n < (some?.length ?? count); n++) {
      const element = some ? some[n] : n;
      const own = this.extrapolate(element, field);
      for (let k = start[element], from = 0; k < start[element + 1]; k++) {
        const row = rows[k];
        for (let i = 0; i < width; i++) values[width * row + i] += own[from++] / valence[row];
      }
    }
    return values;
  }

  /**
   * The L2 norms of a recovered field and of its gap to the elements' own, which is the error
   * estimate of Zienkiewicz and Zhu (1987). Elements may be left out.
   */
  norms(
    field: Sampled,
    recovered: Float64Array,
    without?: Set<number>,
  ): { whole: number; gap: number } {
    const { volumes, nodes: { rows }, domain: { elements: { count, start, blockOf } } } = this;
    const { width } = field;
    const [smooth, gap] = [new Float64Array(MAX_POINTS), new Float64Array(MAX_POINTS)];
    let [gaps, whole] = [0, 0];
    for (let e = 0; e < count; e++) {
      if (without?.has(e)) continue;
      const own = this.extrapolate(e, field);
      const fit = this.fits[blockOf[e]];
      for (let i = 0; i < width; i++) {
        for (let a = 0; a < fit.leading; a++) {
          smooth[a] = recovered[width * rows[start[e] + a] + i];
          gap[a] = smooth[a] - own[width * a + i];
        }
        gaps += volumes[e] * meanSquare(fit, gap);
        whole += volumes[e] * meanSquare(fit, smooth);
      }
    }
    return { whole: Math.sqrt(whole), gap: Math.sqrt(gaps) };
  }
}

/** An element's mean of the square of a field, given at its leading nodes. */
function meanSquare({ leading, mass }: Fit, values: Float64Array): number {
  let sum = 0;
  for (let a = 0; a < leading; a++) {
    let row = mass[(leading + 1) * a] * values[a];
    for (let b = 0; b < a; b++) row += 2 * mass[leading * a + b] * values[b];
    sum += row * values[a];
  }
  return sum;
}
