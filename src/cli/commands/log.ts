/** `log`: past runs, and where a result came from. */
import { basename } from "node:path";
import { InvalidInput } from "../../pipeline/invalid.ts";
import { firstFew } from "../../runner/explain.ts";
import { sha256 } from "../../runner/hash.ts";
import { findRun, lineage, pastRuns } from "../../runner/provenance/history.ts";
import type { RunRecord, TaskRecord } from "../../runner/provenance/record.ts";
import { formatSeconds } from "../../runner/results/wording.ts";
import { type Folders, openStore } from "../../runner/run.ts";
import { printable } from "../../runner/store/codec.ts";
import { listingsOf } from "../../runner/store/entry.ts";
import { attempt } from "../../runner/store/files.ts";
import type { Store } from "../../runner/store/store.ts";
import { aligned, counted, EXIT, type Output, shortPath } from "../output.ts";

const MAX_TASKS = 50;
const MAX_INPUT_CHARACTERS = 300;

function overview({ id, name, status, started, seconds, overrides, tasks }: RunRecord) {
  const count = (some: TaskRecord[]): Record<string, number> =>
    Object.fromEntries(
      [...Map.groupBy(some, (task) => task.status)].map(([status, { length }]) => [status, length]),
    );
  const { own = [], asked } = Object.groupBy(
    tasks,
    ({ askedBy }) => askedBy === undefined ? "own" : "asked",
  );
  const counts = { counts: count(own), asked: asked && count(asked) };
  return { id, name, status, started, seconds, overrides, ...counts };
}

function listRuns(
  store: Store,
  { limit = 20, file }: { limit?: number; file?: string },
  output: Output,
): void {
  const runs = pastRuns(store).filter(({ pipeline }) => !file || pipeline.file === file).take(limit)
    .map(overview).toArray();
  const word = (counts: object): string =>
    Object.entries(counts).map(([status, count]) => `${count} ${status}`).join(", ");
  const rows = runs.map(({ id, name, status, seconds, overrides, counts, asked }) => [
    ...[id, name, status, seconds === undefined ? "" : formatSeconds(seconds)],
    word(counts) + (asked ? `; asked for: ${word(asked)}` : ""),
    overrides.map((text) => `--set ${text}`).join(" "),
  ]);
  output.either(
    { status: "ok", runs },
    () => rows.length > 0 ? aligned(rows) : [`There are no runs in ${shortPath(store.folder)}.`],
  );
}

function headLines(
  { id, name, status, started, pipeline, overrides, setting }: RunRecord,
): string[] {
  const { cellwise, deno, platform, git } = setting;
  return [
    `Run ${id} of ${name} (${pipeline.file}), ${started}: ${status}`,
    `Cellwise ${cellwise}, Deno ${deno}, ${platform}${
      git ? `, commit ${git.commit.slice(0, 12)}${git.dirty ? " with changes" : ""}` : ""
    }`,
    ...overrides.map((text) => `--set ${text}`),
  ];
}

function taskLines(record: RunRecord, task: TaskRecord): string[] {
  const {
    stage,
    label,
    uses,
    status,
    why,
    error,
    key,
    manifest,
    needs,
    asked,
    inputFiles,
    computedBy,
    seconds,
  } = task;
  const inputs = Object.entries((printable(manifest?.inputs ?? {}) ?? {}) as object).map(
    ([name, value]) => {
      const text = JSON.stringify(value);
      return `${name}: ${
        text.includes('"sha256"') && text.length > MAX_INPUT_CHARACTERS
          ? "(data)"
          : text.slice(0, MAX_INPUT_CHARACTERS)
      }`;
    },
  );
  const own = (manifest ? listingsOf(manifest) : []).flatMap((hash) =>
    Object.entries(record.listings[hash]?.files ?? {})
  )
    .filter(([name]) => !name.startsWith("cellwise:"));
  const details = [
    key &&
    `key ${key.slice(0, 16)}${
      computedBy ? `, computed by run ${computedBy} in ${formatSeconds(seconds!)}` : ""
    }`,
    error,
    needs.length > 0 &&
    `from ${[...new Set(needs.map((need) => record.tasks[need].stage))].join(", ")}`,
    asked && `asked for ${firstFew(asked.map((index) => record.tasks[index].stage), 8)}`,
    ...Object.entries(inputFiles ?? {}).map(([path, hash]) =>
      `file ${path} (${hash.slice(0, 16)})`
    ),
    ...own.map(([path, hash]) => `code ${path} (${hash.slice(0, 16)})`),
    ...inputs,
  ];
  const title = `${stage}${label && ` [${label}]`} (${uses}): ${status}${why ? `, ${why}` : ""}`;
  return ["", title, ...details.filter(Boolean).map((line) => `  ${line}`)];
}

function runLines(record: RunRecord, tasks: TaskRecord[]): string[] {
  const more = tasks.length > MAX_TASKS
    ? ["", `and ${counted(tasks.length - MAX_TASKS, "more task")}; --json has them all`]
    : [];
  return [
    ...headLines(record),
    ...tasks.slice(0, MAX_TASKS).flatMap((task) => taskLines(record, task)),
    ...more,
  ];
}

/** A result is known by its contents, so it can be traced after it was moved or renamed. */
function traceFile(store: Store, path: string, bytes: Uint8Array, output: Output): void {
  const hash = sha256(bytes);
  for (const record of pastRuns(store)) {
    const same = Object.entries(record.files).filter(([, file]) => file.sha256 === hash);
    const [name, file] = same.findLast(([name]) => path.replaceAll("\\", "/").endsWith(name)) ??
      same[0] ?? [];
    if (!file) continue;
    const tasks = lineage(record, file.task === undefined ? record.tasks.keys() : [file.task]);
    const { id: run, setting, pipeline, overrides } = record;
    const document = {
      status: "ok",
      file: name,
      sha256: hash,
      run,
      setting,
      pipeline,
      overrides,
      tasks,
    };
    return output.either(document, () => [`${path} is ${name} of:`, ...runLines(record, tasks)]);
  }
  throw new InvalidInput([
    `${path}: no run in ${
      shortPath(store.folder)
    } wrote a file with these contents; it was edited since, or --cache should name another cache`,
  ]);
}

/** `cellwise log [RUN | FILE]` */
export function logCommand(
  what: string | undefined,
  flags: Folders & { limit?: number },
  output: Output,
): number {
  const store = openStore(flags);
  const bytes = what === undefined ? undefined : attempt(() => Deno.readFileSync(what));
  if (what === undefined || (bytes && /\.ya?ml$/.test(what))) {
    listRuns(store, { limit: flags.limit, file: what && basename(what) }, output);
  } else if (bytes) traceFile(store, what, bytes, output);
  else {
    const record = findRun(store, what);
    output.either({ status: "ok", record }, () => runLines(record, record.tasks));
  }
  return EXIT.ok;
}
