/** What every stage that solves a cell warns of: its elements, its grid and its materials' axes. */
import { type Cell, isMeshCell } from "../geometry/cell.ts";
import { varyingAxes } from "../geometry/resolution.ts";
import { initialStiffness } from "../materials/initial_stiffness.ts";
import { regionMaterials } from "../materials/regions.ts";
import { maxAbs } from "../numerics/dense.ts";
import { Spectrum, transposeTimes } from "../numerics/tensor.ts";
import { axisWarning } from "./axis_doubts.ts";
import { gridWarning } from "./grid_doubts.ts";
import type { ResolvedCell } from "./resolved_cell.ts";
import { type CellProblem, chooseElements, type Chosen, meshLocking } from "./unlocked.ts";

type Warn = (message: string) => void;

/** The swing of pressure within voxels at which the mean stress is 2% to 20% too high. */
const SERIOUS_SWING = 0.2;

/** A voxel that is squeezed to less than this, beside the cell as a whole, is too coarse. */
const CRUSHED = 0.4;

const CAUSES = { elastic: "is nearly incompressible", flow: "flows at constant volume" };

/** The warning for voxels that lock. Without a solution that shows it, any but flat layers may. */
function voxelLocking(
  cell: Cell,
  { element, constraint }: Chosen,
  resolved?: ResolvedCell,
): string | undefined {
  if (isMeshCell(cell) || element !== "hex8" || !constraint) return undefined;
  const swing = resolved?.pressureSwing?.();
  if (
    swing === undefined ? varyingAxes(cell.grid, cell.labels).length < 2 : swing < SERIOUS_SWING
  ) {
    return undefined;
  }
  return `hex8 voxels lock, since a phase ${CAUSES[constraint]}, so stresses may come out far ` +
    "too high; remove element, and one that does not lock is chosen";
}

/** The warning for voxels that finite strain has squeezed flat, as between particles that close in. */
function crushing(cell: Cell, resolved: ResolvedCell): string | undefined {
  if (resolved.kinematics === "small" || isMeshCell(cell)) return undefined;
  if (varyingAxes(cell.grid, cell.labels).length < 2) return undefined;
  const [spectrum, C] = [new Spectrum(), new Float64Array(9)];
  const leastStretch = (F: Float64Array): number =>
    Math.sqrt(Math.min(...spectrum.of(transposeTimes(C, F, F)).values));
  const { strain, stress } = resolved.fields();
  const noticeable = 0.1 * maxAbs(resolved.stress);
  let least = Infinity;
  for (let at = 0; at < strain.length; at += 9) {
    if (maxAbs(stress.subarray(at, at + 9)) <= noticeable) continue;
    least = Math.min(least, leastStretch(strain.subarray(at, at + 9)));
  }
  if (!(least < CRUSHED * leastStretch(resolved.strain))) return undefined;
  return `some voxels are squeezed to ${Math.round(100 * least)}% of their size, so the grid is ` +
    "too coarse for this strain and stresses may come out far too high; compare with a finer " +
    "grid, or use a mesh that follows the interfaces";
}

function warnOfGeometry(
  cell: Cell,
  matrices: readonly Float64Array[],
  { element, warn }: Pick<Chosen, "element"> & { warn: Warn },
): void {
  const grid = isMeshCell(cell) ? undefined : gridWarning(cell, matrices, element);
  for (const doubt of [grid, axisWarning(cell, matrices)]) if (doubt) warn(doubt);
}

/** The warnings of a linear solve, given each region's stiffness or conductivity. */
export function warnOfLinearCell(
  { cell, ...chosen }: Chosen & { cell: Cell },
  matrices: readonly Float64Array[],
  warn: Warn,
): void {
  const locking = chosen.constraint === "elastic" &&
    (meshLocking(cell, chosen) ?? voxelLocking(cell, chosen));
  if (locking) warn(locking);
  warnOfGeometry(cell, matrices, { ...chosen, warn });
}

/** The warnings of a cell's grid and axes, for solves that judge their elements themselves. */
export async function warnOfCell(
  { cell, phases, kinematics, element = "hex8" }: CellProblem,
  warn: Warn,
): Promise<void> {
  const matrices = (await regionMaterials(cell, phases, { kinematics })).map(initialStiffness);
  warnOfGeometry(cell, matrices, { element, warn });
}

/** The warnings of a nonlinear solve that has ended. `remedy` replaces the usual one for locking. */
export async function warnOfSolvedCell(
  problem: CellProblem & { remedy?: string },
  resolved: ResolvedCell,
  warn: Warn,
): Promise<void> {
  const chosen = await chooseElements(problem);
  const measures = (): Record<string, Float64Array> => resolved.fields().measures;
  const locking = meshLocking(problem.cell, chosen, measures) ??
    voxelLocking(problem.cell, chosen, resolved);
  if (locking) warn(problem.remedy ? `${locking.split(";")[0]}; ${problem.remedy}` : locking);
  const crushed = crushing(problem.cell, resolved);
  if (crushed) warn(crushed);
  await warnOfCell(problem, warn);
}
