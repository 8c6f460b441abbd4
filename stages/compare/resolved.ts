import { z } from "../../src/schema/zod.ts";
import { MAX_SAMPLED_INCREMENTS, sampleSchema } from "../../src/fem/paths.ts";
import { outlineLegs, writtenLeg } from "../../src/fem/point_path.ts";
import {
  element,
  meshCellInputs,
  needsMesh,
  requireChoicesFit,
  requireElementFor,
  tolerance,
} from "../../src/fullfield/settings.ts";
import { unlockedElements } from "../../src/fullfield/unlocked.ts";
import { anyCell } from "../../src/geometry/cell.ts";
import { inPhaseOrder, material, phases } from "../../src/materials/spec.ts";
import { maxAbs, norm } from "../../src/numerics/dense.ts";
import { COMPONENTS, vonMises, WEIGHTS } from "../../src/numerics/mandel.ts";
import { fromMandel, toMandel } from "../../src/numerics/tensor.ts";
import type { Dimension } from "../../src/schema/dimension.ts";
import { InputError } from "../../src/schema/errors.ts";
import { quantity, type Table, table, upstream } from "../../src/schema/fields.ts";
import { defineStage } from "../../src/schema/stage.ts";
import { enforce, within } from "../_shared/comparison.ts";
import { cellPath, warnIfCool } from "../_shared/sampled.ts";
import { resolvedFigures } from "./_resolved/figures.ts";
import {
  isHeated,
  materialFor,
  pointsToReplay,
  replayLegs,
  strainLegs,
} from "./_resolved/points.ts";
import { estimateReaction } from "./_resolved/reaction.ts";

/** A point's error is over its own peak stress, or over this share of the highest if that is more. */
const FAINT = 0.1;

const AXES = ["x", "y", "z"];

const DIMENSIONS: Record<string, Dimension> = {
  ...Object.fromEntries(AXES.map((axis) => [axis, "length"])),
  time: "time",
  model: "stress",
  resolved: "stress",
};

const cellRun = z.object({ history: table() });

/** The row-major Cauchy stress after each step of a cell's history. */
function stressesOf(history: Table): Float64Array[] {
  return history.time.slice(1).map((_, k) =>
    fromMandel(
      new Float64Array(9),
      Float64Array.from(COMPONENTS, (ij, i) => WEIGHTS[i] * history[`s${ij}`][k + 1]),
    )
  );
}

const mises = (tensor: Float64Array): number => vonMises(toMandel(new Float64Array(6), tensor));
const peakOf = (tensors: Float64Array[]): number => maxAbs(tensors.map(norm));

export default defineStage({
  summary: "Measures a structure's error by replaying some of its points on the resolved cell.",
  example: "{ macro: =macro, cell: =cell, phases: =phases, within: 0.05 }",
  inputs: z.strictObject({
    macro: upstream(
      `a solve/macro stage of at most ${MAX_SAMPLED_INCREMENTS} increments`,
      z.object({ sample: sampleSchema }),
    ).describe("The structure's solve, with any law."),
    cell: anyCell({ smooth: true }),
    phases: phases(material()),
    within,
    points: z.int().min(4).max(96).default(12)
      .describe("How many points are replayed. A quarter of them are the hottest."),
    region: z.string().optional().describe(
      "A region whose material stands for the cell. Needed only if several materials could.",
    ),
    element: element(),
    ...meshCellInputs,
    tolerance: tolerance(1e-4),
  }),
  outputs: z.object({
    error: z.number().describe("The larger of stress.worst and reaction.error."),
    stress: z.object({
      hotSpot: z.number().describe("At the point of the highest von Mises stress."),
      worst: z.number().describe("The largest at any replayed point."),
      mean: z.number().describe("Over the structure, weighted by work."),
    }).describe("The largest norm of a point's error in stress, over that of the cell's stress."),
    reaction: z.object({
      error: z.number().describe("The largest error in the force, over the largest force."),
      uncertainty: z.number().describe("Twice the standard error that the sampling causes."),
    }).optional().describe("An estimate by virtual work. Absent if no load does work."),
    position: z.array(quantity("length")).describe("The hot spot."),
    strain: z.number().describe("The largest norm of strain in the material, anywhere and ever."),
    points: table((column) => DIMENSIONS[column] ?? "none").describe(
      "Each replayed point's place, largest strain, peak von Mises stresses, share and error.",
    ),
    curves: table((column) => DIMENSIONS[column] ?? "none")
      .describe("The von Mises stress of the model and of the resolved cell at each of them."),
    force: table((column) => (column === "time" ? "time" : "force")).optional()
      .describe("The force that works on the loads' motion: the model's, and the estimate."),
    paths: z.array(z.array(writtenLeg))
      .describe("Their strain histories in the cell's axes as load paths, hottest first."),
  }),
  check({ macro: { sample }, cell, phases, region, element = "hex8", ...choices }) {
    inPhaseOrder(cell.phases, phases);
    materialFor(sample, region);
    requireChoicesFit(cell, { ...choices, element });
    if (!needsMesh(cell, choices)) requireElementFor(sample.kinematics, element);
  },
  outline: ({ macro: { sample }, points }) => ({
    error: 0,
    stress: { hotSpot: 0, worst: 0, mean: 0 },
    reaction: { error: 0, uncertainty: 0 },
    position: Array(sample.dimension).fill(0),
    strain: 0.01,
    points: {},
    curves: {},
    force: {},
    paths: outlineLegs(sample.kinematics, points),
  }),
  async run({ macro: { sample }, region, points: count, within, ...given }, context) {
    const { phases } = given;
    const { kinematics, dimension, time } = sample;
    const m = materialFor(sample, region);
    const { chosen, pool, scores } = pointsToReplay(sample, m, count);
    if (chosen.length === 0) throw new InputError("is void, or has no elements", ["region"]);
    warnIfCool(scores.stress[chosen[0].point], sample.peakStress[m], context.warn);
    const solve = {
      ...given,
      // Each solve warns if its elements do lock.
      ...await unlockedElements({ ...given, kinematics }, () => {}),
      ...isHeated(sample) && { temperature: sample.startTemperature },
    };

    const replayed = await Promise.all(chosen.map(async (choice, p) => {
      const { point } = choice;
      const path = cellPath(sample, point, { material: sample.materials[m], phases });
      const inputs = { ...solve, path: replayLegs(sample, point, path) };
      const run = await context.ask("solve/cell", { ...inputs, checkSteps: false }, {
        name: `point ${p + 1}`,
      });
      const found = stressesOf(cellRun.parse(run).history);
      const gaps = path.stress.map((tensor, k) => tensor.map((entry, a) => entry - found[k][a]));
      return { ...choice, path, found, gaps };
    }));

    const faint = FAINT * maxAbs(replayed.map(({ found }) => peakOf(found)));
    const errors = replayed.map(({ found, gaps }) =>
      peakOf(gaps) / (Math.max(peakOf(found), faint) || 1)
    );
    const works = replayed.map(({ point, volume }) => volume * scores.work[point]);
    const total = works.reduce((a, b) => a + b);
    if (total === 0) context.warn("the material is never strained, so this shows nothing");
    const share = works.map((work) => work / (total || 1));
    const mean = errors.reduce((sum, error, p) => sum + share[p] * error, 0);
    const stress = { hotSpot: errors[0], worst: maxAbs(errors), mean };
    const reaction = estimateReaction(sample, pool, replayed);
    const error = Math.max(stress.worst, reaction?.error ?? 0);
    enforce(error, within, context);
    if (reaction && within && error <= within && reaction.error + reaction.uncertainty > within) {
      context.warn(
        "the reaction's error may be above within, for all the sample shows; add points",
      );
    }

    const along = (i: number): number[] =>
      chosen.map(({ point }) => sample.positions[3 * point + i]);
    const places = AXES.slice(0, dimension).map((axis, i) => [axis, along(i)] as const);
    const model = replayed.map(({ path }) => path.stress.map(mises));
    const resolved = replayed.map(({ found }) => found.map(mises));
    return {
      error,
      stress,
      position: places.map(([, [first]]) => first),
      strain: sample.peakStrain[m],
      points: {
        ...Object.fromEntries(places),
        strain: chosen.map(({ point }) => scores.strain[point]),
        model: model.map(maxAbs),
        resolved: resolved.map(maxAbs),
        share,
        error: errors,
      },
      curves: {
        point: chosen.flatMap((_, p) => Array<number>(time.length + 1).fill(p + 1)),
        time: chosen.flatMap(() => [0, ...time]),
        model: model.flatMap((curve) => [0, ...curve]),
        resolved: resolved.flatMap((curve) => [0, ...curve]),
      },
      ...reaction && {
        reaction: { error: reaction.error, uncertainty: reaction.uncertainty },
        force: {
          time: [0, ...time],
          model: [0, ...reaction.model],
          resolved: [0, ...reaction.resolved],
        },
      },
      paths: replayed.map(({ path }) => strainLegs(sample, path)),
    };
  },
  figures: resolvedFigures,
});
