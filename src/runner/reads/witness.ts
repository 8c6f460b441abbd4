/** Finds what a task's own code reads besides its inputs. */
import { statSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { dirname, join, resolve, sep } from "node:path";
import { fileURLToPath } from "node:url";
import { isProductFile } from "../../pipeline/modules.ts";
import type { Reach } from "../code/reach.ts";
import type { Facts } from "../store/entry.ts";
import { attempt } from "../store/files.ts";
import { AuditLog, type Touch } from "./audit.ts";
import { type Access, interceptFiles } from "./intercept.ts";
import { ABSENT, stateOfPath, stateOfVariable, subjectOf } from "./state.ts";

/** Variables that the runtime consults for itself. */
const RUNTIME_VARIABLES = /^(NO_COLOR|FORCE_COLOR|TERM|TMPDIR|TMP|TEMP|(NODE|DENO)_\w+)$/;
/** Devices, and the packages in Deno's cache, whose versions are in the key. */
const NO_DATA = /^\/(proc|sys|dev)\/|[/\\]npm[/\\].+[/\\]\d+\.\d+\.\d+[^/\\]*([/\\]|$)/;
/** File times come from a clock that may lag the system's by a tick. */
const TICK_MILLISECONDS = 10;

const LISTED_ENVIRONMENT = "it lists the whole environment, so a change there cannot rerun it; " +
  "read each variable by name, or make it an input";

/** What a task read, and what may have gone unseen. */
export interface Testimony {
  facts: Facts;
  warning?: string;
  /** Whether it touched any file outside the cache, its code included. */
  usedFiles: boolean;
}

interface Sighting {
  kind: "read" | "list";
  given: string;
  path: string;
  state: string;
}

/** The task that is being watched. */
interface Case {
  start: number;
  reach(): Reach | undefined;
  seen: Map<string, Sighting>;
  written: Set<string>;
  added: Set<string>;
  scratch: Set<string>;
}

/** Watches the tasks of one worker process, one at a time. */
export class Witness {
  readonly log = new AuditLog();
  private readonly environment = Deno.env.toObject();
  private readonly home = Deno.cwd();
  private readonly temporary = tmpdir();
  private readonly inCache: string;
  private current?: Case;

  /** @param cache The cache's folder, whose files are checked by other means. */
  constructor(private readonly cache: string) {
    this.inCache = join(cache, sep);
    interceptFiles((access, path) => this.hear(access, path));
  }

  /** @param reach That of the task's code so far; undefined while all of it is built in. */
  begin(reach: Case["reach"]): void {
    this.log.skip();
    const start = Date.now() - TICK_MILLISECONDS;
    const [written, added, scratch] = [0, 1, 2].map(() => new Set<string>());
    this.current = { start, reach, seen: new Map(), written, added, scratch };
  }

  private isData({ written, scratch }: Case, path: string): boolean {
    if (written.has(path) || path.startsWith(this.inCache)) return false;
    for (let part = path; part !== dirname(part); part = dirname(part)) {
      if (scratch.has(part)) return false;
    }
    return !isProductFile(path) && !NO_DATA.test(path);
  }

  private isNew({ start }: Case, path: string): boolean {
    const written = attempt(() => statSync(path).mtimeMs) ?? 0;
    return written >= start && written <= Date.now() + TICK_MILLISECONDS;
  }

  private hear(access: Access, given: string): void {
    const task = this.current;
    if (!task?.reach()) return;
    // The calls below must not be heard in turn.
    this.current = undefined;
    try {
      const path = resolve(given);
      if (access === "write") task.written.add(path);
      else if (access === "add") task.added.add(path);
      else if (access === "scratch") task.scratch.add(path);
      else if (this.isData(task, path)) {
        this.sight(task, access, Deno.cwd() === this.home ? given : path);
      }
    } finally {
      this.current = task;
    }
  }

  private sight(task: Case, kind: Sighting["kind"], given: string): void {
    const path = resolve(this.home, given);
    const id = `${kind} ${given}`;
    const earlier = task.seen.get(id)?.state ?? ABSENT;
    if (earlier === ABSENT && task.reach() === "programs" && this.isNew(task, path)) {
      // The output of a program that the task ran.
      task.seen.delete(id);
      return void task.written.add(path);
    }
    const now = stateOfPath(kind, path);
    // A file that was waited for counts as it arrived. One that changed never holds.
    const state = earlier === ABSENT || earlier === now ? now : "unsettled";
    task.seen.set(id, { kind, given, path, state });
  }

  /** Adds the paths that only the log knows of: those of threads, `node:fs` and `fetch`. */
  private sightLogged(task: Case, touches: Touch[], sources: string[]): void {
    const heard = new Set([
      ...sources,
      ...task.added,
      ...[...task.seen.values()].map(({ path }) => path),
    ]);
    // Modules are logged by URL. Only `eval` or a thread can load one that the key lacks.
    const loadsFreely = task.reach() === "process" || task.reach() === "programs";
    const logged = touches.flatMap(({ permission, value }) => {
      if (permission !== "read" || !value) return [];
      return !value.startsWith("file:") ? value : loadsFreely ? fileURLToPath(value) : [];
    });
    // What `require` loads is not logged. Code that uses it has the process to itself.
    const required = loadsFreely ? Object.keys(createRequire(import.meta.url).cache) : [];
    for (const given of new Set([...logged, ...required])) {
      const path = resolve(this.home, given);
      if (heard.has(path) || path === this.temporary || !this.isData(task, path)) continue;
      const isFolder = stateOfPath("read", path) === "folder";
      if (isFolder && (this.isNew(task, path) || this.holdsWork(path))) continue;
      this.sight(task, isFolder ? "list" : "read", given);
    }
  }

  /** Module resolution looks at the folders above the code, and every run changes those. */
  private holdsWork(folder: string): boolean {
    return [this.home, this.cache].some((path) => join(path, sep).startsWith(join(folder, sep)));
  }

  /** The variables that were asked for by name. A listing may look at all of them, equally often. */
  private variables(touches: Touch[]): { names: string[]; listed: boolean } {
    const looks = Map.groupBy(touches.filter((t) => t.permission === "env"), (t) => t.value);
    const count = (name: string): number => looks.get(name)?.length ?? 0;
    const inListings = Math.min(
      ...Object.keys(this.environment).filter((name) => !RUNTIME_VARIABLES.test(name)).map(count),
    );
    const names = [...looks.keys()].filter((name) => name !== null).filter((name) =>
      !RUNTIME_VARIABLES.test(name) &&
      count(name) > (Object.hasOwn(this.environment, name) ? inListings : 0)
    );
    return { names, listed: looks.has(null) };
  }

  /**
   * Ends the watch.
   * @param folder The pipeline's.
   * @param sources The files that the task's key covers.
   */
  end(folder: string, sources: string[]): Testimony {
    const task = this.current;
    this.current = undefined;
    const touches = this.log.take().filter(({ value }) => !value?.startsWith(this.inCache));
    const usedFiles = touches.some(({ permission }) => permission !== "env");
    if (!task?.reach() || touches.length === 0) return { facts: {}, usedFiles };
    this.sightLogged(task, touches, sources);
    // A script's key leaves out its comments, which one who reads it as text can see.
    const keyed = (path: string): boolean => sources.includes(path) && !/\.[cm]?[jt]s$/.test(path);
    const { names, listed } = this.variables(touches);
    const facts = [
      ...[...task.seen.values()].filter(({ path }) => !keyed(path))
        .map(({ kind, given, state }) => [`${kind} ${subjectOf(given, folder)}`, state]),
      ...names.map((name) => [`env ${name}`, stateOfVariable(name, this.environment[name])]),
    ];
    return {
      facts: Object.fromEntries(facts.sort(([a], [b]) => (a < b ? -1 : 1))),
      usedFiles,
      warning: listed && task.reach() !== "programs" ? LISTED_ENVIRONMENT : undefined,
    };
  }
}
