/** A whole run or plan, from the pipeline file to the results folder and the record. */
import { join, resolve } from "node:path";
import { InvalidInput } from "../pipeline/invalid.ts";
import { briefError } from "../pipeline/modules.ts";
import { requireStage, type StudyOptions } from "../pipeline/study.ts";
import type { RunDocument } from "../run_pipeline.ts";
import type { Executor } from "./execute/job.ts";
import {
  beginRecord,
  currentSetting,
  describeFiles,
  describeTasks,
  newRunId,
  type RunRecord,
} from "./provenance/record.ts";
import { describeResults } from "./results/document.ts";
import { ResultsFolder } from "./results/folder.ts";
import { Results } from "./results/publish.ts";
import { clearStale, standingResults } from "./results/standing.ts";
import { type Observer, Scheduler } from "./scheduler.ts";
import { attempt, fileFault, isReadOnly } from "./store/files.ts";
import { claimRun } from "./store/locks.ts";
import { Store } from "./store/store.ts";
import { Tasks } from "./task.ts";
import { sha256 } from "./hash.ts";
import type { Outputs } from "./outputs.ts";

/** The name of the report in the results folder. */
export const REPORT = "report.html";

/** Where results and the cache go. Relative paths start at the working directory. */
export interface Folders {
  out?: string;
  cache?: string;
}

/** The cache that the flags name. */
export function openStore({ cache }: Folders): Store {
  return new Store(resolve(cache ?? join("outputs", ".cache")));
}

/** The results folder that the flags name, for the study `name`. */
function resultsPath({ out }: Folders, name: string): string {
  return resolve(out ?? join("outputs", name));
}

/** Makes the text of report.html. */
export type Reporter = (
  run: { results: Results; record: RunRecord; outputs: Outputs },
) => Promise<string>;

/** How to run or plan. */
export interface RunSettings extends Folders {
  force?: readonly string[];
  /** The budget of threads. */
  jobs?: number;
  executor?: "local" | "slurm";
  observer?: Observer;
  signal?: AbortSignal;
  reporter?: Reporter;
  /** Called once it is clear that something must be computed. */
  whileStarting?(): void;
  /** Compute nothing: publish what is cached, and write the report afresh. */
  cachedOnly?: boolean;
  /** Make sure of the files of asked tasks too, although a cached asker has no need of them. */
  thorough?: boolean;
  /** The pipeline's folder is a stranger's, so git, which obeys the files there, must stay out. */
  foreign?: boolean;
}

/** A finished run or plan. */
export interface Run {
  document: RunDocument;
  results: Results;
  /** The results folder. */
  out: string;
  /** Absent for a plan. */
  record?: RunRecord;
}

/**
 * Loads and checks a pipeline file.
 * @throws InvalidInput
 */
export function loadTasks(
  file: string,
  options: Folders & StudyOptions,
): Promise<Tasks> {
  return Tasks.load(resolve(file), openStore(options), { label: file, ...options });
}

function forced({ study }: Tasks, { force = [] }: RunSettings): Set<string> {
  const names = force.flatMap((name) => study.copies.get(name) ?? name);
  for (const name of names) requireStage(study.stages, name, `--force ${name}`);
  return new Set(names);
}

/** Finds what is cached and what would run, and writes nothing. */
export async function plan(tasks: Tasks, settings: RunSettings): Promise<Run> {
  const scheduler = new Scheduler(tasks, { run: "", force: forced(tasks, settings), observer: {} });
  await scheduler.walk();
  const results = new Results(tasks, scheduler.results);
  const out = resultsPath(settings, tasks.study.document.name);
  const described = describeResults(results, out);
  const status = results.distinct().some(({ error, entry }) => error && !entry) ? "invalid" : "ok";
  return { document: { status, run: null, ...described }, results, out };
}

function prepareFolders(store: Store, out: string): void {
  for (
    const [folder, make] of [[store.folder, () => store.create()], [
      out,
      () => Deno.mkdirSync(out, { recursive: true }),
    ]] as const
  ) {
    try {
      make();
    } catch (error) {
      const fault = fileFault(error);
      if (!fault) throw error;
      throw new InvalidInput([`${folder}: this folder cannot be written: ${fault}`]);
    }
  }
}

type ExecutorStart = (run: string, quiet: () => Promise<void>) => Executor | Promise<Executor>;

/** A missing cluster is refused before anything runs; local workers load only when needed. */
async function chooseExecutor(
  { store, study }: Tasks,
  settings: RunSettings,
): Promise<ExecutorStart> {
  const { jobs, executor } = settings;
  if (executor === "slurm") {
    const { SlurmExecutor } = await import("./slurm/executor.ts");
    const limits = await (await import("./slurm/client.ts")).readLimits();
    const { retries = 2, ...defaults } = study.document.file.slurm ?? {};
    return (run) => new SlurmExecutor(store, { run, limits, jobs, retries, defaults });
  }
  return async (_, quiet) => {
    const { LocalExecutor } = await import("./execute/local.ts");
    const solves = [...study.stages.values()].some(({ definition }) => definition.threaded);
    return new LocalExecutor(store, jobs ?? navigator.hardwareConcurrency, { quiet, solves });
  };
}

/** Writes the report, unless nothing ran and the one in place shows these same results. */
async function placeReport(
  folder: ResultsFolder,
  run: Parameters<Reporter>[0],
  { reporter, cachedOnly }: RunSettings,
): Promise<void> {
  const { pipeline, overrides, tasks } = run.record;
  const outcomes = tasks.map(({ key, outputs, error }) => [key, outputs, error]);
  const source = sha256(JSON.stringify([pipeline.text, overrides, run.record.points, outcomes]));
  const isNews = cachedOnly || tasks.some(({ status }) => status === "ran");
  if (!reporter || (!isNews && folder.keep(REPORT, source))) return;
  folder.write(REPORT, source, await reporter(run));
}

/** Fills the results folder and stores the record. Returns what could not be written. */
async function publish(
  tasks: Tasks,
  { results, record, out }: Required<Omit<Run, "document">>,
  settings: RunSettings,
): Promise<{ faults: string[]; warning?: string }> {
  const { store, outputs, study } = tasks;
  const faults = new Set<string>();
  let warning: string | undefined;
  const write = async (place: string, action: () => void | Promise<void>): Promise<void> => {
    try {
      await action();
    } catch (error) {
      faults.add(`${place}: results cannot be written: ${fileFault(error) ?? briefError(error)}`);
      if (record.status === "ok") record.status = "failed";
    }
  };
  const folder = new ResultsFolder(out);
  await write(out, async () => {
    const isPartial = study.targets.length > 0 || record.status === "interrupted";
    if (!isPartial || !folder.hasEarlier) return results.publish(store, folder);
    results.publishStages(store, folder);
    (await standingResults(tasks, results.byNode)).publish(store, folder);
  });
  await write(out, () => placeReport(folder, { results, record, outputs }, settings));
  await write(out, () => folder.finish());
  record.files = describeFiles(results, folder);
  record.seconds = (Date.now() - Date.parse(record.started)) / 1000;
  await write(store.folder, () => {
    try {
      store.writeNote("runs", record.id, record);
    } catch (error) {
      if (!isReadOnly(error) || record.tasks.some(({ status }) => status === "ran")) throw error;
      warning = `${store.folder}: this cache cannot be written, so it keeps no record of this run`;
    }
  });
  return { faults: [...faults], warning };
}

/** Runs what is not cached, publishes the results and leaves a record. */
export async function run(tasks: Tasks, settings: RunSettings): Promise<Run> {
  const { study, store } = tasks;
  const { observer = {}, signal, executor = "local" } = settings;
  const force = forced(tasks, settings);
  const out = resultsPath(settings, study.document.name);
  const startExecutor = await chooseExecutor(tasks, settings);
  prepareFolders(store, out);

  const now = new Date();
  const id = newRunId(now);
  const active = claimRun(store, id);
  const facts = { id, started: now.toISOString(), targets: [...study.targets], executor };
  const beginning = currentSetting(settings.foreign ? undefined : study.document.reducer.folder)
    .then((setting) => beginRecord(tasks, { ...facts, setting }));
  let isOver = false;
  const begin = async (quiet: () => Promise<void>): Promise<Executor> => {
    // Tasks will point to this run even if it is killed.
    store.writeNote("runs", id, await beginning);
    const started = await startExecutor(id, quiet);
    // A fault in the results folder is reported when the run fills it.
    quiet().then(() => clearStale(tasks, { out, settled: scheduler.results, isOver: () => isOver }))
      .catch(() => {});
    if (settings.whileStarting) setTimeout(settings.whileStarting, 20);
    return started;
  };
  const scheduler: Scheduler = new Scheduler(tasks, {
    run: id,
    force,
    observer,
    signal,
    thorough: settings.thorough,
    executor: settings.cachedOnly ? undefined : begin,
  });
  try {
    await scheduler.walk();
    isOver = true;
    const results = new Results(tasks, scheduler.results);
    const succeeded = results.distinct().every(({ status }) =>
      status === "ran" || status === "cached"
    );
    const record: RunRecord = {
      ...await beginning,
      ...describeTasks(tasks, results),
      status: scheduler.producer.interrupted ? "interrupted" : succeeded ? "ok" : "failed",
    };
    const { faults, warning } = await publish(tasks, { results, record, out }, settings);
    // These only spare later runs work, so a failure to write them is none of this run.
    attempt(() => {
      tasks.code.remember();
      scheduler.producer.explainer.remember(scheduler.results);
    });
    const status = record.status as RunDocument["status"];
    const document = { status, run: id, ...describeResults(results, out) };
    if (faults.length > 0) document.errors = [...document.errors ?? [], ...faults];
    if (warning) document.warnings = [...document.warnings ?? [], warning];
    return { document, results, out, record };
  } finally {
    active?.release(true);
  }
}
