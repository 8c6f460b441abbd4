import type { z } from "./zod.ts";
import type { Figure } from "./figure.ts";

/** How to ask for another stage's result. */
export interface AskOptions {
  /** What progress, messages and records call the task; by default its `uses`. */
  name?: string;
  /** Whether to leave its warnings to the asker, who finds them with `detailsOf`. */
  quiet?: boolean;
}

/** What is known of an asked task besides its outputs. Only its warnings may shape an output. */
export interface AskDetails {
  /** How long it computed, with all that it asked for, whichever run that was in. */
  seconds: number;
  /** The same in processor time, summed over threads. */
  cpuSeconds: number;
  timings: Record<string, number>;
  warnings: string[];
}

/** An asked stage called `reject`. */
export class Rejection extends Error {
  override readonly name = "Rejection";

  constructor(message: string, readonly outputs: Record<string, unknown>) {
    super(message);
  }
}

/** What a running stage can do besides returning its outputs. */
export interface StageContext {
  /** How many threads the stage may keep busy. Results must not depend on it. */
  readonly threads: number;
  /** Shows how far the stage has come, from 0 to 1. */
  progress(fraction: number, note?: string): void;
  /** Adds a result file, which appears as `<stage>/<name>` among the results. */
  write(name: string, contents: string | Uint8Array): void;
  /** Tells the user of a doubt, on this run and on each later one that reuses the result. */
  warn(message: string): void;
  /** Keeps the outputs but fails the stage, as a comparison does that misses its tolerance. */
  reject(message: string): void;
  /** Keeps a measured time for `figures`. Unlike an output, it may differ from run to run. */
  timing(name: string, seconds: number): void;
  /**
   * The outputs of another stage, which runs as a task of its own. Asks that are open together run
   * in parallel, and are answered together, in the order that they were made. While it waits, the
   * asker may be ended and later run again from its start, with the answers at hand.
   * @param uses As in a pipeline.
   * @param inputs As under `with:`, without expressions. They may hold this stage's own inputs and
   * the outputs of earlier asks.
   * @throws InputError with a path into `inputs`, SolverFailure, Rejection, or a plain Error.
   */
  ask(
    uses: string,
    inputs: Record<string, unknown>,
    options?: AskOptions,
  ): Promise<Record<string, unknown>>;
  /** The times and warnings of the task whose outputs `ask` gave. */
  detailsOf(outputs: object): AskDetails;
}

/** A stage type. */
export interface Stage<In extends z.ZodType = z.ZodType, Out extends z.ZodType = z.ZodType> {
  /** One sentence for `cellwise stages`. */
  summary: string;
  /** The YAML under `with:` in an example of use. */
  example?: string;
  /** Published sources of the method. */
  citations?: string[];
  /** Validates and reduces the inputs. Its result, which must be plain data, is hashed and run. */
  inputs: In;
  outputs: Out;
  /** Whether `run` can use more than one thread. */
  threaded?: boolean;
  /**
   * A small stand-in for the outputs, with the same names (phases, sets) and dimension, so that
   * later stages can be checked before anything runs. Undefined if that would take too long.
   */
  outline?(inputs: z.output<In>): z.input<Out> | Promise<z.input<Out>> | undefined;
  /**
   * Quick checks across inputs, which throw an `InputError`. Called first with the outlines of
   * earlier stages and then with their real outputs, so it must hold for both.
   */
  check?(inputs: z.output<In>): void;
  run(inputs: z.output<In>, context: StageContext): z.input<Out> | Promise<z.input<Out>>;
  /** What the report shows of a result. It is called when the report is written, not by `run`. */
  figures?(
    outputs: z.output<Out>,
    inputs: z.output<In>,
    timings: Record<string, number>,
  ): Figure[] | Promise<Figure[]>;
  /**
   * For a stage that measures a model against a reference itself and gives the output `error`: the
   * two, each with its time for the same work. The summary and the report quote their ratio.
   */
  speedUp?(
    outputs: z.output<Out>,
    timings: Record<string, number>,
  ): Record<"candidate" | "reference", { name: string; seconds?: number }>;
}

/** Declares a stage type. Export the result as the module's default. */
export function defineStage<In extends z.ZodType, Out extends z.ZodType>(
  stage: Stage<In, Out>,
): Stage<In, Out> {
  return stage;
}
