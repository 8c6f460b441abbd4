/** Pairs each comparison with the tasks that it compares, to give the speed-up beside the error. */
import { originOf } from "../../pipeline/inputs.ts";
import { nodesFor, type TaskNode } from "../../pipeline/study.ts";
import { formatPath } from "../../schema/tree.ts";
import { timeOf } from "../attempt.ts";
import type { Outputs } from "../outputs.ts";
import { decodeLazily } from "../store/codec.ts";
import type { Entry } from "../store/entry.ts";
import { attempt } from "../store/files.ts";
import type { Results } from "./publish.ts";

/** One side of a comparison that is a stage's output. */
interface Side {
  stage: string;
  /** The reference as written: `macro` or `stiffness.E1`. */
  name: string;
  seconds: number;
}

/** A task with the output `error`, and either the inputs `candidate` and `reference` or a `speedUp`. */
export interface Comparison {
  node: TaskNode;
  error: number;
  within?: number;
  /** Each side's stage and how long it took, where the side is a stage's output. */
  candidate?: Side;
  reference?: Side;
  /** The reference's time over the candidate's. */
  speedUp?: number;
}

/** The two sides that a stage has timed itself. */
function declared({ stage }: TaskNode, entry: Entry, outputs: Outputs): Partial<Comparison> {
  const values = decodeLazily(entry.values, outputs);
  // A fault in a stage's `speedUp` costs only the figure.
  return attempt(() => {
    const sides = stage.definition.speedUp!(values, entry.timings ?? {});
    const [candidate, reference] = [sides.candidate, sides.reference]
      .map(({ name, seconds = NaN }) => ({ stage: stage.name, name, seconds }));
    const ratio = reference.seconds / candidate.seconds;
    return { candidate, reference, speedUp: ratio > 0 && ratio < Infinity ? ratio : undefined };
  }) ?? {};
}

/** The comparisons of a run. */
export function comparisonsOf({ study, byNode, outputs }: Results): Comparison[] {
  return study.nodes.flatMap((node) => {
    const { entry } = byNode.get(node)!;
    const error = entry?.values.error;
    const { inputs } = node.stage;
    if (typeof error !== "number") return [];
    const { within } = entry!.manifest.inputs as { within?: number };
    if (node.stage.definition.speedUp) {
      return [{ node, error, within, ...declared(node, entry!, outputs) }];
    }
    if (!("candidate" in inputs && "reference" in inputs)) return [];
    const [candidate, reference] = ["candidate", "reference"].map((side) => {
      const path = originOf(study, node, [side]).output?.reference;
      if (!path) return undefined;
      const [stage] = path;
      const sources = new Set(nodesFor(study, node, stage).map((source) => byNode.get(source)!));
      return {
        stage,
        name: formatPath(path),
        seconds: [...sources].reduce((sum, source) => sum + timeOf(source), 0),
      };
    });
    const isSolve = ({ stage }: Side): boolean => !/^summary\//.test(study.stages.get(stage)!.uses);
    const timed = candidate && reference && candidate.stage !== reference.stage &&
      candidate.seconds > 0 && isSolve(candidate) && isSolve(reference);
    const speedUp = timed ? reference.seconds / candidate.seconds : undefined;
    return [{ node, error, within, candidate, reference, speedUp }];
  });
}
