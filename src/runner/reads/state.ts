/** The files and variables that a user's code reads by itself, as facts that can be checked later. */
import { statSync } from "node:fs";
import { isAbsolute, resolve } from "node:path";
import { portablePath } from "../../pipeline/modules.ts";
import { sha256, sha256OfFile } from "../hash.ts";
import { attempt, namesIn } from "../store/files.ts";

/** A file's contents, the names in a folder, or an environment variable. */
export type ReadKind = "read" | "list" | "env";

/** The state of what is not there. */
export const ABSENT = "absent";

/** A file this fresh could be written again within one tick of the clock that stamps it. */
const SETTLED_MILLISECONDS = 2000;
const hashes = new Map<string, { stamp: string; hash: string }>();

/** What is at an absolute path now. */
export function stateOfPath(kind: "read" | "list", path: string): string {
  const info = attempt(() => statSync(path, { throwIfNoEntry: false }));
  if (!info) return ABSENT;
  if (info.isDirectory()) return kind === "list" ? sha256(JSON.stringify(namesIn(path))) : "folder";
  if (!info.isFile()) return "special";
  const stamp = `${info.size} ${info.mtimeMs} ${info.ctimeMs} ${info.ino}`;
  if (hashes.get(path)?.stamp === stamp) return hashes.get(path)!.hash;
  const hash = attempt(() => sha256OfFile(path)) ?? "unreadable";
  if (Date.now() - info.ctimeMs > SETTLED_MILLISECONDS) hashes.set(path, { stamp, hash });
  return hash;
}

/** A variable may hold a secret, so only a hash is kept. */
export function stateOfVariable(name: string, value: string | undefined): string {
  return value === undefined ? ABSENT : sha256(`${name}=${value}`);
}

/** Marks a path from the working directory. Others start at the pipeline's folder. */
const WORKING = "$PWD/";

/** How a fact names a path that was written as `given`. */
export function subjectOf(given: string, folder: string): string {
  return isAbsolute(given)
    ? portablePath(folder, given) || "."
    : WORKING + portablePath(".", given);
}

/** A subject as a user knows it. */
export function wordSubject(subject: string): string {
  return subject.replace(WORKING, "") || ".";
}

/** The present state of a fact's subject, for the pipeline in `folder`. */
export function measureRead(kind: ReadKind, subject: string, folder: string): string {
  if (kind === "env") return stateOfVariable(subject, attempt(() => Deno.env.get(subject)));
  const from = subject.startsWith(WORKING) ? "." : folder;
  return stateOfPath(kind, resolve(from, wordSubject(subject)));
}
