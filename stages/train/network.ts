import { z } from "../../src/schema/zod.ts";
import { anyCell } from "../../src/geometry/cell.ts";
import { loadPath } from "../../src/materials/load_path.ts";
import { material, type MaterialSpec, phases } from "../../src/materials/spec.ts";
import { CITATIONS, type Network, network } from "../../src/methods/network/data.ts";
import { identity } from "../../src/numerics/dense.ts";
import { columnDimension } from "../../src/schema/columns.ts";
import { schemaContext } from "../../src/schema/context.ts";
import { InputError } from "../../src/schema/errors.ts";
import { checked, number, seed, table } from "../../src/schema/fields.ts";
import type { Figure } from "../../src/schema/figure.ts";
import { defineStage } from "../../src/schema/stage.ts";
import { checkPhases } from "../_shared/effective.ts";

/** Without `within`, a worst error above this is warned of. */
const DOUBTFUL = 0.05;

const given = z.strictObject({
  cell: anyCell({ smooth: true }),
  phases: phases(material()),
  strain: number({ min: 1e-6, max: 0.5 }).describe(
    "The largest norm of mean strain to expect, √(e11² + e22² + e33² + (g23² + g13² + g12²)/2).",
  ),
  within: number({ above: 0, below: 1 }).optional().describe(
    "The worst error that will do; the stage fails if it cannot be met. By default training aims " +
      "at 2.5% with a bounded effort.",
  ),
  paths: z.array(loadPath()).max(50).default([]).describe(
    "Load paths to train on besides its own, such as the paths of a compare/resolved stage.",
  ),
  seed: seed().default(0),
});

type Inputs = z.output<typeof given> & { law: MaterialSpec };

/** Naming the law puts its code in the key. */
function withLaw(inputs: z.output<typeof given>): Inputs {
  return { ...inputs, law: { $law: "network", $url: schemaContext().law("network").url } };
}

function specOf({ law, phases }: Inputs, network: Network): MaterialSpec {
  return { ...law, model: { network }, phases, phaseMeans: false };
}

const percent = (share: number): string => `${Number((100 * share).toPrecision(2))}%`;

export default defineStage({
  summary: "Makes a fast material of a cell and its phases, and measures its error.",
  example: "{ cell: =cell, phases: =phases, strain: 0.03 }",
  citations: CITATIONS,
  inputs: given.transform(checked(withLaw)),
  outputs: z.object({
    material: material().describe("The trained model, for any input that takes a material."),
    error: z.object({
      mean: z.number(),
      worst: z.number(),
      given: z.number().optional().describe(
        "The worst on the input paths, which it was fitted to.",
      ),
    }).describe(
      "A path's largest error in stress over its peak stress, on 16 random paths with reversals " +
        "that had no part in training or selection.",
    ),
    points: z.int().describe("How many material points the network has."),
    modes: z.int().describe("How many unknowns an update solves for."),
    trials: table().describe("Each network that was fitted, with its error on the next 16 paths."),
    worstPath: table((column) => columnDimension(column.replace("network.", ""))).describe(
      "The cell's and the network's stress along the validation path with the largest error.",
    ),
    network: network.describe("The tables, for the model of law: network."),
  }),
  check(inputs) {
    checkPhases({ ...inputs, element: "hex8" });
    const finite = inputs.paths.findIndex(({ kinematics }) => kinematics === "finite");
    if (finite < 0) return;
    throw new InputError("must be at small strain; write it with e11…, g12…", ["paths", finite]);
  },
  outline(inputs) {
    const none = new Float64Array();
    const tables = { phaseOf: new Uint32Array(), modes: 0, weights: none, operator: none };
    const { cell: { phases }, strain } = inputs;
    const network = { ...tables, phases, strain, range: identity(6), characters: [] };
    const material = specOf(inputs, network);
    const error = { mean: 0, worst: 0, ...inputs.paths.length > 0 && { given: 0 } };
    return { material, error, points: 0, modes: 0, trials: {}, worstPath: {}, network };
  },
  async run(inputs, context) {
    const { trainNetwork } = await import("./_network/_train.ts");
    const trained = await trainNetwork(inputs, (network) => specOf(inputs, network), context);
    const { error: { worst, mean }, points, trials } = trained;
    const reached = `the network's error is ${percent(worst)} at worst and ${percent(mean)} in ` +
      `the mean, with ${points} points and ${trials.paths.at(-1)} paths`;
    const remedy = "lower strain if the structure allows, or give its own paths from " +
      "compare/resolved and judge it there";
    if (worst > (inputs.within ?? Infinity)) {
      context.reject(
        `${reached}, which is not within ${percent(inputs.within!)}; raise within, ${remedy}`,
      );
    } else if (inputs.within === undefined && worst > DOUBTFUL) {
      context.warn(`${reached}; set within to train further, ${remedy}`);
    }
    return trained;
  },
  figures({ trials, worstPath }): Figure[] {
    const swing = (name: string): number => Math.max(...worstPath[name].map(Math.abs));
    const components = Object.keys(worstPath).filter((name) => /^s\d\d$/.test(name))
      .sort((a, b) => swing(b) - swing(a)).slice(0, 3);
    return [
      {
        kind: "table",
        title: "the networks against the resolved cell",
        columns: ["Points", "Modes", "Training paths", "Mean error", "Worst error", ""],
        rows: trials.paths.map((paths, k) => [
          ...[trials.points[k], trials.modes[k], paths].map(String),
          percent(trials.mean[k]),
          percent(trials.worst[k]),
          k === trials.paths.length - 1 ? "validated" : "",
        ]),
      },
      {
        kind: "curves",
        title: "the worst validation path",
        x: { label: "step" },
        y: { label: "stress", dimension: "stress" },
        series: components.flatMap((name) => [
          { name: `${name}, network`, x: worstPath.step, y: worstPath[`network.${name}`] },
          {
            name: `${name}, cell`,
            x: worstPath.step,
            y: worstPath[name],
            style: "reference" as const,
          },
        ]),
      },
    ];
  },
});
