/** What compare/models and its trial are given, and what a trial finds. */
import { ELEMENTS, meshCellInputs, tolerance } from "../../../src/fullfield/settings.ts";
import { anyCell } from "../../../src/geometry/cell.ts";
import { material, phases } from "../../../src/materials/spec.ts";
import { seed } from "../../../src/schema/fields.ts";
import { z } from "../../../src/schema/zod.ts";
import { pathInputs } from "../../_shared/along_path.ts";

const sizes = (max: number, usual: number[]): z.ZodType<number[]> =>
  z.array(z.int().min(1).max(max)).max(20).default(usual)
    .transform((list) => [...new Set(list)].sort((a, b) => a - b));

/** The material, and the loads that it is judged on. */
export const problemInputs = {
  cell: anyCell(),
  phases: phases(material()),
  paths: z.array(pathInputs.path).min(1).max(50)
    .describe("The load paths to judge on, at small strain. No model is trained on them."),
  unlisted: pathInputs.unlisted,
};

/** Which models are tried, and how the cell is solved. */
export const trialInputs = {
  partitions: sizes(200, [1, 4, 16, 32]).describe("The sizes of eigenstrain model to try."),
  points: sizes(100, [10]).describe("The sizes of solver-free model to try."),
  modes: sizes(150, [2, 4, 6, 9, 12, 16]).describe("The sizes of hyper-reduced model to try."),
  network: z.boolean().default(true)
    .describe("Whether to try train/network, which chooses its own size and takes the longest."),
  seed: seed().default(0),
  element: z.enum(ELEMENTS).optional().describe(
    "The discretization, as for solve/cell; by default hex8, or hex8-bbar if a phase would lock that.",
  ),
  ...meshCellInputs,
  integration: meshCellInputs.integration.describe(
    "For a mesh cell, how its elements are integrated; full by default, or bbar if that would lock.",
  ),
  tolerance: tolerance(),
};

/** All that a trial depends on. */
export type Settings = z.output<z.ZodObject<typeof problemInputs & typeof trialInputs>>;

/** A model that followed every path. */
export const verdict = z.object({ model: z.string(), error: z.number(), cost: z.number() });

/** A model that did not. */
export const objection = z.object({ model: z.string(), reason: z.string() });

/** The outputs of a trial. */
export const findings = z.object({
  /** Cheapest first, each with the warnings of its training. */
  judged: z.array(verdict.extend({ material: material(), doubts: z.array(z.string()) })),
  unsuitable: z.array(objection),
});
