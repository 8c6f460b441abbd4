/** Gets the result of a keyed task, once however many want it: from the cache, or by having it run. */
import { briefError } from "../pipeline/modules.ts";
import type { TaskNode } from "../pipeline/study.ts";
import { Conversation } from "./asking/conversation.ts";
import { recall } from "./asking/recall.ts";
import { type Asked, type Attempt, withEntry } from "./attempt.ts";
import type { Closing, Executor, Job, JobListener } from "./execute/job.ts";
import { Explainer } from "./explain.ts";
import type { Observer, Schedule } from "./scheduler.ts";
import { addFacts } from "./store/entry.ts";
import { fileFault } from "./store/files.ts";
import type { Task, Tasks } from "./task.ts";

/** Hears how one task goes. */
export interface Watcher extends Omit<JobListener, "started"> {
  started(why: string): void;
}

/** Hears how an asked task goes. */
export interface AskWatcher extends Watcher {
  settled(result: Asked): void;
}

/** On whose behalf a task is wanted. */
export interface Caller {
  node: TaskNode;
  /** The names of the asks that lead from that node's own task to this one. */
  trail: string[];
  force: boolean;
  watcher?: Watcher;
  /** Shared by all tasks of the node: how many were asked for, and why no more may be. */
  whole: { count: number; fault?: string };
}

/** A task that has been wanted. */
export interface Ticket {
  /** Present if it was settled without computing. */
  attempt?: Attempt;
  done: Promise<Attempt>;
  /** The tasks whose answers it is waiting for. */
  waitsFor: Set<Ticket>;
}

/** The order of a walk's own work. */
export interface Turns {
  /** Runs `step` once the steps before it have ended. */
  inTurn<T>(step: () => Promise<T>): Promise<T>;
  /** Resolves when no step is left for now. */
  whenQuiet(): Promise<void>;
}

/** An error of the runner's own as a task's fate. */
export function faulted(error: unknown): Attempt {
  const message = fileFault(error) ?? briefError(error);
  return { status: "failed", failure: { kind: "other", message } };
}

/** The tasks of one walk. */
export class Producer {
  readonly explainer: Explainer;
  readonly observer: Observer;
  readonly inTurn: Turns["inTurn"];
  /** Whether the walk was cut short. */
  interrupted = false;
  private readonly tickets = new Map<string, Ticket>();
  private closing: Closing = {};
  private executor?: Executor;
  private starting?: Promise<Executor>;

  constructor(
    readonly tasks: Tasks,
    private readonly schedule: Schedule,
    private readonly turns: Turns,
  ) {
    this.explainer = new Explainer(tasks.study, tasks.store, tasks.listings);
    this.observer = schedule.observer;
    this.inTurn = (step) => turns.inTurn(step);
  }

  /** Cancels what is running, and starts nothing more. */
  interrupt(closing: Closing = {}): void {
    if (!this.interrupted) this.closing = closing;
    this.interrupted = true;
    void this.close();
  }

  /** Frees the executor. */
  async close(): Promise<void> {
    await this.executor?.close(this.closing);
  }

  /** The ticket of a task. Call it in turn. */
  async request(task: Task, caller: Caller): Promise<Ticket> {
    const id = caller.force ? `${task.key} forced` : task.key;
    if (this.tickets.has(id)) return this.tickets.get(id)!;
    const attempt = await this.lookUp(task, caller);
    const ticket: Ticket = { attempt, done: Promise.resolve(attempt), waitsFor: new Set() };
    if (attempt.status === "due" && this.schedule.executor) {
      ticket.attempt = undefined;
      ticket.done = this.compute(task, { due: attempt, ticket, caller })
        .catch((error) => ({ ...attempt, ...faulted(error) }));
    }
    this.tickets.set(id, ticket);
    return ticket;
  }

  private async lookUp({ key, manifest, inputFiles }: Task, caller: Caller): Promise<Attempt> {
    const { store, outputs } = this.tasks;
    const due: Attempt = { status: "due", key, manifest, inputFiles };
    if (caller.force) return { ...due, why: "forced" };
    const { executor, thorough } = this.schedule;
    const use = executor !== undefined;
    const found = store.lookUp(key, use, outputs.isSound);
    if (found === "damaged") return { ...due, why: "its cached result is damaged" };
    if (found !== "absent") return withEntry({ status: "cached", inputFiles }, found);
    const recalled = await recall(this.tasks, key, { use, thorough });
    if (typeof recalled === "object") return { ...recalled, inputFiles };
    return { ...due, why: this.explainer.why(caller, { key, manifest }, recalled) };
  }

  /** Runs a task's job, and again with more answers for as long as it stops to ask. */
  private async compute(
    task: Task,
    { due, ticket, caller }: { due: Attempt; ticket: Ticket; caller: Caller },
  ): Promise<Attempt> {
    const { run, executor: start, thorough } = this.schedule;
    const { force, trail, watcher, whole } = caller;
    this.tasks.supply(task);
    task.objects.clear();
    const { objects: _objects, inputFiles, ...keyed } = task;
    const job: Job = { ...keyed, run, force, depth: trail.length };
    const executor = this.executor ??=
      await (this.starting ??= Promise.resolve(start!(() => this.turns.whenQuiet())));
    let begun = false;
    const listener: JobListener = {
      started() {
        if (!begun) watcher?.started(due.why!);
        begun = true;
      },
      progress: (fraction, note) => watcher?.progress(fraction, note),
      log: (line) => watcher?.log(line),
      isWanted: () => !whole.fault,
    };
    let talk: Conversation | undefined;
    const ended = (attempt: Attempt): Attempt => (
      { ...due, asked: talk?.asked, facts: talk?.facts, ...attempt }
    );
    while (!this.interrupted && !whole.fault) {
      const outcome = await executor.execute({ ...job, answers: talk?.answers }, listener);
      if (outcome.status === "cancelled") {
        if (!whole.fault) this.interrupt();
      } else if (outcome.status === "asking") {
        await (talk ??= new Conversation(this, ticket, caller)).answer(outcome.asks);
      } else if (outcome.status === "failed") {
        const { kind = "other", message, path, read } = outcome;
        const facts = addFacts({}, talk?.facts, read);
        return ended({ status: "failed", failure: { kind, message, path }, facts });
      } else {
        const entry = this.tasks.store.readEntry(outcome.key ?? task.key);
        if (typeof entry === "string") {
          throw new Error("its result vanished from the cache; run again");
        }
        const { status } = outcome;
        const why = status === "ran" ? due.why : undefined;
        if (!entry.facts || entry.run === run) return withEntry(ended({ status, why }), entry);
        // Another run computed it, perhaps with other code or files for what it asked or read.
        const found = await this.inTurn(() =>
          recall(this.tasks, task.key, { use: true, thorough })
        );
        if (typeof found !== "object") continue;
        executor.abandon?.(job);
        return { ...found, inputFiles };
      }
    }
    executor.abandon?.(job);
    return whole.fault
      ? ended({ status: "failed", failure: { kind: "other", message: whole.fault } })
      : ended({ status: "skipped", why: "interrupted" });
  }
}
