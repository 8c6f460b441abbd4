/** Says why a task must run: the difference between its manifest and the one before. */
import { originOf } from "../pipeline/inputs.ts";
import type { Study, TaskNode } from "../pipeline/study.ts";
import { formatPath, isMapping } from "../schema/tree.ts";
import type { Path } from "../schema/errors.ts";
import { allAsked, type Attempt } from "./attempt.ts";
import type { Listing } from "./code/graph.ts";
import { sha256 } from "./hash.ts";
import { isArrayReference } from "./store/codec.ts";
import type { Manifest } from "./store/entry.ts";
import type { Store } from "./store/store.ts";

/** One place where two pieces of JSON differ. */
export interface Change {
  path: Path;
  before: unknown;
  after: unknown;
}

const isShort = (value: unknown): boolean => (JSON.stringify(value) ?? "").length <= 40;

/** The smallest parts that differ. A typed array or a short list counts as one part. */
export function changesBetween(before: unknown, after: unknown, path: Path = []): Change[] {
  if (Array.isArray(before) && Array.isArray(after) && before.length === after.length) {
    const inner = before.flatMap((item, i) => changesBetween(item, after[i], [...path, i]));
    const flat = before.every((item) => typeof item !== "object");
    return inner.length > 1 && flat ? [{ path, before, after }] : inner;
  }
  if (
    isMapping(before) && isMapping(after) && !isArrayReference(before) && before.$law === after.$law
  ) {
    const keys = new Set([...Object.keys(before), ...Object.keys(after)]);
    return [...keys].flatMap((key) => changesBetween(before[key], after[key], [...path, key]));
  }
  return JSON.stringify(before) === JSON.stringify(after) ? [] : [{ path, before, after }];
}

/** "name 240 → 260", or "name changed" where the values are too long to show. */
export function wordChange(name: string, { before, after }: Omit<Change, "path">): string {
  const show = (value: unknown): string | undefined => {
    if (isMapping(value) && value.$law) return `${value.$law}`;
    if (!isShort(value)) return undefined;
    return value === undefined
      ? "(unset)"
      : typeof value === "string"
      ? value
      : JSON.stringify(value);
  };
  const [old, now] = [show(before), show(after)];
  return old !== undefined && now !== undefined ? `${name} ${old} → ${now}` : `${name} changed`;
}

/** The first few items, and how many more there are. */
export function firstFew(items: Iterable<string>, count = 3): string {
  const all = [...new Set(items)];
  const more = all.length > count ? ` and ${all.length - count} more` : "";
  return all.slice(0, count).join(", ") + more;
}

/** What differs in the code of two manifests, given their listings by hash. */
export function codeChanges(
  before: Manifest,
  after: Manifest,
  listing: (hash: string) => Listing | undefined,
): string[] {
  const pairs = Object.keys(after.laws).map((law) => [before.laws[law], after.laws[law]]);
  const files: string[] = [];
  const others: string[] = [];
  for (const [a, b] of [[before.code, after.code], ...pairs].filter(([a, b]) => a && a !== b)) {
    const [old, now] = [listing(a), listing(b)];
    if (!old || !now) {
      others.push("code changed");
      continue;
    }
    const changed = changesBetween(old.files, now.files);
    const edited = changed.filter((change) => change.before && change.after);
    for (const { path } of edited.length > 0 ? edited : changed) {
      files.push(`${path[0]}`.replace("cellwise:", ""));
    }
    const added = now.packages.filter((id) => !old.packages.includes(id));
    if (added.length > 0) others.push(`now uses ${firstFew(added)}`);
  }
  return files.length > 0 ? [`code changed in ${firstFew(files)}`, ...others] : others;
}

/** The key that each stage of a study last had, for each set of swept values. */
type Latest = Record<string, Record<string, string>>;

/** A node's own task, or the one at the end of a trail of asks from it. */
interface Slot {
  node: TaskNode;
  trail: string[];
}

/** Compares tasks with those of the study's earlier runs. */
export class Explainer {
  private readonly id: string;
  private latest?: Latest;

  constructor(
    private readonly study: Study,
    private readonly store: Store,
    private readonly listings: ReadonlyMap<string, Listing>,
  ) {
    this.id = sha256(study.document.name);
  }

  private earlier(stage: string): Record<string, string> | undefined {
    this.latest ??= this.store.readNote<Latest>("latest", this.id) ?? {};
    return Object.hasOwn(this.latest, stage) ? this.latest[stage] : undefined;
  }

  /** Names a change as the user wrote it: by its parameter, file or earlier stage. */
  private wordInput({ node, trail }: Slot, inputs: unknown, change: Change): string {
    const { path } = change;
    if (path.at(-1) === "bytes") {
      const file = path.slice(0, -1).reduce(
        (at, key) => (at as Record<string, unknown>)[key],
        inputs,
      );
      return `the file ${(file as { name: string }).name} changed`;
    }
    if (trail.length > 0) return wordChange(formatPath(path), change);
    const { place, output } = originOf(this.study, node, path);
    if (output?.rest.length) return `${formatPath(output.reference)} changed`;
    const name = output?.reference ?? place.slice(place[0] === "params" ? 1 : 3);
    return wordChange(formatPath(name), change);
  }

  /**
   * Why a task that is not in the cache must run.
   * @param stale Why its last result no longer holds, if it asks for others or reads by itself.
   */
  why(slot: Slot, { key, manifest }: { key: string; manifest: Manifest }, stale?: string): string {
    const { node, trail } = slot;
    const points = this.earlier([node.stage.name, ...trail].join("/"));
    const previous = points?.[node.label];
    if (!points) return stale ?? "first run";
    if (!previous) return stale ?? (node.label ? "new point" : "first run");
    const entry = this.store.readEntry(previous);
    if (previous === key) return "its result is no longer in the cache";
    if (typeof entry === "string") {
      return stale ?? "changed since a result that is no longer in the cache";
    }
    const listing = (hash: string): Listing | undefined => {
      const bytes = this.store.findObject(hash);
      return this.listings.get(hash) ?? (bytes && JSON.parse(new TextDecoder().decode(bytes)));
    };
    const inputs = changesBetween(entry.manifest.inputs, manifest.inputs).slice(0, 1000)
      .map((change) => this.wordInput(slot, manifest.inputs, change));
    return [firstFew(inputs), ...codeChanges(entry.manifest, manifest, listing)].filter(Boolean)
      .join("; ") || stale || "the cache's format changed";
  }

  /** Notes the keys of the tasks that have results, for the next run to compare with. */
  remember(results: Iterable<[TaskNode, Attempt]>): void {
    const updated = new Map<string, Record<string, string>>();
    const note = (name: string, label: string, { entry }: Attempt): void => {
      if (!entry || this.earlier(name)?.[label] === entry.key) return;
      if (!updated.has(name)) updated.set(name, { ...this.earlier(name) });
      updated.get(name)![label] = entry.key;
    };
    for (const [{ stage: { name }, label }, result] of results) {
      note(name, label, result);
      for (const asked of allAsked(result)) note(`${name}/${asked.name}`, label, asked);
    }
    if (updated.size === 0) return;
    this.store.writeNote("latest", this.id, { ...this.latest, ...Object.fromEntries(updated) });
  }
}
