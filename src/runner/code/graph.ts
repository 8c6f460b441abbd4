/** The code that a stage or law really loads, as one run first saw it. */
import { createRequire } from "node:module";
import { basename, dirname, resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { isProductFile, portablePath, PRODUCT_ROOT } from "../../pipeline/modules.ts";
import { InputError } from "../../schema/errors.ts";
import { sha256 } from "../hash.ts";
import { attempt } from "../store/files.ts";
import type { Store } from "../store/store.ts";
import { IMPORTS } from "../version.ts";
import type { Analysis } from "./analyse.ts";
import { AnalysisMemo } from "./memo.ts";
import { packagesOf } from "./packages.ts";
import { furthest, type Reach } from "./reach.ts";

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
  /** That of the user's files in it, if there are any. */
  reach?: Reach;
}

interface File {
  /** The hash of the bytes; absent if there is no such file. */
  exact?: string;
  analysis: Analysis;
}

/** Whether a file counts by what it does, and not by its bytes. */
function isScript(path: string): boolean {
  return /\.([cm]?[jt]s|[jt]sx)$/i.test(path);
}

const LOCAL = /^(\.{0,2}\/|file:)/;

/** The file that `require` finds for a relative path. What else it loads is seen as it is read. */
function requiredFile(specifier: string, from: string): string[] {
  const found = /^\.\.?(\/|$)/.test(specifier) &&
    attempt(() => createRequire(from).resolve(specifier));
  return found ? [found] : [];
}

/** The modules that a WebAssembly module imports. */
function wasmImports(bytes: Uint8Array): string[] | undefined {
  return attempt(() => WebAssembly.Module.imports(new WebAssembly.Module(bytes.slice())))
    ?.map(({ module }) => module);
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
    if (isScript(path)) return await this.memo.analyse({ bytes, hash: exact }, /ts$/i.test(path));
    const isModule = path.endsWith(".wasm") && !isProductFile(path);
    const possible = isModule ? wasmImports(bytes) : undefined;
    return { hash: exact, imports: [], assets: [], possible, reach: possible && "process" };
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
    if (LOCAL.test(specifier)) {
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
    let reach: Reach | undefined;
    const nameOf = (path: string): string =>
      isProductFile(path)
        ? `cellwise:${portablePath(PRODUCT_ROOT, path)}`
        : portablePath(dirname(entry), path);
    for (const path of paths) {
      const { exact, analysis } = await this.read(path);
      const own = isProductFile(path);
      if (analysis.computedImport && !own) {
        throw new InputError(
          `names code whose import at ${basename(path)}:${analysis.computedImport} cannot be ` +
            `followed, so edits there would go unseen; import a literal path`,
        );
      }
      hashes.push([nameOf(path), analysis.hash]);
      if (exact) sources.push([path, exact]);
      const assets = analysis.assets.map((asset) =>
        /^([a-z]+:|\.{0,2}\/)/.test(asset) ? asset : `./${asset}`
      );
      const { required = [], verbatim = [] } = analysis;
      const possible = own
        ? []
        : (analysis.possible ?? []).filter((specifier) =>
          /^https?:/.test(specifier)
            ? isScript(specifier)
            : attempt(() => this.target(specifier, path))
        );
      if (!own) {
        const isCommonJs = /\.c[jt]s$/.test(path);
        reach = furthest([reach, "nothing", analysis.reach, isCommonJs ? "process" : undefined]);
      }
      for (const file of required.flatMap((one) => requiredFile(one, path))) paths.add(file);
      for (const file of verbatim.flatMap((one) => this.target(one, path).path ?? [])) {
        if (!isScript(file)) continue;
        hashes.push([`${nameOf(file)} as text`, (await this.read(file)).exact ?? "absent"]);
      }
      for (const specifier of [...analysis.imports, ...verbatim, ...possible, ...assets]) {
        const { path: file, remote } = this.target(specifier, path);
        if (file) paths.add(file);
        try {
          for (const id of remote ? await packagesOf(remote) : []) packages.add(id);
        } catch (error) {
          // If such a package is really needed, importing the module says so.
          if (!(error instanceof InputError && possible.includes(specifier))) throw error;
        }
      }
    }
    const files = Object.fromEntries(hashes.sort(([a], [b]) => (a < b ? -1 : 1)));
    const listing = { files, packages: [...packages].sort() };
    return { listing, hash: sha256(JSON.stringify(listing)), sources, reach };
  }
}
