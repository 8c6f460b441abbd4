import { z } from "../../src/schema/zod.ts";
import type { Law } from "../../src/materials/law.ts";
import type { Material } from "../../src/materials/material.ts";
import { PointSpecimen } from "../../src/materials/point_specimen.ts";
import { material, type MaterialSpec } from "../../src/materials/spec.ts";
import type { PartResult, Parts, Polycrystal } from "../../src/methods/crystal_ehm/parts.ts";
import { product, transposed } from "../../src/numerics/dense.ts";
import { strainToVoigt, stressToVoigt, vonMises } from "../../src/numerics/mandel.ts";
import { toBunge, toQuaternion } from "../../src/numerics/rotation.ts";
import { InputError, under } from "../../src/schema/errors.ts";
import { type Table, table, typedArray } from "../../src/schema/fields.ts";
import type { Curves } from "../../src/schema/figure.ts";
import { defineStage } from "../../src/schema/stage.ts";
import {
  kinematicsOf,
  pathFigures,
  pathInputs,
  pathOutputs,
  pausingPath,
  watching,
} from "../_shared/along_path.ts";
import { measureFigures } from "../_shared/figures.ts";
import { grainDimension } from "../_shared/grains.ts";

const KINEMATICS: Record<string, string> = {
  "higher-order-ehm": "small",
  "finite-strain-ehm": "finite",
};

/** The parts whose curves are drawn. */
const DRAWN = 8;

/** The fields of solve/cell, from each part's coefficients and each voxel's modes. */
function voxelFields(
  { labels, voxelModes }: Parts & { voxelModes?: Float64Array },
  parts: PartResult[],
): Record<string, Float64Array> {
  const widths = {
    stress: 6,
    strain: 6,
    mises: 1,
    slip: 1,
    strength: 1,
    turn1: 1,
    turn2: 1,
    turn3: 1,
  };
  const fields = Object.fromEntries(
    Object.entries(widths).map(([name, width]) => [name, new Float64Array(width * labels.length)]),
  );
  const turns = parts.map((part) =>
    toQuaternion(product(transposed(part.initial), part.orientation))
  );
  const modes = parts[0].stress.length / 6;
  labels.forEach((p, voxel) => {
    if (p === parts.length) return;
    const [stress, strain] = [parts[p].stress, parts[p].strain].map((coefficients) => {
      const local = new Float64Array(6);
      coefficients.forEach((value, at) =>
        local[at % 6] += value * (voxelModes?.[modes * voxel + Math.floor(at / 6)] ?? 1)
      );
      return local;
    });
    fields.stress.set(stressToVoigt(stress), 6 * voxel);
    fields.strain.set(strainToVoigt(strain), 6 * voxel);
    fields.mises[voxel] = vonMises(stress);
    fields.slip[voxel] = parts[p].slip;
    fields.strength[voxel] = parts[p].strength;
    for (const axis of [1, 2, 3]) fields[`turn${axis}`][voxel] = turns[p][axis];
  });
  return fields;
}

function partCurves(history: Table, column: string): Curves {
  const of = (name: string, part: number): number[] =>
    history[name].filter((_, row) => history.part[row] === part);
  return {
    kind: "curves",
    title: `${column} of the first parts`,
    x: { label: "time", dimension: "time" },
    y: { label: column, dimension: grainDimension(column) },
    series: [...new Set(history.part)].slice(0, DRAWN)
      .map((part) => ({ name: `part ${part}`, x: of("time", part), y: of(column, part) })),
  };
}

export default defineStage({
  summary: "Takes a reduced polycrystal along a path, and keeps each grain's history and fields.",
  example: `material: { law: higher-order-ehm, influence: =modes, phases: =phases }
path: [{ to: { e11: 0.01 }, steps: 20 }]`,
  inputs: z.strictObject({
    material: material().describe("A law higher-order-ehm or finite-strain-ehm."),
    ...pathInputs,
    tensors: z.enum(["frozen", "updated"]).default("frozen").describe(
      "For finite-strain-ehm, whether its tensors are recomputed for the texture after each step.",
    ),
  }),
  outputs: z.object({
    ...pathOutputs,
    partHistory: table(grainDimension)
      .describe("A row for each step and part: its mean stress's mises, and its Bunge angles."),
    fields: z.record(z.string(), typedArray(Float64Array))
      .describe("The final fields on the cell's voxels, as those of solve/cell."),
  }),
  check(inputs) {
    const { $law, orientation, expansion } = inputs.material;
    if (inputs.tensors === "updated" && $law !== "finite-strain-ehm") {
      throw new InputError("has no effect on this law, whose tensors are elastic; remove it", [
        "tensors",
      ]);
    }
    if (KINEMATICS[$law] === kinematicsOf(inputs) && !orientation && !expansion) return;
    throw new InputError(
      "must be higher-order-ehm at small strain or finite-strain-ehm at finite strain, without " +
        "orientation or expansion; solve/point takes any other",
      ["material"],
    );
  },
  async run(inputs, context) {
    const { $law: _, $url, ...parameters } = inputs.material;
    const kinematics = kinematicsOf(inputs);
    const law: Law = (await import($url)).default;
    let model = await under(
      ["material"],
      () => law.create(parameters, { kinematics, threads: 1 }),
    ) as Polycrystal;
    const { initialState, measures } = model;
    let last = { state: initialState, time: 0 };
    const watched: Material = {
      kinematics,
      initialState,
      measures,
      stateSize: initialState.length,
      symmetric: false,
      update(point, response) {
        model.update(point, response);
        last = { state: response.state, time: point.time };
      },
    };
    const partHistory: Table = {};
    const progress = (done: number): void => {
      model.parts(last.state).forEach(({ stress, orientation }, part) => {
        const [phi1, Phi, phi2] = toBunge(orientation);
        const row = { time: last.time, part, mises: vonMises(stress), phi1, Phi, phi2 };
        for (const [name, value] of Object.entries(row)) (partHistory[name] ??= []).push(value);
      });
      context.progress(done);
    };
    const point = new PointSpecimen(watched);
    const path = await watching(point, { ...inputs, materials: [inputs.material] }, context.warn);
    const run = pausingPath(point, path, { progress, warn: context.warn });
    let step = run.next();
    for (; !step.done; step = run.next()) {
      if (inputs.tensors === "frozen" || step.value === 0 || step.value === 1) continue;
      model = await model.refreshed!(last.state, parameters.phases as Record<string, MaterialSpec>);
    }
    const fields = voxelFields(parameters.influence as Parts, model.parts(last.state));
    return { ...step.value, partHistory, fields };
  },
  figures: (outputs, { material }) => [
    ...pathFigures(outputs),
    ...measureFigures(material.influence as Parts, outputs.fields),
    ...(outputs.F ? ["mises", "Phi"] : ["mises"]).map((column) =>
      partCurves(outputs.partHistory, column)
    ),
  ],
});
