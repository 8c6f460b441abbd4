/**
 * How a trained law says that a solve has left its training range. It keeps a number in its state,
 * 0 inside the range and otherwise the furthest it has ever been outside, as a share of the range,
 * and lists it in `measures` under the name `EXTRAPOLATION`. Cells and homogenized laws average
 * their phases' measures, so the solve sees it from any depth and thread, in committed states only.
 *
 * A law may also say why, by listing the same number under `causeMeasure` of its cause. Those
 * measures word the warning, and are left out of results.
 */

/** The name of that measure. */
export const EXTRAPOLATION = "extrapolation";

const PREFIX = `${EXTRAPOLATION}:`;

/** The measure for a cause, which completes "left its training range": "in size". */
export function causeMeasure(cause: string): string {
  return PREFIX + cause;
}

type Readers = Readonly<Record<string, (state: Float64Array) => number>>;

/** A law's measures, for a model that is outside its range by `excess` whatever its strain. */
export function withDoubt(measures: Readers = {}, cause: string, excess: number): Readers {
  if (!(excess > 0)) return measures;
  return {
    ...measures,
    [EXTRAPOLATION]: (state) => Math.max(excess, measures[EXTRAPOLATION]?.(state) ?? 0),
    [causeMeasure(cause)]: () => excess,
  };
}

/** The measures that users see. */
export function withoutCauses<T>(measures: Record<string, T>): Record<string, T> {
  return Object.fromEntries(Object.entries(measures).filter(([name]) => !name.startsWith(PREFIX)));
}

type Measures = Record<string, number | Float64Array>;

function largest(found: number | Float64Array): number {
  return typeof found === "number" ? found : found.reduce((a, b) => Math.max(a, b), 0);
}

/** The cause of the furthest excursion, after a space, if any law gave one. */
function mainCause(measures: Measures): string {
  let [cause, furthest] = ["", 0];
  for (const [name, found] of Object.entries(measures)) {
    const excess = name.startsWith(PREFIX) ? largest(found) : 0;
    if (excess > furthest) [cause, furthest] = [` ${name.slice(PREFIX.length)}`, excess];
  }
  return cause;
}

/** Warns once if the last measures of a solve, as means or as fields, show any extrapolation. */
export function warnOfExtrapolation(measures: Measures, warn: (message: string) => void): void {
  const found = measures[EXTRAPOLATION] ?? 0;
  const excess = largest(found);
  if (!(excess > 0)) return;
  const left = `a trained model left its training range${mainCause(measures)}`;
  const by = `${Number((100 * excess).toPrecision(2))}%`;
  if (typeof found === "number") {
    return warn(
      `${left}, by ${by}, so its validation error does not hold; measure the error against ` +
        "solve/cell (in a structure, with compare/resolved), or train and validate on this path",
    );
  }
  const outside = found.filter((value) => value > 0).length;
  warn(
    `${left}, by up to ${by} in ${outside} of ${found.length} elements (see the field ` +
      `"${EXTRAPOLATION}"), so its validation error does not hold; measure the error with ` +
      "compare/resolved, and if it is too large train on the paths that this gives",
  );
}
