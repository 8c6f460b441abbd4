/** Schemas for the inputs that name a law. */
import { z } from "../schema/zod.ts";
import { schemaContext } from "../schema/context.ts";
import { InputError, suggest, under } from "../schema/errors.ts";
import { checked, quantity } from "../schema/fields.ts";
import type { Law } from "./law.ts";
import { orientation } from "./orientation.ts";
import type { Validity } from "./validity.ts";

/** One number for all directions, or one for each material axis. */
function principalValues(value: z.ZodType<number>): z.ZodType<number[]> {
  return z.union([value.transform((all) => [all, all, all]), z.array(value).length(3)]);
}

/** Properties that may stand beside the parameters of any law. */
export const commonProperties = z.object({
  orientation: orientation().optional(),
  expansion: principalValues(quantity("expansion")).optional()
    .describe("Thermal strain per kelvin: one number, or one for each material axis."),
  stressFreeTemperature: quantity("temperature", { min: 0 }).optional()
    .describe("The temperature without thermal strain; 293.15 K by default."),
  conductivity: principalValues(quantity("conductivity", { min: 0 })).optional()
    .describe("Thermal conductivity: one number, or one for each material axis."),
});

type Common = z.output<typeof commonProperties>;

/** A checked material as plain data. `createMaterial` turns it into a `Material` on any thread. */
export interface MaterialSpec extends Omit<Common, "conductivity"> {
  /** The law as the pipeline names it. Its code enters the key of a stage that receives this. */
  $law: string;
  /** Where the law's module is on this machine. Never hashed or stored. */
  $url: string;
  /** The loads outside which a solve warns, as `withRange` sets it. */
  $validity?: Validity;
  [parameter: string]: unknown;
}

type FullSpec = MaterialSpec & Common;

function readSpec(value: unknown, issues: z.RefinementCtx): FullSpec | undefined {
  const example = "such as { law: elastic, E: 70 GPa, nu: 0.3 }";
  if (value === undefined) throw new InputError(`is missing; give a material, ${example}`);
  if (typeof value !== "object" || value === null || Array.isArray(value)) {
    throw new InputError(`must be a material, ${example}`);
  }
  if ("$law" in value) return value as FullSpec;
  const { law: name, ...given } = value as Record<string, unknown>;
  if (typeof name !== "string") throw new InputError(`must name a law, ${example}`, ["law"]);
  const context = schemaContext();
  const { name: $law, url: $url, definition } = under(["law"], () => context.law(name));
  const entries = (isCommon: boolean): unknown =>
    Object.fromEntries(
      Object.entries(given).filter(([key]) =>
        Object.hasOwn(commonProperties.shape, key) === isCommon
      ),
    );
  const own = context.parse((definition as Law).parameters, entries(false), issues);
  const common = context.parse(commonProperties, entries(true), issues);
  if (own === undefined || common === undefined) return undefined;
  if (common.stressFreeTemperature !== undefined && !common.expansion) {
    throw new InputError("has no effect without expansion; add that or remove this", [
      "stressFreeTemperature",
    ]);
  }
  return { ...own as object, ...common, $law, $url };
}

function specSchema<T>(reduce: (spec: FullSpec, issues: z.RefinementCtx) => T): z.ZodType<T> {
  return z.unknown().transform(checked((value: unknown, issues) => {
    const spec = readSpec(value, issues);
    return spec && reduce(spec, issues);
  })).meta({ kind: "material" });
}

/** A material: `{ law: j2, E: … }`. */
export function material(): z.ZodType<MaterialSpec> {
  return specSchema(({ conductivity: _, ...spec }) => spec);
}

/** A material reduced to what its initial stiffness depends on, and to its expansion if asked. */
export function elasticMaterial({ expansion = false } = {}): z.ZodType<MaterialSpec> {
  return specSchema((spec, issues) => {
    const { conductivity: _k, expansion: alpha, stressFreeTemperature: _T, $validity: _, ...rest } =
      spec;
    const law = schemaContext().law(spec.$law).definition as Law;
    const elastic = law.elastic && readSpec({ law: "elastic", ...law.elastic(rest) }, issues);
    return {
      ...(elastic ?? rest),
      orientation: spec.orientation,
      expansion: expansion ? alpha : undefined,
    };
  });
}

/** A material reduced to its conductivity along its axes. A void conducts nothing by default. */
export function conductingMaterial(): z.ZodType<
  { conductivity: number[]; orientation?: number[] }
> {
  return specSchema(({ $law, conductivity, orientation }) => {
    if (!conductivity && $law !== "void") {
      throw new InputError("is missing; add it beside the law's parameters", ["conductivity"]);
    }
    return { conductivity: conductivity ?? [0, 0, 0], orientation };
  });
}

/** The material of each phase, by name. */
export function phases<T>(each: z.ZodType<T>): z.ZodType<Record<string, T>> {
  return z.record(z.string(), each).describe("The material of each phase of the cell, by name.");
}

/**
 * The entries of the input `phases` in the order of `names`.
 * @throws InputError if a phase has no material, or a material no phase.
 */
export function inPhaseOrder<T>(names: readonly string[], given: Record<string, T>): T[] {
  const known = new Set(names);
  const extra = Object.keys(given).filter((name) => !known.has(name));
  const missing = names.find((name) => !Object.hasOwn(given, name));
  if (missing !== undefined) {
    const remedy = extra.length > 0
      ? `rename "${extra[0]}" to "${missing}", or add one`
      : "add one";
    throw new InputError(`has no material for the cell's phase "${missing}"; ${remedy}`, [
      "phases",
    ]);
  }
  if (extra.length > 0) {
    throw new InputError(`is not a phase of the cell; remove it (${suggest(extra[0], names)})`, [
      "phases",
      extra[0],
    ]);
  }
  return names.map((name) => given[name]);
}
