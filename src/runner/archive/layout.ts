/** Where things are in an archive, and the checked reading of its cache. */
import { z } from "../../schema/zod.ts";
import { isHash, sha256 } from "../hash.ts";
import { isRunId } from "../provenance/history.ts";
import type { RunRecord } from "../provenance/record.ts";
import { lawsIn } from "../store/codec.ts";
import { type Entry, isResultName, keyOf, outputsHash, withAsks } from "../store/entry.ts";
import { attempt, unseal } from "../store/files.ts";
import type { Store } from "../store/store.ts";
import { type Contents, refuseArchive, staysInside, unpack } from "./container.ts";

/** The format of archives. It is 1 unless a task asked for others or read by itself. */
export const ARCHIVE_FORMAT = 2;

/** The paths in an archive; those that end in a slash are folders. */
export const PATHS = {
  index: "cellwise-archive.json",
  project: "project/",
  results: "results/",
  /** One sealed entry a line. */
  tasks: "cache/tasks.jsonl",
  objects: "cache/objects/",
  runs: "cache/runs/",
} as const;

const indexSchema = z.object({
  format: z.int().min(1).max(ARCHIVE_FORMAT),
  /** The path of the pipeline file. */
  pipeline: z.string().startsWith(PATHS.project).refine(staysInside),
  /** The run whose results these are. */
  run: z.string().refine(isRunId),
});

/** The index of an archive. */
export type ArchiveIndex = z.output<typeof indexSchema>;

const hash = z.string().refine(isHash);

const entrySchema = z.looseObject({
  key: hash,
  manifest: z.looseObject({ code: hash, laws: z.record(z.string(), hash) }),
  values: z.record(z.string(), z.unknown()),
  files: z.record(z.string().refine(isResultName), hash),
  warnings: z.array(z.string()),
  timings: z.record(z.string(), z.number()).optional(),
  objects: z.array(hash),
  run: z.string().refine(isRunId),
  seconds: z.number(),
  asks: z.array(z.looseObject({
    name: z.string(),
    uses: z.string(),
    key: hash.optional(),
    outputs: hash.optional(),
    failure: z.looseObject({ kind: z.string(), message: z.string() }).optional(),
  })).optional(),
  facts: z.record(z.string(), z.string()).optional(),
});

/** An archive that has passed every check. */
export interface Archive {
  index: ArchiveIndex;
  contents: Contents;
  /** The record of the archived run, and those of the runs that computed its tasks. */
  record: RunRecord;
  records: RunRecord[];
  entries: Map<string, Entry>;
  objects: Map<string, Uint8Array>;
}

/** The files under a folder of an archive, by their path within it. */
export function filesUnder(contents: Contents, folder: string): [string, Uint8Array][] {
  return [...contents].filter(([path]) => path.startsWith(folder)).map((
    [path, bytes],
  ) => [path.slice(folder.length), bytes]);
}

/**
 * Reads and checks the archive at `path`. Nothing is written and nothing is run.
 * @throws InvalidInput
 */
export function openArchive(path: string): Archive {
  const contents = unpack(path, path);
  const text = (bytes?: Uint8Array): string => new TextDecoder().decode(bytes);
  const damaged = (name: string): never =>
    refuseArchive(path, `the archive is damaged: ${name} is not valid; fetch it again`);
  const given = attempt(() => JSON.parse(text(contents.get(PATHS.index))));
  if (given?.format > ARCHIVE_FORMAT) {
    refuseArchive(
      path,
      `this archive has format ${given.format}, but this Cellwise reads up to ${ARCHIVE_FORMAT}; upgrade`,
    );
  }
  const index = indexSchema.safeParse(given).data ?? damaged(PATHS.index);

  const objects = new Map(filesUnder(contents, PATHS.objects));
  for (const [name, bytes] of objects) if (sha256(bytes) !== name) damaged(PATHS.objects + name);
  const entries = text(contents.get(PATHS.tasks)).split("\n").filter(Boolean).map(
    (line): [string, Entry] => {
      const entry = attempt(() => unseal<Entry>(`${line}\n`))!;
      const sound = entrySchema.safeParse(entry).success && entry.key === keyOf(entry.manifest) &&
        entry.manifest.asked === (entry.asks && withAsks(entry.manifest, entry.asks).asked) &&
        Object.entries(entry.manifest.read ?? {}).every(([name]) => entry.facts?.[name]) &&
        entry.outputs === outputsHash(entry) && entry.objects.every((hash) => objects.has(hash));
      return sound ? [entry.key, entry] : damaged(PATHS.tasks);
    },
  );
  const records = filesUnder(contents, PATHS.runs).map(([name, bytes]) => {
    const record = attempt(() => unseal<RunRecord>(text(bytes)));
    return record && name === `${record.id}.json` && isRunId(record.id)
      ? record
      : damaged(PATHS.runs + name);
  });
  const record = records.find(({ id }) => id === index.run) ?? damaged(PATHS.index);
  return { index, contents, record, records, entries: new Map(entries), objects };
}

/**
 * Whether serving a result could put a script among the user's files, or have one of theirs loaded
 * as a law. The key vouches only for the laws among the inputs.
 */
function bringsCode({ files, values, manifest }: Entry): boolean {
  const laws = [...lawsIn(values)].filter((name) => !Object.hasOwn(manifest.laws, name));
  return [...Object.keys(files), ...laws].some((name) => /\.([cm]?[jt]s|[jt]sx|wasm)$/i.test(name));
}

/** Adds an archive's tasks and records to a cache. What the cache already has is kept. */
export function importArchive(
  { entries, objects, records }: Archive,
  store: Store,
): Record<"imported" | "present" | "refused", number> {
  store.create();
  return store.guarded(() => {
    const plain = [...entries.values()].filter((entry) => !bringsCode(entry));
    const missing = plain.filter(({ key }) => typeof store.lookUp(key, true) === "string");
    for (const [hash, bytes] of objects) store.putObject(hash, bytes);
    for (const entry of missing) store.commit(entry, new Map());
    for (const entry of plain) store.point(entry);
    for (const record of records) {
      if (!store.readNote("runs", record.id)) store.writeNote("runs", record.id, record);
    }
    const present = plain.length - missing.length;
    return { imported: missing.length, present, refused: entries.size - plain.length };
  });
}
