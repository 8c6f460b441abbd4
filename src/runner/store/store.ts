/** The cache: a folder of plain files, each checked against its hash whenever it is read. */
import { existsSync } from "node:fs";
import { join } from "node:path";
import { InvalidInput } from "../../pipeline/invalid.ts";
import { isHash, sha256, sha256OfFile } from "../hash.ts";
import { CACHE_FORMAT, type Entry, ownKeyOf } from "./entry.ts";
import { attempt, inFolder, namesIn, seal, unseal, writeAtomically } from "./files.ts";

/** The folders of small sealed files: code analyses, each study's last keys, and run records. */
export type NoteKind = "code" | "latest" | "runs";

const MARKER = "cellwise-cache.json";

/** Thrown when an object that was sound a moment ago is no longer. */
class DamagedObject extends Error {
  constructor(hash: string) {
    super(
      `the cached file ${hash.slice(0, 12)} was damaged during the run; run again to recompute it`,
    );
  }
}

/** One cache folder. Nothing is created until something is written. */
export class Store {
  private gate?: Deno.FsFile;
  private depth = 0;

  /** @throws InvalidInput if a later version of the product wrote the cache. */
  constructor(readonly folder: string) {
    const format = this.format();
    if (format !== undefined && format > CACHE_FORMAT) {
      throw new InvalidInput([
        `${folder}: this cache has format ${format}, but this Cellwise reads up to ` +
        `${CACHE_FORMAT}; upgrade, or choose another folder with --cache`,
      ]);
    }
  }

  /** The format that the folder declares, if it is a cache. */
  format(): number | undefined {
    const marker = attempt(() => JSON.parse(Deno.readTextFileSync(join(this.folder, MARKER))));
    return Number.isInteger(marker?.format) ? marker.format : undefined;
  }

  /** Makes the folder a cache, if it is not one yet. */
  create(): void {
    if (this.format() !== undefined) return;
    writeAtomically(join(this.folder, MARKER), `{ "format": ${CACHE_FORMAT} }\n`);
  }

  /** Where an object is kept. */
  objectPath(hash: string): string {
    return join(this.folder, "objects", hash.slice(0, 2), hash);
  }

  /** Where an entry is kept. */
  entryPath(key: string): string {
    return join(this.folder, "tasks", key.slice(0, 2), `${key}.json`);
  }

  /** Where a note is kept. */
  notePath(kind: NoteKind, id: string): string {
    return join(this.folder, kind, `${id}.json`);
  }

  /** Opens a lock file. The system releases its lock when the process ends, however it ends. */
  openLock(...names: string[]): Deno.FsFile {
    const path = join(this.folder, "locks", ...names);
    return inFolder(path, () => Deno.openSync(path, { create: true, read: true, write: true }));
  }

  /** Keeps garbage collection out while `action` runs; with `exclusive`, everything else. */
  guarded<T>(action: () => T, exclusive = false): T {
    if (this.depth++ === 0) {
      // Where locks are not to be had, the hashes still keep a wrong result from being served.
      this.gate ??= this.format() === undefined ? undefined : attempt(() => this.openLock("gate"));
      attempt(() => this.gate?.lockSync(exclusive));
    }
    try {
      return action();
    } finally {
      if (--this.depth === 0) attempt(() => this.gate?.unlockSync());
    }
  }

  /** An object's bytes, unless it is absent or damaged. */
  findObject(hash: string): Uint8Array | undefined {
    const bytes = attempt(() => Deno.readFileSync(this.objectPath(hash)));
    return bytes && sha256(bytes) === hash ? bytes : undefined;
  }

  /** Whether an object is there and sound. */
  hasObject(hash: string): boolean {
    return attempt(() => sha256OfFile(this.objectPath(hash))) === hash;
  }

  /** The bytes of an object that must be there. */
  object(hash: string): Uint8Array {
    const bytes = this.findObject(hash);
    if (!bytes) throw new DamagedObject(hash);
    return bytes;
  }

  /** Stores an object, replacing a damaged copy. */
  putObject(hash: string, bytes: Uint8Array): void {
    this.guarded(() => {
      if (this.hasObject(hash)) touch(this.objectPath(hash));
      else writeAtomically(this.objectPath(hash), bytes);
    });
  }

  /** An entry, without looking at its objects. */
  readEntry(key: string): Entry | "absent" | "damaged" {
    const text = attempt(() => Deno.readTextFileSync(this.entryPath(key)));
    const entry = unseal<Entry>(text);
    return text === undefined ? "absent" : entry?.key === key ? entry : "damaged";
  }

  /**
   * An entry whose objects are all sound.
   * @param use Whether to mark it as used now, which keeps it from garbage collection.
   * @param isSound Checks an object; callers may remember its answers.
   */
  lookUp(
    key: string,
    use: boolean,
    isSound = (hash: string): boolean => this.hasObject(hash),
  ): Entry | "absent" | "damaged" {
    const find = (): Entry | "absent" | "damaged" => {
      const entry = this.readEntry(key);
      if (typeof entry === "string") return entry;
      if (use) touch(this.entryPath(key));
      return entry.objects.every((hash) => isSound(hash)) ? entry : "damaged";
    };
    return use ? this.guarded(find) : find();
  }

  /** Stores a finished task. The entry comes last, so it never names an object that is absent. */
  commit(entry: Entry, objects: Map<string, Uint8Array>): void {
    this.guarded(() => {
      for (const [hash, bytes] of objects) this.putObject(hash, bytes);
      writeAtomically(this.entryPath(entry.key), seal(entry));
      this.point(entry);
    });
  }

  /** Lets `resultsOf` find an entry, if its task asked for others or read by itself. */
  point({ asks, key, manifest }: Entry): void {
    if (!asks && !manifest.read) return;
    writeAtomically(join(this.folder, "askers", ownKeyOf(manifest), key), "");
  }

  /** The keys of the results of such a task, by its own key. The latest is first. */
  resultsOf(ownKey: string): string[] {
    const folder = join(this.folder, "askers", ownKey);
    if (!existsSync(folder)) return [];
    const used = (key: string): number =>
      attempt(() => +Deno.statSync(this.entryPath(key)).mtime!) ?? 0;
    return namesIn(folder).filter(isHash).map((key) => ({ key, used: used(key) }))
      .sort((a, b) => b.used - a.used).map(({ key }) => key);
  }

  /** A note, unless it is absent or damaged. */
  readNote<T>(kind: NoteKind, id: string): T | undefined {
    return unseal<T>(attempt(() => Deno.readTextFileSync(this.notePath(kind, id))));
  }

  /** Stores a note. */
  writeNote(kind: NoteKind, id: string, content: unknown): void {
    writeAtomically(this.notePath(kind, id), seal(content));
  }
}

/** Sets a file's modification time to now, where that is allowed. */
export function touch(path: string): void {
  const now = new Date();
  attempt(() => Deno.utimeSync(path, now, now));
}
