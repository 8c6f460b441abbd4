/** File operations that leave either the old contents or the new, never a mixture. */
import { basename, dirname, join } from "node:path";
import { sha256 } from "../hash.ts";

/** The suffix of a file that is still being written. */
export const PARTIAL = /\.[0-9a-f]{8}\.partial$/;

/** Runs `action`; if it fails for want of `path`'s folder, makes that and tries again. */
export function inFolder<T>(path: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    if (!(error instanceof Deno.errors.NotFound)) throw error;
    Deno.mkdirSync(dirname(path), { recursive: true });
    return action();
  }
}

/** Writes beside `path` and renames, which is atomic on local disks and on NFS. */
export function writeAtomically(path: string, data: string | Uint8Array): void {
  const name = `.${basename(path).slice(0, 64)}.${crypto.randomUUID().slice(0, 8)}.partial`;
  const partial = join(dirname(path), name);
  const bytes = typeof data === "string" ? new TextEncoder().encode(data) : data;
  try {
    inFolder(path, () => Deno.writeFileSync(partial, bytes));
    Deno.renameSync(partial, path);
  } catch (error) {
    attempt(() => Deno.removeSync(partial));
    throw error;
  }
}

/** The result of `action`, or undefined if it throws. */
export function attempt<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}

/** The names in a folder; none if it is absent. */
export function namesIn(folder: string): string[] {
  return attempt(() => [...Deno.readDirSync(folder)].map(({ name }) => name).sort()) ?? [];
}

/** Changes whenever a file is written, replaced or touched. */
export function stampOf(path: string): string | undefined {
  const info = attempt(() => Deno.statSync(path));
  return info && `${info.size} ${info.mtime?.getTime()} ${info.ctime?.getTime()} ${info.ino}`;
}

const HEAD = '{"sha256":"';
const MIDDLE = '","content":';

/** JSON that carries the hash of its own content. */
export function seal(content: unknown): string {
  const text = JSON.stringify(content);
  return `${HEAD}${sha256(text)}${MIDDLE}${text}}\n`;
}

/** The content of sealed JSON, or undefined if it is damaged. */
export function unseal<T>(sealed: string | undefined): T | undefined {
  const text = sealed?.slice(HEAD.length + 64 + MIDDLE.length, -2);
  const intact = text !== undefined && sealed === `${HEAD}${sha256(text)}${MIDDLE}${text}}\n`;
  return intact ? JSON.parse(text) : undefined;
}

/** Whether a write failed because its place is not this user's to change. */
export function isReadOnly(error: unknown): boolean {
  return /^(EROFS|EACCES|EPERM)$/.test(`${(error as { code?: string }).code}`);
}

/** Why a file could not be written or read, and what to do. */
export function fileFault(error: unknown): string | undefined {
  const { code, message } = error as { code?: string; message?: string };
  const causes: Record<string, string> = {
    ENOSPC:
      'the disk is full; free some space, for example with "cellwise cache gc", and run again',
    EDQUOT: 'the disk quota is used up; free some space, for example with "cellwise cache gc"',
    EFBIG: "a file would pass the size limit of this process or disk; raise the limit",
    EACCES: "permission is denied; choose another folder with --out or --cache",
    EPERM: "permission is denied; choose another folder with --out or --cache",
    EROFS: "the disk is read-only; choose another folder with --out or --cache",
    ENOTDIR: "a file stands where a folder is needed; choose another with --out or --cache",
    EEXIST: "a file stands where a folder is needed; choose another with --out or --cache",
    EISDIR: "a folder stands where a file is needed; move it away",
  };
  const number = /os error (28|122|27)\)/.exec(message ?? "")?.[1];
  return causes[{ 28: "ENOSPC", 122: "EDQUOT", 27: "EFBIG" }[number ?? ""] ?? code ?? ""];
}
