/** Gives each task of a worker process the user's modules as if nothing had run before it. */
import modules from "node:module";
import { fileURLToPath } from "node:url";
import { isProductFile } from "../../pipeline/modules.ts";
import { furthest, type Reach } from "../code/reach.ts";
import type { Job } from "./job.ts";

/** Modules cannot be unloaded, so a process makes only this many copies. */
const MAX_COPIES = 1000;

const own = new Set<string>();
let copy = 0;
let reach: Reach | undefined;

/** A module is evaluated again under a URL that is new. */
function redirectImports(): void {
  modules.registerHooks({
    resolve(specifier, context, next) {
      const isLocal = /^(\.{0,2}\/|file:)/.test(specifier);
      const url = isLocal ? URL.parse(specifier, context.parentURL) : null;
      if (!url || !own.has(fileURLToPath(url))) return next(specifier, context);
      url.searchParams.set("task", `${copy}`);
      return { url: url.href, shortCircuit: true };
    },
  });
}

/** Lets the running task load more code. */
export function admit(code: Pick<Job, "sources" | "reach">): void {
  if (!code.reach) return;
  reach = furthest([reach, code.reach]);
  for (const [path] of code.sources) if (!isProductFile(path)) own.add(path);
}

/** Begins a task, and returns whether the user's modules will be loaded again for it. */
export function isolate(job: Job): boolean {
  const reloads = reach === "modules";
  if (reloads && ++copy === 1) redirectImports();
  reach = undefined;
  admit(job);
  return reloads;
}

/** The reach of the running task's code; undefined if all of it is built in. */
export function currentReach(): Reach | undefined {
  return reach;
}

/** Whether the last task may have left something that only a new process is rid of. */
export function needsNewProcess(): boolean {
  if (reach === "modules") return copy >= MAX_COPIES || !modules.registerHooks;
  return reach === "process" || reach === "programs";
}
