/** A running stage's end of `ask`. It gathers asks into rounds, and turns replies into promises. */
import { setImmediate } from "node:timers";
import { SolverFailure } from "../../numerics/failure.ts";
import { withoutCopyMarks } from "../../pipeline/modules.ts";
import { InputError } from "../../schema/errors.ts";
import { type AskDetails, type AskOptions, Rejection } from "../../schema/stage.ts";
import { formatPath, isMapping } from "../../schema/tree.ts";
import type { Failure } from "../store/entry.ts";
import { type Ask, MAX_ASKS, packAsk, TOO_MANY } from "./ask.ts";

type Values = Record<string, unknown>;

/** What came of an ask. A task that was rejected has both a result and a failure. */
export interface Reply {
  result?: { outputs: Values; details: AskDetails };
  failure?: Failure;
}

/** Where asks go. */
export interface Desk {
  /** Keeps an array of an ask. */
  put(hash: string, bytes: Uint8Array): void;
  /** A reply of its own to each ask. If this throws, the stage fails, and cannot catch it. */
  reply(asks: Ask[]): Promise<Reply[]>;
}

interface Open extends Pick<PromiseWithResolvers<Values>, "resolve" | "reject"> {
  ask: Ask;
  given: Values;
  quiet: boolean;
}

function errorOf({ failure, result }: Reply): Error {
  const { kind, message, path } = failure!;
  if (kind === "input") return new InputError(message, path);
  if (kind === "rejected") return new Rejection(message, result!.outputs);
  return kind === "solver" ? new SolverFailure(message) : new Error(message);
}

/** The asks of one run of one stage. */
export class Asker {
  private open: Open[] = [];
  private round?: Promise<void>;
  private count = 0;
  private ended = false;
  private readonly fatal = Promise.withResolvers<never>();
  private readonly kept = new Set<string>();
  private readonly details = new WeakMap<object, AskDetails>();
  private readonly origins = new WeakMap<object, Pick<Open, "ask" | "given">>();
  /** By their words without the numbers: the first such warning, and the tasks that gave one. */
  private readonly warned = new Map<string, { message: string; tasks: Map<string, string> }>();

  constructor(private readonly desk: Desk) {}

  /** See `StageContext.ask`. */
  readonly ask = (uses: string, given: Values, options: AskOptions = {}): Promise<Values> => {
    if (++this.count === MAX_ASKS + 1) this.fatal.reject(new InputError(TOO_MANY));
    if (this.ended || this.count > MAX_ASKS) return new Promise(() => {});
    const { promise, resolve, reject } = Promise.withResolvers<Values>();
    // The stage may be waiting for another ask when this one fails, and look at it later.
    promise.catch(() => {});
    try {
      if (typeof uses !== "string" || !isMapping(given)) {
        throw new TypeError('ask needs a stage and its inputs, as in ask("solve/point", { … })');
      }
      uses = withoutCopyMarks(uses);
      const ask = this.pack({ uses, name: `${options.name ?? usualName(uses)}` }, given);
      this.open.push({ ask, given, quiet: options.quiet ?? false, resolve, reject });
      this.round ??= this.converse().catch(this.fatal.reject);
    } catch (error) {
      this.fatal.reject(error);
    }
    return promise;
  };

  /** See `StageContext.detailsOf`. */
  readonly detailsOf = (outputs: object): AskDetails => {
    const details = this.details.get(outputs);
    if (!details) throw new TypeError("detailsOf needs the very outputs that ask gave");
    return details;
  };

  private pack(named: Pick<Ask, "uses" | "name">, given: Values): Ask {
    try {
      const { ask, objects } = packAsk(named, given);
      for (const [hash, bytes] of objects) {
        if (!this.kept.has(hash)) this.desk.put(hash, bytes);
        this.kept.add(hash);
      }
      return ask;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      throw new InputError(`${subjectOf(named)}, but its input ${error.message}`);
    }
  }

  /** A round holds the asks that the stage makes before it has to wait. */
  private async converse(): Promise<void> {
    for (;;) {
      await new Promise((resolve) => setImmediate(resolve));
      const round = this.open.splice(0);
      if (this.ended || round.length === 0) return void (this.round = undefined);
      const replies = await this.desk.reply(round.map(({ ask }) => ask));
      if (!this.ended) round.forEach((open, i) => this.settle(open, replies[i]));
    }
  }

  private settle({ ask, given, quiet, resolve, reject }: Open, reply: Reply): void {
    const { result } = reply;
    if (result) this.details.set(result.outputs, result.details);
    for (const message of quiet ? [] : result?.details.warnings ?? []) {
      const words = message.replace(/(?<![\w.])-?\d[\d.,]*(e[-+]?\d+)?/g, "#");
      if (!this.warned.has(words)) this.warned.set(words, { message, tasks: new Map() });
      this.warned.get(words)!.tasks.set(ask.id, ask.name);
    }
    if (!reply.failure) return resolve(result!.outputs);
    const error = errorOf(reply);
    this.origins.set(error, { ask, given });
    reject(error);
  }

  /** The warnings of the asked tasks. Those that differ only in their numbers are given once. */
  warnings(): string[] {
    return [...this.warned.values()].map(({ message, tasks }) => {
      const [first] = tasks.values();
      const others = tasks.size > 1 ? ` and likewise ${tasks.size - 1} more` : "";
      if (!others && message.startsWith('in "')) return `in "${first}/${message.slice(4)}`;
      return `in "${first}"${others}: ${message}`;
    });
  }

  /**
   * Runs the stage, whose own inputs are `inputs`. Asks that are still unsent when it ends are
   * dropped, and the failure of an ask that it did not catch is worded for the user.
   */
  async attend<T>(inputs: unknown, run: () => T | Promise<T>): Promise<T> {
    try {
      return await Promise.race([this.fatal.promise, (async () => await run())()]);
    } catch (error) {
      throw this.reworded(error, inputs);
    } finally {
      this.ended = true;
      await this.round;
    }
  }

  private reworded(error: unknown, inputs: unknown): unknown {
    const origin = error instanceof Error && this.origins.get(error);
    if (!origin) return error;
    const { ask, given } = origin;
    const { message } = error as Error;
    if (error instanceof InputError && error.path.length > 0) {
      const [input] = error.path;
      const isOwn = isMapping(inputs) && given[input] !== undefined &&
        given[input] === inputs[input];
      return isOwn
        ? new InputError(message, error.path)
        : new InputError(`${subjectOf(ask)}, whose input ${formatPath(error.path)} ${message}`);
    }
    const whole = `${subjectOf(ask)}, which failed: ${message}`;
    if (error instanceof InputError) return new InputError(whole);
    const repeats = error instanceof SolverFailure || error instanceof Rejection;
    return repeats ? new SolverFailure(whole) : new AskedFault(whole);
  }
}

/** The unforeseen failure of an asked task, which has had its own further attempts. */
export class AskedFault extends Error {}

function usualName(uses: string): string {
  return uses.replace(/^\.\/|^(file:|\/).*\//, "");
}

function subjectOf({ uses, name }: Pick<Ask, "uses" | "name">): string {
  return `it asked for ${name === usualName(uses) ? uses : `"${name}" (${uses})`}`;
}
