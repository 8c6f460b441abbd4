/** Unpacks an archive's project, and compares a fresh run of it with the archived one. */
import { join, sep } from "node:path";
import type { FileHooks } from "../../pipeline/reducer.ts";
import { builtInNames, isBuiltInStep, isProductFile, modulePath } from "../../pipeline/modules.ts";
import { InputError } from "../../schema/errors.ts";
import { codeDifferences } from "../provenance/difference.ts";
import { pairTasks } from "../provenance/history.ts";
import type { RunRecord } from "../provenance/record.ts";
import { decode, type Json } from "../store/codec.ts";
import type { Entry } from "../store/entry.ts";
import { writeAtomically } from "../store/files.ts";
import type { Store } from "../store/store.ts";
import { type Archive, filesUnder, PATHS } from "./layout.ts";

/** Writes the project into `folder`, and returns the pipeline's path. */
export function unpackProject({ contents, index }: Archive, folder: string): string {
  for (const [path, bytes] of filesUnder(contents, PATHS.project)) {
    writeAtomically(join(folder, PATHS.project, path), bytes);
  }
  return join(folder, index.pipeline);
}

/** Keeps a stranger's pipeline to its own files and, unless trusted, to the built-in code. */
export function confinement(folder: string, trusted: boolean): FileHooks {
  const builtIn = (["stage", "law"] as const).flatMap((kind) =>
    builtInNames(kind).map((name) => modulePath(kind, name, folder))
  );
  return {
    beforeImport: (path) =>
      trusted || builtIn.includes(path) || isBuiltInStep(path) ? Promise.resolve() : Promise.reject(
        new InputError(
          "names the archive's own code, which could do anything that you can; read it, then add --trust",
        ),
      ),
    beforeRead(path) {
      if (path.startsWith(join(folder, PATHS.project, sep)) || isProductFile(path)) return;
      throw new InputError("names a file outside the archive, which cannot be reproduced from it");
    },
  };
}

/** How one result came out. */
export interface Reproduced {
  task: string;
  verdict: "identical" | "within tolerance" | "different";
  /** The largest relative difference, where there are numbers to compare. */
  difference?: number;
  /** The output or file that differs most, or why there is nothing to compare. */
  detail?: string;
}

/** The runs of numbers in a value, and everything about it that is not a number. */
function dissect(value: unknown, series: ArrayLike<number>[], shape: unknown[]): void {
  if (typeof value === "number") series.push([value]);
  else if (
    ArrayBuffer.isView(value) ||
    (Array.isArray(value) && value.every((item) => typeof item === "number"))
  ) {
    shape.push((value as number[]).length);
    series.push(value as number[]);
  } else if (typeof value !== "object" || value === null) shape.push(value);
  else {
    for (const [key, inner] of Object.entries(value)) {
      shape.push(key);
      dissect(inner, series, shape);
    }
  }
}

/** A series that is this small beside its neighbours is rounding error, and is judged on their scale. */
const NEGLIGIBLE = 1e-6;

/** The largest difference in any series, relative to that series; infinite if more than numbers differ. */
function distance(a: unknown, b: unknown): number {
  const [old, now] = [a, b].map((value) => {
    const parts = { series: [] as ArrayLike<number>[], shape: [] };
    dissect(value, parts.series, parts.shape);
    return parts;
  });
  if (
    JSON.stringify(old.shape) !== JSON.stringify(now.shape) ||
    old.series.length !== now.series.length
  ) return Infinity;
  const measures = old.series.map((series, s) => {
    let [gap, size] = [0, 0];
    for (let i = 0; i < series.length; i++) {
      if (!Object.is(series[i], now.series[s][i])) {
        gap = Math.max(gap, Math.abs(series[i] - now.series[s][i]));
      }
      size = Math.max(size, Math.abs(series[i]) || 0);
    }
    return { gap, size };
  });
  const floor = NEGLIGIBLE * measures.reduce((most, { size }) => Math.max(most, size), 0);
  const worst = measures.reduce(
    (most, { gap, size }) => Math.max(most, gap && gap / Math.max(size, floor)),
    0,
  );
  return Number.isNaN(worst) ? Infinity : worst;
}

/** A file as its numbers, each a series of its own, and the text between them. */
function asText(bytes: Uint8Array): unknown[] {
  return new TextDecoder("latin1").decode(bytes).split(
    /(?<![\w.+/])(-?\d+\.?\d*(?:e[-+]?\d+)?)(?![\w.+/])/i,
  )
    .map((part, i) => (i % 2 === 1 ? Number(part) : part));
}

function partsOf(
  { values, files }: Entry,
  object: (hash: string) => Uint8Array,
): Map<string, () => unknown> {
  const value = (json: Json) => (): unknown => decode(json, { object, lawUrl: () => "" });
  return new Map([
    ...Object.entries(values).map(([name, json]) => [name, value(json)] as const),
    ...Object.entries(files).map(([name, hash]) =>
      [`the file ${name}`, () => asText(object(hash))] as const
    ),
  ]);
}

/** Compares each result of the fresh run, whose cache is `store`, with the archived one. */
export function compareResults(
  archive: Archive,
  { record, store }: { record: RunRecord; store: Store },
  tolerance: number,
): { results: Reproduced[]; code: string[] } {
  const pairs = pairTasks(archive.record, record);
  const results = pairs.map(({ name: task, before, after }): Reproduced => {
    const [old, now] = [archive.entries.get(before?.key ?? ""), store.readEntry(after?.key ?? "")];
    if (!old || typeof now === "string") {
      return {
        task,
        verdict: "different",
        detail: old ? after?.error ?? "it was not computed" : "it is not in the archive",
      };
    }
    if (old.outputs === now.outputs) return { task, verdict: "identical" };
    const archived = partsOf(old, (hash) => archive.objects.get(hash)!);
    const fresh = partsOf(now, (hash) => store.object(hash));
    // Outputs that a later version adds take nothing away from those that were archived.
    const [detail, difference] = [...archived].map(([name, read]) =>
      [name, distance(read(), fresh.get(name)?.())] as const
    )
      .reduce((worst, next) => (next[1] > worst[1] ? next : worst), ["", 0]);
    if (difference === 0) return { task, verdict: "identical" };
    const verdict = difference <= tolerance ? "within tolerance" : "different";
    return {
      task,
      verdict,
      detail,
      difference: Number.isFinite(difference) ? difference : undefined,
    };
  });
  const code = pairs.flatMap(({ before, after }) =>
    codeDifferences([archive.record, record], before, after)
  );
  return { results, code: [...new Set(code)] };
}
