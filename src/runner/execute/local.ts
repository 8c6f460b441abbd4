/** Runs jobs on this machine, in worker processes whose threads together stay within a budget. */
import { setImmediate } from "node:timers";
import { claim } from "../store/locks.ts";
import type { Store } from "../store/store.ts";
import { shareSuspension } from "./group.ts";
import type { Executor, Job, JobListener, Outcome } from "./job.ts";
import { WIDE_VECTORS, WorkerProcess } from "./worker_process.ts";

interface Waiting {
  job: Job;
  listener: JobListener;
  finish(outcome: Outcome): void;
  /** If it has had to wait for another run: the results of its asking that there were before. */
  earlier?: string[];
}

/** The process of a job that stopped to ask. It holds no thread of the budget. */
interface Parked {
  worker: WorkerProcess;
  threads: number;
  /** How many of the job's answers it has had. */
  answered: number;
  /** The milliseconds that it would take to get as far again. */
  worth: number;
}

const RETRY_MILLISECONDS = 100;
const MAX_RESTARTS = 2;
/** How many more processes than there are threads may wait for answers. Others are ended. */
const SPARE_PARKED = 8;

const idOf = ({ key, force }: Job): string => `${key} ${force}`;

/** The longest wait that a timer can hold, about 25 days. */
const MAX_TIMER = 2 ** 31 - 1;

/** Ends a job once it has used up its time, of which it has `spent` some milliseconds. */
function limitTime(
  worker: WorkerProcess,
  { resources }: Job,
  spent: number,
): ReturnType<typeof setTimeout> | undefined {
  const left = 1000 * (resources?.time ?? Infinity) - spent;
  if (left > MAX_TIMER) return undefined;
  const message = `it was ended at its time limit of ${resources!.time} s; ` +
    "raise resources.time, or make the problem smaller";
  return setTimeout(() => worker.stop({ status: "failed", message }), Math.max(0, left));
}

/** The pool of worker processes. */
export class LocalExecutor implements Executor {
  /** The waiting jobs by rank. Asked and resumed jobs go first, so that few askers are under way. */
  private readonly queues: { jobs: Waiting[]; next: number }[] = [];
  private queued = 0;
  private readonly parked = new Map<string, Parked>();
  private readonly maxParked: number;
  /** Jobs that another run is computing. */
  private readonly elsewhere: Waiting[] = [];
  private readonly workers = new Set<WorkerProcess>();
  private idle: WorkerProcess[] = [];
  private timer?: ReturnType<typeof setTimeout>;
  private closed = false;
  private readonly unshare = shareSuspension(() => [...this.workers].map(({ pid }) => pid));

  /**
   * @param free The budget of threads.
   * @param study `quiet` resolves once the scheduler has queued all the jobs that it can for now.
   * `solves` is whether any job may run a solver's kernels.
   */
  constructor(
    private readonly store: Store,
    private free: number,
    private readonly study: { quiet(): Promise<void>; solves: boolean },
  ) {
    this.maxParked = free + SPARE_PARKED;
  }

  execute(job: Job, listener: JobListener): Promise<Outcome> {
    if (this.closed) return Promise.resolve({ status: "cancelled" });
    if (job.threaded && !this.study.solves) {
      this.study.solves = true;
      for (const worker of this.idle.splice(0)) worker.stop();
    }
    return new Promise((finish) => {
      this.enqueue({ job, listener, finish });
      this.dispatchSoon();
    });
  }

  private enqueue(waiting: Waiting): void {
    const rank = waiting.job.depth + (waiting.job.answers ? 1 : 0);
    while (this.queues.length <= rank) this.queues.push({ jobs: [], next: 0 });
    this.queues[rank].jobs.push(waiting);
    this.queued++;
  }

  /** Spare threads are only handed out once it is clear that no other job wants them. */
  private dispatchSoon(): void {
    if (this.queued >= this.free) this.dispatch();
    else void this.study.quiet().then(() => this.dispatch());
  }

  private dispatch(): void {
    while (this.free > 0 && this.queued > 0 && !this.closed) {
      const queue = this.queues.findLast(({ jobs, next }) => next < jobs.length)!;
      const waiting = queue.jobs[queue.next];
      const share = waiting.job.threaded ? Math.max(1, Math.floor(this.free / this.queued)) : 1;
      const threads = this.parked.get(idOf(waiting.job))?.threads ?? share;
      if (threads > this.free) return;
      this.queued--;
      if (2 * ++queue.next > queue.jobs.length) {
        [queue.jobs, queue.next] = [queue.jobs.slice(queue.next), 0];
      }
      void this.start(waiting, threads);
    }
  }

  /** How a job ends that need not run after all. */
  private spared({ job, listener, earlier }: Waiting): Outcome | undefined {
    if (listener.isWanted?.() === false) return { status: "cancelled" };
    if (job.force) return undefined;
    const fresh = earlier && this.store.resultsOf(job.key).find((key) => !earlier.includes(key));
    const key = fresh ?? job.key;
    return typeof this.store.lookUp(key, true) === "string" ? undefined : { status: "cached", key };
  }

  private async start(waiting: Waiting, threads: number): Promise<void> {
    const { job, listener, finish } = waiting;
    const held = claim(this.store, "tasks", job.key);
    if (!held) return this.postpone(waiting);
    const spared = this.spared(waiting);
    if (spared) {
      held.release(true);
      return finish(spared);
    }
    this.free -= threads;
    listener.started();
    const outcome = await this.runInWorker(waiting, threads).catch((error): Outcome => (
      { status: "failed", message: `no process could be started for it: ${error.message}` }
    ));
    held.release(outcome.status === "ran");
    finish(outcome);
    if (outcome.status === "asking" || job.depth > 0) {
      // What this leads to gets the threads before a new asker can.
      await this.study.quiet();
      await new Promise((resolve) => setImmediate(resolve));
    }
    this.free += threads;
    this.dispatchSoon();
  }

  private async runInWorker({ job, listener }: Waiting, threads: number): Promise<Outcome> {
    const { answers = [] } = job;
    for (let restarts = 0; restarts <= MAX_RESTARTS; restarts++) {
      if (this.closed) return { status: "cancelled" };
      const parked = this.unpark(job);
      this.idle = this.idle.filter(({ usable }) => usable);
      const worker = parked?.worker ?? this.idle.pop() ?? this.spawn();
      let start = performance.now();
      let timer: ReturnType<typeof setTimeout> | undefined;
      worker.onBegun = () => {
        start = performance.now();
        timer = limitTime(worker, job, parked?.worth ?? 0);
      };
      if (parked) worker.onBegun();
      const outcome = await (parked
        ? worker.resume(answers.slice(parked.answered), listener)
        : worker.run(job, threads, listener));
      clearTimeout(timer);
      const worth = performance.now() - start + (parked?.worth ?? 0);
      if (outcome?.status !== "asking") {
        this.idle.push(worker);
      } else this.park(job, { worker, threads, answered: answers.length, worth });
      if (outcome) {
        return outcome;
      }
    }
    const message =
      "its code or input files keep being written while it runs; stop what writes them";
    return { status: "failed", message };
  }

  private park(job: Job, parked: Parked): void {
    this.parked.set(idOf(job), parked);
    if (this.parked.size <= this.maxParked) return;
    const [id, { worker }] = [...this.parked].reduce((a, b) => b[1].worth < a[1].worth ? b : a);
    this.parked.delete(id);
    worker.stop();
  }

  private unpark(job: Job): Parked | undefined {
    const parked = this.parked.get(idOf(job));
    this.parked.delete(idOf(job));
    return parked?.worker.usable ? parked : undefined;
  }

  abandon(job: Job): void {
    this.unpark(job)?.worker.stop();
  }

  private spawn(): WorkerProcess {
    const worker = new WorkerProcess(this.store.folder, this.study.solves ? WIDE_VECTORS : []);
    this.workers.add(worker);
    void worker.ended.then(() => this.workers.delete(worker));
    return worker;
  }

  private postpone(waiting: Waiting): void {
    waiting.listener.progress(0, "waiting for another run that is computing it");
    waiting.earlier ??= this.store.resultsOf(waiting.job.key);
    this.elsewhere.push(waiting);
    this.timer ??= setTimeout(() => {
      this.timer = undefined;
      for (const one of this.elsewhere.splice(0)) this.enqueue(one);
      this.dispatch();
    }, RETRY_MILLISECONDS);
  }

  async close(): Promise<void> {
    if (!this.closed) this.unshare();
    this.closed = true;
    clearTimeout(this.timer);
    const queued = this.queues.splice(0).flatMap(({ jobs, next }) => jobs.slice(next));
    const left = [...queued, ...this.elsewhere.splice(0)];
    for (const { finish } of left) finish({ status: "cancelled" });
    for (const worker of this.workers) worker.stop();
    await Promise.all([...this.workers].map(({ ended }) => ended));
  }
}
