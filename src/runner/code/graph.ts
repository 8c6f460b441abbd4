/** The code that a stage or law really loads, as one run first saw it. */
import { basename, dirname, join, resolve, sep } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { portablePath, PRODUCT_ROOT } from "../../pipeline/modules.ts";
import { InputError } from "../../schema/errors.ts";
import { sha256 } from "../hash.ts";
import type { Store } from "../store/store.ts";
import { IMPORTS } from "../version.ts";
import type { Analysis } from "./analyse.ts";
import { AnalysisMemo } from "./memo.ts";
import { packagesOf } from "./packages.ts";

/** The code behind one module. It names no place on this machine. */
export interface Listing {
  /** Hashes by path: from the module's folder, or "cellwise:" and the path in the product. */
  files: Record<string, string>;
  packages: string[];
}

/** A listing, with what is needed to verify it here. */
export interface Closure {
  listing: Listing;
  /** The hash of the listing as JSON. */
  hash: string;
  /** Absolute paths with the hashes of their exact bytes. */
  sources: [string, string][];
}

interface File {
  /** The hash of the bytes; absent if there is no such file. */
  exact?: string;
  analysis: Analysis;
}

const SCRIPT = /\.[cm]?[jt]s$/;

/** Whether a file belongs to the product itself. */
export function isProductFile(path: string): boolean {
  return ["src", "stages"].some((folder) => path.startsWith(join(PRODUCT_ROOT, folder, sep)));
}

/** Reads each file once, so that every key of a run describes one version of the code. */
export class CodeGraph {
  /** Every file looked at, by absolute path. */
  readonly files = new Map<string, File>();
  private readonly closures = new Map<string, Promise<Closure>>();
  private readonly reading = new Map<string, Promise<File>>();
  private readonly memo: AnalysisMemo;

  constructor(store: Store, private readonly beforeRead?: (path: string) => void) {
    this.memo = new AnalysisMemo(store);
  }

  /** The closure of the module at the absolute `path`. */
  closure(path: string): Promise<Closure> {
    if (!this.closures.has(path)) this.closures.set(path, this.collect(path));
    return this.closures.get(path)!;
  }

  /** Keeps this run's analyses for later runs, which then need no parser. */
  remember(): void {
    this.memo.save();
  }

  private async analyse(path: string, bytes: Uint8Array, exact: string): Promise<Analysis> {
    if (!SCRIPT.test(path)) return { hash: exact, imports: [], assets: [] };
    try {
      return await this.memo.analyse({ bytes, hash: exact }, path.endsWith("ts"));
    } catch (error) {
      const { message, loc } = error as Error & { loc?: { line: number } };
      const place = `${basename(path)}:${loc?.line ?? 1}`;
      const cause = message.replace(/ \(\d+:\d+\)$/, "");
      throw new InputError(`names code with a syntax error at ${place}: ${cause}`);
    }
  }

  /** Closures may be collected side by side, and none may see a file that is half analysed. */
  private read(path: string): Promise<File> {
    if (!this.reading.has(path)) this.reading.set(path, this.load(path));
    return this.reading.get(path)!;
  }

  private async load(path: string): Promise<File> {
    const file: File = { analysis: { hash: "absent", imports: [], assets: [] } };
    this.beforeRead?.(path);
    let bytes: Uint8Array | undefined;
    try {
      bytes = Deno.readFileSync(path);
    } catch {
      // Importing it gives the better message.
    }
    file.exact = bytes && sha256(bytes);
    this.files.set(path, file);
    if (bytes) file.analysis = await this.analyse(path, bytes, file.exact!);
    return file;
  }

  /** A local file's path, or else the specifier of a package. */
  private target(specifier: string, from: string): { path?: string; remote?: string } {
    if (/^(\.{0,2}\/|file:)/.test(specifier)) {
      return { path: fileURLToPath(new URL(specifier, pathToFileURL(from))) };
    }
    if (/^(node|data):/.test(specifier)) return {};
    if (/^[a-z]+:/.test(specifier)) return { remote: specifier };
    const mapped = IMPORTS[/^(@[^/]+\/)?[^/]*/.exec(specifier)![0]];
    if (mapped) {
      return mapped.startsWith(".") ? { path: resolve(PRODUCT_ROOT, mapped) } : { remote: mapped };
    }
    throw new InputError(
      `names code that imports "${specifier}" in ${basename(from)}; write it as ` +
        `"npm:${specifier}@VERSION", "node:${specifier}" or "./${specifier}"`,
    );
  }

  private async collect(entry: string): Promise<Closure> {
    const paths = new Set([entry]);
    const packages = new Set<string>();
    const hashes: [string, string][] = [];
    const sources: Closure["sources"] = [];
    for (const path of paths) {
      const { exact, analysis } = await this.read(path);
      const own = isProductFile(path);
      if (analysis.computedImport && !own) {
        throw new InputError(
          `names code whose import at ${basename(path)}:${analysis.computedImport} cannot be ` +
            `followed, so edits there would go unseen; import a literal path`,
        );
      }
      const name = own
        ? `cellwise:${portablePath(PRODUCT_ROOT, path)}`
        : portablePath(dirname(entry), path);
      hashes.push([name, analysis.hash]);
      if (exact) sources.push([path, exact]);
      const assets = analysis.assets.map((asset) =>
        /^([a-z]+:|\.{0,2}\/)/.test(asset) ? asset : `./${asset}`
      );
      for (const specifier of [...analysis.imports, ...assets]) {
        const { path: file, remote } = this.target(specifier, path);
        if (file) paths.add(file);
        for (const id of remote ? await packagesOf(remote) : []) packages.add(id);
      }
    }
    const files = Object.fromEntries(hashes.sort(([a], [b]) => (a < b ? -1 : 1)));
    const listing = { files, packages: [...packages].sort() };
    return { listing, hash: sha256(JSON.stringify(listing)), sources };
  }
}
