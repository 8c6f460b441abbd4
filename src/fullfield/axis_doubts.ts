/** Warns of a material whose stiff direction lies across the fibre, yarn or ply that it fills. */
import { type Cell, isMeshCell } from "../geometry/cell.ts";
import { varyingAxes } from "../geometry/resolution.ts";
import { alignment, liesAcross, THROUGH } from "../materials/stiff_direction.ts";
import { UNIT } from "../numerics/tensor.ts";

/** The names of phases that are long bodies. */
const LONG = /^(fib(re|er)|yarn|tow|warp|weft)s?$/i;

const unit = (axis: number): Float64Array => UNIT.subarray(3 * axis, 3 * axis + 3);

/** The warning for a cell whose regions have these stiffnesses or conductivities, if it earns one. */
export function axisWarning(cell: Cell, matrices: readonly Float64Array[]): string | undefined {
  const { phases, phaseOf, rotations } = cell;
  const directed = [...phaseOf.keys()]
    .filter((region) => alignment(matrices[region], unit(0)) !== undefined);
  if (directed.length === 0) return undefined;
  const varying = isMeshCell(cell)
    ? [0, 1, 2].slice(0, cell.dimension)
    : varyingAxes(cell.grid, cell.labels);
  const straight = [0, 1, 2].filter((axis) => !varying.includes(axis));
  const best = matrices[0].length === 9 ? "conducts best" : "is stiffest";
  for (const region of directed) {
    const [matrix, name] = [matrices[region], phases[phaseOf[region]]];
    if (varying.length === 1) {
      if (alignment(matrix, unit(varying[0]))! < THROUGH) continue;
      return `"${name}" ${best} along ${"xyz"[varying[0]]}, through the thickness of its layer; ` +
        "if it is a ply, stack the layers along z, and give it axis 1 along its fibres";
    }
    if (!LONG.test(name)) continue;
    if (rotations) {
      if (!liesAcross(matrix, [0, 3, 6].map((i) => rotations[9 * region + i]))) continue;
      return `"${name}" ${best} across its own length, along which the cell lays the material's ` +
        "axis 1; remove its orientation, or if it comes from cell/fibres, give that axis: x";
    }
    if (straight.length !== 1 || !liesAcross(matrix, unit(straight[0]))) continue;
    const turn = `orientation: { axis1: [${unit(straight[0]).join(", ")}] }`;
    const remedy = straight[0] === 0
      ? "remove its orientation, so that its axis 1 lies along x"
      : `give ${isMeshCell(cell) ? "" : "cell/fibres axis: x, or "}the material ${turn}`;
    return `"${name}" runs along ${"xyz"[straight[0]]}, but ${best} across that; ${remedy}`;
  }
  return undefined;
}
