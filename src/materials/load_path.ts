/** Load paths as users write them: legs of prescribed strains and stresses. */
import { z } from "../schema/zod.ts";
import { COMPONENTS } from "../numerics/mandel.ts";
import { schemaContext } from "../schema/context.ts";
import { InputError, type Path, under } from "../schema/errors.ts";
import { checked, number, quantity } from "../schema/fields.ts";
import type { Kinematics } from "./material.ts";

/** The components of F and P, row by row. */
export const FULL_COMPONENTS = ["11", "12", "13", "21", "22", "23", "31", "32", "33"] as const;

/** The most steps in a path. */
const MAX_STEPS = 1e6;

/** A prescribed component, as an entry of the solver's strain or stress vector. */
export interface Target {
  index: number;
  isStress: boolean;
  value: number;
}

/** A straight stretch of a path. What it does not mention stays as it was. */
export interface Leg {
  targets: Target[];
  temperature?: number;
  steps: number;
  /** Set where the user gave no steps, so that a solve may divide them as their error demands. */
  automatic?: boolean;
  duration: number;
  /** On the last leg of an oscillation: which component oscillated, and in how many legs a cycle. */
  oscillation?: { index: number; frequency: number; legs: number };
}

/** A checked path. */
export interface LoadPath {
  /** Absent if the path names no strain or stress. */
  kinematics?: Kinematics;
  legs: Leg[];
}

interface Component {
  kinematics: Kinematics;
  index: number;
  isStress: boolean;
  /** The solver's entry over the user's number. */
  factor: number;
}

const NAMES = new Map<string, Component>();
COMPONENTS.forEach((ij, index) => {
  const small = { kinematics: "small", index, factor: index < 3 ? 1 : Math.SQRT2 } as const;
  NAMES.set(`e${ij}`, { ...small, isStress: false }).set(`s${ij}`, { ...small, isStress: true });
  if (index >= 3) NAMES.set(`g${ij}`, { ...small, isStress: false, factor: Math.SQRT1_2 });
});
FULL_COMPONENTS.forEach((ij, index) => {
  const finite = { kinematics: "finite", index, factor: 1 } as const;
  NAMES.set(`F${ij}`, { ...finite, isStress: false }).set(`P${ij}`, { ...finite, isStress: true });
});

type Values = Record<string, number | undefined>;

const values: Record<string, z.ZodType<number | undefined>> = {
  ...Object.fromEntries(
    [...NAMES].map(([name, { isStress }]) => [
      name,
      (isStress ? quantity("stress") : number()).optional(),
    ]),
  ),
  temperature: quantity("temperature", { min: 0 }).optional(),
};

const count = z.int().min(1).max(MAX_STEPS);

const leg = z.strictObject({
  to: z.strictObject(values).optional()
    .describe("The values at the end of the leg. Without any, the leg is a hold."),
  steps: count.optional().describe(
    "Equal steps in the leg; by default 10, with substeps as needed.",
  ),
  time: quantity("time", { above: 0 }).default(1).describe("How long the leg takes."),
});

const cycle = z.strictObject({
  cycles: count.describe("How often the legs are run."),
  path: z.array(leg).min(1).describe("The legs of one cycle."),
});

const { temperature: _, ...components } = values;
const frequency = quantity("rate", { above: 0 });

const oscillation = z.strictObject({
  oscillate: z.strictObject(components).describe(
    "The amplitude of one component, about its last prescribed value.",
  ),
  frequency: z.union([z.array(frequency).min(1), frequency.transform((one) => [one])])
    .describe("In cycles for each unit of time; several are run one after another."),
  cycles: count.min(2).default(2).describe("Cycles at each frequency. The last is measured."),
  steps: count.min(8).default(32).describe("Steps in each cycle."),
});

const row = z.strictObject({
  ...values,
  time: quantity("time", { min: 0 }).optional(),
  steps: count.optional(),
});

/** Whether a path can prescribe a column of this name. */
export function isPrescribable(name: string): boolean {
  return Object.hasOwn(values, name);
}

/** The index of the transposed component of F. */
export function mirrored(index: number): number {
  return 3 * (index % 3) + Math.floor(index / 3);
}

/** Collects legs, and checks each against those before. */
class PathBuilder {
  readonly legs: Leg[] = [];
  private first?: string;
  private steps = 0;
  private readonly stressed = new Set<number>();

  get kinematics(): Kinematics | undefined {
    return this.first === undefined ? undefined : NAMES.get(this.first)!.kinematics;
  }

  add(
    { temperature, ...given }: Values,
    timing: Pick<Leg, "steps" | "automatic" | "duration">,
  ): void {
    if ((this.steps += timing.steps) > MAX_STEPS) {
      throw new InputError(`takes the path past ${MAX_STEPS} steps; use fewer steps or cycles`);
    }
    const names = Object.keys(given).filter((name) => given[name] !== undefined);
    const targets = names.map((name) => this.target(name, given[name]!, names));
    const spinning = [...this.stressed].find((i) => i % 4 !== 0 && this.stressed.has(mirrored(i)));
    if (this.kinematics === "finite" && spinning !== undefined) {
      const [ij, ji] = [FULL_COMPONENTS[spinning], FULL_COMPONENTS[mirrored(spinning)]];
      throw new InputError(
        `prescribes both P${ij} and P${ji}, which leaves the rotation free; give F${ji} instead`,
      );
    }
    this.legs.push({ targets, temperature, ...timing });
  }

  /** Adds sine waves as one leg for each step. */
  oscillate(
    { oscillate, frequency: frequencies, cycles, steps }: z.output<typeof oscillation>,
  ): void {
    const [name, ...more] = Object.keys(oscillate);
    const amplitude = oscillate[name];
    if (!amplitude || more.length > 0) {
      throw new InputError("must give one component an amplitude, such as { e11: 0.001 }", [
        "oscillate",
      ]);
    }
    const { index, isStress, factor } = NAMES.get(name)!;
    const last = this.legs.flatMap(({ targets }) => targets).findLast((target) =>
      target.index === index
    );
    if (last && last.isStress !== isStress) {
      throw new InputError(
        `has no value of ${name} to oscillate about; prescribe one in the leg before`,
        ["oscillate"],
      );
    }
    const mean = last ? last.value / factor : Number(/^F(.)\1/.test(name));
    for (const frequency of frequencies) {
      for (let step = 1; step <= cycles * steps; step++) {
        const value = mean + amplitude * Math.sin(2 * Math.PI * (step % steps) / steps);
        this.add({ [name]: value }, { steps: 1, duration: 1 / (frequency * steps) });
      }
      this.legs.at(-1)!.oscillation = { index, frequency, legs: steps };
    }
  }

  private target(name: string, value: number, others: string[]): Target {
    const { kinematics, index, isStress, factor } = NAMES.get(name)!;
    this.first ??= name;
    if (kinematics !== this.kinematics) {
      throw new InputError(
        `mixes ${name} with ${this.first}; use e, g and s for small strain, or F and P for finite`,
      );
    }
    const rival = others.find((other) => other !== name && other.slice(1) === name.slice(1));
    if (rival && NAMES.get(rival)!.kinematics === kinematics) {
      throw new InputError(`gives both ${name} and ${rival}; prescribe only one of them`);
    }
    if (isStress) this.stressed.add(index);
    else this.stressed.delete(index);
    return { index, isStress, value: factor * value };
  }
}

function stepsOr(rows: number, steps?: number): Pick<Leg, "steps" | "automatic"> {
  return steps ? { steps } : { steps: rows, automatic: true };
}

function fromLegs(entries: unknown[], issues: z.RefinementCtx): PathBuilder | undefined {
  const isCycle = (entry: unknown): boolean => "cycles" in Object(entry) || "path" in Object(entry);
  const shapes = entries.map((entry) =>
    "oscillate" in Object(entry) ? oscillation : isCycle(entry) ? cycle : leg
  );
  const schema = z.tuple(shapes as [typeof leg | typeof cycle | typeof oscillation]);
  const parsed = schemaContext().parse(schema, entries, issues);
  if (!parsed) return undefined;
  const builder = new PathBuilder();
  const add = ({ to = {}, steps, time }: z.output<typeof leg>, place: Path): void =>
    under(place, () => builder.add(to, { ...stepsOr(10, steps), duration: time }));
  parsed.forEach((entry, i) => {
    if ("oscillate" in entry) return under([i], () => builder.oscillate(entry));
    if (!("cycles" in entry)) return add(entry, [i]);
    for (let k = 0; k < entry.cycles; k++) entry.path.forEach((leg, j) => add(leg, [i, "path", j]));
  });
  return builder;
}

function fromTable(file: string, issues: z.RefinementCtx): LoadPath | undefined {
  const context = schemaContext();
  const rows = context.parse(z.array(row), context.readRows(file, Object.keys(row.shape)), issues);
  return rows && fromRows(rows);
}

/** A step for each row, whose `time` counts from the start. */
export function fromRows(rows: z.output<typeof row>[]): LoadPath {
  const builder = new PathBuilder();
  let before = 0;
  rows.forEach(({ time = before + 1, steps, ...given }, i) =>
    under([i], () => {
      if (i > 0 && time <= before) {
        throw new InputError(`must be later than the row before (${before}), but is ${time}`, [
          "time",
        ]);
      }
      builder.add(given, { ...stepsOr(1, steps), duration: time - before });
      before = time;
    })
  );
  return builder;
}

/** An oscillation of e11 at each frequency, with the default cycles and steps. */
export function frequencySweep(frequencies: number[], amplitude: number): LoadPath {
  const builder = new PathBuilder();
  builder.oscillate(oscillation.parse({ oscillate: { e11: amplitude }, frequency: frequencies }));
  return builder;
}

/** A path that one stage received, or built, and hands to another. */
const reduced: z.ZodType<LoadPath> = z.strictObject({
  kinematics: z.enum(["small", "finite"]).optional(),
  legs: z.array(z.strictObject({
    targets: z.array(
      z.strictObject({ index: z.int().min(0).max(8), isStress: z.boolean(), value: z.number() }),
    ),
    temperature: z.number().min(0).optional(),
    steps: count,
    automatic: z.boolean().optional(),
    duration: z.number().min(0),
    oscillation: z.strictObject({ index: z.int(), frequency: z.number(), legs: count }).optional(),
  })).min(1),
}).refine(
  ({ kinematics, legs }) => {
    const size = kinematics === "finite" ? 9 : kinematics ? 6 : 0;
    return legs.every(({ targets }) => targets.every(({ index }) => index < size));
  },
  "prescribes components that its kinematics do not have",
);

/** The input `path`. */
export function loadPath(): z.ZodType<LoadPath> {
  return z.unknown().transform(checked((value: unknown, issues) => {
    if (Object(value).legs?.[0]?.targets) return schemaContext().parse(reduced, value, issues);
    if (typeof value !== "string" && !(Array.isArray(value) && value.length > 0)) {
      throw new InputError(
        `${value === undefined ? "is missing; give" : "must be"} a list of legs, such as ` +
          "[{ to: { e11: 0.01 }, steps: 20 }], or the name of a CSV file",
      );
    }
    const built = typeof value === "string" ? fromTable(value, issues) : fromLegs(value, issues);
    return built && { kinematics: built.kinematics, legs: built.legs };
  })).describe(
    "Legs {to, steps, time}, repeats {cycles, path} and sine waves {oscillate, frequency, cycles, " +
      "steps}, or a CSV file with a row for each step. " +
      "`to` takes e11…, g12…, s11… or F11…, P11…, and temperature.",
  );
}
