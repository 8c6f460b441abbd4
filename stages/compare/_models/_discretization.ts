/** The one discretization that all solves of a trial share, elastic ones too. */
import { unlockedElements } from "../../../src/fullfield/unlocked.ts";
import { isMeshCell } from "../../../src/geometry/cell.ts";
import type { Problem } from "./_family.ts";
import type { Settings } from "./_inputs.ts";

/** What the user chose, or else what does not lock. Warns if it may. */
export async function problemOf(
  { cell, phases, element, boundary, integration, tolerance }: Settings,
  warn: (message: string) => void,
): Promise<Problem> {
  const common = { cell, phases, boundary, tolerance };
  const free = await unlockedElements({ cell, phases, kinematics: "small" }, warn);
  const [input, chosen] = isMeshCell(cell) ? ["integration", integration] : ["element", element];
  if (!chosen) return { ...common, ...free };
  const locks = free.element !== "hex8" || free.integration;
  if (locks && (chosen === "hex8" || chosen === "full")) {
    warn(
      `${input}: ${chosen} locks where a phase keeps its volume, as in plastic flow, so the models ` +
        `are trained and judged on a cell that may be too stiff; remove ${input}`,
    );
  }
  return { ...common, element: element ?? "hex8", integration };
}
