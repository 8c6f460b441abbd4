/** The exact packages behind an `npm:`, `jsr:` or web import, through all their dependencies. */
import { InputError } from "../../schema/errors.ts";
import { configFlags } from "../execute/deno.ts";
import { sha256 } from "../hash.ts";
import { lockCopy, PRODUCT_LOCK, requireCopy } from "./lock.ts";

type Packages = Record<string, { dependencies?: string[]; optionalDependencies?: string[] }>;

interface Lock {
  specifiers: Record<string, string>;
  npm: Packages;
}

interface Info {
  modules: { specifier: string; npmPackage?: string; local?: string; error?: string }[];
  npmPackages?: Packages;
}

let lock: Lock | undefined;

function readLock(): Lock {
  return lock ??= JSON.parse(Deno.readTextFileSync(PRODUCT_LOCK)) as Lock;
}

/** A dependency is listed by its name alone where only one version of it is locked. */
function withDependencies(id: string, packages: Packages, found = new Set<string>()): Set<string> {
  const full = id in packages ? id : Object.keys(packages).find((key) => key.startsWith(`${id}@`));
  if (!full || found.has(full)) return found;
  found.add(full);
  for (const inner of packages[full].dependencies ?? []) withDependencies(inner, packages, found);
  return found;
}

/** Asks Deno, which resolves the import as a worker will. */
async function fromDeno(specifier: string): Promise<string[]> {
  requireCopy();
  const args = ["info", "--json", ...configFlags(lockCopy()), specifier];
  const { success, stdout } = await new Deno.Command(Deno.execPath(), { args }).output();
  const info: Info | undefined = success ? JSON.parse(new TextDecoder().decode(stdout)) : undefined;
  if (!info || info.modules.some(({ error }) => error)) {
    throw new InputError(
      `imports "${specifier}", which cannot be fetched; check its name and version`,
    );
  }
  return info.modules.flatMap(({ specifier, npmPackage, local }) => {
    if (npmPackage) return [...withDependencies(npmPackage, info.npmPackages ?? {})];
    return local ? [`${specifier}@${sha256(Deno.readFileSync(local)).slice(0, 16)}`] : [];
  });
}

const resolved = new Map<string, Promise<string[]> | string[]>();

/** Each package as "name@version". */
export function packagesOf(specifier: string): Promise<string[]> | string[] {
  if (!resolved.has(specifier)) {
    const [, request, name] = /^(npm:(@?[^@]+)@[^/]+)/.exec(specifier) ?? [];
    const version = request && readLock().specifiers[request];
    const locked = version ? [...withDependencies(`${name}@${version}`, readLock().npm)] : [];
    resolved.set(specifier, locked.length > 0 ? locked : fromDeno(specifier));
  }
  return resolved.get(specifier)!;
}
