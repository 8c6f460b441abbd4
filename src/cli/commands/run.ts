/** `run`, `plan`, `report` and `check`. */
import { join } from "node:path";
import { noCounts } from "../../runner/results/document.ts";
import { loadTasks, plan, REPORT, type Reporter, run, type RunSettings } from "../../runner/run.ts";
import type { Tasks } from "../../runner/task.ts";
import { counted, EXIT, type Output, shortPath } from "../output.ts";
import { Progress } from "../progress.ts";
import { STOP_SIGNALS } from "../signals.ts";
import { summarisePlan, summariseRun } from "../summary.ts";

/** What these commands are given. */
export interface StudyFlags extends RunSettings {
  file: string;
  targets?: string[];
  set?: string[];
  /** Hears of each code and input file that the study reads. */
  beforeRead?(path: string): void;
}

/** Loads and checks the study, and prints its warnings. */
export async function load(flags: StudyFlags, output: Output): Promise<Tasks> {
  const tasks = await loadTasks(flags.file, flags);
  for (const warning of tasks.study.warnings) output.complain(`warning: ${warning}`);
  return tasks;
}

/**
 * Runs `action` with a signal that Ctrl-C or `kill` aborts, with the system's signal as its reason.
 * A second one ends the process at once.
 */
export async function interruptibly<T>(action: (signal: AbortSignal) => Promise<T>): Promise<T> {
  const controller = new AbortController();
  let first = Infinity;
  const stop = (name: Deno.Signal): void => {
    // One Ctrl-C arrives twice at once when a launcher passes it on as well.
    if (performance.now() - first > 1000) Deno.exit(EXIT.interrupted);
    first = Math.min(first, performance.now());
    controller.abort(name);
  };
  const listeners = STOP_SIGNALS.map((name) => [name, () => stop(name)] as const);
  for (const [name, listener] of listeners) Deno.addSignalListener(name, listener);
  try {
    return await action(controller.signal);
  } finally {
    for (const [name, listener] of listeners) Deno.removeSignalListener(name, listener);
  }
}

/** With a literal path, Deno would resolve the plotting packages at every start. */
const fromReport = (name: string): Promise<{ writeReport: Reporter }> =>
  import(import.meta.resolve(`../../report/${name}.ts`));

const reporter: Reporter = async (run) => (await fromReport("page")).writeReport(run);

/** Loads the report's code while the first worker starts. A fault shows when it is needed. */
function whileStarting(): void {
  Promise.all(["page", "charts"].map(fromReport)).catch(() => {});
}

/** Runs a loaded study, showing its progress and its errors. */
export async function runShown(
  tasks: Tasks,
  settings: RunSettings,
  output: Output,
): ReturnType<typeof run> {
  const finished = await interruptibly(async (signal) => {
    using observer = new Progress(tasks.study, output);
    return await run(tasks, { ...settings, observer, signal, reporter, whileStarting });
  });
  const shown = new Set(finished.results.distinct().map(({ error }) => error));
  for (const error of finished.document.errors ?? []) if (!shown.has(error)) output.complain(error);
  const late = finished.document.warnings?.slice(tasks.study.warnings.length) ?? [];
  for (const warning of late) output.complain(`warning: ${warning}`);
  return finished;
}

/** `cellwise run` */
export async function runCommand(flags: StudyFlags, output: Output): Promise<number> {
  const finished = await runShown(await load(flags, output), flags, output);
  const { document } = finished;
  output.say(summariseRun(finished).join("\n"));
  output.document(document);
  return EXIT[document.status];
}

/** `cellwise plan` */
export async function planCommand(flags: StudyFlags, output: Output): Promise<number> {
  const planned = await plan(await load(flags, output), flags);
  for (const error of planned.document.errors?.slice(0, 20) ?? []) output.complain(error);
  output.either(planned.document, () => summarisePlan(planned));
  return EXIT[planned.document.status];
}

/** `cellwise report` */
export async function reportCommand(flags: StudyFlags, output: Output): Promise<number> {
  const { document, out } = await run(await load(flags, output), {
    ...flags,
    reporter,
    cachedOnly: true,
  });
  const { due = 0, waiting = 0 } = document.counts;
  for (const error of document.errors?.slice(0, 20) ?? []) output.complain(error);
  if (due > 0) {
    output.complain(
      `The report lacks ${counted(due + waiting, "task")}; "cellwise run" computes them.`,
    );
  }
  output.either({ ...document, report: join(out, REPORT) }, () => [shortPath(join(out, REPORT))]);
  return EXIT[document.status];
}

/** `cellwise check` */
export async function checkCommand(flags: StudyFlags, output: Output): Promise<number> {
  const { stages, points, warnings } = (await load(flags, output)).study;
  output.either(
    { status: "ok", run: null, counts: noCounts(), points: [], warnings },
    () => [
      `${flags.file} is valid: ${counted(stages.size, "stage")}, ${
        counted(points.length, "point")
      }.`,
    ],
  );
  return EXIT.ok;
}
