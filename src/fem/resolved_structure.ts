/** A structure in which every cell is resolved. */
import { type Cell, cellDimension, isMeshCell } from "../geometry/cell.ts";
import type { Mesh } from "../geometry/mesh.ts";
import { oppositeSides } from "../geometry/opposite_sides.ts";
import { boundsOf, keepElements, Topology } from "../geometry/topology.ts";
import { inPhaseOrder, type MaterialSpec } from "../materials/spec.ts";
import { InputError } from "../schema/errors.ts";
import type { Loading } from "./loading.ts";
import type { SolidSettings } from "./settings.ts";
import { volumeOf } from "./solid.ts";
import type { MaterialPlan } from "./solid_job.ts";
import { solidStructure } from "./solid_structure.ts";
import type { Structure } from "./structure.ts";
import { findSupports, heldElements } from "./supports.ts";
import { planTiling, tileWithMesh, tileWithVoxels, type Tiling } from "./tiling.ts";

/** The structure and the cell that fills it. */
export interface Tiled {
  mesh: Mesh;
  cell: Cell;
  phases: Record<string, MaterialSpec>;
  cellSize?: number | number[];
}

/** The materials of a cell's regions. */
export function phaseMaterials(cell: Cell, given: Record<string, MaterialSpec>): MaterialPlan {
  const { phases, phaseOf, rotations } = cell;
  const specs = inPhaseOrder(phases, given).map((spec, i) => ({
    spec,
    path: ["phases", phases[i]],
  }));
  return { specs, specOf: phaseOf, rotations };
}

/** The tiling, after checking that the cell suits the structure. */
export function tilingOf({ mesh, cell, cellSize }: Tiled): Tiling {
  const own = cellDimension(cell);
  if (own > mesh.dimension || (own < mesh.dimension && isMeshCell(cell))) {
    throw new InputError(
      `is ${own}D, but the structure is ${mesh.dimension}D; give both the same dimension`,
      ["cell"],
    );
  }
  if (mesh.rotations) {
    throw new InputError(
      "has oriented plies, which copies of one cell cannot follow; put the plies into the cell",
      ["mesh"],
    );
  }
  if (!isMeshCell(cell)) return planTiling(mesh, cell.size, cellSize);
  const { min, max } = boundsOf(cell.coordinates);
  return planTiling(mesh, max.map((x, i) => x - min[i]), cellSize);
}

/** Drops the pieces that nothing holds, such as a particle afloat in a pore. */
function dropIslands(mesh: Mesh, loading: Loading, warn: (message: string) => void): Mesh {
  const held = heldElements(mesh, new Topology(mesh), findSupports(mesh, loading).fixed);
  const loose = held.length - held.reduce((sum, flag) => sum + flag, 0);
  if (loose === 0) return mesh;
  const share = `${loose} of the ${held.length} solid elements`;
  if (2 * loose > held.length) {
    throw new InputError(
      `does not hang together: the supports cannot hold ${share}; connect the solid across the ` +
        "cell's faces, or refine its grid",
      ["cell"],
    );
  }
  warn(`${share} are loose or hang by a corner, and were left out`);
  return keepElements(mesh, (element) => held[element] === 1);
}

/** Tiles the structure with the cell. */
export async function resolvedStructure(
  given: Tiled & SolidSettings,
  warn: (message: string) => void,
): Promise<Structure & { tiling: Tiling & { porosity: number } }> {
  const { mesh: envelope, cell, phases, loading } = given;
  const tiling = tilingOf(given);
  const odd = isMeshCell(cell) ? oppositeSides(cell).findIndex((sides) => !sides.matching) : -1;
  if (odd >= 0) {
    throw new InputError(
      `has different nodes on its two sides along ${"xyz"[odd]}, so its copies cannot be joined; ` +
        "mesh it periodically",
      ["cell"],
    );
  }
  const mesh = isMeshCell(cell)
    ? tileWithMesh(envelope, cell, tiling)
    : tileWithVoxels(envelope, cell, tiling);
  const structure = await solidStructure({
    mesh,
    materials: phaseMaterials(cell, phases),
    prune: (solid) =>
      solid === mesh && !isMeshCell(cell) ? solid : dropIslands(solid, loading, warn),
  }, given);
  const pores = 1 - volumeOf(structure.mesh) / volumeOf(envelope);
  const porosity = pores > 1e-9 ? pores : 0;
  return { ...structure, envelope, isResolved: true, tiling: { ...tiling, porosity } };
}
