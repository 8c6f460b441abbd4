import { z } from "../../src/schema/zod.ts";
import { fieldsSchema, type Frame } from "../../src/fem/fields.ts";
import { type Paths, pathsSchema, type Sample, sampleSchema } from "../../src/fem/paths.ts";
import type { PointPath } from "../../src/fem/point_path.ts";
import { createNonlinearCell } from "../../src/fullfield/cells.ts";
import { warnOfSolvedCell } from "../../src/fullfield/doubts.ts";
import { onPieces, piecesOf } from "../../src/fullfield/pieces.ts";
import type { LocalFields, ResolvedCell } from "../../src/fullfield/resolved_cell.ts";
import {
  element,
  meshCellInputs,
  needsMesh,
  requireChoicesFit,
  requireElementFor,
  tolerance,
} from "../../src/fullfield/settings.ts";
import { anyCell, type Cell, cellMesh } from "../../src/geometry/cell.ts";
import type { Mesh } from "../../src/geometry/mesh.ts";
import { boundsOf } from "../../src/geometry/topology.ts";
import { withoutCauses } from "../../src/materials/extrapolation.ts";
import { replayIncrements } from "../../src/materials/replay.ts";
import { inPhaseOrder, material, phases } from "../../src/materials/spec.ts";
import { dot } from "../../src/numerics/dense.ts";
import { COMPONENTS, strainToVoigt, stressToVoigt, vonMises } from "../../src/numerics/mandel.ts";
import { fromMandel, toMandel, UNIT } from "../../src/numerics/tensor.ts";
import { InputError } from "../../src/schema/errors.ts";
import { quantity, type Table, table, upstream } from "../../src/schema/fields.ts";
import { defineStage } from "../../src/schema/stage.ts";
import { trueMeasures } from "../_shared/along_path.ts";
import { relativeError } from "../_shared/comparison.ts";
import { fieldFigures } from "../_shared/solve_figures.ts";
import { cellPath, likelyMaterials, warnIfCool } from "../_shared/sampled.ts";

/** A thinner layer of a mixed voxel takes its stress from the rest, and says little of a peak. */
const THINNEST = 0.25;

const mandel = (tensors: Float64Array, index = 0): Float64Array =>
  toMandel(new Float64Array(6), tensors.subarray(9 * index));

/**
 * The integration point nearest to `at`, or else the one whose von Mises stress was highest, with
 * that stress.
 */
function choosePoint(
  { positions, stress }: Paths,
  { at, allows }: { at?: number[]; allows?(point: number): boolean },
): { point: number; highest: number } {
  const count = positions.length / 3;
  const score = (index: number): number =>
    at
      ? -Math.hypot(...at.map((x, i) => x - positions[3 * index + i]))
      : vonMises(mandel(stress, index));
  let [best, highest] = [0, -Infinity];
  for (let index = 0; index < (at ? count : stress.length / 9); index++) {
    const value = score(index);
    if (value > highest && (allows?.(index % count) ?? true)) [best, highest] = [index, value];
  }
  return { point: best % count, highest };
}

/** The hot spot of the materials that may stand for the cell. */
function sampledHotSpot(sample: Sample, warn: (message: string) => void): number {
  const likely = likelyMaterials(sample);
  const allows = (point: number): boolean => likely.includes(sample.materialOf[point]);
  const { point, highest } = choosePoint(sample, { allows });
  warnIfCool(highest, Math.max(...likely.map((m) => sample.peakStress[m])), warn);
  return point;
}

/** The fields in a cell, with displacements if it is solved on a mesh. */
function frameOf(
  cell: ResolvedCell,
  local: LocalFields,
  { time, mesh }: { time: number; mesh?: Mesh },
): Frame {
  const n = cell.strain.length;
  const count = local.stress.length / n;
  const [strain, stress, equivalent] = [6 * count, 6 * count, count].map((k) =>
    new Float64Array(k)
  );
  for (let e = 0; e < count; e++) {
    const [start, end] = [n * e, n * (e + 1)];
    const here = trueMeasures(local.strain.subarray(start, end), local.stress.subarray(start, end));
    strain.set(strainToVoigt(here.strain), 6 * e);
    stress.set(stressToVoigt(here.stress), 6 * e);
    equivalent[e] = vonMises(here.stress);
  }
  const H = n === 6
    ? fromMandel(UNIT.slice(), cell.strain)
    : cell.strain.map((F, a) => F - UNIT[a]);
  const displacement = mesh &&
    cell.fluctuation().map((w, at) =>
      w + dot(mesh.coordinates.subarray(at - at % 3, at - at % 3 + 3), H.subarray(3 * (at % 3)))
    );
  const measures = { vonMises: equivalent, ...withoutCauses(local.measures) };
  return { time, ...displacement && { displacement }, stress, strain, measures };
}

/** The largest von Mises stress in each phase. */
function peaksOf(cell: Cell, local: LocalFields, before: number[]): number[] {
  const peaks = [...before];
  const { regions, volumes } = piecesOf(cell);
  const [strain, stress] = [onPieces(local, "strain"), onPieces(local, "stress")];
  const n = stress.length / regions.length;
  regions.forEach((region, e) => {
    if (local.layers && volumes[e] < THINNEST) return;
    const [start, end, phase] = [n * e, n * (e + 1), cell.phaseOf[region]];
    const here = trueMeasures(strain.subarray(start, end), stress.subarray(start, end));
    peaks[phase] = Math.max(peaks[phase], vonMises(here.stress) || 0);
  });
  return peaks;
}

/** Takes the cell through one point's increments, and calls `visit` after each. */
function replay(
  cell: ResolvedCell,
  paths: Omit<Paths, keyof PointPath> & PointPath,
  visit: (k: number) => void,
): void {
  const increments = Array.from(paths.time, (time, k) => ({
    values: cell.kinematics === "small"
      ? mandel(paths.gradient[k])
      : UNIT.map((one, a) => one + paths.gradient[k][a]),
    time,
    dt: time - (paths.time[k - 1] ?? 0),
    temperature: paths.temperature[k],
  }));
  replayIncrements(cell, increments, { whose: "the", visit });
}

export default defineStage({
  summary: "Replays the strain history of one point of a structure on the resolved cell.",
  example: "{ macro: =macro, cell: =cell, phases: =phases }",
  threaded: true,
  inputs: z.strictObject({
    macro: upstream(
      "a solve/macro stage, or a solve/fe2 stage that has fields: all",
      z.object({ paths: pathsSchema.optional(), sample: sampleSchema.optional() })
        .refine(({ paths, sample }) => paths ?? sample),
    ).describe("The structure's solve. With at, it needs fields: all."),
    cell: anyCell({ smooth: true }),
    phases: phases(material()),
    at: z.array(quantity("length")).min(1).max(3).optional().describe(
      "The nearest integration point is replayed; by default that of the highest von Mises stress.",
    ),
    element: element(),
    ...meshCellInputs,
    tolerance: tolerance(),
    fields: z.enum(["final", "all"]).default("final").describe("At which times fields are kept."),
  }),
  outputs: z.object({
    position: z.array(quantity("length")).describe("The point that was replayed."),
    peaks: z.record(z.string(), quantity("stress"))
      .describe("The highest von Mises stress that an element of each phase ever had."),
    error: z.number().describe(
      "The largest difference between the structure's stress there and the cell's mean stress, " +
        "over the largest of the latter.",
    ),
    history: table((column) => column === "time" ? "time" : column[0] === "s" ? "stress" : "none")
      .describe("The cell's mean strain and stress after each increment, in its own axes."),
    fields: fieldsSchema.describe("The cell's local fields. Only a mesh solve has displacements."),
  }),
  check(given) {
    const { macro, cell, at } = given;
    const paths = (macro.paths ?? macro.sample)!;
    if (at && !macro.paths) {
      throw new InputError(
        "needs the history of every point; give the structure's solve fields: all, or remove this to take the hot spot",
        ["at"],
      );
    }
    inPhaseOrder(cell.phases, given.phases);
    requireChoicesFit(cell, given);
    if (!needsMesh(cell, given)) requireElementFor(paths.kinematics, given.element);
    if (!at || at.length === paths.dimension) return;
    throw new InputError(`must have ${paths.dimension} coordinates for this structure`, ["at"]);
  },
  async run({ macro, cell, phases, at, fields, ...solver }, context) {
    const { sample } = macro;
    const several = sample && likelyMaterials(sample).length < sample.materials.length;
    const paths = (several && !at ? sample : macro.paths ?? sample)!;
    const sampled = paths === sample;
    const point = sampled ? sampledHotSpot(sample, context.warn) : choosePoint(paths, { at }).point;
    const likely = sampled ? [sample.materialOf[point]] : sample ? likelyMaterials(sample) : [];
    const material = likely.length === 1 ? sample?.materials[likely[0]] : undefined;
    const position = [...paths.positions.subarray(3 * point, 3 * point + paths.dimension)];
    if (
      at && Math.hypot(...at.map((x, i) => x - position[i])) > boundsOf(paths.positions).extent / 4
    ) {
      context.warn(`the nearest integration point, (${position.join(", ")}), is far from "at"`);
    }
    const settings = { ...solver, kinematics: paths.kinematics, threads: context.threads };
    using resolved = await createNonlinearCell(cell, phases, { ...settings, tangents: false });
    const mesh = cellMesh(cell);
    const history: Table = {};
    const [assumed, found]: number[][] = [[], []];
    let frames: Frame[] = [];
    let peaks = cell.phases.map(() => 0);
    const path = cellPath(paths, point, { material, phases });
    replay(resolved, { ...paths, ...path }, (k) => {
      const local = resolved.fields();
      const frame = frameOf(resolved, local, {
        time: paths.time[k],
        ...needsMesh(cell, solver) && { mesh },
      });
      frames = fields === "all" ? [...frames, frame] : [frame];
      peaks = peaksOf(cell, local, peaks);
      const mean = trueMeasures(resolved.strain, resolved.stress);
      const add = (name: string, value: number): number => (history[name] ??= []).push(value + 0);
      add("time", frame.time);
      strainToVoigt(mean.strain).forEach((e, i) => add(`${i < 3 ? "e" : "g"}${COMPONENTS[i]}`, e));
      stressToVoigt(mean.stress).forEach((s, i) => add(`s${COMPONENTS[i]}`, s));
      found.push(...stressToVoigt(mean.stress));
      assumed.push(...stressToVoigt(mandel(path.stress[k])));
      context.progress((k + 1) / paths.time.length);
    });
    await warnOfSolvedCell({ ...settings, cell, phases }, resolved, context.warn);
    return {
      position,
      peaks: Object.fromEntries(cell.phases.map((name, i) => [name, peaks[i]])),
      error: relativeError(assumed, found, context),
      history,
      fields: { mesh, frames },
    };
  },
  figures: ({ fields }) => fieldFigures(fields),
});
