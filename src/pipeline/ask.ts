/** Validates and reduces the inputs with which one stage asks for another. */
import type { InputFile } from "../schema/context.ts";
import { InputError, type Path } from "../schema/errors.ts";
import type { Stage } from "../schema/stage.ts";
import { isMapping, withValue } from "../schema/tree.ts";
import { briefError } from "./modules.ts";
import { type Problem, valueAt } from "./problems.ts";
import { Reducer } from "./reducer.ts";

function isFile(value: unknown): value is InputFile {
  return isMapping(value) && typeof value.name === "string" && value.bytes instanceof Uint8Array;
}

/** The file, or list of files, that lies on the way to `path`. */
function filesOn(root: unknown, path: Path): { at: Path; files: InputFile[] } | undefined {
  for (let depth = path.length; depth > 0; depth--) {
    const at = path.slice(0, depth);
    const value = valueAt(root, at);
    const files: unknown[] = Array.isArray(value) ? value : [value];
    if (files.length > 0 && files.every(isFile)) return { at, files };
  }
}

function asError({ path, kind, message }: Problem): InputError {
  return new InputError(kind === "unknown" ? `is not known; ${message}` : message, path);
}

/** The schema context of one ask. It notes what the schema looks up, whether that is there or not. */
export class AskReducer extends Reducer {
  readonly consulted = {
    law: new Set<string>(),
    file: new Set<string>(),
    files: new Set<string>(),
  };
  /** The absolute paths of the files that were read. */
  readonly read: string[] = [];
  /** Files that the asker handed over whole, by the name that stands for them. */
  private readonly given = new Map<string, InputFile[]>();

  constructor({ folder, units, hooks, inputFiles }: Reducer) {
    super(folder, units, hooks, inputFiles);
  }

  /**
   * The stage's reduced and checked inputs.
   * @throws InputError for the first problem.
   */
  async inputsOf(stage: Stage, inputs: unknown): Promise<unknown> {
    try {
      const verdict = await this.reduce(stage.inputs, inputs, this.read);
      if (!verdict.problems) {
        stage.check?.(verdict.data);
        return verdict.data;
      }
      const named = verdict.problems.reduce((root, { path }) => this.naming(root, path), inputs);
      if (named === inputs) throw asError(verdict.problems[0]);
      return await this.inputsOf(stage, named);
    } catch (error) {
      throw error instanceof InputError ? error : new InputError(briefError(error));
    }
  }

  /** Puts a name for a file that the schema refused, so that whatever reads files can read it. */
  private naming(root: unknown, path: Path): unknown {
    const found = filesOn(root, path);
    if (!found) return root;
    const name = `(given ${this.given.size + 1})/${found.files[0].name}`;
    this.given.set(name, found.files);
    return withValue(root, found.at, name);
  }

  override law(name: string): ReturnType<Reducer["law"]> {
    this.consulted.law.add(name);
    return super.law(name);
  }

  override readFile(path: string, limit?: number): InputFile {
    const given = this.given.get(path);
    if (given?.length === 1) return given[0];
    if (given) throw new InputError(`must be one file, but is ${given.length}`);
    this.consulted.file.add(path);
    return super.readFile(path, limit);
  }

  override readFiles(path: string): InputFile[] {
    if (this.given.has(path)) return this.given.get(path)!;
    this.consulted.files.add(path);
    return super.readFiles(path);
  }
}
