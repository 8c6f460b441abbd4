/** The pieces of a cell that are of one region each: its elements, then the layers of mixed voxels. */
import { type Cell, isMeshCell } from "../geometry/cell.ts";
import { labelsOf, volumesOf } from "./cells.ts";
import type { LocalFields } from "./resolved_cell.ts";

/** The region and the volume of each piece. A mixed voxel leaves its volume to its layers. */
export interface Pieces {
  regions: Uint32Array;
  volumes: Float64Array;
  /** The volume of the cell. */
  total: number;
}

/** The pieces of a cell. */
export function piecesOf(cell: Cell): Pieces {
  const [labels, { of, total }] = [labelsOf(cell), volumesOf(cell)];
  const mixed = isMeshCell(cell) ? undefined : cell.mixed;
  const regions = new Uint32Array(labels.length + (mixed?.regions.length ?? 0));
  const volumes = new Float64Array(regions.length);
  regions.set(labels);
  labels.forEach((_, element) => volumes[element] = of(element));
  if (!mixed) return { regions, volumes, total };
  for (const voxel of mixed.voxels) volumes[voxel] = 0;
  regions.set(mixed.regions, labels.length);
  volumes.set(mixed.shares, labels.length);
  return { regions, volumes, total };
}

/** The mean strain or stress of each piece. */
export function onPieces(fields: LocalFields, name: "strain" | "stress"): Float64Array {
  if (!fields.layers) return fields[name];
  const all = new Float64Array(fields[name].length + fields.layers[name].length);
  all.set(fields[name]);
  all.set(fields.layers[name], fields[name].length);
  return all;
}
