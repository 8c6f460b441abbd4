/** Judges a reduced material by a run of the resolved cell. */
import type { Material } from "../../materials/material.ts";
import { PointSpecimen } from "../../materials/point_specimen.ts";
import { followPath, type Loading } from "../../materials/specimen.ts";
import type { Checked } from "../../materials/validated_range.ts";
import { COMPONENTS, WEIGHTS } from "../../numerics/mandel.ts";
import type { Table } from "../../schema/fields.ts";

/** A path, and the history of the resolved cell along it. */
export interface Reference {
  loading: Loading;
  history: Table;
}

/** The Mandel strain and stress in each row of a history. */
export function rowsOf(history: Table): Checked {
  const rows = (entry: (ij: string, i: number, row: number) => number): Float64Array[] =>
    history.time.map((_, row) => Float64Array.from(COMPONENTS, (ij, i) => entry(ij, i, row)));
  return {
    strain: rows((ij, i, row) => history[`${i < 3 ? "e" : "g"}${ij}`][row] / WEIGHTS[i]),
    stress: rows((ij, i, row) => history[`s${ij}`][row] * WEIGHTS[i]),
  };
}

/**
 * Takes the material along the reference's path, under the same controls. Each error is the largest
 * norm of the difference, over the reference's largest norm.
 * @throws SolverFailure if the material cannot follow the path.
 */
export function validate(
  material: Material,
  { loading, history }: Reference,
): { stressError: number; strainError: number; stresses: number[][]; extrapolation: number } {
  const specimen = new PointSpecimen(material);
  const found = { strain: [] as number[][], stress: [] as number[][] };
  followPath(specimen, loading, () => {
    found.strain.push([...specimen.strain]);
    found.stress.push([...specimen.stress]);
  });
  const expected = rowsOf(history);
  const errorOf = (kind: "strain" | "stress"): number => {
    let [gap, peak] = [0, 0];
    expected[kind].forEach((row, k) => {
      gap = Math.max(gap, Math.hypot(...row.map((value, i) => found[kind][k][i] - value)));
      peak = Math.max(peak, Math.hypot(...row));
    });
    return gap / (peak || 1);
  };
  return {
    stressError: errorOf("stress"),
    strainError: errorOf("strain"),
    stresses: found.stress,
    extrapolation: specimen.measures().extrapolation ?? 0,
  };
}
