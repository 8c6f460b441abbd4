/** What the parts of compare/models share. */
import type { CellChoices, Element } from "../../../src/fullfield/settings.ts";
import type { Cell } from "../../../src/geometry/cell.ts";
import type { Law } from "../../../src/materials/law.ts";
import type { LoadPath } from "../../../src/materials/load_path.ts";
import type { MaterialSpec } from "../../../src/materials/spec.ts";
import { SolverFailure } from "../../../src/numerics/failure.ts";
import { type SchemaContext, withSchemaContext } from "../../../src/schema/context.ts";
import { InputError } from "../../../src/schema/errors.ts";
import type { Stage } from "../../../src/schema/stage.ts";
import type { z } from "../../../src/schema/zod.ts";

/** A cell with its laws, and how it is solved. */
export interface Problem
  extends Required<Pick<CellChoices, "boundary">>, Omit<CellChoices, "boundary"> {
  cell: Cell;
  phases: Record<string, MaterialSpec>;
  element: Element;
  tolerance: number;
}

/** A path, and what holds for the components that it does not name. */
export interface Test {
  path: LoadPath;
  unlisted: "free" | "fixed";
}

/** The mean Mandel strain and stress at the start and after each step. */
export type Trace = {
  time: number;
  temperature: number;
  strain: Float64Array;
  stress: Float64Array;
}[];

/** A model with an estimate of the arithmetic operations in one update with its tangent. */
export interface Candidate {
  material: MaterialSpec;
  cost: number;
}

/** Models of one kind. Each is built when it is its turn, and may then turn out not to apply. */
export type Family = { name: string; build(): Promise<Candidate> }[];

/** The operations in one update of a plastic law, as the costs count it. */
export const LAW_COST = 400;

/** Makes a material of a law, by its name, and of parameters that hold no units. */
export type MakeMaterial = (law: string, parameters: object) => MaterialSpec;

/** The context for parameters that hold no units or files, and only these laws. */
async function contextOf(specs: MaterialSpec[]): Promise<SchemaContext> {
  const laws = new Map<string, ReturnType<SchemaContext["law"]>>();
  for (const { $law: name, $url: url } of specs) {
    laws.set(name, { name, url, definition: (await import(url)).default });
  }
  const noFile = (path: string): never => {
    throw new InputError(`cannot read ${path} here`);
  };
  return {
    convert: () => undefined,
    parse: (schema, value) => schema.parse(value),
    law: (name) => laws.get(name)!,
    readFile: noFile,
    readFiles: noFile,
    readRows: noFile,
  };
}

/** The maker for the laws of some materials. It throws a law's objection, if it has one. */
export async function materialMaker(specs: MaterialSpec[]): Promise<MakeMaterial> {
  const context = await contextOf(specs);
  return (name, parameters) => {
    const { url, definition } = context.law(name);
    const parse = () => (definition as Law).parameters.safeParse(parameters);
    const { data, error } = withSchemaContext(context, parse);
    if (error) throw new InputError(error.issues[0].message, error.issues[0].path as string[]);
    return { ...data as object, $law: name, $url: url };
  };
}

/** Whether an error says that a model does not suit the problem. */
export function isObjection(error: unknown): error is InputError | SolverFailure {
  return error instanceof InputError || error instanceof SolverFailure;
}

/** Runs another stage as a step of this one, on inputs that are already reduced. */
export async function step<In extends z.ZodType, Out extends z.ZodType>(
  stage: Stage<In, Out>,
  inputs: z.output<In>,
  threads: number,
): Promise<z.output<Out>> {
  const ignore = (): void => {};
  const silent = { progress: ignore, write: ignore, warn: ignore, reject: ignore, timing: ignore };
  const refuse = (): never => {
    throw new Error("a step cannot ask for other stages");
  };
  stage.check?.(inputs);
  const context = { threads, ...silent, ask: refuse, detailsOf: refuse };
  return stage.outputs.parse(await stage.run(inputs, context));
}

/** A function that computes on its first call only. */
export function once<T>(compute: () => Promise<T>): () => Promise<T> {
  let result: Promise<T> | undefined;
  return () => result ??= compute();
}
