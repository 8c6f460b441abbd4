/** How the product starts another Deno. */
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { PRODUCT_ROOT } from "../../pipeline/modules.ts";
import { COPY_IN_USE } from "../code/lock.ts";

/** The flags that give Deno the product's imports. */
export function configFlags(lock: string | null = COPY_IN_USE): string[] {
  return ["--config", join(PRODUCT_ROOT, "deno.json"), ...lock ? [`--lock=${lock}`] : []];
}

/** The arguments that make Deno run `entry`, a path from the product's folder. */
export function denoArguments(
  entry: string,
  flags: string[] = [],
  lock: string | null = COPY_IN_USE,
): string[] {
  const url = pathToFileURL(resolve(PRODUCT_ROOT, entry));
  if (lock) url.searchParams.set("lock", lock);
  return ["run", "-A", "--quiet", "--no-check", ...configFlags(lock), ...flags, url.href];
}
