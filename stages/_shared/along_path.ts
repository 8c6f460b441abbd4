/** What the stages that follow a load path share: their inputs, their history and their outputs. */
import { z } from "../../src/schema/zod.ts";
import { warnOfExtrapolation, withoutCauses } from "../../src/materials/extrapolation.ts";
import { dynamicModuli } from "../../src/materials/dynamic_moduli.ts";
import { FULL_COMPONENTS, loadPath } from "../../src/materials/load_path.ts";
import { type Kinematics, ROOM_TEMPERATURE } from "../../src/materials/material.ts";
import type { MaterialSpec } from "../../src/materials/spec.ts";
import { type Rewindable, type Specimen, stopsAlong } from "../../src/materials/specimen.ts";
import { startTemperatureWarning } from "../../src/materials/start_temperature.ts";
import { StepError, Witness, witnessLaws } from "../../src/materials/step_error.ts";
import { maxAbs, norm } from "../../src/numerics/dense.ts";
import { COMPONENTS, strainToVoigt, stressToVoigt, vonMises } from "../../src/numerics/mandel.ts";
import { determinant, Spectrum, timesTranspose, toMandel } from "../../src/numerics/tensor.ts";
import { columnDimension } from "../../src/schema/columns.ts";
import { InputError } from "../../src/schema/errors.ts";
import { quantity, type Table, table } from "../../src/schema/fields.ts";
import type { Figure } from "../../src/schema/figure.ts";
import type { StageContext } from "../../src/schema/stage.ts";
import { historyFigure } from "./figures.ts";

/** The inputs that describe the loading. */
export const pathInputs = {
  path: loadPath(),
  unlisted: z.enum(["free", "fixed"]).default("free")
    .describe("Whether components that the path does not name are free of stress or of strain."),
  kinematics: z.enum(["small", "finite"]).optional()
    .describe("By default finite if the path names F or P, and otherwise small."),
  temperature: quantity("temperature", { min: 0 }).optional()
    .describe("The temperature at the start; 293.15 K by default."),
  checkSteps: z.boolean().optional().describe(
    "With false, the error of the steps is not estimated: there are no substeps, and no warning.",
  ),
};

type PathInputs = z.output<z.ZodObject<typeof pathInputs>>;

/** The outputs of `runPath`. */
export const pathOutputs = {
  stress: z.array(quantity("stress")).describe("The final Cauchy stress, in Voigt order."),
  strain: z.array(z.number())
    .describe("The final strain, in Voigt order with engineering shear; ln V at finite strain."),
  F: z.array(z.array(z.number())).optional().describe("The final deformation gradient."),
  P: z.array(z.array(quantity("stress"))).optional().describe("The final first Piola stress."),
  history: table(columnDimension).describe("The start and each step, with the laws' own measures."),
  dma: table((column) => column === "frequency" ? "rate" : "stress").optional()
    .describe("For each frequency of an oscillation, the storage and loss moduli."),
  curve: z.object({ x: z.string(), y: z.string() })
    .describe("The two columns of the history that make the main curve."),
};

/** The kinematics of the solve. */
export function kinematicsOf({ path, kinematics }: PathInputs): Kinematics {
  if (!kinematics || !path.kinematics || kinematics === path.kinematics) {
    return kinematics ?? path.kinematics ?? "small";
  }
  const names = kinematics === "finite" ? "F11…, P11…" : "e11…, g12…, s11…";
  throw new InputError(
    `is ${kinematics}, but the path is for ${path.kinematics} strain; write it with ${names}`,
    ["kinematics"],
  );
}

const spectrum = new Spectrum();

/** Mandel strain and stress as they are, or else ln V and the Cauchy stress of F and P. */
export function trueMeasures(
  strain: Float64Array,
  stress: Float64Array,
): { strain: Float64Array; stress: Float64Array } {
  if (strain.length === 6) return { strain, stress };
  const work = new Float64Array(9);
  const J = determinant(strain);
  const cauchy = toMandel(new Float64Array(6), timesTranspose(work, stress, strain));
  spectrum.of(timesTranspose(work, strain, strain)).map(work, (square) => Math.log(square) / 2);
  return { strain: toMandel(new Float64Array(6), work), stress: cauchy.map((s) => s && s / J) };
}

function columnsOf(specimen: Specimen): Record<string, number> {
  const { strain, stress } = trueMeasures(specimen.strain, specimen.stress);
  const columns: Record<string, number> = {};
  if (specimen.kinematics === "finite") {
    FULL_COMPONENTS.forEach((ij, i) => columns[`F${ij}`] = specimen.strain[i]);
    FULL_COMPONENTS.forEach((ij, i) => columns[`P${ij}`] = specimen.stress[i]);
  }
  strainToVoigt(strain).forEach((e, i) => columns[`${i < 3 ? "e" : "g"}${COMPONENTS[i]}`] = e);
  stressToVoigt(stress).forEach((s, i) => columns[`s${COMPONENTS[i]}`] = s);
  columns.mises = vonMises(stress);
  const measures = withoutCauses(specimen.measures());
  for (const [name, value] of Object.entries(measures)) columns[name] ??= value;
  return columns;
}

/** The strain and stress that do the most work, or else whatever changes most against time. */
function mainCurve(history: Table): { x: string; y: string } {
  const pairs = history.F11
    ? FULL_COMPONENTS.map((ij) => ({ x: `F${ij}`, y: `P${ij}` }))
    : COMPONENTS.map((ij, i) => ({ x: `${i < 3 ? "e" : "g"}${ij}`, y: `s${ij}` }));
  const swing = (name: string): number =>
    maxAbs(history[name].map((value) => value - history[name][0]));
  // Of equals the first is taken, whatever their rounding error.
  const most = <T>(items: T[], size: (item: T) => number): T =>
    items.reduce((best, item) => (size(item) > (1 + 1e-6) * size(best) ? item : best));
  const main = most(pairs, ({ x, y }) => swing(x) * swing(y));
  const [strain, stress] = [pairs.map(({ x }) => x), pairs.map(({ y }) => y)].map((names) =>
    most(names, swing)
  );
  if (swing(main.x) > 0 && swing(main.y) > 0) return main;
  return {
    x: history.temperature ? "temperature" : "time",
    y: swing(strain) > 0 ? strain : stress,
  };
}

type PathResults = z.output<z.ZodObject<typeof pathOutputs>>;

/** What watches the steps of a specimen. */
type Watch = Parameters<typeof stopsAlong>[2];

/** Warns of a start that the materials are not ready for. */
export function warnOfStart(
  materials: MaterialSpec[],
  { path: { legs: [first] }, temperature = ROOM_TEMPERATURE }: Pick<
    PathInputs,
    "path" | "temperature"
  >,
  warn: StageContext["warn"],
): void {
  const start = first.duration > 0 ? temperature : first.temperature ?? temperature;
  const doubt = startTemperatureWarning(materials, start);
  if (doubt) warn(doubt);
}

/** Checks the start, and adds to the inputs of `runPath` a watch on the error of the steps. */
export async function watching(
  specimen: Specimen & Rewindable,
  { materials, ...inputs }: PathInputs & { materials: MaterialSpec[] },
  warn: StageContext["warn"],
): Promise<PathInputs & { watch?: Watch }> {
  warnOfStart(materials, inputs, warn);
  const laws = inputs.checkSteps === false ? [] : await witnessLaws(materials, specimen.kinematics);
  if (laws.length === 0) return inputs;
  const read = (strain: Float64Array): number => {
    strain.set(specimen.strain);
    return norm(specimen.stress);
  };
  const error = new StepError(laws.map((law) => new Witness(law, read)));
  return { ...inputs, watch: { error, history: specimen } };
}

/** Takes a specimen along the path: in exactly its steps, unless the inputs come from `watching`. */
export function runPath(...given: Parameters<typeof pausingPath>): PathResults {
  for (const run = pausingPath(...given);;) {
    const { done, value } = run.next();
    if (done) return value;
  }
}

/** The same run, which pauses after each step with the part of the path done. */
export function* pausingPath(
  specimen: Specimen,
  { path: { legs }, unlisted, temperature, watch }: PathInputs & { watch?: Watch },
  { progress, warn }: Pick<StageContext, "progress" | "warn">,
): Generator<number, PathResults> {
  const heated = temperature !== undefined || legs.some((leg) => leg.temperature !== undefined);
  const history: Table = {};
  const loading = { legs, unlisted, temperature: temperature ?? ROOM_TEMPERATURE };
  for (const [{ time, temperature }, done] of stopsAlong(specimen, loading, watch)) {
    const row = { time, ...(heated ? { temperature } : {}), ...columnsOf(specimen) };
    for (const [name, value] of Object.entries(row)) (history[name] ??= []).push(value + 0);
    progress(done);
    yield done;
  }
  const doubt = watch?.error.doubt();
  if (doubt) warn(doubt);
  warnOfExtrapolation(specimen.measures(), warn);
  const { strain, stress } = trueMeasures(specimen.strain, specimen.stress);
  const rows = (A: Float64Array): number[][] | undefined =>
    A.length === 9 ? [0, 3, 6].map((at) => [...A.subarray(at, at + 3)]) : undefined;
  const [F, P] = [rows(specimen.strain), rows(specimen.stress)];
  return {
    stress: stressToVoigt(stress),
    strain: strainToVoigt(strain),
    ...(F && { F, P }),
    history,
    dma: dynamicModuli(history, legs),
    curve: mainCurve(history),
  };
}

/** The curves of a history: its main one, and against time where that one is not all there is. */
export function pathFigures(
  { history, curve, dma }: { history: Table; curve: { x: string; y: string }; dma?: Table },
): Figure[] {
  const spectra = (dma ? ["storage", "loss"] : []).map((name): Figure => ({
    kind: "curves",
    title: `${name} modulus`,
    x: { label: "frequency", dimension: "rate", log: true },
    y: { label: `${name} modulus`, dimension: "stress" },
    series: [{ x: dma!.frequency, y: dma![name], style: "both" }],
  }));
  const { x, y } = curve;
  const held = (name: string): boolean =>
    history[name].some((value, i, all) => i > 0 && value === all[i - 1]);
  const inTime = x === "time"
    ? []
    : [[x, y], [y, x]].filter(([still]) => held(still)).map(([, moving]) => ["time", moving]);
  return [...spectra, ...[[x, y], ...inTime].map((columns) => historyFigure(history, columns))];
}
