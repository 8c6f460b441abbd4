/** A unit cell of either kind: voxels, or a mesh whose regions are the phases. */
import { z } from "../schema/zod.ts";
import { upstream } from "../schema/fields.ts";
import { mappedMesh } from "./mapped_mesh.ts";
import { type Mesh, meshSchema } from "./mesh.ts";
import { cellInput, type VoxelCell, voxelCellSchema } from "./voxel_cell.ts";

/** A mesh that fills its bounding box, but for pores. Regions of one name are one phase. */
export type MeshedCell = Mesh & Pick<VoxelCell, "phases" | "phaseOf">;

/** A unit cell. */
export type Cell = VoxelCell | MeshedCell;

function withPhases(mesh: Mesh): MeshedCell {
  const phases = [...new Set(mesh.regions)];
  const phaseOf = Uint32Array.from(mesh.regions, (name) => phases.indexOf(name));
  return { ...mesh, sets: {}, phases, phaseOf };
}

/** An input that takes a voxel cell or a mesh cell, and a smooth one only if the options say so. */
export function anyCell({ smooth = false } = {}): z.ZodType<Cell> {
  const either = z.union([voxelCellSchema, meshSchema.transform(withPhases)]);
  const what = "a cell, such as =cell for a cell/… stage";
  return cellInput(upstream<Cell>(what, either), { what, smooth })
    .describe("The unit cell: voxels, or a mesh whose regions are the phases.");
}

/** Whether the cell is a mesh. */
export function isMeshCell(cell: Cell): cell is MeshedCell {
  return "blocks" in cell;
}

/** Along how many axes the cell varies. */
export function cellDimension(cell: Cell): 1 | 2 | 3 {
  if (isMeshCell(cell)) return cell.dimension;
  return cell.grid[2] > 1 ? 3 : cell.grid[1] > 1 ? 2 : 1;
}

/** The phase's name for each region of a voxel cell. */
export function regionNames({ phases, phaseOf }: VoxelCell): string[] {
  return Array.from(phaseOf, (phase) => phases[phase]);
}

/** The element that a voxel is in each dimension. */
export const VOXEL_SHAPES = { 1: "line2", 2: "quad4", 3: "hex8" } as const;

/** The cell as a mesh. That of a voxel cell has at least two dimensions and its voxels' order. */
export function cellMesh(cell: Cell): Mesh {
  if (isMeshCell(cell)) return cell;
  const { grid, size, labels, rotations } = cell;
  const dimension = grid[2] > 1 ? 3 : 2;
  const patch = {
    divisions: grid.slice(0, dimension),
    place: (unit: number[]) => unit.map((t, i) => t * size[i]),
    region: (i: number, j: number, k: number) => labels[i + grid[0] * (j + grid[1] * k)],
  };
  const mesh = mappedMesh([patch], VOXEL_SHAPES[dimension], regionNames(cell));
  return rotations ? { ...mesh, rotations } : mesh;
}
