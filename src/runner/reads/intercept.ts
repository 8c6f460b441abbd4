/** Hears of Deno's file calls as they are made, to tell what the audit log cannot: reads from writes. */
import { fileURLToPath } from "node:url";

/**
 * What a call does with a path. After "write" its contents are the task's own, after "add" only in
 * part. A "scratch" path was made for the task, with all that is in it.
 */
export type Access = "read" | "list" | "write" | "add" | "scratch";

type Call = (...args: unknown[]) => unknown;

/** For each function, and its twin that ends in Sync, what it does with each leading argument. */
const CALLS: Record<string, Access[]> = {
  readFile: ["read"],
  readTextFile: ["read"],
  stat: ["read"],
  lstat: ["read"],
  open: ["read"],
  readDir: ["list"],
  copyFile: ["read", "write"],
  rename: ["read", "write"],
  writeFile: ["write"],
  writeTextFile: ["write"],
  create: ["write"],
  remove: ["write"],
  mkdir: ["add"],
  makeTempDir: [],
  makeTempFile: [],
};

/** The access of a call whose options may change it. */
function refined(base: string, access: Access, args: unknown[]): Access {
  if (base.startsWith("write")) return (args[2] as Deno.WriteFileOptions)?.append ? "add" : access;
  const options = base === "open" ? args[1] as Deno.OpenOptions | undefined : undefined;
  if (options?.truncate || options?.createNew) return "write";
  return options && !options.read ? "add" : access;
}

/** From now on, `hear` is told of each call before it is made. */
export function interceptFiles(hear: (access: Access, path: string) => void): void {
  const calls: object = Deno;
  const made = (path: unknown): unknown => (hear("scratch", `${path}`), path);
  for (const [base, accesses] of Object.entries(CALLS)) {
    for (const name of [base, `${base}Sync`]) {
      const original = (calls as Record<string, Call>)[name];
      (calls as Record<string, Call>)[name] = (...args) => {
        accesses.forEach((access, i) => {
          const given = args[i];
          const path = given instanceof URL && given.protocol === "file:"
            ? fileURLToPath(given)
            : given;
          if (typeof path === "string") hear(refined(base, access, args), path);
        });
        const result = original(...args);
        if (accesses.length > 0) return result;
        return result instanceof Promise ? result.then(made) : made(result);
      };
    }
  }
}
