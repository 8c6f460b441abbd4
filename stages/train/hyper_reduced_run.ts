import { z } from "../../src/schema/zod.ts";
import {
  element,
  meshCellInputs,
  requireChoicesFit,
  tolerance,
} from "../../src/fullfield/settings.ts";
import { warnOfSolvedCell } from "../../src/fullfield/doubts.ts";
import { chooseElements } from "../../src/fullfield/unlocked.ts";
import { anyCell, isMeshCell } from "../../src/geometry/cell.ts";
import { material, phases } from "../../src/materials/spec.ts";
import { CITATIONS, run } from "../../src/methods/hyper_reduced/data.ts";
import {
  originOf,
  type RunSettings,
  SnapshotCell,
} from "../../src/methods/hyper_reduced/snapshots.ts";
import { formatBytes, InputError } from "../../src/schema/errors.ts";
import { defineStage } from "../../src/schema/stage.ts";
import {
  kinematicsOf,
  pathFigures,
  pathInputs,
  pathOutputs,
  runPath,
} from "../_shared/along_path.ts";
import { checkPhases } from "../_shared/effective.ts";

const MAX_BYTES = 1e9;

const inputs = z.strictObject({
  cell: anyCell(),
  phases: phases(material()),
  path: pathInputs.path,
  unlisted: pathInputs.unlisted,
  element: element(),
  ...meshCellInputs,
  tolerance: tolerance(),
});

type Inputs = z.output<typeof inputs>;

/** The elements that solve/cell would choose, except for F-bar, which cannot be hyper-reduced. */
async function settingsOf(given: Inputs): Promise<Inputs & Omit<RunSettings, "threads">> {
  const kinematics = kinematicsOf(given);
  const { element, integration } = await chooseElements({ ...given, kinematics });
  const isFBar = kinematics === "finite" && (integration ?? element).endsWith("bar");
  if (!isFBar) return { ...given, kinematics, element, integration };
  return { ...given, kinematics, element: given.element ?? "hex8" };
}

export default defineStage({
  summary: "One run of the resolved cell, to train or to validate law: hyper-reduced.",
  example: `cell: =cell
phases: =phases
path: [{ to: { e11: 0.02 }, steps: 10 }]`,
  citations: CITATIONS,
  threaded: true,
  inputs,
  outputs: z.object({
    ...pathOutputs,
    origin: run.shape.origin.describe("Fingerprints of the cell and the phases."),
    steps: run.shape.steps.describe("The mean strain and stress after each increment."),
    snapshots: run.shape.snapshots.describe("The nodes' fluctuation after each increment."),
  }),
  check(given) {
    const { cell, element = "hex8", path: { legs } } = given;
    checkPhases(given);
    requireChoicesFit(cell, given);
    originOf(given, { ...given, element, kinematics: kinematicsOf(given), threads: 1 });
    if (legs.some((leg) => leg.temperature !== undefined)) {
      throw new InputError("must stay at one temperature; remove the temperatures", ["path"]);
    }
    const nodes = isMeshCell(cell)
      ? cell.coordinates.length / 3
      : cell.grid.reduce((product, n) => product * (n + 1), 1);
    const bytes = 24 * nodes * legs.reduce((sum, leg) => sum + leg.steps, 0);
    if (bytes <= MAX_BYTES) return;
    throw new InputError(
      `would keep ${formatBytes(bytes)} of snapshots, above the limit of ` +
        `${formatBytes(MAX_BYTES)}; take fewer steps or a coarser cell`,
      ["path"],
    );
  },
  async outline(given) {
    const none = new Float64Array();
    return {
      stress: Array(6).fill(0),
      strain: Array(6).fill(0),
      history: { time: [0, 1] },
      curve: { x: "time", y: "time" },
      origin: originOf(given, { ...await settingsOf(given), threads: 1 }),
      steps: { time: none, dt: none, strain: none, stress: none },
      snapshots: [],
    };
  },
  async run(given, context) {
    const settings = { ...await settingsOf(given), threads: context.threads };
    using cell = await SnapshotCell.create(given, settings);
    const found = runPath(cell, given, context);
    const remedy = "F-bar cannot be hyper-reduced, so use a mesh of quadratic elements";
    const problem = { ...settings, ...settings.kinematics === "finite" && { remedy } };
    await warnOfSolvedCell(problem, cell.resolved, context.warn);
    return { ...found, ...cell.recorded() };
  },
  figures: pathFigures,
});
