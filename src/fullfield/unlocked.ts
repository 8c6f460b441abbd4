/** The discretization for a solve of a cell that the user has not chosen one for. */
import { unlockedIntegration, weaknessesOf } from "../fem/integration.ts";
import { cellLockingWarning } from "../fem/locking.ts";
import { type Cell, isMeshCell } from "../geometry/cell.ts";
import { canLock, type VolumeConstraint } from "../materials/locking.ts";
import type { Kinematics } from "../materials/material.ts";
import type { MaterialSpec } from "../materials/spec.ts";
import type { CellChoices, Element } from "./settings.ts";

/** The inputs of `solve/cell` that choose its elements. */
export type Discretization = { element: Element } & Pick<CellChoices, "integration">;

/** A cell with its laws, and whatever the user has chosen. */
export interface CellProblem extends Partial<Discretization> {
  cell: Cell;
  phases: Record<string, MaterialSpec>;
  kinematics: Kinematics;
}

/** A discretization, and why the phases could lock one. */
export type Chosen = Discretization & { constraint: VolumeConstraint | false };

function chosenFor(
  { cell, kinematics, element, integration }: CellProblem,
  constraint: Chosen["constraint"],
): Chosen {
  if (element || integration || !constraint) {
    return { element: element ?? "hex8", integration, constraint };
  }
  if (isMeshCell(cell)) {
    return { element: "hex8", integration: unlockedIntegration(cell, constraint), constraint };
  }
  return { element: kinematics === "small" ? "hex8-bbar" : "hex8-fbar", constraint };
}

/** What the user chose; or else full integration, unless a phase can lock that. */
export async function chooseElements(problem: CellProblem): Promise<Chosen> {
  return chosenFor(problem, await canLock(Object.values(problem.phases), problem.kinematics));
}

/**
 * The same for an elastic solve, in which no phase flows. With `flows` it takes the elements of the
 * nonlinear solves that it must agree with, whose laws were reduced to these phases.
 */
export async function chooseElasticElements(
  problem: Omit<CellProblem, "kinematics"> & { flows?: boolean },
): Promise<Chosen> {
  const found = await canLock(Object.values(problem.phases), "small");
  const { flows } = problem;
  const constraint = found === "elastic" ? found : flows !== undefined && (flows ? "flow" : found);
  return chosenFor({ ...problem, kinematics: "small" }, constraint);
}

/** The warning for a mesh cell whose elements lock, given the measures of its solution. */
export function meshLocking(
  cell: Cell,
  { integration = "full", constraint }: Chosen,
  measures: () => Record<string, Float64Array> = () => ({}),
): string | undefined {
  if (!isMeshCell(cell)) return undefined;
  const offer = { input: "integration", choices: ["bbar", "reduced"] };
  return cellLockingWarning(cell, weaknessesOf(cell, { integration, constraint }, offer), measures);
}

/**
 * The inputs that give several solves one discretization that does not lock. Linear triangles and
 * tetrahedra have no such form, which earns a warning.
 */
export async function unlockedElements(
  problem: CellProblem,
  warn: (message: string) => void,
): Promise<Discretization> {
  const chosen = await chooseElements(problem);
  const doubt = meshLocking(problem.cell, chosen);
  if (doubt) warn(doubt);
  const { element, integration } = chosen;
  return integration ? { element, integration } : { element };
}
