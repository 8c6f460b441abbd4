import { z } from "../../src/schema/zod.ts";
import { anyCell } from "../../src/geometry/cell.ts";
import { regionMaterials } from "../../src/materials/regions.ts";
import { inPhaseOrder, material, phases } from "../../src/materials/spec.ts";
import {
  candidates,
  CITATIONS,
  increments,
  local,
  origin,
  outlineOverall,
  overall,
  pathFingerprint,
  reference,
} from "../../src/methods/solver_free/data.ts";
import { isPositiveDefinite } from "../../src/numerics/dense.ts";
import { COMPONENTS, stiffnessFromVoigt } from "../../src/numerics/mandel.ts";
import { InputError } from "../../src/schema/errors.ts";
import { typedArray, upstream } from "../../src/schema/fields.ts";
import { fingerprint } from "../../src/schema/fingerprint.ts";
import { defineStage } from "../../src/schema/stage.ts";

const inputs = z.strictObject({
  cell: anyCell(),
  phases: phases(material()),
  concentration: upstream(
    "the elastic solution, such as =concentration for a precompute/concentration stage",
    z.object({
      stiffness: z.array(z.array(z.number())),
      concentrations: typedArray(Float32Array),
      origin: z.string(),
    }),
  ).describe("The cell's elastic influence tensors."),
  runs: z.array(
    upstream("a train/solver-free-run stage", reference.extend({ origin, increments })),
  )
    .describe("Six or more monotonic runs, which between them load every component."),
  snapshots: z.int().min(2).max(100).default(10).describe("How many snapshots are taken."),
});

function check({ cell, phases, concentration, runs }: z.output<typeof inputs>): void {
  inPhaseOrder(cell.phases, phases);
  if (!concentration.origin.startsWith(fingerprint(cell))) {
    throw new InputError("was made for another cell; give both the same one", ["concentration"]);
  }
  runs.forEach(({ origin }, r) => {
    if (origin.cell === concentration.origin && origin.phases === fingerprint(phases)) return;
    throw new InputError(
      "must have this stage's phases, and the cell, element and boundary of the concentration; " +
        "name the same element in both, or in neither",
      ["runs", r],
    );
  });
  const loaded = runs.flatMap(({ loading }) => loading.legs.flatMap(({ targets }) => targets))
    .filter(({ value }) => value !== 0).map(({ index }) => index);
  const missing = COMPONENTS.find((_, i) => !loaded.includes(i));
  if (missing === undefined && runs.length >= 6) return;
  const cause = missing ? `never load the component ${missing}` : `are only ${runs.length}`;
  throw new InputError(`${cause}; give a run for each of e11, e22, e33, e23, e13 and e12`, [
    "runs",
  ]);
}

export default defineStage({
  summary: "Eigenstrain influence tensors along the training runs, for law: solver-free.",
  example: "{ cell: =cell, phases: =phases, concentration: =concentration, runs: =runs }",
  citations: CITATIONS,
  inputs,
  outputs: z.object({
    range: z.number().describe(
      "The norm of the macro eigenstrain up to which the model is trained.",
    ),
    reaches: z.array(z.number()).describe(
      "The norm that each run reached; the least is the range.",
    ),
    overall: overall.describe("The mean influence tensors of each phase."),
    candidates: z.array(candidates).describe("The eigenstrains that sample points must match."),
    local: local.describe("The influence tensors of each voxel or element."),
  }),
  check,
  outline({ cell, phases, runs }) {
    const [indices, singles] = [new Uint32Array(), new Float32Array()];
    const names = cell.phases.filter((name) => !["elastic", "void"].includes(phases[name].$law));
    const empty = {
      elements: indices,
      features: singles,
      targets: new Float64Array(),
      snapshots: 0,
    };
    return {
      range: 0,
      reaches: runs.map(() => 0),
      overall: outlineOverall(runs[0].origin, cell.phases, runs.map(pathFingerprint)),
      candidates: names.map((name) => ({ name, ...empty })),
      local: { regionOf: indices, phaseOf: indices, E: singles, P: singles },
    };
  },
  async run({ cell, phases, concentration, runs, snapshots }) {
    const { takeSnapshots } = await import("../../src/methods/solver_free/snapshots.ts");
    const stiffness = stiffnessFromVoigt(concentration.stiffness);
    if (!isPositiveDefinite(stiffness, 1e-7)) {
      throw new InputError(
        "cannot carry every load, so it has no macro eigenstrain; use law: eigenstrain",
        ["cell"],
      );
    }
    const { overall, ...taken } = takeSnapshots({
      cell,
      materials: await regionMaterials(cell, phases),
      stiffness,
      E: concentration.concentrations,
      runs: runs.map(({ increments }) => increments),
    }, snapshots);
    const trainedOn = {
      origin: runs[0].origin,
      paths: runs.map(pathFingerprint),
      runs: runs.map(({ loading, history }) => ({ loading, history })),
    };
    return { ...taken, range: overall.range, overall: { ...overall, ...trainedOn } };
  },
  figures: ({ overall: { norms, phases }, candidates }) =>
    phases.filter(({ name }) => candidates.some((phase) => phase.name === name)).map((phase) => ({
      kind: "curves",
      title: `influence of each macro eigenstrain on the strain of ${phase.name}`,
      x: { label: "norm of the macro eigenstrain" },
      y: { label: "norm of the column of P" },
      series: COMPONENTS.map((name, j) => ({
        name,
        x: norms,
        y: norms.map((_, J) =>
          Math.hypot(...COMPONENTS.map((_, i) => phase.strain.P[36 * J + 6 * i + j]))
        ),
        style: "both",
      })),
    })),
});
