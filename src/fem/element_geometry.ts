/** The weights and shape-function gradients at each element's integration points. */
import type { Shape } from "../geometry/mesh.ts";
import { SHAPES } from "../geometry/shapes.ts";
import type { Elements } from "../geometry/topology.ts";
import { inverseTranspose } from "../numerics/tensor.ts";
import { InputError } from "../schema/errors.ts";
import { quadrature, type QuadraturePoint } from "./quadrature.ts";

/** A mesh's elements with their integration rules. Plain data, for any thread. */
export interface Domain {
  dimension: 1 | 2 | 3;
  coordinates: Float64Array;
  elements: Elements;
  /** The shape of each block. */
  shapes: Shape[];
  /** Whether the rule is one level below the full one. */
  reduced: boolean;
  /** Whether each element's nodes are followed by an incompatible mode for each of its axes. */
  incompatible?: boolean;
  /** The thickness in 2D, or the cross-section in 1D. */
  section: number;
}

/** Whether reduced integration leaves one point, and so hourglass modes. */
export function isOnePoint(shape: Shape, reduced: boolean): boolean {
  return reduced && (shape === "quad4" || shape === "hex8");
}

/** The integration points of a shape. */
export function pointsOf(shape: Shape, reduced: boolean): QuadraturePoint[] {
  return quadrature(shape, reduced ? -1 : 0);
}

/** The number of each element's first integration point, and at the end their count. */
export function firstPoints({ elements, shapes, reduced }: Domain): Uint32Array {
  const counts = shapes.map((shape) => pointsOf(shape, reduced).length);
  const first = new Uint32Array(elements.count + 1);
  for (let e = 0; e < elements.count; e++) first[e + 1] = first[e] + counts[elements.blockOf[e]];
  return first;
}

/** The positions of all integration points. */
export function pointPositions(domain: Domain): Float64Array {
  const { elements, shapes, reduced, coordinates } = domain;
  const first = firstPoints(domain);
  const positions = new Float64Array(3 * first[elements.count]);
  for (let e = 0; e < elements.count; e++) {
    pointsOf(shapes[elements.blockOf[e]], reduced).forEach(({ values }, q) =>
      values.forEach((N, a) => {
        const node = elements.items[elements.start[e] + a];
        for (let i = 0; i < 3; i++) {
          positions[3 * (first[e] + q) + i] += N * coordinates[3 * node + i];
        }
      })
    );
  }
  return positions;
}

/** Up to this many numbers are kept per thread. Larger meshes recompute their geometry. */
const CACHED_NUMBERS = 4e6;

/** The geometry of one element at a time. */
export class ElementGeometry {
  /** Of the selected element. */
  nodes = 0;
  points = 0;
  /** For each point its weight, then three derivatives for each node. */
  data: Float64Array;
  /** The first element of a run that differs from the selected one only by a translation. */
  twin = -1;

  private readonly modes: number;
  private readonly twinOf: Uint32Array;
  private readonly kept?: Float64Array[];
  private readonly rules: QuadraturePoint[][];
  private readonly scratch: Float64Array;
  private readonly jacobian = new Float64Array(9);
  private readonly inverse = new Float64Array(9);

  constructor(readonly domain: Domain) {
    const { elements, shapes, reduced } = domain;
    this.rules = shapes.map((shape) => pointsOf(shape, reduced && !isOnePoint(shape, reduced)));
    this.modes = domain.incompatible ? domain.dimension : 0;
    const sizes = this.rules.map((rule) =>
      rule.length * (rule[0].derivatives.length + 3 * this.modes + 1)
    );
    this.data = this.scratch = new Float64Array(Math.max(...sizes));
    this.twinOf = new Uint32Array(elements.count);
    let numbers = sizes[0];
    for (let e = 1; e < elements.count; e++) {
      this.twinOf[e] = this.congruent(e, this.twinOf[e - 1]) ? this.twinOf[e - 1] : e;
      if (this.twinOf[e] === e) numbers += sizes[elements.blockOf[e]];
    }
    if (numbers <= CACHED_NUMBERS) this.kept = [];
  }

  /** Where the selected element's point q begins in `data`. */
  at(q: number): number {
    return q * (3 * this.nodes + 1);
  }

  /** The selected element's volume. */
  volume(): number {
    let volume = 0;
    for (let q = 0; q < this.points; q++) volume += this.data[this.at(q)];
    return volume;
  }

  /** Makes this the geometry of an element. */
  select(element: number): this {
    const twin = this.twinOf[element];
    if (twin === this.twin) return this;
    const { elements, shapes, reduced } = this.domain;
    const block = elements.blockOf[twin];
    const onePoint = isOnePoint(shapes[block], reduced);
    this.twin = twin;
    this.nodes = elements.start[twin + 1] - elements.start[twin] + this.modes;
    this.points = this.rules[block].length;
    const known = this.kept?.[twin];
    this.data = known ?? this.scratch;
    if (!known) this.compute(twin, this.rules[block]);
    if (!known && this.modes > 0) this.addModes(twin, shapes[block]);
    if (!known && onePoint) this.average();
    if (onePoint) this.points = 1;
    if (!known && this.kept) this.kept[twin] = this.data.slice(0, this.at(this.points));
    return this;
  }

  private congruent(e: number, other: number): boolean {
    const { coordinates: X, elements: { start, items, blockOf } } = this.domain;
    if (blockOf[e] !== blockOf[other]) return false;
    let size = 0;
    let mismatch = 0;
    for (let a = 1; a < start[e + 1] - start[e]; a++) {
      for (let i = 0; i < 3; i++) {
        const own = X[3 * items[start[e] + a] + i] - X[3 * items[start[e]] + i];
        const theirs = X[3 * items[start[other] + a] + i] - X[3 * items[start[other]] + i];
        size = Math.max(size, Math.abs(own));
        mismatch = Math.max(mismatch, Math.abs(own - theirs));
      }
    }
    return mismatch <= 1e-12 * size;
  }

  private compute(element: number, rule: QuadraturePoint[]): void {
    const { data, inverse: G, domain: { section } } = this;
    let firstDeterminant = 0;
    for (let q = 0; q < rule.length; q++) {
      const { derivatives: D, weight } = rule[q];
      const determinant = this.invertMap(element, D);
      // An element may be numbered the other way round, as long as it is so throughout.
      if (q === 0) firstDeterminant = determinant;
      if (!(determinant * firstDeterminant > 0)) throw this.tangled(element);
      let at = this.at(q);
      data[at++] = Math.abs(determinant) * weight * section;
      for (let a = 0; a < D.length; a += 3) {
        for (let i = 0; i < 9; i += 3) {
          data[at++] = G[i] * D[a] + G[i + 1] * D[a + 1] + G[i + 2] * D[a + 2];
        }
      }
    }
  }

  /** Leaves the inverse transpose of the element's Jacobian in `inverse`, and returns its determinant. */
  private invertMap(element: number, D: Float64Array): number {
    const { jacobian, domain: { coordinates: X, dimension, elements: { start, items } } } = this;
    const origin = 3 * items[start[element]];
    for (let i = 0; i < 3; i++) {
      let [x, y, z] = [0, 0, 0];
      for (let a = 0; i < dimension && 3 * a < D.length; a++) {
        const position = X[3 * items[start[element] + a] + i] - X[origin + i];
        x += position * D[3 * a];
        y += position * D[3 * a + 1];
        z += position * D[3 * a + 2];
      }
      jacobian[3 * i] = x;
      jacobian[3 * i + 1] = y;
      jacobian[3 * i + 2] = z;
      if (i >= dimension) jacobian[4 * i] = 1;
    }
    return inverseTranspose(this.inverse, jacobian);
  }

  /** The gradients of 1 − ξ², on the map at the centre and scaled so that their mean is zero. */
  private addModes(element: number, shape: Shape): void {
    const { data, modes, inverse: G, domain: { section } } = this;
    const [centre] = quadrature(shape, -1);
    const determinant = Math.abs(this.invertMap(element, centre.derivatives));
    quadrature(shape).forEach(({ xi, weight }, q) => {
      const ratio = determinant * weight * section / data[this.at(q)];
      for (let k = 0, at = this.at(q + 1) - 3 * modes; k < modes; k++) {
        for (let i = 0; i < 3; i++) data[at++] = -2 * xi[k] * ratio * G[3 * i + k];
      }
    });
  }

  /** Replaces the points by one with the mean gradients, which passes the patch test. */
  private average(): void {
    const { data } = this;
    const volume = this.volume();
    for (let k = 1; k < this.at(1); k++) {
      let sum = 0;
      for (let q = 0; q < this.points; q++) sum += data[this.at(q)] * data[this.at(q) + k];
      data[k] = sum / volume;
    }
    data[0] = volume;
  }

  private tangled(element: number): InputError {
    const { coordinates, dimension, shapes, elements: { start, items, blockOf } } = this.domain;
    const place = describePoint(coordinates, items[start[element]], dimension);
    const { order } = SHAPES[shapes[blockOf[element]]];
    return new InputError(
      `the mesh has a flat or tangled element at ${place}; remesh there` +
        (order === 2 ? ", with smaller elements on curved edges" : ""),
    );
  }
}

/** A node's position as people read it. */
export function describePoint(
  coordinates: ArrayLike<number>,
  node: number,
  dimension: number,
): string {
  const position = Array.from({ length: dimension }, (_, i) => coordinates[3 * node + i]);
  return `(${position.map((x) => Number(x.toPrecision(5))).join(", ")})`;
}
