/** Locks that spare work. No result depends on them, so a disk without locks is still safe. */
import { hostname } from "node:os";
import { join } from "node:path";
import { attempt, namesIn } from "./files.ts";
import type { Store } from "./store.ts";

/** A held lock. */
export interface Claim {
  /** @param done Whether nobody will need to claim it again, so that its file can go. */
  release(done: boolean): void;
}

/** Takes the lock `group/name`, unless another live process holds it. */
export function claim(
  store: Store,
  group: "tasks" | "runs" | "slurm",
  name: string,
): Claim | undefined {
  const file = attempt(() => store.openLock(group, name));
  if (attempt(() => file?.tryLockSync(true)) === false) {
    file!.close();
    return undefined;
  }
  return {
    release(done) {
      if (done) attempt(() => Deno.removeSync(join(store.folder, "locks", group, name)));
      file?.close();
    },
  };
}

/** What a run writes into its lock file. Some shared disks keep each host's locks to itself. */
interface Presence {
  host: string;
  /** When it began, by its own clock. */
  began: number;
  /** The same by the clock of the disk. */
  stamped: number;
}

const BEAT_MILLISECONDS = 60_000;
/** A run on another host counts as alive until its file has gone unwritten for this long. */
const SILENCE_MILLISECONDS = 24 * 3600_000;

const runFile = (store: Store, id: string): string => join(store.folder, "locks", "runs", id);

function writtenAt(path: string): number | undefined {
  return attempt(() => Deno.statSync(path).mtime!.getTime());
}

/** Marks a run as alive, for this host and for others, until it is released. */
export function claimRun(store: Store, id: string): Claim | undefined {
  const held = claim(store, "runs", id);
  if (!held) return undefined;
  const began = Date.now();
  const presence: Presence = {
    host: hostname(),
    began,
    stamped: writtenAt(runFile(store, id)) ?? began,
  };
  const beat = (): void =>
    attempt(() => {
      // Closing the file makes it visible to other hosts. It is never empty in between.
      using file = Deno.openSync(runFile(store, id), { write: true });
      file.writeSync(new TextEncoder().encode(JSON.stringify(presence)));
    });
  beat();
  const timer = setInterval(beat, BEAT_MILLISECONDS);
  return {
    release(done) {
      clearInterval(timer);
      held.release(done);
    },
  };
}

function presenceOf(store: Store, id: string): Presence | undefined {
  return attempt(() => JSON.parse(Deno.readTextFileSync(runFile(store, id))));
}

/** The time by the disk's own clock, which is the only one that all hosts share. */
function diskTime(store: Store): number | undefined {
  const probe = join(store.folder, "locks", "clock");
  return attempt(() => {
    Deno.writeTextFileSync(probe, "\n");
    return writtenAt(probe);
  });
}

/**
 * Whether a run is still going.
 * @param tidy Whether to remove its lock file if not.
 */
export function isRunAlive(store: Store, id: string, tidy: boolean): boolean {
  const host = presenceOf(store, id)?.host;
  if (host !== undefined && host !== hostname()) {
    const silence = (diskTime(store) ?? 0) - (writtenAt(runFile(store, id)) ?? -Infinity);
    if (silence < SILENCE_MILLISECONDS) return true;
  }
  const free = claim(store, "runs", id);
  free?.release(tidy);
  return !free;
}

/**
 * When the oldest run that is still going began, in milliseconds, by the earliest of the clocks that
 * stamp what it uses.
 * @param tidy Whether to remove the lock files of runs that have died.
 */
export function oldestActiveRun(store: Store, tidy: boolean): number {
  let oldest = Infinity;
  for (const id of namesIn(join(store.folder, "locks", "runs"))) {
    const { began = Infinity, stamped = Infinity } = presenceOf(store, id) ?? {};
    const written = writtenAt(runFile(store, id)) ?? Infinity;
    if (isRunAlive(store, id, tidy)) oldest = Math.min(oldest, began, stamped, written);
  }
  return oldest;
}
