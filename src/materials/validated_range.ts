/** Fits a range, or a whole validity, to the loads on which a model was validated. */
import { EigenvalueDecomposition, Matrix } from "ml-matrix";
import { addScaled, identity, inverse, maxAbs, norm } from "../numerics/dense.ts";
import { addOuter } from "../numerics/mandel.ts";
import { reach } from "./range.ts";
import { complianceOf, elasticError, Reversal, type Validity } from "./validity.ts";

/** How far the range goes beyond the strains, so that paths much like them are inside too. */
const MARGIN = 1.15;

/** No axis is shorter than this share of the largest strain. */
const THINNEST = 0.1;

/** Passes of the fit. The ellipsoid holds all strains after any number; more make it tighter. */
const PASSES = 60;

/** The inelastic strain may go back by these multiples of the most that it did, and of the strain. */
const BACK = { validated: 1.5, strain: 0.05 };

/** The error in elastic stress that is allowed at least, and as a multiple of the validated one. */
const ELASTIC = { least: 0.1, validated: 2 };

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

/** The Mandel strain and stress after each step of a path on which a model is known to hold. */
export interface Checked {
  strain: Float64Array[];
  stress: Float64Array[];
}

function reversalLimit(paths: Checked[], compliance: Float64Array): number {
  const reversal = new Reversal(compliance);
  let back = 0;
  for (const { strain, stress } of paths) {
    const state = new Float64Array(Reversal.SIZE);
    strain.forEach((_, k) => {
      reversal.advance(state, strain[k], stress[k]);
      back = Math.max(back, reversal.back(state));
    });
  }
  const largest = maxAbs(paths.flatMap(({ strain }) => strain.map(norm)));
  return BACK.validated * back + BACK.strain * largest || TINY;
}

/**
 * The validity of a model that takes a Mandel strain.
 * @param stiffness The model's elastic stiffness.
 * @param remembers Whether its answer depends on the path, so that reversals need validating.
 * @param exact The cell's elastic stiffness, where the model's may be far from it.
 */
export function validityOf(
  paths: Checked[],
  { stiffness, remembers = true, exact }: {
    stiffness: Float64Array;
    remembers?: boolean;
    exact?: Float64Array;
  },
): Validity {
  const strains = paths.map(({ strain }) => strain);
  const validity: Validity = { range: validatedRange(strains) };
  if (remembers) {
    const compliance = complianceOf(stiffness);
    validity.reversal = { compliance, limit: reversalLimit(paths, compliance) };
  }
  if (exact) {
    const elastic = { error: stiffness.map((entry, at) => entry - exact[at]), stiffness: exact };
    const first = strains.flatMap((steps) => steps.find((strain) => norm(strain) > TINY) ?? []);
    const validated = maxAbs(first.map((strain) => elasticError(elastic, strain)));
    validity.elastic = {
      ...elastic,
      limit: Math.max(ELASTIC.least, ELASTIC.validated * validated),
    };
  }
  return validity;
}
