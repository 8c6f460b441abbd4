/** Finds the stored result of a task that asks for others or reads by itself, if one is still valid. */
import { type Asked, type Attempt, withEntry } from "../attempt.ts";
import { firstFew } from "../explain.ts";
import type { Entry } from "../store/entry.ts";
import type { Tasks } from "../task.ts";

/** How to look. */
export interface Recalling {
  /** Whether to mark what is found as used now. */
  use: boolean;
  /** Whether the asked tasks' own files must be sound too, which takes reading them all. */
  thorough?: boolean;
}

class Stale extends Error {}

/** The tasks that an entry asked for, as the store has them now. */
function askedBy(
  { asks }: Entry,
  find: (key: string) => Entry | string,
  known: Map<string, Attempt>,
): Asked[] | undefined {
  return asks?.map(({ name, uses, key, outputs, failure, inputFiles }): Asked => {
    if (!key || !outputs) return { name, uses, key, inputFiles, failure, status: "failed" };
    if (!known.has(key)) {
      const entry = find(key);
      if (typeof entry === "string") {
        throw new Stale(`"${name}", which it asked for, is no longer in the cache`);
      }
      known.set(key, withEntry({ status: "cached", asked: askedBy(entry, find, known) }, entry));
    }
    if (known.get(key)!.entry!.outputs === outputs) {
      return { ...known.get(key)!, name, uses, inputFiles };
    }
    throw new Stale(`"${name}", which it asked for, has since given another result`);
  });
}

/**
 * @param key The task's key before anything is asked.
 * @returns The result, or why the last one no longer holds; undefined if there has been none.
 */
export async function recall(
  { store, outputs, facts }: Tasks,
  key: string,
  { use, thorough }: Recalling,
): Promise<Attempt | string | undefined> {
  const isSound = thorough ? outputs.isSound : () => true;
  let reason: string | undefined;
  for (const candidate of store.resultsOf(key)) {
    const stored = store.readEntry(candidate);
    if (stored === "absent") continue;
    try {
      const changes = stored === "damaged" ? [] : await facts.changes(stored.facts ?? {});
      if (changes.length > 0) throw new Stale(firstFew(changes));
      const entry = store.lookUp(candidate, use, outputs.isSound);
      if (typeof entry === "string") throw new Stale("its cached result is damaged");
      const asked = askedBy(entry, (key) => store.lookUp(key, use, isSound), new Map());
      return withEntry({ status: "cached", asked }, entry);
    } catch (error) {
      if (!(error instanceof Stale)) throw error;
      reason ??= error.message;
    }
  }
  return reason;
}
