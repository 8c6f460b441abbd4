/** Fits the range of `range.ts` to the strains on which a model was validated. */
import { EigenvalueDecomposition, Matrix } from "ml-matrix";
import { addScaled, identity, inverse, norm } from "../numerics/dense.ts";
import { addOuter } from "../numerics/mandel.ts";
import { reach } from "./range.ts";

/** How far the range goes beyond the strains, so that paths much like them are inside too. */
const MARGIN = 1.15;

/** No axis is shorter than this share of the largest strain. */
const THINNEST = 0.1;

/** Passes of the fit. The ellipsoid holds all strains after any number; more make it tighter. */
const PASSES = 60;

/** The strain of a model that was never strained. */
const TINY = 1e-12;

/**
 * The form of the smallest ellipsoid about zero that holds some points of norm at most 1, by the
 * multiplicative algorithm for D-optimal weights. Unlike their scatter, it depends only on the
 * outermost points, and not on the steps between.
 */
function enclosingShape(points: Float64Array[]): Float64Array {
  const weights = points.map(() => 1 / points.length);
  const shape = new Float64Array(36);
  for (let pass = 0; pass < PASSES; pass++) {
    addScaled(shape.fill(0), 1e-8, identity(6));
    points.forEach((point, p) => addOuter(shape, weights[p], point));
    const form = inverse(shape);
    points.forEach((point, p) => weights[p] *= reach(form, point) ** 2);
    const total = weights.reduce((a, b) => a + b, 0);
    weights.forEach((weight, p) => weights[p] = weight / total);
  }
  const form = inverse(shape);
  const furthest = points.reduce((most, point) => Math.max(most, reach(form, point)), 0);
  return shape.map((entry) => entry * furthest ** 2);
}

/**
 * The range around some histories of Mandel strain. It is thin in directions that none of them took.
 * @param radius A norm of strain up to which the model is known to hold in every direction.
 */
export function validatedRange(
  histories: readonly (readonly ArrayLike<number>[])[],
  { radius = 0 } = {},
): Float64Array {
  const strains = histories.flat().map((strain) => Float64Array.from(strain));
  const largest = strains.reduce((most, strain) => Math.max(most, norm(strain)), 0);
  if (largest < TINY) return identity(6).map((one) => one / (MARGIN * Math.max(radius, TINY)) ** 2);
  const shape = enclosingShape(strains.map((strain) => strain.map((e) => e / largest)));
  const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(
    Matrix.from1DArray(6, 6, shape),
    { assumeSymmetric: true },
  );
  const range = new Float64Array(36);
  realEigenvalues.forEach((square, k) => {
    const axis = MARGIN * Math.max(largest * Math.sqrt(square), THINNEST * largest, radius);
    addOuter(range, axis ** -2, Float64Array.from(eigenvectorMatrix.getColumn(k)));
  });
  return range;
}
