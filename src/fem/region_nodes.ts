/** Stress jumps between materials, so a node on an interface has a value for each of its regions. */
import type { Mesh } from "../geometry/mesh.ts";
import type { Elements } from "../geometry/topology.ts";

/**
 * The rows of a recovered field. The first rows are the mesh's nodes, each in the region of its
 * first element. Further regions of a node follow, in the order in which the elements meet them.
 */
export interface RegionNodes {
  /** The row of each entry of the elements' lists of nodes. */
  rows: Uint32Array;
  nodeOf: Uint32Array;
  regionOf: Uint32Array;
}

/** Numbers each pair of a node and a region that touches it. */
export function regionNodes({ coordinates }: Mesh, elements: Elements): RegionNodes {
  const nodeCount = coordinates.length / 3;
  const nodeOf = Array.from({ length: nodeCount }, (_, node) => node);
  const regionOf = nodeOf.map(() => -1);
  const further = new Map<number, number>();
  const rows = elements.items.slice();
  for (let e = 0; e < elements.count; e++) {
    const region = elements.regionOf[e];
    for (let k = elements.start[e]; k < elements.start[e + 1]; k++) {
      const node = rows[k];
      if (regionOf[node] < 0) regionOf[node] = region;
      if (regionOf[node] === region) continue;
      const pair = node + nodeCount * region;
      if (!further.has(pair)) {
        further.set(pair, nodeOf.push(node) - 1);
        regionOf.push(region);
      }
      rows[k] = further.get(pair)!;
    }
  }
  return { rows, nodeOf: Uint32Array.from(nodeOf), regionOf: Uint32Array.from(regionOf) };
}

/** The chosen rows of a field with `width` numbers in each. */
export function pickRows(values: Float64Array, width: number, rows: Uint32Array): Float64Array {
  return new Float64Array(width * rows.length)
    .map((_, at) => values[width * rows[Math.floor(at / width)] + at % width]);
}

/** For each node, its row with the largest value. */
export function highestRows({ nodeOf }: RegionNodes, values: Float64Array): Uint32Array {
  const best: number[] = [];
  nodeOf.forEach((node, row) => {
    if (row === node || values[row] > values[best[node]]) best[node] = row;
  });
  return Uint32Array.from(best);
}

/** The mesh cut apart along its interfaces, with a node for each row. */
export function splitMesh(mesh: Mesh, { rows, nodeOf }: RegionNodes): Mesh {
  let end = 0;
  const blocks = mesh.blocks.map((block) => ({
    ...block,
    connectivity: rows.slice(end, end += block.connectivity.length),
  }));
  return { ...mesh, blocks, coordinates: pickRows(mesh.coordinates, 3, nodeOf) };
}
