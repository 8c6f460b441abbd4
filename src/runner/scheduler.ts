/** Walks a study's graph, and has each node's task produced once its needs are met. */
import { setImmediate } from "node:timers";
import { wordInputProblem } from "../pipeline/inputs.ts";
import { nodesFor, type TaskNode } from "../pipeline/study.ts";
import type { Attempt } from "./attempt.ts";
import { restartNeeded } from "./code/lock.ts";
import type { Executor } from "./execute/job.ts";
import { firstFew } from "./explain.ts";
import { type AskWatcher, faulted, Producer, type Turns, type Watcher } from "./producer.ts";
import type { Tasks } from "./task.ts";

/** The result of a pipeline's task. Nodes with the same key share one. */
export interface TaskResult extends Attempt {
  /** The first node that led to it. */
  node: TaskNode;
  /** Its failure, with the place in the pipeline. */
  error?: string;
}

/** Hears how a run goes. */
export interface Observer {
  started?(node: TaskNode, why: string): void;
  progress?(node: TaskNode, fraction: number, note?: string): void;
  log?(node: TaskNode, line: string): void;
  /** A task has been asked for on behalf of a node. */
  asked?(node: TaskNode, name: string): AskWatcher;
  /** Called for every node, also one that shares its result with another. */
  settled?(node: TaskNode, result: TaskResult): void;
}

/** How to walk. Without an executor nothing is run or written: the result is a plan. */
export interface Schedule {
  run: string;
  force: ReadonlySet<string>;
  observer: Observer;
  executor?: (quiet: () => Promise<void>) => Executor | Promise<Executor>;
  /** Cuts the walk short. With the reason "SIGTERM", jobs on a cluster go on. */
  signal?: AbortSignal;
  /** Whether a cached task counts only if the files of all that it asked for are sound too. */
  thorough?: boolean;
}

/** How long the scheduler works before it lets workers' messages and signals in. */
const SLICE_MILLISECONDS = 15;

/** One walk over a study. */
export class Scheduler implements Turns {
  readonly results = new Map<TaskNode, TaskResult>();
  readonly producer: Producer;
  private readonly placed = new Map<Attempt, TaskResult>();
  private readonly needs = new Map<TaskNode, TaskNode[]>();
  private readonly dependants = new Map<TaskNode, TaskNode[]>();
  private readonly unmet = new Map<TaskNode, number>();
  private steps: (() => Promise<void>)[] = [];
  private wake = (): void => {};
  private quiet = Promise.withResolvers<void>();

  constructor(private readonly tasks: Tasks, private readonly schedule: Schedule) {
    const { study } = tasks;
    this.producer = new Producer(tasks, schedule, this);
    for (const node of study.nodes) {
      const needs = [...new Set(node.stage.needs.flatMap((name) => nodesFor(study, node, name)))];
      this.needs.set(node, needs);
      this.unmet.set(node, needs.length);
      this.dependants.set(node, []);
      for (const need of needs) this.dependants.get(need)!.push(node);
      if (needs.length === 0) this.steps.push(() => this.visit(node));
    }
  }

  /** Settles every node. */
  async walk(): Promise<void> {
    const signal = AbortSignal.any([restartNeeded, this.schedule.signal ?? restartNeeded]);
    const interrupt = (): void =>
      this.producer.interrupt({ leaveJobs: restartNeeded.aborted || signal.reason === "SIGTERM" });
    signal.addEventListener("abort", interrupt);
    if (signal.aborted) interrupt();
    try {
      let sliceEnd = performance.now() + SLICE_MILLISECONDS;
      while (this.results.size < this.tasks.study.nodes.length) {
        if (this.steps.length === 0) {
          this.quiet.resolve();
          this.quiet = Promise.withResolvers();
          await new Promise<void>((resolve) => this.wake = resolve);
        }
        for (const step of this.steps.splice(0)) {
          await step();
          if (performance.now() < sliceEnd) continue;
          await new Promise((resolve) => setTimeout(resolve));
          sliceEnd = performance.now() + SLICE_MILLISECONDS;
        }
      }
    } finally {
      signal.removeEventListener("abort", interrupt);
      await this.producer.close();
    }
    restartNeeded.throwIfAborted();
  }

  inTurn<T>(step: () => Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      this.steps.push(() => step().then(resolve, reject));
      this.wake();
    });
  }

  async whenQuiet(): Promise<void> {
    // The result that has just come in reaches `settle` first.
    await new Promise((resolve) => setImmediate(resolve));
    const { promise } = this.quiet;
    this.wake();
    await promise;
  }

  private settle(node: TaskNode, attempt: Attempt & { error?: string }): void {
    if (!this.placed.has(attempt)) {
      const { failure } = attempt;
      const problem = failure && { path: failure.path ?? [], message: failure.message };
      const error = problem ? wordInputProblem(this.tasks.study, node, problem) : attempt.error;
      this.placed.set(attempt, { ...attempt, node, error });
    }
    const result = this.placed.get(attempt)!;
    this.results.set(node, result);
    this.schedule.observer.settled?.(node, result);
    for (const dependant of this.dependants.get(node)!) {
      const left = this.unmet.get(dependant)! - 1;
      this.unmet.set(dependant, left);
      if (left === 0) this.steps.push(() => this.visit(dependant));
    }
    this.wake();
  }

  private watcher(node: TaskNode): Watcher {
    const { observer } = this.schedule;
    return {
      started: (why) => observer.started?.(node, why),
      progress: (fraction, note) => observer.progress?.(node, fraction, note),
      log: (line) => observer.log?.(node, line),
    };
  }

  private async visit(node: TaskNode): Promise<void> {
    if (this.producer.interrupted) {
      return this.settle(node, { status: "skipped", why: "interrupted" });
    }
    const lacking = this.needs.get(node)!.filter((need) => !this.results.get(need)!.entry);
    if (lacking.length > 0) {
      const lost = lacking.filter((need) => /failed|skipped/.test(this.results.get(need)!.status));
      const names = firstFew((lost.length > 0 ? lost : lacking).map(({ stage }) => stage.name));
      return lost.length > 0
        ? this.settle(node, { status: "skipped", why: `no result from ${names}` })
        : this.settle(node, { status: "waiting", why: `depends on the result of ${names}` });
    }
    const task = await this.tasks.make(node, (need) => this.results.get(need)!.entry!)
      .catch(faulted);
    if (Array.isArray(task)) return this.settle(node, { status: "failed", error: task.join("\n") });
    if ("status" in task) return this.settle(node, task);
    const force = this.schedule.force.has(node.stage.name);
    const caller = { node, trail: [], force, watcher: this.watcher(node), whole: { count: 0 } };
    const { attempt, done } = await this.producer.request(task, caller);
    if (attempt) this.settle(node, attempt);
    else void done.then((settled) => this.settle(node, settled));
  }
}
