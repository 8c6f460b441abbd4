import type { VoxelCell } from "../geometry/voxel_cell.ts";
import { UNIT } from "../numerics/tensor.ts";
import { under } from "../schema/errors.ts";
import { createMaterial } from "./create.ts";
import type { MaterialSettings } from "./law.ts";
import type { Material } from "./material.ts";
import { rotated } from "./rotated.ts";
import { inPhaseOrder, type MaterialSpec } from "./spec.ts";

/** The material of each region of a cell, turned by the region's rotation. */
export async function regionMaterials(
  cell: Pick<VoxelCell, "phases" | "phaseOf" | "rotations">,
  phases: Record<string, MaterialSpec>,
  settings: Partial<MaterialSettings> = {},
): Promise<Material[]> {
  const materials = await Promise.all(
    inPhaseOrder(cell.phases, phases).map((spec, i) =>
      under(["phases", cell.phases[i]], () => createMaterial(spec, settings))
    ),
  );
  return Array.from(cell.phaseOf, (phase, region) => {
    const R = cell.rotations?.subarray(9 * region, 9 * region + 9);
    return R?.some((entry, at) => entry !== UNIT[at])
      ? rotated(materials[phase], R)
      : materials[phase];
  });
}
