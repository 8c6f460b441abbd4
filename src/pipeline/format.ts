/** The shape of a pipeline file. */
import { z } from "../schema/zod.ts";
import { convert, DEFAULT_UNITS, isUnitName } from "../expression/units.ts";
import { InputError } from "../schema/errors.ts";
import { checked, seed } from "../schema/fields.ts";

function unitOf(dimension: "length" | "stress" | "time"): z.ZodType<string> {
  return z.string().transform(checked((unit: string) => {
    if (!isUnitName(unit) && !/^[a-zµμ]+\/[a-zµμ]+\^?[2²]$/i.test(unit)) {
      throw new InputError(`must be a unit such as ${DEFAULT_UNITS[dimension]}, but is "${unit}"`);
    }
    convert(`1 ${unit}`, dimension, DEFAULT_UNITS);
    return unit;
  })).prefault(DEFAULT_UNITS[dimension]);
}

const identifier = z.string().regex(
  /^[\p{L}_][\p{L}\d_-]{0,99}$/u,
  "is no valid name; start with a letter, and use only letters, digits, _ and -",
);

/** A mapping that may also be left empty. */
function mapping<T>(key: z.ZodString, value: z.ZodType<T>): z.ZodType<Record<string, T>> {
  return z.record(key, value).nullish().transform((given) => given ?? {});
}

const memory = z.string().regex(/^\d+(\.\d+)? ?[MGT]i?B?$/i, "must be a size such as 4 GB");

/** In seconds, whatever the pipeline's unit of time. */
const duration = z.unknown().transform(checked((value: unknown) => {
  const seconds = typeof value === "string" && /[a-z]$/.test(value)
    ? convert(value, "time", DEFAULT_UNITS)
    : undefined;
  if (seconds && seconds > 0) return seconds;
  throw new InputError("must be a time with its unit, such as 30 min or 2 h");
}));

const resources = z.strictObject({
  cores: z.int().min(1).max(1024).describe("Threads for each task."),
  memory: memory.describe("Memory for each task, such as 4 GB."),
  time: duration.describe("The longest a task may take, such as 30 min."),
  partition: z.string().min(1).describe("The Slurm partition."),
  account: z.string().min(1).describe("The Slurm account."),
}).partial();

/** What a task asks of a cluster. It never enters a key. */
export type Resources = z.output<typeof resources>;

const stage = z.strictObject({
  uses: z.string().describe("A built-in stage, or the path of your own."),
  with: mapping(z.string(), z.unknown()).describe("The stage's inputs."),
  resources: resources.optional().describe(
    "What each task asks of a cluster; `time` also ends a local one.",
  ),
});

const repeatable = stage.extend({
  each: z.record(identifier, z.unknown()).optional().describe(
    "Lists of equal length. The stage runs once for each entry, which its inputs refer to by name.",
  ),
});

const end = z.union([z.number(), z.string()]);
const scale = z.enum(["linear", "log"]).default("linear");

const values = z.union([
  z.array(z.unknown()).min(1),
  z.strictObject({
    from: end,
    to: end,
    count: z.int().min(2).optional(),
    step: end.optional(),
    scale,
  }),
]);

const sweep = z.strictObject({
  grid: z.record(z.string(), values).describe("Every combination of these values."),
  zip: z.record(z.string(), values).describe("Lists of equal length, taken in step."),
  table: z.string().describe(
    "A CSV file with a column for each parameter and a row for each point.",
  ),
  sample: z.strictObject({
    count: z.int().min(1),
    seed: seed(),
    ranges: z.record(
      z.string(),
      z.union([
        z.array(end).length(2).transform(([from, to]) => ({ from, to, scale: "linear" as const })),
        z.strictObject({ from: end, to: end, scale }),
      ]),
    ),
  }).describe("A seeded Latin hypercube."),
}).partial();

/** The `sweep` section. */
export type SweepSection = z.output<typeof sweep>;

/** The `units` section. */
export const unitsSection = z.strictObject({
  length: unitOf("length"),
  stress: unitOf("stress"),
  time: unitOf("time"),
}).prefault(DEFAULT_UNITS).describe("The units of bare numbers and of results.");

/** A whole pipeline file. */
export const pipelineFile = z.strictObject({
  version: z.literal(1, "must be 1, the only format this Cellwise reads; upgrade to read others")
    .optional(),
  name: z.union([z.string(), z.number().transform(String)]).pipe(
    z.string().regex(
      // deno-lint-ignore no-control-regex
      /^(?!\.)[^/\\\x00-\x1f]{1,120}$/,
      "names the results folder, so it must be short, without slashes or a leading dot",
    ),
  ).optional().describe("Names the results folder; the file's name by default."),
  units: unitsSection,
  params: mapping(identifier, z.unknown()).describe("Values that expressions refer to by name."),
  stages: z.record(identifier, repeatable)
    .refine((stages) => Object.keys(stages).length > 0, "is empty; add a stage"),
  sweep: sweep.optional().describe("The points of a parameter study."),
  summaries: mapping(identifier, stage)
    .describe("Stages that run once, and see each reference as a list over the sweep's points."),
  slurm: resources.extend({
    retries: z.int().min(0).max(10).describe(
      "How often a lost job is submitted again; 2 by default.",
    ),
  }).partial().optional().describe("Defaults for --executor slurm."),
});

/** A checked pipeline file. */
export type PipelineFile = z.output<typeof pipelineFile>;
