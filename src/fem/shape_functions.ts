/** Lagrange and serendipity shape functions, found from each shape's nodes and monomials. */
import type { Shape } from "../geometry/mesh.ts";
import { SHAPES } from "../geometry/shapes.ts";
import { inverse } from "../numerics/dense.ts";

/** The shape functions at one point. */
export interface ShapeValues {
  values: Float64Array;
  /** Three derivatives for each node, by the reference coordinates; zero beyond the dimension. */
  derivatives: Float64Array;
}

/** The exponents of all monomials up to `order` in each coordinate. */
export function monomials(dimension: number, order: number): number[][] {
  if (dimension === 0) return [[]];
  return monomials(dimension - 1, order)
    .flatMap((rest) => Array.from({ length: order + 1 }, (_, power) => [...rest, power]));
}

function spanOf(shape: Shape): number[][] {
  const { dimension, order, simplex } = SHAPES[shape];
  return monomials(dimension, order).filter((powers) =>
    simplex
      ? powers.reduce((a, b) => a + b) <= order
      : shape === "quad9" || powers.filter((power) => power === 2).length <= 1
  );
}

/** A monomial, or its derivative along the axis `by`. */
export function monomialAt(powers: number[], xi: ArrayLike<number>, by = -1): number {
  let value = 1;
  for (let i = 0; i < powers.length; i++) {
    if (i !== by) value *= xi[i] ** powers[i];
    else value *= powers[i] && powers[i] * xi[i] ** (powers[i] - 1);
  }
  return value;
}

const bases = new Map<Shape, { span: number[][]; coefficients: Float64Array }>();

/** The shape functions at a point of the reference domain. */
export function shapeFunctions(shape: Shape, xi: ArrayLike<number>): ShapeValues {
  const { nodes, dimension } = SHAPES[shape];
  const n = nodes.length;
  if (!bases.has(shape)) {
    const span = spanOf(shape);
    const atNodes = nodes.flatMap((node) => span.map((powers) => monomialAt(powers, node)));
    // The coefficients are multiples of 1/8, so rounding makes them exact.
    const coefficients = inverse(Float64Array.from(atNodes)).map((c) => Math.round(8 * c) / 8);
    bases.set(shape, { span, coefficients });
  }
  const { span, coefficients } = bases.get(shape)!;
  const values = new Float64Array(n);
  const derivatives = new Float64Array(3 * n);
  span.forEach((powers, m) => {
    const value = monomialAt(powers, xi);
    for (let a = 0; a < n; a++) values[a] += coefficients[n * m + a] * value;
    for (let i = 0; i < dimension; i++) {
      const slope = monomialAt(powers, xi, i);
      for (let a = 0; a < n; a++) derivatives[3 * a + i] += coefficients[n * m + a] * slope;
    }
  });
  return { values, derivatives };
}

const CORNER_SHAPES: Partial<Record<Shape, Shape>> = {
  line3: "line2",
  tri6: "tri3",
  quad8: "quad4",
  quad9: "quad4",
  tet10: "tet4",
  hex20: "hex8",
};

/** The shape that an element's corners make. */
export function cornerShape(shape: Shape): Shape {
  return CORNER_SHAPES[shape] ?? shape;
}

/** The quadratic shape on a linear one's corners, or else the shape itself. */
export function quadraticShape(shape: Shape): Shape {
  return (Object.keys(CORNER_SHAPES) as Shape[]).find((own) => CORNER_SHAPES[own] === shape) ??
    shape;
}
