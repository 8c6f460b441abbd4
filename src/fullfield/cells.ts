/** Chooses between the voxel solver and the mesh solver, and loads only the one chosen. */
import { ElementGeometry } from "../fem/element_geometry.ts";
import { domainOf } from "../fem/solid.ts";
import { type Cell, cellMesh, isMeshCell } from "../geometry/cell.ts";
import { boundsOf, listElements } from "../geometry/topology.ts";
import { regionFractions, type VoxelCell } from "../geometry/voxel_cell.ts";
import { regionMaterials } from "../materials/regions.ts";
import type { MaterialSpec } from "../materials/spec.ts";
import type { LinearCell } from "./linear_cell.ts";
import type { NonlinearSettings } from "./nonlinear_cell.ts";
import type { ResolvedCell } from "./resolved_cell.ts";
import { type CellChoices, type CellSettings, meshSettings, needsMesh } from "./settings.ts";
import { chooseElements, type Discretization } from "./unlocked.ts";

/** A cell with a constant stiffness in each region. Its fields are by voxel or by element. */
export type AnyLinearCell =
  & Pick<LinearCell, "solve" | "strainField" | "effectiveMatrix">
  & Disposable;

/** The linear problem of a cell, given each region's stiffness or conductivity. */
export async function createLinearCell(
  cell: Cell,
  matrices: readonly Float64Array[],
  settings: CellSettings & CellChoices & { fields?: boolean },
): Promise<AnyLinearCell> {
  if (needsMesh(cell, settings)) {
    const { LinearMeshCell } = await import("./mesh/linear_cell.ts");
    return LinearMeshCell.create(cellMesh(cell), matrices, meshSettings(settings));
  }
  const { LinearCell } = await import("./linear_cell.ts");
  return LinearCell.create(cell as VoxelCell, matrices, settings);
}

/** The cell with any laws. Unless the settings name its elements, they are chosen from the laws. */
export async function createNonlinearCell(
  cell: Cell,
  phases: Record<string, MaterialSpec>,
  given: Omit<NonlinearSettings, "element"> & Partial<Discretization> & CellChoices,
): Promise<ResolvedCell> {
  const settings = { ...given, ...await chooseElements({ ...given, cell, phases }) };
  if (needsMesh(cell, settings)) {
    const { MeshCell } = await import("./mesh/nonlinear_cell.ts");
    const { kinematics, tangents } = settings;
    const materials = await regionMaterials(cell, phases, { kinematics });
    return MeshCell.create(cellMesh(cell), materials, { ...meshSettings(settings), tangents });
  }
  const { createResolvedCell } = await import("./nonlinear_cell.ts");
  return createResolvedCell(cell as VoxelCell, phases, settings);
}

/** The region of each voxel or element. */
export function labelsOf(cell: Cell): VoxelCell["labels"] {
  return isMeshCell(cell) ? listElements(cell).regionOf : cell.labels;
}

/** The same voxels or elements in other regions. */
export function withLabels(cell: Cell, labels: VoxelCell["labels"]): Cell {
  if (!isMeshCell(cell)) return { ...cell, labels };
  let end = 0;
  const blocks = cell.blocks.map((block) => ({
    ...block,
    regionOf: Uint32Array.from(labels.subarray(end, end += block.regionOf.length)),
  }));
  return { ...cell, blocks };
}

/** The volume of a voxel or element, and that of the cell, in one unit. */
export function volumesOf(cell: Cell): { of(element: number): number; total: number } {
  if (!isMeshCell(cell)) return { of: () => 1, total: cell.labels.length };
  const elements = listElements(cell);
  const geometry = new ElementGeometry(domainOf(cell, elements));
  const volumes = new Float64Array(elements.count).map((_, e) => geometry.select(e).volume());
  const { min, max } = boundsOf(cell.coordinates);
  const total = min.slice(0, cell.dimension).reduce((volume, x, i) => volume * (max[i] - x), 1);
  return { of: (element) => volumes[element], total };
}

/** The regions' matrices and volume fractions, with a void added for pores that have no mesh. */
export function constituents(
  cell: Cell,
  matrices: Float64Array[],
): { matrices: Float64Array[]; fractions: Float64Array } {
  if (!isMeshCell(cell)) return { matrices, fractions: regionFractions(cell) };
  const volumes = volumesOf(cell);
  const fractions = matrices.map(() => 0);
  labelsOf(cell).forEach((region, e) => fractions[region] += volumes.of(e) / volumes.total);
  const pores = fractions.reduce((rest, fraction) => rest - fraction, 1);
  if (pores < 1e-6) return { matrices, fractions: Float64Array.from(fractions) };
  return {
    matrices: [...matrices, new Float64Array(matrices[0].length)],
    fractions: Float64Array.from([...fractions, pores]),
  };
}
