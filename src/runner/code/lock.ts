/**
 * Deno notes each new package in the lock file that its process was started with. So a study that
 * imports packages of its own is run on a copy of the product's.
 */
import { existsSync } from "node:fs";
import { join } from "node:path";
import { PRODUCT_ROOT } from "../../pipeline/modules.ts";
import { sha256 } from "../hash.ts";
import { writeAtomically } from "../store/files.ts";
import { userFolder } from "../user_folder.ts";

/** The product's own lock file. */
export const PRODUCT_LOCK: string = join(PRODUCT_ROOT, "deno.lock");

/** The copy that this process was started with, which the URL of its entry names. */
export const COPY_IN_USE: string | null = new URL(Deno.mainModule).searchParams.get("lock");

/** The path of the user's copy, which keeps the versions of their packages from run to run. */
export function lockCopy(): string {
  if (COPY_IN_USE) return COPY_IN_USE;
  const bytes = Deno.readFileSync(PRODUCT_LOCK);
  const copyInto = (folder: string): string => {
    const path = join(folder, `${sha256(bytes).slice(0, 16)}.lock`);
    if (!existsSync(path)) writeAtomically(path, bytes);
    Deno.openSync(path, { write: true }).close();
    return path;
  };
  try {
    return copyInto(userFolder("locks")!);
  } catch {
    return copyInto(Deno.makeTempDirSync({ prefix: "cellwise-lock-" }));
  }
}

const restart = new AbortController();
let canRestart = false;

/** Aborts when this process must give way to one that is started with the copy. */
export const restartNeeded: AbortSignal = restart.signal;

/** Declares that this process will see to `restartNeeded`. */
export function allowRestart(): void {
  canRestart = !COPY_IN_USE;
}

/** Call this before a package is imported that the product does not lock. */
export function requireCopy(): void {
  if (canRestart) restart.abort(new Error("it imports a package, so the command starts again"));
  restartNeeded.throwIfAborted();
}
