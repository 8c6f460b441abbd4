/** Gathers a finished run into the files of an archive. */
import { basename, dirname, join, resolve, sep } from "node:path";
import {
  askedModule,
  importModule,
  isOwnModule,
  isProductFile,
  modulePath,
  portablePath,
  PRODUCT_ROOT,
} from "../../pipeline/modules.ts";
import type { PipelineFile } from "../../pipeline/format.ts";
import type { Path } from "../../schema/errors.ts";
import type { Stage } from "../../schema/stage.ts";
import { formatPath, parsePath, startsWith } from "../../schema/tree.ts";
import { sha256 } from "../hash.ts";
import { readRecord } from "../provenance/history.ts";
import type { RunRecord } from "../provenance/record.ts";
import type { Run } from "../run.ts";
import { listingsOf } from "../store/entry.ts";
import { attempt, seal } from "../store/files.ts";
import type { Tasks } from "../task.ts";
import { type Contents, refuseArchive } from "./container.ts";
import { CRATE_METADATA, type CrateFacts, describeCrate, endOf } from "./crate.ts";
import { ARCHIVE_FORMAT, type ArchiveIndex, PATHS } from "./layout.ts";

const utf8 = (text: string): Uint8Array => new TextEncoder().encode(text);

function readUnchanged(path: string, hash: string): Uint8Array {
  const bytes = attempt(() => Deno.readFileSync(path));
  return bytes && sha256(bytes) === hash
    ? bytes
    : refuseArchive(basename(path), "this changed while it was being archived; try again");
}

/** The pipeline, its input files and the user's code, by absolute path. */
function projectFiles({ study, code }: Tasks, pipelineText: string): Map<string, Uint8Array> {
  const files = new Map([[study.document.path, utf8(pipelineText)]]);
  for (const [path, { bytes }] of study.document.reducer.inputFiles.read) files.set(path, bytes);
  for (const [path, { exact }] of code.files) {
    if (exact && !isProductFile(path)) files.set(path, readUnchanged(path, exact));
  }
  return files;
}

function commonFolder(paths: string[]): string {
  let folder = dirname(paths[0]);
  while (folder !== dirname(folder) && !paths.every((path) => path.startsWith(join(folder, sep)))) {
    folder = dirname(folder);
  }
  return folder;
}

function cacheFiles({ store, listings }: Tasks, { results, record }: Run): [string, Uint8Array][] {
  const all = [...results.distinct(), ...results.asked()].flatMap(({ entry }) => entry ?? []);
  const entries = [...new Map(all.map((entry) => [entry.key, entry])).values()];
  const code = new Set(entries.flatMap(({ manifest }) => listingsOf(manifest)));
  const records = [...new Set(entries.map(({ run }) => run))].flatMap((id) =>
    readRecord(store, id) ?? []
  );
  return [
    [PATHS.tasks, utf8(entries.map(seal).join(""))],
    ...[...new Set(entries.flatMap(({ objects }) => objects))].map((
      hash,
    ) => [PATHS.objects + hash, store.object(hash)]),
    ...[...code].map((hash) => [PATHS.objects + hash, utf8(JSON.stringify(listings.get(hash)))]),
    ...[...records, record!].map((one) => [`${PATHS.runs}${one.id}.json`, utf8(seal(one))]),
  ] as [string, Uint8Array][];
}

/** The values that each parameter took. A mapping of which a part is swept is told by its parts. */
function parameterValues({ pipeline, points }: RunRecord): CrateFacts["parameters"] {
  const swept = Object.keys(points[0].params);
  const fixed = (value: unknown, path: Path): [string, unknown[]][] => {
    const name = formatPath(path);
    if (swept.includes(name)) return [];
    const isSplit = path.length === 0 || swept.some((one) => startsWith(parsePath(one), path));
    if (!isSplit || typeof value !== "object" || value === null) return [[name, [value]]];
    const parts = Array.isArray(value) ? [...value.entries()] : Object.entries(value);
    return parts.flatMap(([key, part]) => fixed(part, [...path, key]));
  };
  return Object.fromEntries([
    ...fixed((pipeline.resolved as PipelineFile).params ?? {}, []),
    ...swept.map((name) => [name, points.map(({ params }) => params[name])]),
  ]);
}

/** An entry that does not say when it ended did so by the end of its run. */
function endTimes({ store }: Tasks, { results }: Run): CrateFacts["ended"] {
  const entries = [...results.distinct(), ...results.asked()].flatMap(({ entry }) => entry ?? []);
  const runs = new Map([...new Set(entries.map(({ run }) => run))].map((id) => {
    const record = readRecord(store, id);
    return [id, record && endOf(record)];
  }));
  return new Map(entries.map(({ key, ended, run }) => [key, ended ?? runs.get(run)]));
}

type Described = Pick<Stage, "summary" | "citations">;

/**
 * The stages that tasks asked for, by `uses`. A cached result may have been imported, so none of the
 * user's files is loaded on its word.
 */
async function askedStages({ results }: Run): Promise<Map<string, Described>> {
  const stages = new Map<string, Described>();
  for (const { uses, key } of results.asked()) {
    if (!key || stages.has(uses)) continue;
    const described = isOwnModule(uses)
      ? { summary: "A stage of the study's own." }
      : await importModule<Stage>("stage", askedModule(uses, PRODUCT_ROOT).path);
    stages.set(uses, described);
  }
  return stages;
}

async function citationsOf(
  { study }: Tasks,
  { results }: Run,
  asked: Described[],
): Promise<string[]> {
  const used = [...results.distinct(), ...results.asked()].filter(({ entry }) => entry);
  const laws = new Set(used.flatMap(({ manifest }) => Object.keys(manifest!.laws)));
  const lawOf = (name: string): unknown =>
    isOwnModule(name)
      ? attempt(() => study.document.reducer.law(name).definition)
      : importModule("law", modulePath("law", name, PRODUCT_ROOT));
  const definitions = [
    ...[...study.stages.values()].map(({ definition }) => definition),
    ...asked,
    ...await Promise.all([...laws].map(lawOf)),
  ] as (Partial<Described> | undefined)[];
  return [...new Set(definitions.flatMap((definition) => definition?.citations ?? []))].sort();
}

function readme(
  name: string,
  version: string,
  { pipeline, citations, stages }: CrateFacts,
): string {
  const trust = stages.some(({ isOwn }) => isOwn) ? " --trust" : "";
  const cited = citations.length > 0
    ? `\n## Methods used\n\n${citations.map((text) => `- ${text}\n`).join("")}`
    : "";
  return `# ${name}

A study made with Cellwise ${version}. The pipeline is \`${pipeline}\`; start reading at \`results/report.html\`.

- Check the files: \`sha256sum --check checksums.sha256\`
- Compute the results again and compare: \`cellwise reproduce ARCHIVE.zip${trust}\`
- Build on them without computing: \`cellwise cache import ARCHIVE.zip\`
${cited}`;
}

/** The files of the archive of a run that succeeded. */
export async function gatherArchive(
  tasks: Tasks,
  run: Run,
  credit: Pick<CrateFacts, "authors" | "license">,
): Promise<Contents> {
  const { study } = tasks;
  const record = run.record!;
  const project = projectFiles(tasks, record.pipeline.text);
  const root = commonFolder([...project.keys()]);
  const locate = (path: string): string =>
    PATHS.project + portablePath(root, resolve(study.document.reducer.folder, path));
  const index: ArchiveIndex = {
    format: record.format > 1 ? ARCHIVE_FORMAT : 1,
    pipeline: locate(study.document.path),
    run: record.id,
  };
  const asked = await askedStages(run);
  const facts: CrateFacts = {
    ...credit,
    locate,
    pipeline: index.pipeline,
    stages: [...study.stages.values()].map(({ name, module, uses, definition }) => ({
      name,
      uses: isOwnModule(uses) ? portablePath(study.document.reducer.folder, module) : uses,
      summary: definition.summary,
      isOwn: isOwnModule(uses),
    })),
    asked: [...asked].map(([uses, { summary }]) => ({ uses, summary, isOwn: isOwnModule(uses) })),
    parameters: parameterValues(record),
    swept: run.results.distinct().map(({ node: { stage, point } }) =>
      Object.fromEntries((stage.isSummary ? [] : stage.swept).map((i) => {
        const { name } = study.sweep.swept[i];
        return [name, record.points[point.index].params[name]];
      }))
    ),
    ended: endTimes(tasks, run),
    citations: await citationsOf(tasks, run, [...asked.values()]),
  };
  const contents: Contents = new Map([
    ["README.md", utf8(readme(record.name, record.setting.cellwise, facts))],
    [PATHS.index, utf8(`${JSON.stringify(index, null, 2)}\n`)],
    ...[...project].map(([path, bytes]) => [locate(path), bytes] as const),
    ...Object.entries(record.files).map(([name, file]) =>
      [PATHS.results + name, readUnchanged(join(run.out, name), file.sha256)] as const
    ),
    ...cacheFiles(tasks, run),
  ]);
  return contents.set(
    CRATE_METADATA,
    utf8(`${JSON.stringify(describeCrate(record, contents, facts), null, 1)}\n`),
  );
}
