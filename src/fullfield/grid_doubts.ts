/** Warns of a grid that is too coarse for the contrast between a cell's phases. */
import {
  spanningVoxels,
  thinVolume,
  touchesAtCorners,
  varyingAxes,
} from "../geometry/resolution.ts";
import { fillOf, type VoxelCell } from "../geometry/voxel_cell.ts";
import { type Split, splitsOf } from "./contrast.ts";
import type { Element } from "./settings.ts";

/** The ratio from which a strut bends as if it stood in a void. */
const STRUT_CONTRAST = 100;

/** Along an axis, the most voxels across a feature that is too thin. */
const THIN = { plain: 1, smooth: 0.75, smoothVoid: 1.5, onePoint: 2 };

/** The share of a body that must be thin, or held by corners, to matter. */
const SERIOUS = 0.3;

/** Thin features count only if, laid flat, they would cover this much of a side of the cell. */
const LEAST_AREA = 0.2;

function doubtOf(cell: VoxelCell, { isStiff, ratio }: Split, element: Element): string | undefined {
  const { grid, phases, phaseOf, mixed } = cell;
  const stiff = fillOf(cell, isStiff);
  const axes = varyingAxes(grid, stiff);
  // Flat layers are solved exactly, however thin.
  if (axes.length < 2) return undefined;
  const named = (side: boolean): string =>
    [...new Set(phaseOf.filter((_, region) => isStiff[region] === side))]
      .map((phase) => `"${phases[phase]}"`).join(" and ");
  const side = stiff.length / Math.max(...axes.map((axis) => grid[axis]));
  const thinPart = (fill: Float32Array, limit: number): string | undefined => {
    const { thin, whole } = thinVolume(grid, fill, limit);
    const matters = thin > SERIOUS * whole && thin > LEAST_AREA * side;
    return matters ? `${Math.round(100 * thin / whole)}%` : undefined;
  };

  const remedy = `use a finer grid${mixed ? "" : ", or make the cell with smooth: true"}`;
  for (const isWall of [true, false]) {
    const limit = !mixed
      ? THIN.plain
      : !isWall && ratio === Infinity
      ? THIN.smoothVoid
      : THIN.smooth;
    const part = thinPart(isWall ? stiff : stiff.map((share) => 1 - share), limit);
    if (!part) continue;
    return `${part} of ${named(isWall)} is in ${
      isWall ? "walls" : "gaps"
    } of about one voxel or less, ` +
      `too thin for the grid, so the result may be far off; ${remedy}`;
  }
  if (touchesAtCorners(grid, stiff)) {
    const loosely = spanningVoxels(grid, stiff, "corner");
    const firmly = loosely.some(Boolean) ? spanningVoxels(grid, stiff, "face") : loosely;
    const held = axes.filter((axis) => firmly[axis] < (1 - SERIOUS) * loosely[axis]);
    if (held.length > 0) {
      return `along ${held.map((axis) => "xyz"[axis]).join(" and ")}, ${named(true)} hangs ` +
        "together by voxels that touch only at edges or corners, so the result depends on the " +
        "grid; use a finer one, or make the parts overlap or stand clear";
    }
  }
  const struts = element === "hex8-reduced" && ratio >= STRUT_CONTRAST &&
    thinPart(stiff, THIN.onePoint);
  return struts
    ? `${struts} of ${named(true)} is in struts or walls of two voxels or less, which ` +
      "hex8-reduced makes far too soft in bending; remove element, or use a finer grid"
    : undefined;
}

/** The warning for a cell whose regions have these stiffnesses or conductivities, if it earns one. */
export function gridWarning(
  cell: VoxelCell,
  matrices: readonly Float64Array[],
  element: Element,
): string | undefined {
  for (const split of splitsOf(matrices)) {
    const doubt = doubtOf(cell, split, element);
    if (doubt) return doubt;
  }
  return undefined;
}
