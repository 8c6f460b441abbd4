/** Trains a network, with each solve and each fit as a task of its own. */
import { warnOfCell } from "../../../src/fullfield/doubts.ts";
import { unlockedElements } from "../../../src/fullfield/unlocked.ts";
import { type Cell, cellDimension, isMeshCell } from "../../../src/geometry/cell.ts";
import { createMaterial } from "../../../src/materials/create.ts";
import type { LoadPath } from "../../../src/materials/load_path.ts";
import { type Material, ROOM_TEMPERATURE } from "../../../src/materials/material.ts";
import type { MaterialSpec } from "../../../src/materials/spec.ts";
import { validatedRange } from "../../../src/materials/validated_range.ts";
import { characterOf, isothermal } from "../../../src/methods/network/character.ts";
import {
  type Network,
  type Points,
  points,
  type Run,
  type TrainingRun,
  trainingRun,
  vectorAt,
} from "../../../src/methods/network/data.ts";
import { pathError, replay } from "../../../src/methods/network/judge.ts";
import { randomPaths, stiffnessPaths } from "../../../src/methods/network/random_paths.ts";
import { BATCH, train } from "../../../src/methods/network/training.ts";
import { maxAbs } from "../../../src/numerics/dense.ts";
import { COMPONENTS, WEIGHTS } from "../../../src/numerics/mandel.ts";
import { mean } from "../../../src/numerics/statistics.ts";
import { InputError, under } from "../../../src/schema/errors.ts";
import type { Table } from "../../../src/schema/fields.ts";
import type { StageContext } from "../../../src/schema/stage.ts";

/** What is asked for. */
export interface Request {
  cell: Cell;
  phases: Record<string, MaterialSpec>;
  strain: number;
  within?: number;
  paths: LoadPath[];
  seed: number;
}

/** The outputs of train/network. */
export interface Trained {
  material: MaterialSpec;
  error: { mean: number; worst: number; given?: number };
  points: number;
  modes: number;
  trials: Table;
  worstPath: Table;
  network: Network;
}

/** The tolerance of the elastic runs, and of all runs on a mesh, where Newton's method is exact. */
const TIGHT = 1e-5;

/** A tolerance that leaves about 0.2% in the mean stress. A finer grid needs a smaller one. */
function toleranceFor(cell: Cell): number {
  return isMeshCell(cell) ? TIGHT : Math.min(3e-3, 0.072 / Math.max(...cell.grid));
}

function sideBySide(material: Material, run: Run): Table {
  const table: Table = { step: [...run.time.keys()] };
  for (const [prefix, stress] of [["", run.stress], ["network.", replay(material, run)]] as const) {
    COMPONENTS.forEach((ij, i) => {
      table[`${prefix}s${ij}`] = table.step.map((k) => stress[6 * k + i] / WEIGHTS[i]);
    });
  }
  return table;
}

/** @param specOf Makes the material of a network. */
export async function trainNetwork(
  { cell, phases: given, strain, within, paths, seed }: Request,
  specOf: (network: Network) => MaterialSpec,
  context: StageContext,
): Promise<Trained> {
  // Thermal strain enters the training only if a path heats or cools.
  const heats = paths.some(({ legs }) => legs.some((leg) => leg.temperature !== undefined));
  const phases = heats
    ? given
    : Object.fromEntries(Object.entries(given).map(([name, spec]) => [name, isothermal(spec)]));
  const stressFree = Object.values(phases).find((spec) => spec.stressFreeTemperature)
    ?.stressFreeTemperature ?? ROOM_TEMPERATURE;
  const characters = await Promise.all(
    cell.phases.map((name) => under(["phases", name], () => characterOf(given[name], strain))),
  );
  const isSolid = characters.map(({ kind }) => kind !== "void");
  if (!isSolid.includes(true)) throw new InputError("are all voids; give a material", ["phases"]);

  const solver = await unlockedElements({ cell, phases, kinematics: "small" }, (doubt) => {
    throw new InputError(`cannot be trained on: ${doubt}`, ["cell"]);
  });
  await warnOfCell({ cell, phases, kinematics: "small" }, context.warn);
  const common = { cell, phases, isSolid, temperature: stressFree, ...solver };
  const tolerance = toleranceFor(cell);
  const solve = async (name: string, inputs: object): Promise<TrainingRun> =>
    trainingRun.parse(
      await context.ask("train/_network/run", { ...common, tolerance, ...inputs }, { name }),
    );
  const [stiffness, own] = await Promise.all([
    Promise.all(
      stiffnessPaths(strain).map((path, i) =>
        solve(`stiffness ${i + 1}`, { path, tolerance: TIGHT })
      ),
    ),
    Promise.all(
      paths.map((path, i) => solve(`given path ${i + 1}`, { path, temperature: ROOM_TEMPERATURE })),
    ),
  ]);

  const pathOf = randomPaths(stiffness, { strain, seed, isFlat: cellDimension(cell) < 3 });
  const range = rangeOf(own, strain);
  const networkOf = (points: Points): Network => ({ ...points, strain, range, characters });
  const materialOf = (points: Points): Promise<Material> =>
    createMaterial({ ...specOf(networkOf(points)), phases });
  const trials = await train({
    solve: (batch) =>
      Promise.all(Array.from({ length: BATCH }, (_, k) => {
        const number = BATCH * batch + k;
        return solve(`path ${number + 1}`, { path: pathOf(number) });
      })),
    async fit(runs, size) {
      const inputs = { cell, phases, characters, stiffness, paths: [...own, ...runs], size, seed };
      const name = `fit of ${size.modes} modes to ${inputs.paths.length} paths`;
      return points.parse(await context.ask("train/_network/fit", inputs, { name }));
    },
    materialOf,
  }, within);

  const { points: chosen, errors, runs } = trials.at(-1)!;
  const [network, material, worst] = [networkOf(chosen), await materialOf(chosen), maxAbs(errors)];
  const onOwn = own.length > 0 && { given: maxAbs(own.map((run) => pathError(material, run))) };
  return {
    material: specOf(network),
    error: { mean: mean(errors), worst, ...onOwn },
    points: chosen.weights.length,
    modes: chosen.modes,
    trials: {
      points: trials.map(({ points }) => points.weights.length),
      modes: trials.map(({ points }) => points.modes),
      paths: trials.map((trial) => own.length + trial.paths),
      mean: trials.map(({ errors }) => mean(errors)),
      worst: trials.map(({ errors }) => maxAbs(errors)),
    },
    worstPath: sideBySide(material, runs[errors.indexOf(worst)]),
    network,
  };
}

/** Every direction up to `strain`, and further along the given paths. */
function rangeOf(own: Run[], strain: number): Float64Array {
  const histories = own.map((run) => Array.from(run.time, (_, k) => vectorAt(run.strain, k)));
  return validatedRange(histories, { radius: strain });
}
