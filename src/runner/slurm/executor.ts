/** Runs jobs as Slurm job arrays, on a cache that the compute nodes share. */
import { join } from "node:path";
import { PRODUCT_ROOT } from "../../pipeline/modules.ts";
import type { Resources } from "../../pipeline/format.ts";
import type { Ask } from "../asking/ask.ts";
import type { Closing, Executor, Job, JobListener, Outcome } from "../execute/job.ts";
import { configFlags, denoArguments } from "../execute/deno.ts";
import { claim, isRunAlive } from "../store/locks.ts";
import type { Store } from "../store/store.ts";
import { Batch, END } from "./batch.ts";
import { cancel, type Limits, type Refusal, SlurmError, submit } from "./client.ts";
import { now, OUTAGE } from "./clock.ts";
import { Pace } from "./packing.ts";
import { Roster } from "./roster.ts";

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
  /** Its number in Slurm, if `sbatch` gave it. */
  id?: string;
  /** When Slurm was first seen to be done with it. */
  endedAt?: number;
  /** What `sbatch` said, for as long as it is unknown whether Slurm took the job. */
  doubt?: string;
}

const ENTRY = "src/runner/slurm/element.ts";
const DEFAULT_JOBS = 1000;
/** The journals are read this often at first, and less often while nothing happens. In seconds. */
const [MIN_POLL, MAX_POLL] = [0.5, 10];
/** How long another machine's files may take to appear: usually, and at worst. */
const [SHORT_LAG, LONG_LAG] = [2, 90];
/** The wait after a refusal that may pass, at first and at most. */
const [MIN_HOLD, MAX_HOLD] = [5, 60];
/** How long arrays stay small after a limit on jobs refused one. */
const CROWDED = 300;

/** The submitting side. */
export class SlurmExecutor implements Executor {
  private readonly kinds = new Map<string, Kind>();
  private readonly watched = new Set<Watched>();
  private readonly roster: Roster;
  /** The batches whose jobs are no longer awaited, but may still be in Slurm. */
  private readonly forsaken = new Set<Batch>();
  private readonly fetched = new Set<string>();
  private readonly loop: Promise<void>;
  private crowded = { at: -Infinity, arraySize: 1 };
  /** Present while Slurm takes no job. */
  private hold?: { since: number; until: number; pause: number };
  private submitted = 0;
  private interval = MIN_POLL;
  private closed = false;
  private wake = (): void => {};

  constructor(private readonly store: Store, private readonly settings: SlurmSettings) {
    this.roster = new Roster(store, settings.run);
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
    while (!this.closed) {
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
      } catch (error) {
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
    const { roster } = this;
    roster.discover();
    const offers = this.offers();
    const isUrgent = offers.some(({ batch }) => !roster.isCurrent(batch));
    // The journals are read after the states, so an element that has ended has nothing more to say.
    const heard = (isUrgent || (roster.isDue && this.watched.size > 0)) && await roster.refresh();
    const mayAct = heard || !isUrgent;
    if (mayAct) this.adopt(offers);
    for (const element of this.watched) this.observe(element);
    if (heard) this.tidy();
    if (mayAct) { for (const kind of this.kinds.values()) await this.submitSome(kind); }
  }

  /** Deletes the batches that have ended and that nobody waits for. */
  private tidy(): void {
    const busy = new Set([...this.watched].map(({ batch }) => batch));
    for (const batch of this.roster.batches.values()) {
      if (busy.has(batch) || this.roster.hasAlive(batch)) continue;
      if (this.isOurs(batch)) batch.remove();
      if (batch.isGone) this.roster.batches.delete(batch.id);
    }
  }

  /** Whether this run submitted the batch, or its submitter has gone. */
  private isOurs({ run }: Batch): boolean {
    return run === this.settings.run || !isRunAlive(this.store, run, true);
  }

  /** The elements of other runs that hold tasks which this one has yet to submit. */
  private offers(): Watched[] {
    const others = [...this.roster.batches.values()].filter(({ run }) => run !== this.settings.run);
    if (others.length === 0) return [];
    const queued = new Map(
      [...this.kinds.values()].flatMap(({ queue }) => queue)
        .filter(({ job }) => !job.force && !job.answers).map((task) => [task.job.key, task]),
    );
    return others.flatMap((batch) =>
      batch.keys.map((keys, index) => (
        { batch, index, tasks: new Set(keys.flatMap((key) => queued.get(key) ?? [])) }
      )).filter(({ tasks }) => tasks.size > 0 && !batch.isGone)
    );
  }

  /** Waits for the tasks that another run has already submitted. */
  private adopt(offers: Watched[]): void {
    const adopted = new Set<Pending>();
    for (const { batch, index, tasks: all } of offers) {
      if (!this.roster.isAlive(batch, index) || batch.journal(index).has(END)) continue;
      const tasks = all.difference(adopted);
      for (const task of tasks) adopted.add(task);
      if (tasks.size > 0) this.watched.add({ batch, index, tasks });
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
    const state = this.roster.stateOf(batch, index);
    const journal = batch.journal(index);
    if (state || journal.size > 0) element.doubt = undefined;
    if (state?.state === "PENDING" && journal.size === 0) {
      const [{ listener }] = tasks;
      return listener.progress(
        0,
        `queued${/^(None|Priority|Resources)$/.test(state.reason) ? "" : ` (${state.reason})`}`,
      );
    }
    const isGone = journal.size === 0 && batch.isGone;
    const isOver = journal.has(END) || isGone || !this.roster.isAlive(batch, index);
    element.endedAt = isOver ? element.endedAt ?? now() : undefined;
    const ended = now() - (element.endedAt ?? Infinity);
    // Only a journal that can be seen, and is whole or was cut short, shows that nothing will come.
    const wasCut = journal.size > 0 && state !== undefined && state.state !== "COMPLETED";
    const lag = journal.has(END) || wasCut || isGone ? SHORT_LAG : LONG_LAG;
    const job = `Slurm job ${state?.id ?? element.id ?? batch.name}`;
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
      } else if (ended <= (outcome ? LONG_LAG : lag)) continue;
      else if (element.doubt) {
        // Should the job turn up after all, it finds nothing to do.
        if (!this.roster.hasAlive(batch)) batch.remove();
        this.retry(task, `Slurm never took its job (${element.doubt})`);
      } else if (!line && (journal.size > 0 || isGone)) {
        task.kind.pace.refused(1);
        task.kind.queue.push(task);
      } else {
        const end = state && state.state !== "RUNNING" ? ` as ${state.state}` : "";
        this.retry(task, `${job} ended${end} without a result; ${batch.keepLog(index)}`);
      }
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
      now() - this.crowded.at < CROWDED ? this.crowded.arraySize : Math.max(1, limits.arraySize),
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
    await this.fetch(kind.queue.map(({ job }) => job));
    while (!this.closed && now() >= (this.hold?.until ?? 0)) {
      const packs = this.takePacks(kind);
      if (packs.length === 0) return;
      try {
        await this.offer(kind, packs);
        this.hold = undefined;
      } catch (error) {
        return this.refused(kind, packs, error as Error);
      }
    }
  }

  /** Submits one array. If Slurm's answer is lost, the array is watched as if it had been taken. */
  private async offer({ resources, pace: { patience } }: Kind, packs: Pending[][]): Promise<void> {
    const { store, settings } = this;
    const elements = packs.map((tasks) => ({
      jobs: tasks.map(({ job }) => job),
      threads: resources.cores ?? 1,
      patience,
    }));
    const batch = Batch.create(store, `${settings.run}.${++this.submitted}`, elements);
    const command = [
      batch.script,
      Deno.execPath(),
      ...denoArguments(ENTRY, ["--cached-only"]),
      store.folder,
      batch.id,
    ];
    let doubt: string | undefined;
    let number: string | undefined;
    try {
      const logPrefix = `${batch.folder}/`;
      number = await submit({
        name: batch.name,
        size: packs.length,
        logPrefix,
        resources,
        command,
      });
    } catch (error) {
      if (!(error instanceof SlurmError && error.refusal === "unheard")) {
        batch.remove();
        throw error;
      }
      doubt = error.message;
      packs[0][0].listener.log(`looking whether Slurm took its job after all: ${doubt}`);
    }
    this.roster.add(batch);
    packs.forEach((tasks, index) => {
      const id = number && (packs.length > 1 ? `${number}_${index}` : number);
      this.watched.add({ batch, index, tasks: new Set(tasks), id, doubt });
    });
  }

  /** Offers the packs again later or in smaller arrays, or else fails them with Slurm's reason. */
  private refused(kind: Kind, packs: Pending[][], error: Error): void {
    const refusal: Refusal = error instanceof SlurmError ? error.refusal : "final";
    const isAlone = this.watched.size === 0;
    const mayBeTooMany = (refusal === "crowded" || refusal === "policy") && packs.length > 1;
    const since = isAlone ? this.hold?.since ?? now() : now();
    const isFinal = refusal === "final" || (refusal === "policy" && isAlone && !mayBeTooMany);
    if (isFinal || now() - since > OUTAGE) {
      const remedy = isFinal ? "check its resources and the slurm section" : "run again later";
      const message = `it cannot be submitted (${error.message}); ${remedy}`;
      for (const task of [...packs.flat(), ...kind.queue.splice(0)]) {
        task.finish({ status: "failed", message });
      }
      return;
    }
    kind.queue = packs.flat().concat(kind.queue);
    kind.pace.refused(packs.length);
    if (mayBeTooMany) {
      this.crowded = { at: now(), arraySize: Math.ceil(packs.length / 2) };
      return;
    }
    if (!this.hold) packs[0][0].listener.log(`waiting for Slurm to take jobs: ${error.message}`);
    const pause = Math.min(MAX_HOLD, this.hold ? 2 * this.hold.pause : MIN_HOLD);
    this.hold = { since, until: now() + pause, pause };
  }

  private finishAll(outcome: Outcome): void {
    for (const { queue } of this.kinds.values()) {
      for (const { finish } of queue.splice(0)) finish(outcome);
    }
    for (const { batch, tasks } of this.watched) {
      this.forsaken.add(batch);
      for (const { finish } of tasks) finish(outcome);
    }
    this.watched.clear();
  }

  async close({ leaveJobs }: Closing = {}): Promise<void> {
    this.closed = true;
    this.wake();
    await this.loop;
    const unfinished = this.forsaken.union(new Set([...this.watched].map(({ batch }) => batch)));
    const batches = [...this.roster.batches.values()];
    this.roster.batches.clear();
    for (const batch of batches) {
      if (!unfinished.has(batch)) {
        if (batch.run === this.settings.run) batch.remove();
      } else if (!leaveJobs && this.isOurs(batch)) {
        await cancel(batch.name).then(() => batch.remove(), () => {});
      }
    }
    this.finishAll({ status: "cancelled" });
  }
}
