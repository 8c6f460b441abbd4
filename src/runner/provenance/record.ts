/** The record that every run leaves. It holds no variable's value and no absolute paths. */
import { basename } from "node:path";
import { portablePath } from "../../pipeline/modules.ts";
import { nodesFor, type TaskNode } from "../../pipeline/study.ts";
import { isMapping } from "../../schema/tree.ts";
import { type Asked, type Attempt, type Status, wordFailure } from "../attempt.ts";
import type { Listing } from "../code/graph.ts";
import type { ResultsFolder } from "../results/folder.ts";
import type { Results } from "../results/publish.ts";
import type { Scalar } from "../results/scalars.ts";
import type { TaskResult } from "../scheduler.ts";
import { hashOfInput } from "../store/codec.ts";
import type { Manifest } from "../store/entry.ts";
import type { Tasks } from "../task.ts";
import { VERSION } from "../version.ts";

/** The format of run records. It is 1 unless a task asked for others or read by itself. */
export const RECORD_FORMAT = 2;

/** One task of a run. */
export interface TaskRecord {
  /** For an asked task, followed by the names of the asks that led to it: "choose/reference 1". */
  stage: string;
  uses: string;
  /** The swept values that reach it. */
  label: string;
  status: Status;
  why?: string;
  error?: string;
  /** The indices of the tasks whose outputs it took. */
  needs: number[];
  /** The indices of the tasks that it asked for. */
  asked?: number[];
  /** If the pipeline does not name it, the index of the first task that asked for it. */
  askedBy?: number;
  key?: string;
  manifest?: Manifest;
  /** The hash of each input file, by its path from the pipeline's folder. */
  inputFiles?: Record<string, string>;
  /** The hash of its values and files together. */
  outputs?: string;
  scalars?: Scalar[];
  /** The run that computed it, which for a cached task is an earlier one. */
  computedBy?: string;
  /** Its own times, without those of the tasks that it asked for. */
  seconds?: number;
  cpuSeconds?: number;
  threads?: number;
}

/** The software and machine of a run. */
export interface Setting {
  cellwise: string;
  deno: string;
  platform: string;
  /** The commit of the repository that holds the pipeline, if there is one. */
  git: { commit: string; dirty: boolean } | null;
}

/** One run. */
export interface RunRecord {
  format: number;
  id: string;
  name: string;
  /** "unfinished" while it runs, and after it was killed. */
  status: "ok" | "failed" | "interrupted" | "unfinished";
  started: string;
  seconds?: number;
  setting: Setting;
  pipeline: {
    file: string;
    text: string;
    /** The file's data with overrides applied; each task's manifest has its evaluated inputs. */
    resolved: unknown;
  };
  overrides: string[];
  /** The hash of every file that the pipeline names, by its path from the pipeline's folder. */
  inputFiles: Record<string, string>;
  targets: string[];
  executor: string;
  /** Each point's swept values, and the index of its task for each stage. */
  points: { params: Record<string, unknown>; stages: Record<string, number> }[];
  summaries: Record<string, number>;
  tasks: TaskRecord[];
  /** The code that the manifests name, by hash. */
  listings: Record<string, Listing>;
  /** Each file in the results folder, and the index of its task unless it draws on them all. */
  files: Record<string, { sha256: string; task?: number }>;
}

/** A new run's identifier. Identifiers sort by time. */
export function newRunId(now: Date): string {
  const digits = now.toISOString().replace(/\D/g, "");
  return `${digits.slice(0, 8)}-${digits.slice(8)}-${crypto.randomUUID().slice(0, 4)}`;
}

async function gitState(folder: string): Promise<Setting["git"]> {
  try {
    const args = ["--no-optional-locks", "status", "--porcelain=v2", "--branch", "-uno"];
    const { stdout } = await new Deno.Command("git", { args, cwd: folder, stderr: "null" })
      .output();
    const text = new TextDecoder().decode(stdout);
    const commit = /^# branch\.oid ([0-9a-f]+)$/m.exec(text)?.[1];
    return commit ? { commit, dirty: /^[^#\n]/m.test(text) } : null;
  } catch {
    return null;
  }
}

/** The software and machine here, with the commit of `folder` if one is given. */
export async function currentSetting(folder?: string): Promise<Setting> {
  const { os, arch } = Deno.build;
  return {
    cellwise: VERSION,
    deno: Deno.version.deno,
    platform: `${os}-${arch}`,
    git: folder === undefined ? null : await gitState(folder),
  };
}

/** Rewrites the absolute paths of the study's files, wherever they are written, as relative ones. */
function withoutAbsolutePaths<T>(value: T, { study, code }: Tasks): T {
  const { folder, inputFiles } = study.document.reducer;
  const files = [study.document.path, ...inputFiles.read.keys(), ...code.files.keys()];
  const clean = (text: string): string => {
    if (!/(^|[^\w.])(\/|[A-Z]:\\)/.test(text)) return text;
    if (folder.length > 3) text = text.replaceAll(`${folder}/`, "./");
    for (const path of files) {
      if (text.includes(path)) {
        text = text.split(`..${path}`).map((part) =>
          part.replaceAll(path, portablePath(folder, path))
        ).join(`..${path}`);
      }
    }
    return text;
  };
  const visit = (part: unknown): unknown => {
    if (Array.isArray(part)) return part.map(visit);
    if (!isMapping(part)) return typeof part === "string" ? clean(part) : part;
    return Object.fromEntries(Object.entries(part).map(([key, inner]) => [key, visit(inner)]));
  };
  return visit(value) as T;
}

/** The record of a run that has just begun. */
export function beginRecord(
  tasks: Tasks,
  run: Pick<RunRecord, "id" | "started" | "setting" | "targets" | "executor">,
): RunRecord {
  const { name, path, source, data, overrides } = tasks.study.document;
  const written = {
    pipeline: { file: basename(path), text: source.text, resolved: data },
    overrides: overrides.map(({ text }) => text),
  };
  const empty = { inputFiles: {}, points: [], summaries: {}, tasks: [], listings: {}, files: {} };
  return {
    format: 1,
    name,
    status: "unfinished",
    ...run,
    ...withoutAbsolutePaths(written, tasks),
    ...empty,
  };
}

function describeAttempt(
  { status, key, manifest, inputFiles, entry }: Attempt,
): Omit<TaskRecord, "stage" | "uses" | "label" | "needs"> {
  return {
    status,
    key,
    manifest,
    inputFiles,
    outputs: entry?.outputs,
    computedBy: entry?.run,
    seconds: entry?.seconds,
    cpuSeconds: entry?.cpuSeconds,
    threads: entry?.threads,
  };
}

/** Appends to `records`, which describe `attempts`, the tasks that those asked for at any depth. */
function addAsked(records: TaskRecord[], attempts: Attempt[], tasks: Tasks): void {
  const all = [...attempts];
  const indices = new Map<unknown, number>(all.map((one, i) => [one.key ?? one, i]));
  const indexOf = (task: Asked, askedBy: number): number => {
    const { name, uses, why, failure, key = task } = task;
    if (indices.has(key)) return indices.get(key)!;
    const { stage, label } = records[askedBy];
    const words = { stage: `${stage}/${name}`, uses, why, error: failure && wordFailure(failure) };
    const described = { ...withoutAbsolutePaths(words, tasks), label, ...describeAttempt(task) };
    records.push({ ...described, needs: [], askedBy });
    indices.set(key, all.push(task) - 1);
    return all.length - 1;
  };
  for (const [i, { asked }] of all.entries()) {
    if (asked) records[i].asked = [...new Set(asked.map((task) => indexOf(task, i)))];
  }
}

/** The parts of a record that describe the tasks. */
export function describeTasks(
  tasks: Tasks,
  results: Results,
): Pick<RunRecord, "format" | "inputFiles" | "points" | "summaries" | "tasks" | "listings"> {
  const { study } = tasks;
  const { folder } = study.document.reducer;
  const distinct = results.distinct();
  const indices = new Map(distinct.map((result, i) => [result, i]));
  const indexOf = (node: TaskNode): number => indices.get(results.byNode.get(node)!)!;
  const byName = (nodes: Map<string, TaskNode>): Record<string, number> =>
    Object.fromEntries([...nodes].map(([name, node]) => [name, indexOf(node)]));
  const { label: file } = study.document.source;
  const records = distinct.map((result: TaskResult): TaskRecord => {
    const { node, why, error, entry } = result;
    return {
      stage: node.stage.name,
      ...withoutAbsolutePaths({
        uses: node.stage.uses,
        label: node.label,
        error: error?.replaceAll(file, basename(file)),
        why,
      }, tasks),
      needs: [
        ...new Set(node.stage.needs.flatMap((name) => nodesFor(study, node, name)).map(indexOf)),
      ],
      ...describeAttempt(result),
      scalars: entry && results.scalarsOf(node),
    };
  });
  addAsked(records, distinct, tasks);
  return {
    format: records.some(({ asked, manifest }) => asked || manifest?.read) ? RECORD_FORMAT : 1,
    points: study.points.map(({ values, nodes }) => ({
      params: withoutAbsolutePaths(values, tasks),
      stages: byName(nodes),
    })),
    summaries: byName(study.summaries),
    inputFiles: Object.fromEntries(
      [...study.document.reducer.inputFiles.read].map((
        [path, { bytes }],
      ) => [portablePath(folder, path), hashOfInput(bytes)]),
    ),
    tasks: records,
    listings: Object.fromEntries(tasks.listings),
  };
}

/** The part of a record that describes the results folder. */
export function describeFiles(results: Results, folder: ResultsFolder): RunRecord["files"] {
  const indices = new Map(results.distinct().map((result, i) => [result, i]));
  const owners = new Map(
    [...results.files].flatMap(([node, files]) =>
      Object.values(files).map((path) => [path, indices.get(results.byNode.get(node)!)] as const)
    ),
  );
  // The folder may also hold the files of stages that were no part of the run.
  const own = [...folder.placed].filter(([path]) => owners.has(path) || !path.includes("/"));
  return Object.fromEntries(
    own.map(([path, { sha256 }]) => [path, { sha256, task: owners.get(path) }]),
  );
}
