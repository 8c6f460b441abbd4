/** Checking the cache, and shrinking it. */
import { basename, join, relative } from "node:path";
import { InvalidInput } from "../../pipeline/invalid.ts";
import { isHash } from "../hash.ts";
import { listingsOf } from "./entry.ts";
import { attempt, isReadOnly, namesIn, PARTIAL, unseal } from "./files.ts";
import { claim, oldestActiveRun } from "./locks.ts";
import type { Store } from "./store.ts";

interface File {
  path: string;
  name: string;
  size: number;
  used: number;
}

function filesIn(folder: string, depth: number): File[] {
  return namesIn(folder).flatMap((name) => {
    const path = join(folder, name);
    const info = attempt(() => Deno.lstatSync(path));
    if (info?.isDirectory) return depth > 0 ? filesIn(path, depth - 1) : [];
    return info
      ? [{ path, name: basename(name, ".json"), size: info.size, used: +info.mtime! }]
      : [];
  });
}

/** @throws InvalidInput if the cache cannot be changed. */
function remove(store: Store, path: string): void {
  try {
    Deno.removeSync(path);
  } catch (error) {
    if (!isReadOnly(error)) return;
    throw new InvalidInput([
      `${store.folder}: this cache cannot be changed, so ${relative(store.folder, path)} stays; ` +
      "run this where it can be written, or name another with --cache",
    ]);
  }
}

function inventory(
  store: Store,
): Record<"entries" | "objects" | "memos" | "records" | "partial", File[]> {
  const [entries, objects, code, latest, records] = ["tasks", "objects", "code", "latest", "runs"]
    .map((folder) => store.format() === undefined ? [] : filesIn(join(store.folder, folder), 1));
  const hashed = (files: File[]): File[] => files.filter(({ name }) => isHash(name));
  return {
    entries: hashed(entries),
    objects: hashed(objects),
    memos: hashed([...code, ...latest]),
    records: records.filter(({ name }) => /^\d{8}-/.test(name)),
    partial: [entries, objects, code, latest, records].flat().filter(({ name }) =>
      PARTIAL.test(name)
    ),
  };
}

/** What `verify` found. */
export interface Verification {
  tasks: number;
  objects: number;
  /** Each fault, as a path in the cache and what is wrong with it. */
  damaged: { path: string; fault: string }[];
}

/** Reads every file and checks it against its hash. With `repair`, removes those that fail. */
export function verifyCache(store: Store, repair: boolean): Verification {
  const { entries, objects, memos, records } = inventory(store);
  const damaged: Verification["damaged"] = [];
  const check = (files: File[], faultOf: (file: File) => string | undefined): void => {
    for (const file of files) {
      store.guarded(() => {
        const fault = faultOf(file);
        if (!fault || !attempt(() => Deno.statSync(file.path))) return;
        damaged.push({ path: relative(store.folder, file.path), fault });
        if (repair) remove(store, file.path);
      });
    }
  };
  const sound = new Map<string, boolean>();
  const isSound = (hash: string): boolean =>
    sound.get(hash) ?? sound.set(hash, store.hasObject(hash)).get(hash)!;
  const mismatch = "does not match its hash";
  check(objects, ({ name }) => isSound(name) ? undefined : mismatch);
  check(entries, ({ name }) => {
    const entry = store.readEntry(name);
    if (typeof entry === "string") return mismatch;
    return entry.objects.every(isSound) ? undefined : "needs a file that is damaged or missing";
  });
  check(
    [...memos, ...records],
    ({ path }) => unseal(attempt(() => Deno.readTextFileSync(path))) ? undefined : mismatch,
  );
  return { tasks: entries.length, objects: objects.length, damaged };
}

/** What garbage collection may remove. */
export interface Retention {
  /** In milliseconds since last use. */
  maxAge?: number;
  /** In bytes. The least recently used tasks go first. */
  maxSize?: number;
  dryRun?: boolean;
}

/** What garbage collection removed, or would. */
export interface Collection {
  tasks: number;
  files: number;
  bytes: number;
  keptTasks: number;
  keptBytes: number;
}

/** File times come from a clock that may lag the system's by a tick. */
const CLOCK_SLACK = 50;

function removeDeadPointers(store: Store): void {
  const folder = join(store.folder, "askers");
  for (const { path, name } of filesIn(folder, 1)) {
    if (!attempt(() => Deno.statSync(store.entryPath(name)))) attempt(() => Deno.removeSync(path));
  }
  // Only an empty folder can be removed so.
  for (const name of namesIn(folder)) attempt(() => Deno.removeSync(join(folder, name)));
}

function collect(
  store: Store,
  { maxAge = Infinity, maxSize = Infinity, dryRun }: Retention,
): Collection {
  const { entries, objects, memos, records, partial } = inventory(store);
  const active = oldestActiveRun(store, !dryRun);
  const inUse = ({ used }: File): boolean => used >= active - CLOCK_SLACK;
  const expired = ({ used }: File): boolean => used < Date.now() - maxAge || maxAge === 0;

  const objectsByHash = new Map(objects.map((file) => [file.name, file]));
  const logs = filesIn(join(store.folder, "logs"), 0).filter(({ name }) =>
    /^\d{8}-.*\.log$/.test(name)
  );
  const all = [...entries, ...objects, ...memos, ...records, ...partial, ...logs];
  const kept = new Set<File>();
  let keptBytes = 0;
  const keep = (files: File[], room: number): boolean => {
    const added = [...new Set(files)].filter((file) => !kept.has(file));
    const bytes = added.reduce((sum, { size }) => sum + size, 0);
    if (keptBytes + bytes > room) return false;
    for (const file of added) kept.add(file);
    keptBytes += bytes;
    return true;
  };
  const entriesByKey = new Map(entries.map((file) => [file.name, file]));
  const recordsById = new Map(records.map((file) => [file.name, file]));
  /** A task is kept with those that it asked for, and each with the record of its run. */
  const withParts = (file: File): File[] => {
    const tasks = new Set([file]);
    const parts: (File | undefined)[] = [];
    for (const task of tasks) {
      const entry = store.readEntry(task.name);
      if (typeof entry === "string") continue;
      const hashes = [...entry.objects, ...listingsOf(entry.manifest)];
      parts.push(task, recordsById.get(entry.run));
      for (const hash of hashes) parts.push(objectsByHash.get(hash));
      for (const { key = "" } of entry.asks ?? []) tasks.add(entriesByKey.get(key) ?? file);
    }
    return parts.filter((part) => part !== undefined);
  };
  const newestFirst = (files: File[]): File[] =>
    files.filter((file) => !expired(file)).sort((a, b) => b.used - a.used);

  keep([...all.filter(inUse), ...entries.filter(inUse).flatMap(withParts)], Infinity);
  // Jobs on a cluster may outlive the run that submitted them.
  for (const { path } of filesIn(join(store.folder, "slurm"), 1)) {
    const hashes = attempt(() => Deno.readTextFileSync(path))?.match(/[0-9a-f]{64}/g) ?? [];
    keep(hashes.flatMap((hash) => objectsByHash.get(hash) ?? []), Infinity);
  }
  for (const file of newestFirst(entries)) if (!keep(withParts(file), maxSize)) break;
  for (const file of newestFirst([...records, ...memos, ...logs])) keep([file], maxSize);

  // Entries come first in `all`, so none is ever left without its objects.
  const removed = all.filter((file) => !kept.has(file));
  if (!dryRun) {
    for (const { path } of removed) remove(store, path);
    removeDeadPointers(store);
    const locks = active === Infinity ? namesIn(join(store.folder, "locks", "tasks")) : [];
    for (const name of locks.filter(isHash)) claim(store, "tasks", name)?.release(true);
  }
  const keptTasks = entries.filter((file) => kept.has(file)).length;
  const bytes = removed.reduce((sum, { size }) => sum + size, 0);
  return { tasks: entries.length - keptTasks, files: removed.length, bytes, keptTasks, keptBytes };
}

/** Removes old tasks and the files that nothing needs, but nothing that a live run has used. */
export function collectGarbage(store: Store, retention: Retention): Collection {
  return store.guarded(() => collect(store, retention), true);
}
