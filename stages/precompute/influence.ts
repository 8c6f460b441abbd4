import { z } from "../../src/schema/zod.ts";
import {
  element,
  meshCellInputs,
  requireChoicesFit,
  tolerance,
} from "../../src/fullfield/settings.ts";
import { warnOfLinearCell } from "../../src/fullfield/doubts.ts";
import { chooseElasticElements } from "../../src/fullfield/unlocked.ts";
import { anyCell } from "../../src/geometry/cell.ts";
import { initialTangent } from "../../src/materials/material.ts";
import { regionMaterials } from "../../src/materials/regions.ts";
import { inPhaseOrder, material, phases } from "../../src/materials/spec.ts";
import { influenceTensors, MAX_PARTITIONS } from "../../src/methods/eigenstrain/tensors.ts";
import { stiffnessToVoigt } from "../../src/numerics/mandel.ts";
import { formatBytes, InputError, suggest } from "../../src/schema/errors.ts";
import { checked, seed, typedArray } from "../../src/schema/fields.ts";
import { defineStage } from "../../src/schema/stage.ts";
import { matrix } from "../_shared/effective.ts";
import { withElasticPhases } from "../_shared/elastic_phases.ts";
import { painter } from "../_shared/figures.ts";

const count = z.int().min(1);

const inputs = z.strictObject({
  cell: anyCell(),
  phases: phases(material()),
  partitions: z.union([count, z.record(z.string(), count)]).default(1).describe(
    "The most partitions in each phase (in each grain, if it has grains), or a number for each " +
      "phase by name; a phase that stays elastic needs only one, while a plastic matrix with " +
      "few is too stiff under the loads that it carries.",
  ),
  seed: seed().default(0),
  element: element(),
  ...meshCellInputs,
  tolerance: tolerance(),
}).transform(checked(withElasticPhases));

type Inputs = z.output<typeof inputs>;

function voidPhases({ cell, phases }: Inputs): string[] {
  return cell.phases.filter((name) => phases[name].$law === "void");
}

/** The most partitions of each region. */
function countsOf(given: Inputs): number[] {
  const { cell, phases, partitions } = given;
  inPhaseOrder(cell.phases, phases);
  const voids = voidPhases(given);
  if (voids.length === cell.phases.length) {
    throw new InputError("are all void; add a solid", ["phases"]);
  }
  const solids = cell.phases.filter((name) => !voids.includes(name));
  const byName = new Map(
    typeof partitions === "number"
      ? solids.map((name) => [name, partitions])
      : Object.entries(partitions),
  );
  const extra = [...byName.keys()].find((name) => !solids.includes(name));
  if (extra !== undefined) {
    throw new InputError(`is no solid phase of the cell; ${suggest(extra, solids)}`, [
      "partitions",
      extra,
    ]);
  }
  const counts = Array.from(
    cell.phaseOf,
    (phase) => voids.includes(cell.phases[phase]) ? 0 : byName.get(cell.phases[phase]) ?? 1,
  );
  const total = counts.reduce((sum, n) => sum + n, 0);
  if (total <= MAX_PARTITIONS) return counts;
  throw new InputError(
    `makes ${total} partitions in all, above the limit of ${MAX_PARTITIONS}; their tensors would ` +
      `need ${formatBytes(8 * (6 * total) ** 2)} of memory, so ask for fewer`,
    ["partitions"],
  );
}

const outputs = z.object({
  stiffness: matrix("stress").describe("The elastic stiffness, 6×6."),
  partitions: z.int().describe(
    "How many partitions there are. Voxels that strain alike are never split.",
  ),
  phases: z.array(z.string()),
  voids: z.array(z.string()),
  tensors: influenceTensors.describe("The elastic and eigenstrain influence tensors."),
  labels: typedArray(Uint8Array, Uint16Array, Uint32Array).describe(
    "The partition of each voxel or element.",
  ),
});

export default defineStage({
  summary: "Partitions a cell and finds the influence tensors that law: eigenstrain needs.",
  example: "{ cell: =cell, phases: =phases, partitions: 16 }",
  threaded: true,
  inputs,
  outputs,
  check(given) {
    countsOf(given);
    requireChoicesFit(given.cell, given);
  },
  outline(given) {
    const none = new Float64Array();
    const tensors = { phaseOf: new Uint32Array(), fractions: none, L: none, A: none, P: none };
    const names = { phases: given.cell.phases, voids: voidPhases(given) };
    return {
      stiffness: stiffnessToVoigt(new Float64Array(36)),
      partitions: 0,
      ...names,
      tensors,
      labels: new Uint8Array(),
    };
  },
  async run(given, { threads, progress, warn }) {
    const { computeInfluence } = await import("../../src/methods/eigenstrain/influence.ts");
    const solver = { ...given, ...await chooseElasticElements(given) };
    const { cell, phases } = given;
    const local = (await regionMaterials(cell, phases)).map(initialTangent);
    warnOfLinearCell(solver, local, warn);
    const settings = { ...solver, counts: countsOf(given), threads, progress };
    const { tensors, stiffness, labels } = await computeInfluence(cell, local, settings);
    return {
      stiffness: stiffnessToVoigt(stiffness),
      partitions: tensors.fractions.length,
      phases: cell.phases,
      voids: voidPhases(given),
      tensors,
      labels,
    };
  },
  figures: ({ labels, partitions }, { cell }) => [
    painter(cell)(
      "partitions",
      new Float32Array(labels).map((label) => (label < partitions ? label : NaN)),
      {
        names: Array.from({ length: partitions }, (_, i) => `${i + 1}`),
      },
    ),
  ],
});
