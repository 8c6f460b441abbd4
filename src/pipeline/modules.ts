/** Finds stages and laws by name and loads them on demand. */
import { readdirSync, statSync } from "node:fs";
import { join, relative, resolve, sep } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { InputError, suggest } from "../schema/errors.ts";

/** The product's own folder. */
export const PRODUCT_ROOT: string = resolve(fileURLToPath(import.meta.url), "../../..");

const PRODUCT_FOLDERS = ["src", "stages"].map((folder) => join(PRODUCT_ROOT, folder, sep));

/** A relative path with forward slashes. */
export function portablePath(from: string, to: string): string {
  return relative(from, to).replaceAll(sep, "/");
}

/** Whether a file belongs to the product itself. */
export function isProductFile(path: string): boolean {
  return PRODUCT_FOLDERS.some((folder) => path.startsWith(folder));
}

/** `text` without the marks that a worker puts on the URLs of modules that it loads again. */
export function withoutCopyMarks(text: string): string {
  return text.replace(/(file:\/\/\S*?)[?&]task=\d+/g, "$1");
}

/** What a pipeline can load. */
export type ModuleKind = "stage" | "law";

/** Whether a `uses` or `law` value is the path of the user's own code. */
export function isOwnModule(name: string): boolean {
  return /\.m?[jt]s$/.test(name);
}

function isFile(path: string): boolean {
  return statSync(path, { throwIfNoEntry: false })?.isFile() ?? false;
}

function candidates(kind: ModuleKind, name: string): string[] {
  const file = name.replaceAll("-", "_");
  const paths = kind === "stage"
    ? [`stages/${file}.ts`]
    : [`src/materials/laws/${file}.ts`, `src/methods/${file}/law.ts`];
  const wellFormed = /^[a-z][a-z0-9-]*(\/[a-z][a-z0-9-]*)?$/.test(name);
  return wellFormed ? paths.map((path) => resolve(PRODUCT_ROOT, path)) : [];
}

/** The names of the built-in stages or laws. Files and folders that start with "_" are helpers. */
export function builtInNames(kind: ModuleKind): string[] {
  const list = (folder: string): string[] => {
    const path = resolve(PRODUCT_ROOT, folder);
    const entries = statSync(path, { throwIfNoEntry: false })?.isDirectory() && readdirSync(path);
    return (entries || []).map((entry) => entry.replace(/\.ts$/, ""));
  };
  const files = kind === "stage"
    ? list("stages").flatMap((group) => list(`stages/${group}`).map((file) => `${group}/${file}`))
    : [...list("src/materials/laws"), ...list("src/methods")];
  return files.map((file) => file.replaceAll("_", "-"))
    .filter((name) => candidates(kind, name).some(isFile)).sort();
}

/** The file of a stage or law; `folder` holds the pipeline. */
export function modulePath(kind: ModuleKind, name: string, folder: string): string {
  if (isOwnModule(name)) {
    const path = resolve(folder, name);
    if (isFile(path)) return path;
    throw new InputError(
      `names the file "${name}", which does not exist; paths start at the pipeline's folder`,
    );
  }
  const path = candidates(kind, name).find(isFile);
  if (path) return path;
  throw new InputError(`names the unknown ${kind} "${name}"; ${suggest(name, builtInNames(kind))}`);
}

/** Whether a file is where built-in stages keep steps of their own. */
export function isBuiltInStep(path: string): boolean {
  return /^stages\/[a-z_]+\/_[a-z_]+\/[a-z_]+\.ts$/.test(portablePath(PRODUCT_ROOT, path));
}

/**
 * The one spelling of what a stage asks for, and its file. Beyond what a pipeline can name, that may
 * be a file's URL, or a built-in stage's own step such as "compare/_models/judge".
 */
export function askedModule(uses: string, folder: string): { uses: string; path: string } {
  const step = resolve(PRODUCT_ROOT, `stages/${uses.replaceAll("-", "_")}.ts`);
  if (isBuiltInStep(step) && isFile(step)) return { uses, path: step };
  const path = modulePath("stage", uses.startsWith("file:") ? fileURLToPath(uses) : uses, folder);
  return { uses: isOwnModule(uses) ? `./${portablePath(folder, path)}` : uses, path };
}

/** The first line of an error, with the place in the user's code if it has one. */
export function briefError(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  // deno-lint-ignore no-control-regex
  const plain = (text: string): string => withoutCopyMarks(text.replace(/\x1b\[[\d;]*m/g, ""));
  const product = pathToFileURL(PRODUCT_ROOT).href;
  const places = plain(error.stack ?? "").match(/file:\/\/\S+?:\d+:\d+/g) ?? [];
  const place = places.find((url) =>
    !url.includes("/npm/") && !["src", "stages"].some((own) => url.startsWith(`${product}/${own}/`))
  );
  const shorten = (text: string): string =>
    text.replace(/file:\/\/\S*\/([^/\s]+)/g, (_, name) => decodeURIComponent(name));
  const message = shorten(plain(error.message).split("\n")[0]);
  return place && !message.includes(shorten(place)) ? `${message} (${shorten(place)})` : message;
}

/** Imports a stage or law and checks its form. */
export async function importModule<T>(kind: ModuleKind, path: string): Promise<T> {
  let definition: Record<string, { safeParse?: unknown } | undefined> | undefined;
  try {
    definition = (await import(pathToFileURL(path).href)).default;
  } catch (error) {
    throw new InputError(`names code that cannot be loaded: ${briefError(error)}`);
  }
  const [maker, action, ...schemas] = kind === "stage"
    ? ["defineStage", "run", "inputs", "outputs"]
    : ["defineLaw", "create", "parameters"];
  const complete = typeof definition?.[action] === "function" &&
    schemas.every((name) => definition?.[name]?.safeParse);
  if (complete) return definition as T;
  throw new InputError(
    `names a file that is no ${kind}; it needs ` +
      `export default ${maker}({ summary, ${schemas.join(", ")}, ${action} })`,
  );
}
