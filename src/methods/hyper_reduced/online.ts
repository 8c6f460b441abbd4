/** At small strain a reduced cell is a network of material points, and uses that solver's kernels. */
import type { Material } from "../../materials/material.ts";
import { NetworkMaterial } from "../network/model.ts";
import type { Reduced } from "./data.ts";
import { ReducedCell } from "./model.ts";

/** The operator with all six rows for each point. */
function rowsByPoint({ modes, active, operator, weights }: Reduced): Float64Array {
  const rows = new Float64Array(6 * modes * weights.length);
  for (let j = 0, at = 0; j < modes; j++) {
    for (let q = 0; q < weights.length; q++) {
      for (const i of active) rows[modes * (6 * q + i) + j] = operator[at++];
    }
  }
  return rows;
}

/**
 * The fastest solver of a reduced cell.
 * @param materials The law of each region.
 */
export function onlineCell(cell: Reduced, materials: Material[], tolerance: number): Material {
  const { origin, modes, weights, linear, regionOf } = cell;
  const ofPoints = Array.from(regionOf, (region) => materials[region]);
  const isSymmetric = (all: Material[]): boolean => all.every(({ symmetric }) => symmetric);
  // A network judges its symmetry and its tolerance by its points alone.
  const fits = ofPoints.length > 0 && isSymmetric(ofPoints) === isSymmetric(materials);
  if (origin.kinematics === "finite" || !fits) return new ReducedCell(cell, materials, tolerance);
  return new NetworkMaterial(
    { modes, weights, linear, operator: rowsByPoint(cell) },
    ofPoints,
    tolerance,
  );
}
