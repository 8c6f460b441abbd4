/** What the stages that replay a structure's points on its cell share. */
import type { Paths, Sample, SampledMaterial } from "../../src/fem/paths.ts";
import { pathOf, type PointPath, withoutThermalStrain } from "../../src/fem/point_path.ts";
import type { MaterialSpec } from "../../src/materials/spec.ts";

/** A sampled point that falls short of the structure's peak by more than this is not its hot spot. */
const SHORTFALL = 0.02;

/** The materials that may stand for a cell: those with phases, or else all. */
export function likelyMaterials({ materials }: Sample): number[] {
  const all = [...materials.keys()];
  const homogenized = all.filter((m) => materials[m].homogenized);
  return homogenized.length > 0 ? homogenized : all;
}

/** What a point asks of the cell. Phases that do not expand get no thermal strain. */
export function cellPath(
  paths: Paths,
  point: number,
  { material, phases }: { material?: SampledMaterial; phases: Record<string, MaterialSpec> },
): PointPath {
  const path = pathOf(paths, point);
  const expands = Object.values(phases).some(({ expansion }) => expansion);
  return material?.thermal && !expands ? withoutThermalStrain(path, paths, material.thermal) : path;
}

/** Warns if the sample has lost the hot spot, which happens when that stays cool for long. */
export function warnIfCool(sampled: number, peak: number, warn: (message: string) => void): void {
  if (sampled >= (1 - SHORTFALL) * peak) return;
  warn(
    `the hottest point whose history was kept has ${Math.round(100 * sampled / peak)}% of the ` +
      "structure's highest von Mises stress; give the structure's solve fields: all to keep more",
  );
}
