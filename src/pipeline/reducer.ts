/** Validates and reduces a stage's inputs, answering its schema's questions on the way. */
import { pathToFileURL } from "node:url";
import type { z } from "../schema/zod.ts";
import { convert, type UnitSystem } from "../expression/units.ts";
import { MAX_TABLE_BYTES, readCsv, rowsOf } from "../formats/csv.ts";
import { type InputFile, type SchemaContext, withSchemaContext } from "../schema/context.ts";
import type { Dimension } from "../schema/dimension.ts";
import { InputError } from "../schema/errors.ts";
import { InputFiles } from "./input_files.ts";
import { importModule, isOwnModule, modulePath, portablePath } from "./modules.ts";
import { type Problem, valueAt, withoutEchoes } from "./problems.ts";
import { validate, type Verdict } from "./validate.ts";

type LoadedLaw = ReturnType<SchemaContext["law"]>;

/** Hears of each file, by its absolute path, before it is used. */
export interface FileHooks {
  /** For a stage or law. */
  beforeImport?(path: string): Promise<unknown>;
  /** For any other file or folder. */
  beforeRead?(path: string): void;
}

/** The schema context of one pipeline. */
export class Reducer implements SchemaContext {
  private readonly laws = new Map<string, LoadedLaw | InputError>();
  private readonly tables = new Map<string, Record<string, unknown>[]>();
  private readonly tableLines = new Map<string, number[]>();
  private readonly wantedLaws = new Set<string>();

  constructor(
    readonly folder: string,
    readonly units: UnitSystem,
    readonly hooks: FileHooks = {},
    readonly inputFiles: InputFiles = new InputFiles(folder, hooks.beforeRead),
  ) {}

  /**
   * The reduced value, or what is wrong. Schemas cannot wait, so laws load between attempts.
   * @param files Receives the absolute paths of the files that were read.
   */
  async reduce<T>(schema: z.ZodType<T>, value: unknown, files: string[] = []): Promise<Verdict<T>> {
    for (;;) {
      this.inputFiles.touched = files;
      const verdict = withSchemaContext(this, () => validate(schema, value, this.units));
      const wanted = [...this.wantedLaws];
      this.wantedLaws.clear();
      if (wanted.length === 0) {
        if (!verdict.problems) return verdict;
        return { problems: withoutEchoes(verdict.problems).map((p) => this.inTable(p, value)) };
      }
      for (const name of wanted) this.laws.set(name, await this.loadLaw(name));
    }
  }

  /** "file:line" of a row of a table that has been read. */
  placeOfRow(file: string, row: number): string | undefined {
    const line = this.tableLines.get(file)?.[row];
    return line === undefined ? undefined : `${file}:${line}`;
  }

  /** Restates a problem whose path leads into a CSV file with that file's line. */
  private inTable(problem: Problem, root: unknown): Problem {
    const { path, message } = problem;
    for (const [depth, row] of path.entries()) {
      const file = valueAt(root, path.slice(0, depth));
      const place = typeof file === "string" && this.placeOfRow(file, row as number);
      if (!place) continue;
      const subject = path[depth + 1] ?? "the row";
      return {
        path: path.slice(0, depth),
        message: `has a bad row: ${place}: ${subject} ${message}`,
      };
    }
    return problem;
  }

  private async loadLaw(name: string): Promise<LoadedLaw | InputError> {
    try {
      const path = modulePath("law", name, this.folder);
      await this.hooks.beforeImport?.(path);
      return {
        name: isOwnModule(name) ? `./${portablePath(this.folder, path)}` : name,
        url: pathToFileURL(path).href,
        definition: await importModule("law", path),
      };
    } catch (error) {
      if (error instanceof InputError) return error;
      throw error;
    }
  }

  law(name: string): LoadedLaw {
    const law = this.laws.get(name);
    if (law === undefined) this.wantedLaws.add(name);
    if (law === undefined || law instanceof InputError) {
      throw law ?? new InputError("is not loaded");
    }
    return law;
  }

  parse<T>(schema: z.ZodType<T>, value: unknown, parent: z.RefinementCtx): T | undefined {
    const verdict = validate(schema, value, this.units);
    if (!verdict.problems) return verdict.data;
    for (const { path, message, kind, expected } of verdict.problems) {
      parent.addIssue({
        code: "custom",
        path: [...path],
        message: message || "is not known yet",
        params: { kind, expected },
      });
    }
  }

  convert(value: unknown, dimension: Dimension): number | undefined {
    return convert(value, dimension, this.units);
  }

  readFile(path: string, limit?: number): InputFile {
    return this.inputFiles.file(path, limit);
  }

  readFiles(path: string): InputFile[] {
    return this.inputFiles.files(path);
  }

  readRows(path: string, columns?: readonly string[]): Record<string, unknown>[] {
    const id = JSON.stringify([path, columns]);
    const { bytes } = this.readFile(path, MAX_TABLE_BYTES);
    if (!this.tables.has(id)) {
      const table = readCsv({ name: path, bytes });
      this.tables.set(id, rowsOf(table, columns));
      this.tableLines.set(path, table.rows.map(({ line }) => line));
    }
    return this.tables.get(id)!;
  }
}
