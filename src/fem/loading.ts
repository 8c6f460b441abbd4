/** The supports and loads of a structure over time, as users write them. */
import { z } from "../schema/zod.ts";
import { formula } from "../expression/formula.ts";
import type { Dimension } from "../schema/dimension.ts";
import { InputError } from "../schema/errors.ts";
import { checked, number, quantity, rows } from "../schema/fields.ts";

/** The most steps that a loading may have. */
const MAX_STEPS = 1e6;

const axis = z.enum(["x", "y", "z"]);
const duration = quantity("time", { above: 0 });
const stepCount = z.int().min(1).max(MAX_STEPS);

/** Some components of a vector. */
export type Components = Partial<Record<"x" | "y" | "z", number>>;

function components(dimension: Dimension): z.ZodType<Components> {
  const value = quantity(dimension).optional();
  return z.strictObject({ x: value, y: value, z: value })
    .refine((given) => Object.keys(given).length > 0, "must give x, y or z");
}

/** A value over time, linear between the rows and constant beyond them. */
export type Curve = { time: number; value: number }[];

function curve(value: z.ZodType<number>): z.ZodType<Curve> {
  return rows(z.strictObject({ time: quantity("time", { min: 0 }), value }))
    .transform(checked((points: Curve) => {
      const at = points.findIndex((point, i) => i > 0 && point.time <= points[i - 1].time);
      if (at < 0) return points;
      throw new InputError("must come later than the row before it", [at]);
    }));
}

/** The input for a load's own factor over time. */
export const amplitude = z.union([
  z.literal("constant"),
  z.strictObject({ sine: duration.describe("The period.") }),
  z.strictObject({ formula: formula(["t"]).describe("The factor, as a formula in the time t.") }),
  curve(number()),
]).optional().describe(
  "The load's factor over time, in place of the path: constant, {sine: PERIOD}, {formula: F} " +
    "in the time t, or rows of [time, value], which start again with each cycle.",
);

/** A load's own factor over time. */
export type Amplitude = z.output<typeof amplitude>;

/** The input for a set of nodes, or for the nodes common to several. */
export const place = z.union([z.string().transform((name) => [name]), z.array(z.string()).min(1)]);

const LOADS = ["displace", "gradient", "force", "moment", "traction", "pressure"] as const;

const condition = z.strictObject({
  at: place.describe("A set of nodes, or a list of sets for the nodes that are in all of them."),
  fix: z.union([axis.transform((one) => [one]), z.array(axis).min(1)]).optional()
    .describe("The directions that are held."),
  displace: components("length").optional().describe("Prescribed displacement components."),
  gradient: z.array(z.array(number())).optional()
    .describe("A matrix H that prescribes the whole displacement as H times the position."),
  force: components("force").optional().describe("A total force, spread evenly."),
  moment: components("energy").optional()
    .describe("A total moment about fixed axes, as a traction that is linear across the set."),
  traction: components("stress").optional().describe("Force per undeformed area."),
  pressure: quantity("stress").optional()
    .describe("Pushes on the surface, and follows it at finite strain."),
  amplitude,
}).transform(checked((given) => {
  if (LOADS.some((name) => given[name] !== undefined)) return given;
  if (!given.fix) throw new InputError(`does nothing; give fix, ${LOADS.join(", ")}`);
  if (!given.amplitude) return given;
  throw new InputError("has no load to act on; add one or remove this", ["amplitude"]);
}));

const segment = z.strictObject({
  to: number().optional().describe("The load factor to reach. Without it, the load is held."),
  steps: stepCount.optional().describe("Equal steps; by default one, with substeps as needed."),
  time: duration.prefault(1).describe("How long this part lasts."),
});

const arcLength = z.strictObject({
  maxSteps: stepCount.default(500).describe("Stops, with a warning, after this many steps."),
  maxDisplacement: quantity("length", { above: 0 }).optional()
    .describe("Stops once any displacement component is this large."),
});

const bodyComponent = quantity("force per volume").optional();

const given = z.strictObject({
  steps: stepCount.optional().describe(
    "Equal steps up to the full load; by default one, with substeps as needed.",
  ),
  time: duration.optional().describe("How long the loading lasts; 1 by default."),
  path: z.array(segment).min(1).optional()
    .describe("Ramps and holds of the load factor, in place of steps and time."),
  cycles: stepCount.default(1).describe("How often the path is run through."),
  boundary: z.array(condition).describe("Supports and loads on sets of nodes."),
  body: z.strictObject({ x: bodyComponent, y: bodyComponent, z: bodyComponent, amplitude })
    .optional().describe("Force per undeformed volume."),
  temperature: z.union([
    quantity("temperature", { min: 0 }).transform((value) => [{ time: 0, value }]),
    curve(quantity("temperature", { min: 0 })),
  ]).optional().describe("A uniform temperature: one value, or rows of [time, value]."),
  watch: z.array(place).default([]).describe(
    "Places whose displacement and stress enter the history.",
  ),
  arcLength: z.union([
    z.boolean().transform((on) => on ? arcLength.parse({}) : undefined),
    arcLength,
  ])
    .optional().describe("Follows the equilibrium path through limit points, up to the full load."),
});

type Given = z.output<typeof given>;

/** A ramp or a hold. It is automatic where the user gave no steps, so that a solve may divide it. */
type Segment = z.output<typeof segment> & { steps: number; automatic?: boolean };

/** A checked loading. */
export type Loading = Omit<Given, "steps" | "time" | "path"> & { path: Segment[] };

function requireProportional({ path, cycles, boundary, body, temperature }: Given): void {
  const varies = path || cycles > 1 || body?.amplitude || (temperature?.length ?? 0) > 1 ||
    boundary.some((entry) => entry.amplitude);
  if (!varies) return;
  throw new InputError(
    "scales all loads by one factor that it finds itself; remove the path, cycles, amplitudes " +
      "and temperature history",
    ["arcLength"],
  );
}

function reduce(all: Given): Loading {
  const { steps, time, ...rest } = all;
  if (all.arcLength) requireProportional(all);
  for (const name of ["steps", "time"] as const) {
    if (!all.path || all[name] === undefined) continue;
    throw new InputError("has no effect beside path; give it in each part of the path", [name]);
  }
  const path = (all.path ?? [{ to: 1, steps, time: time ?? 1 }]).map((part): Segment => (
    { ...part, steps: part.steps ?? 1, ...!part.steps && { automatic: true } }
  ));
  const total = all.cycles * path.reduce((sum, part) => sum + part.steps, 0);
  if (total > MAX_STEPS) throw new InputError(`has ${total} steps, above the limit of a million`);
  return { ...rest, path };
}

/** An input for a structure's supports and loads. */
export function loading(): z.ZodType<Loading> {
  return given.transform(checked(reduce)).describe("Supports, loads and their course over time.");
}
