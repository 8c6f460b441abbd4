/** Runs jobs as Slurm job arrays, on a cache that the compute nodes share. */
import { join } from "node:path";
import { PRODUCT_ROOT } from "../../pipeline/modules.ts";
import type { Resources } from "../../pipeline/format.ts";
import type { Ask } from "../asking/ask.ts";
import type { Executor, Job, JobListener, Outcome } from "../execute/job.ts";
import { configFlags, denoArguments } from "../execute/deno.ts";
import { claim } from "../store/locks.ts";
import type { Store } from "../store/store.ts";
import { Batch } from "./batch.ts";
import {
  cancel,
  type ElementState,
  isAlive,
  type Limits,
  listElements,
  SlurmError,
  submit,
} from "./client.ts";
import { Pace } from "./packing.ts";

/** How to use the cluster. */
export interface SlurmSettings {
  run: string;
  limits: Limits;
  /** The most jobs queued or running at once. */
  jobs?: number;
  retries: number;
  defaults: Resources;
}

/** Tasks with the same code and resources, which can share an array. */
interface Kind {
  resources: Resources;
  pace: Pace;
  queue: Pending[];
}

interface Pending {
  job: Job;
  kind: Kind;
  listener: JobListener;
  finish(outcome: Outcome): void;
  failures: number;
  begun: boolean;
}

/** An element of an array, and the tasks that are awaited from it. */
interface Watched {
  batch: Batch;
  index: number;
  tasks: Set<Pending>;
  /** When Slurm was first seen to be done with it. */
  endedAt?: number;
}

const ENTRY = "src/runner/slurm/element.ts";
const DEFAULT_JOBS = 1000;
/** Slurm is asked this often at first, and less often while nothing happens. In seconds. */
const [MIN_POLL, MAX_POLL] = [0.5, 10];
/** How long another machine's files may take to appear: usually, and at worst. */
const [SHORT_LAG, LONG_LAG] = [2, 90];
/** How long Slurm may refuse everything before the run gives up. */
const OUTAGE = 900;

const now = (): number => performance.now() / 1000;

/** The submitting side. */
export class SlurmExecutor implements Executor {
  private readonly kinds = new Map<string, Kind>();
  private readonly watched = new Set<Watched>();
  /** The batches that were last seen with jobs in Slurm, by identifier. */
  private readonly batches = new Map<string, Batch>();
  private readonly fetched = new Set<string>();
  private readonly loop: Promise<void>;
  private states = new Map<string, ElementState>();
  private arraySize: number;
  private submitted = 0;
  private interval = MIN_POLL;
  private closed = false;
  private wake = (): void => {};

  constructor(private readonly store: Store, private readonly settings: SlurmSettings) {
    this.arraySize = Math.max(1, settings.limits.arraySize);
    this.loop = this.serve();
  }

  execute(job: Job, listener: JobListener): Promise<Outcome> {
    if (this.closed) return Promise.resolve({ status: "cancelled" });
    const resources = { ...this.settings.defaults, ...job.resources };
    const id = JSON.stringify([job.stage, resources]);
    if (!this.kinds.has(id)) {
      this.kinds.set(id, { resources, pace: new Pace(resources.time), queue: [] });
    }
    const kind = this.kinds.get(id)!;
    this.interval = MIN_POLL;
    return new Promise((finish) =>
      kind.queue.push({ job, kind, listener, finish, failures: 0, begun: false })
    );
  }

  private async serve(): Promise<void> {
    for (let lastSuccess = now(); !this.closed;) {
      await new Promise<void>((resolve) => {
        const timer = setTimeout(resolve, 1000 * this.interval);
        this.wake = () => resolve(clearTimeout(timer));
      });
      this.interval = Math.min(MAX_POLL, 1.1 * this.interval);
      // Two runs that looked at the same moment would both submit.
      const turn = this.closed ? undefined : claim(this.store, "slurm", "submit");
      if (!turn) continue;
      try {
        await this.step();
        lastSuccess = now();
      } catch (error) {
        if (error instanceof SlurmError && now() - lastSuccess < OUTAGE) continue;
        this.finishAll({
          status: "failed",
          message: `Slurm cannot be used: ${(error as Error).message}`,
        });
      } finally {
        turn.release(false);
      }
    }
  }

  private async step(): Promise<void> {
    for (const batch of Batch.others(this.store, new Set(this.batches.keys()))) {
      this.batches.set(batch.id, batch);
    }
    // The journals are read after the states, so an element that has ended has nothing more to say.
    this.states = await listElements([...this.batches.values()].map(({ name }) => name));
    for (const element of this.watched) this.observe(element);
    this.adopt();
    const busy = new Set([...this.watched].map(({ batch }) => batch));
    for (const batch of this.batches.values()) {
      if (busy.has(batch) || batch.keys.some((_, index) => isAlive(this.stateOf(batch, index)))) {
        continue;
      }
      if (this.isOurs(batch)) batch.remove();
      this.batches.delete(batch.id);
    }
    for (const kind of this.kinds.values()) await this.submitSome(kind);
  }

  private stateOf(batch: Batch, index: number): ElementState | undefined {
    return this.states.get(`${batch.name} ${index}`);
  }

  /** Whether this run submitted the batch, or its submitter has gone. */
  private isOurs({ run }: Batch): boolean {
    if (run === this.settings.run) return true;
    const free = claim(this.store, "runs", run);
    free?.release(true);
    return free !== undefined;
  }

  /** Waits for the tasks that another run has already submitted. */
  private adopt(): void {
    const queued = new Map(
      [...this.kinds.values()].flatMap(({ queue }) => queue)
        .filter(({ job }) => !job.force && !job.answers).map((task) => [task.job.key, task]),
    );
    const adopted = new Set<Pending>();
    for (const batch of this.batches.values()) {
      if (batch.run === this.settings.run) continue;
      batch.keys.forEach((keys, index) => {
        if (!isAlive(this.stateOf(batch, index))) return;
        const tasks = new Set(
          keys.flatMap((key) => queued.get(key) ?? []).filter((task) => !adopted.has(task)),
        );
        for (const task of tasks) adopted.add(task);
        if (tasks.size > 0) this.watched.add({ batch, index, tasks });
      });
    }
    for (const { listener } of adopted) {
      listener.progress(0, "waiting for a job that an earlier run submitted");
    }
    for (const kind of this.kinds.values()) {
      kind.queue = kind.queue.filter((task) => !adopted.has(task));
    }
  }

  private observe(element: Watched): void {
    const { batch, index, tasks } = element;
    const state = this.stateOf(batch, index);
    if (state?.state === "PENDING") {
      const [{ listener }] = tasks;
      return listener.progress(
        0,
        `queued${/^(None|Priority|Resources)$/.test(state.reason) ? "" : ` (${state.reason})`}`,
      );
    }
    const ended = isAlive(state) ? 0 : now() - (element.endedAt ??= now());
    const journal = batch.journal(index);
    const job = `Slurm job ${state?.id ?? batch.name}`;
    for (const task of tasks) {
      const line = journal.get(task.job.key);
      if (line && !task.begun) {
        task.begun = true;
        task.kind.pace.began(now());
        task.listener.started();
      }
      const outcome = line?.outcome;
      const isDone = outcome?.status === "ran" || outcome?.status === "cached";
      const mayBeStored = outcome ? isDone : ended > 0 && !task.job.force;
      const key = (isDone && outcome.key) || task.job.key;
      const entry = mayBeStored ? this.store.lookUp(key, true) : "absent";
      if (outcome?.status === "asking" && this.hasArrays(outcome.asks)) {
        task.kind.pace.began(-Infinity);
        task.finish(outcome);
      } else if (typeof entry !== "string") {
        task.kind.pace.took(entry.seconds);
        task.finish(outcome ?? { status: "ran" });
      } else if (outcome?.status === "failed") {
        task.kind.pace.began(-Infinity);
        if (outcome.transient) {
          this.retry(task, `${outcome.message}; in ${job}, ${batch.keepLog(index)}`);
        } else task.finish(outcome);
      } else if (ended <= (outcome ? LONG_LAG : SHORT_LAG)) continue;
      else if (!line && journal.size > 0) task.kind.queue.push(task);
      else {this.retry(
          task,
          `${job} ended as ${state?.state ?? "unknown"} without a result; ${batch.keepLog(index)}`,
        );}
      tasks.delete(task);
      this.interval = MIN_POLL;
    }
    if (tasks.size === 0) this.watched.delete(element);
  }

  /** Whether the arrays that a node stored for its asks can be seen from here yet. */
  private hasArrays(asks: Ask[]): boolean {
    const hashes = new Set(asks.flatMap(({ objects }) => objects));
    return [...hashes].every((hash) => this.store.hasObject(hash));
  }

  private retry(task: Pending, cause: string): void {
    const attempts = this.settings.retries + 1;
    if (++task.failures >= attempts) {
      return task.finish({
        status: "failed",
        message: `after ${attempts} attempt${attempts > 1 ? "s" : ""}: ${cause}`,
      });
    }
    task.listener.log(`attempt ${task.failures} of ${attempts} failed: ${cause}`);
    task.kind.pace.began(-Infinity);
    task.kind.queue.push(task);
  }

  /** Downloads whatever the jobs may import, since compute nodes may have no network. */
  private async fetch(jobs: Job[]): Promise<void> {
    const entries = [ENTRY, "src/runner/execute/worker.ts"].map((path) => join(PRODUCT_ROOT, path));
    const modules = new Set([
      ...entries,
      ...jobs.map(({ module }) => module),
      ...jobs.flatMap((job) => [job, ...job.answers ?? []]).flatMap(({ laws }) =>
        Object.values(laws)
      ),
    ]).difference(this.fetched);
    if (modules.size === 0) return;
    for (const module of modules) this.fetched.add(module);
    const args = ["cache", "--quiet", ...configFlags(), ...modules];
    await new Deno.Command(Deno.execPath(), { args }).output();
  }

  /** Takes the next array's packs from the queue. A task that has failed goes on its own. */
  private takePacks(kind: Kind): Pending[][] {
    const { limits, jobs = DEFAULT_JOBS } = this.settings;
    const room = Math.min(
      this.arraySize,
      Math.min(jobs, Math.ceil(limits.jobCount / 4)) - this.watched.size,
    );
    if (room <= 0) return [];
    const packs = kind.queue.filter(({ failures }) => failures > 0).slice(0, room).map((
      task,
    ) => [task]);
    const fresh = kind.queue.filter(({ failures }) => failures === 0);
    let taken = 0;
    for (const size of kind.pace.packs(fresh.length, room - packs.length, now())) {
      packs.push(fresh.slice(taken, taken += size));
    }
    const leaving = new Set(packs.flat());
    kind.queue = kind.queue.filter((task) => !leaving.has(task));
    return packs;
  }

  private async submitSome(kind: Kind): Promise<void> {
    const { store, settings } = this;
    const { resources, pace: { patience } } = kind;
    await this.fetch(kind.queue.map(({ job }) => job));
    for (let packs; !this.closed && (packs = this.takePacks(kind)).length > 0;) {
      const elements = packs.map((tasks) => ({
        jobs: tasks.map(({ job }) => job),
        threads: resources.cores ?? 1,
        patience,
      }));
      let batch: Batch | undefined;
      try {
        batch = Batch.create(store, `${settings.run}.${++this.submitted}`, elements);
        const command = [
          batch.script,
          Deno.execPath(),
          ...denoArguments(ENTRY, ["--cached-only"]),
          store.folder,
          batch.id,
        ];
        this.batches.set(batch.id, batch);
        await submit({
          name: batch.name,
          size: packs.length,
          logPrefix: `${batch.folder}/`,
          resources,
          command,
        });
        packs.forEach((tasks, index) =>
          this.watched.add({ batch: batch!, index, tasks: new Set(tasks) })
        );
      } catch (error) {
        if (error instanceof SlurmError && error.isPassing) {
          kind.queue = packs.flat().concat(kind.queue);
          kind.pace.began(now());
          this.arraySize = Math.ceil(packs.length / 2);
          if (this.watched.size === 0) throw error;
          return;
        }
        const message = `it cannot be submitted (${
          (error as Error).message
        }); check its resources and the slurm section`;
        for (const task of [...packs.flat(), ...kind.queue.splice(0)]) {
          task.finish({ status: "failed", message });
        }
      }
    }
  }

  private finishAll(outcome: Outcome): void {
    for (const { queue } of this.kinds.values()) {
      for (const { finish } of queue.splice(0)) finish(outcome);
    }
    for (const { tasks } of this.watched) for (const { finish } of tasks) finish(outcome);
    this.watched.clear();
  }

  async close(): Promise<void> {
    this.closed = true;
    this.wake();
    await this.loop;
    const awaited = new Set([...this.watched].map(({ batch }) => batch));
    const own = [...this.batches.values()]
      .filter((batch) =>
        batch.run === this.settings.run || (awaited.has(batch) && this.isOurs(batch))
      );
    this.batches.clear();
    for (const batch of own) await cancel(batch.name).then(() => batch.remove(), () => {});
    this.finishAll({ status: "cancelled" });
  }
}
