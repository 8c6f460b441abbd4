import { z } from "../../src/schema/zod.ts";
import { createNonlinearCell } from "../../src/fullfield/cells.ts";
import {
  element,
  meshCellInputs,
  requireChoicesFit,
  tolerance,
} from "../../src/fullfield/settings.ts";
import { warnOfSolvedCell } from "../../src/fullfield/doubts.ts";
import { chooseElements } from "../../src/fullfield/unlocked.ts";
import { anyCell, isMeshCell } from "../../src/geometry/cell.ts";
import { ROOM_TEMPERATURE } from "../../src/materials/material.ts";
import type { Loading } from "../../src/materials/specimen.ts";
import { material, phases } from "../../src/materials/spec.ts";
import { CITATIONS, increments, loading, origin } from "../../src/methods/solver_free/data.ts";
import { RecordingCell } from "../../src/methods/solver_free/record.ts";
import { formatBytes, InputError } from "../../src/schema/errors.ts";
import { fingerprint } from "../../src/schema/fingerprint.ts";
import { defineStage } from "../../src/schema/stage.ts";
import { pathFigures, pathInputs, pathOutputs, runPath } from "../_shared/along_path.ts";
import { checkPhases } from "../_shared/effective.ts";
import { cellFingerprint } from "../_shared/training.ts";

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

async function described(
  given: z.output<typeof inputs>,
): Promise<{ origin: z.output<typeof origin>; loading: Loading }> {
  const chosen = await chooseElements({ ...given, kinematics: "small" });
  return {
    origin: { cell: cellFingerprint({ ...given, ...chosen }), phases: fingerprint(given.phases) },
    loading: { legs: given.path.legs, unlisted: given.unlisted, temperature: ROOM_TEMPERATURE },
  };
}

export default defineStage({
  summary: "One run of the resolved cell, to train or to validate law: solver-free.",
  example: `cell: =cell
phases: =phases
path: [{ to: { e11: 0.02 }, steps: 50 }]`,
  citations: CITATIONS,
  threaded: true,
  inputs,
  outputs: z.object({
    ...z.object(pathOutputs).omit({ F: true, P: true }).shape,
    origin: origin.describe("Fingerprints of the cell and the phases."),
    loading: loading.describe("The path, for a model to follow."),
    increments: increments.describe("Each step's change in the mean and the local fields."),
  }),
  check(given) {
    const { cell, phases, path: { kinematics, legs } } = given;
    checkPhases(given);
    requireChoicesFit(cell, given);
    if (kinematics !== "small" || legs.some((leg) => leg.temperature !== undefined)) {
      throw new InputError("must be of small strains and stresses, at one temperature", ["path"]);
    }
    const heated = cell.phases.find((name) => phases[name].expansion);
    if (heated !== undefined) {
      throw new InputError(
        "cannot be trained; remove it, and give law: solver-free the cell's expansion instead",
        ["phases", heated, "expansion"],
      );
    }
    const count = isMeshCell(cell)
      ? cell.blocks.reduce((sum, block) => sum + block.regionOf.length, 0)
      : cell.grid.reduce((a, b) => a * b);
    const bytes = 48 * count * legs.reduce((sum, leg) => sum + leg.steps, 0);
    if (bytes <= MAX_BYTES) return;
    throw new InputError(
      `would keep ${formatBytes(bytes)} of fields, above the limit of ${formatBytes(MAX_BYTES)}; ` +
        "take fewer steps or a coarser cell",
      ["path"],
    );
  },
  async outline(given) {
    const [doubles, singles] = [new Float64Array(), new Float32Array()];
    const means = { dt: doubles, temperature: doubles, meanStrain: doubles, meanStress: doubles };
    return {
      stress: Array(6).fill(0),
      strain: Array(6).fill(0),
      history: { time: [0, 1] },
      curve: { x: "time", y: "time" },
      ...await described(given),
      increments: { ...means, strain: singles, stress: singles },
    };
  },
  async run(given, context) {
    const { cell, phases, path, unlisted, ...solver } = given;
    const settings = { ...solver, threads: context.threads, tangents: false };
    using resolved = await createNonlinearCell(cell, phases, { ...settings, kinematics: "small" });
    const recording = new RecordingCell(resolved);
    const outputs = runPath(recording, { path, unlisted }, context);
    await warnOfSolvedCell({ ...given, kinematics: "small" }, resolved, context.warn);
    return { ...outputs, ...await described(given), increments: recording.increments() };
  },
  figures: pathFigures,
});
