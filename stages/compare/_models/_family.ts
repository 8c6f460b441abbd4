/** What a family of models is given, and what it gives. */
import type { CellChoices, Element } from "../../../src/fullfield/settings.ts";
import type { Cell } from "../../../src/geometry/cell.ts";
import type { MaterialSpec } from "../../../src/materials/spec.ts";
import type { StageContext } from "../../../src/schema/stage.ts";
import type { Settings } from "./_inputs.ts";
import type { Test, Trace } from "./_trace.ts";

/** A cell with its laws, and how it is solved: the inputs that all its solves share. */
export interface Problem extends CellChoices {
  cell: Cell;
  phases: Record<string, MaterialSpec>;
  element: Element;
  tolerance: number;
}

/** A trial, once the resolved cell has followed the tests. */
export interface Trial
  extends Pick<Settings, "partitions" | "points" | "modes" | "network" | "seed"> {
  problem: Problem;
  tests: Test[];
  references: Trace[];
  ask: StageContext["ask"];
}

/** A model, with an estimate of the arithmetic operations in one update with its tangent. */
export interface Candidate {
  /** As a pipeline would write it, or as a stage gave it. */
  material: unknown;
  cost: number;
  /** The outputs of the quiet asks that made it, whose warnings count only if it is chosen. */
  training?: object[];
}

/** Starts on models of one kind, by name. A model that turns out not to apply is rejected. */
export type Family = (trial: Trial) => [name: string, made: Promise<Candidate>][];

/** The operations in one update of a plastic law, as the costs count it. */
export const LAW_COST = 400;

/** Whether each phase has a law that is not linear. */
export function yielding({ cell, phases }: Problem): boolean[] {
  return cell.phases.map((name) => !["elastic", "void"].includes(phases[name].$law));
}
