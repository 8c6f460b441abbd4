/**
 * The facts that keys of asked tasks rest on. An asker's key fixes its first asks, and their answers
 * the next. What is left to decide their keys is the code that they name, the files that they read,
 * the units, and the code that reduces inputs. So while those stay as they were, so do the keys,
 * and a cached run need not load a single asked stage to know it. What a task
 * read by itself is a fact too, of that task and of all that asked for it.
 */
import { join, resolve } from "node:path";
import { InputFiles } from "../../pipeline/input_files.ts";
import {
  askedModule,
  isOwnModule,
  modulePath,
  portablePath,
  PRODUCT_ROOT,
} from "../../pipeline/modules.ts";
import type { Reducer } from "../../pipeline/reducer.ts";
import { InputError } from "../../schema/errors.ts";
import { CodeGraph, type Listing } from "../code/graph.ts";
import { sha256 } from "../hash.ts";
import { measureRead, type ReadKind, wordSubject } from "../reads/state.ts";
import { hashOfInput } from "../store/codec.ts";
import type { Facts } from "../store/entry.ts";
import type { Store } from "../store/store.ts";

/** A fact is named by its kind, a space and its subject: "law j2". */
export type FactKind = "stage" | "law" | "file" | "files" | "units" | "runner" | "fault" | ReadKind;

/** The fact of a task that failed in a way that need not repeat. It never holds. */
export function faultOf(name: string): Facts {
  return { [`fault ${name}`]: "failed" };
}

const REDUCING_CODE = join(PRODUCT_ROOT, "src/pipeline/ask.ts");

function split(fact: string): [FactKind, string] {
  const space = fact.indexOf(" ");
  return [fact.slice(0, space) as FactKind, fact.slice(space + 1)];
}

function isRead(kind: FactKind): kind is ReadKind {
  return kind === "read" || kind === "list" || kind === "env";
}

function wordChange(fact: string): string {
  const [kind, subject] = split(fact);
  const words: Record<FactKind, string> = {
    stage: `code changed in ${subject}, which it asked for`,
    law: `code changed in the law ${subject}, which an asked task uses`,
    file: `the file ${subject} changed, which an asked task read`,
    files: `files changed in ${subject}, which an asked task read`,
    read: `the file ${wordSubject(subject)} changed`,
    list: `files came or went in ${wordSubject(subject)}`,
    env: `the environment variable ${subject} changed`,
    units: "the units changed",
    runner: "code changed in how inputs are read",
    fault: `"${subject}", which it asked for, failed last time`,
  };
  return words[kind] ?? "the cache's format changed";
}

/** Where facts are looked up. What is read there becomes part of the run. */
interface Sources {
  code: CodeGraph;
  files: InputFiles;
  listings?: Map<string, Listing>;
}

/** The facts as one run finds them. */
export class FactFinder {
  private readonly found = new Map<string, string>();
  private readonly glanced = new Map<string, string>();
  private aside?: CodeGraph;

  constructor(
    private readonly reducer: Reducer,
    private readonly run: { store: Store; code: CodeGraph; listings: Map<string, Listing> },
  ) {}

  private async measure(fact: string, { code, files, listings }: Sources): Promise<string> {
    const [kind, subject] = split(fact);
    const { folder, units } = this.reducer;
    try {
      if (kind === "units") return JSON.stringify(units);
      if (kind === "runner") return (await code.closure(REDUCING_CODE)).hash;
      if (kind === "file") return hashOfInput(files.file(subject).bytes);
      if (kind === "files") {
        const all = files.files(subject).map(({ name, bytes }) => [name, hashOfInput(bytes)]);
        return sha256(JSON.stringify(all));
      }
      if (kind !== "stage" && kind !== "law") return "";
      const { hash, listing } = await code.closure(
        kind === "law" ? modulePath("law", subject, folder) : askedModule(subject, folder).path,
      );
      listings?.set(hash, listing);
      return hash;
    } catch (error) {
      if (error instanceof InputError) return "unusable";
      throw error;
    }
  }

  private async find(fact: string): Promise<string> {
    const [kind, subject] = split(fact);
    // These are looked at afresh, since an earlier task of the run may have written them.
    if (isRead(kind)) return measureRead(kind, subject, this.reducer.folder);
    if (!this.found.has(fact)) {
      const { inputFiles: files } = this.reducer;
      // The list belongs to whichever task was reduced last.
      files.touched = [];
      this.found.set(fact, await this.measure(fact, { ...this.run, files }));
    }
    return this.found.get(fact)!;
  }

  /** Like `find`, but keeps the user's files out of the run's record and archive. */
  private async glance(fact: string): Promise<string> {
    const [kind, subject] = split(fact);
    const isUsers = kind === "file" || kind === "files" || isOwnModule(subject);
    if (!isUsers || isRead(kind) || this.found.has(fact)) return this.find(fact);
    if (!this.glanced.has(fact)) {
      const code = this.aside ??= new CodeGraph(this.run.store);
      const files = new InputFiles(this.reducer.folder);
      this.glanced.set(fact, await this.measure(fact, { code, files }));
    }
    return this.glanced.get(fact)!;
  }

  /** The facts behind one ask, from the names of what it looked up. */
  async gather(subjects: Partial<Record<FactKind, Iterable<string>>>): Promise<Facts> {
    const { folder } = this.reducer;
    const facts: Facts = {};
    for (const [kind, names] of Object.entries({ units: [""], runner: [""], ...subjects })) {
      for (const name of names) {
        const isPath = kind === "file" || kind === "files";
        const path = portablePath(folder, resolve(folder, name.replaceAll("\\", "/"))) || ".";
        const fact = `${kind} ${isPath ? path : isOwnModule(name) ? `./${path}` : name}`;
        facts[fact] = await this.find(fact);
      }
    }
    return facts;
  }

  /** In words, the facts that no longer hold. */
  async changes(facts: Facts): Promise<string[]> {
    const changed: string[] = [];
    for (const look of [this.glance, this.find]) {
      for (const [fact, value] of Object.entries(facts)) {
        if (await look.call(this, fact) !== value) changed.push(wordChange(fact));
      }
      if (changed.length > 0) break;
    }
    return changed;
  }
}
