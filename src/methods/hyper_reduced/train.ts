/** From a basis to a hyper-reduced material. */
import type { Material } from "../../materials/material.ts";
import { regionMaterials } from "../../materials/regions.ts";
import { dot } from "../../numerics/dense.ts";
import { candidatesOf, trainingMatrix } from "./criteria.ts";
import { selectWeights } from "./cubature.ts";
import { type Basis, CRITERIA, type Criterion, type Reduced } from "./data.ts";
import { project, restrict } from "./projection.ts";
import type { Microstructure } from "./snapshots.ts";
import { decompose } from "./spectrum.ts";

/** How many singular values are estimated for the report. */
const SHOWN = 50;

/** The most candidates on offer for each one that is kept, unless they are few in all. */
const OFFERED = { perKept: 30, least: 8000 };

/** How the cell is integrated. */
export interface Selection {
  /** The most points or elements to keep; Infinity integrates in full. */
  count: number;
  /** Whether whole elements are selected (EHEIM) rather than points (ECM). */
  elements?: boolean;
  criteria?: readonly Criterion[];
}

/** A reduced cell, with the singular values of its training matrix over the largest. */
export interface Training {
  reduced: Reduced;
  materials: Material[];
  singularValues: number[];
}

/** Section 2.4. */
export async function hyperReduce(
  { cell, phases }: Microstructure,
  basis: Basis,
  { count, elements = false, criteria = CRITERIA }: Selection,
): Promise<Training> {
  const materials = await regionMaterials(cell, phases, { kinematics: basis.origin.kinematics });
  const full = project(cell, materials, basis); // (21)
  const candidates = candidatesOf(full, elements, Math.max(OFFERED.least, OFFERED.perKept * count));
  if (count >= candidates.volumes.length) return { reduced: full, materials, singularValues: [] };
  const matrix = trainingMatrix( // (28)–(30)
    { cell: full, materials, paths: basis.paths },
    candidates,
    { criteria, rows: Math.min(6 * count + 100, 1500) },
  );
  const factors = selectWeights(matrix, candidates, count); // (26)
  const some = matrix.slice(0, 2 * SHOWN);
  const { values } = decompose(some, (i, j) => dot(some[i], some[j])); // (31)
  return {
    reduced: restrict(full, Float64Array.from(candidates.of, (e) => factors[e])), // (22)
    materials,
    singularValues: values.slice(0, SHOWN).map((value) => value / values[0]),
  };
}
