/** The models that need no nonlinear run of the cell. */
import { type Cell, isMeshCell } from "../../../src/geometry/cell.ts";
import type { InfluenceTensors } from "../../../src/methods/eigenstrain/tensors.ts";
import { InputError } from "../../../src/schema/errors.ts";
import { type Candidate, type Family, LAW_COST, type Trial, yielding } from "./_family.ts";

/** Each mean-field law's operations for one phase. */
const MEAN_FIELD = {
  "mori-tanaka": 40,
  "self-consistent": 41,
  "analytical-relaxation": 300,
  "variational-mean-field": 3000,
  "incremental-secant": 57_000,
};

/** How often a line along each axis enters or leaves a phase, for each length. */
function crossings(cell: Cell, phase: number): number[] {
  if (isMeshCell(cell)) return [1, 1, cell.dimension - 2];
  const { grid, size, labels, phaseOf } = cell;
  return [1, grid[0], grid[0] * grid[1]].map((stride, axis) => {
    let count = 0;
    for (let v = 0; v < labels.length; v++) {
      const wraps = Math.floor(v / stride) % grid[axis] === grid[axis] - 1;
      const next = v + stride * (wraps ? 1 - grid[axis] : 1);
      if ((phaseOf[labels[v]] === phase) !== (phaseOf[labels[next]] === phase)) count++;
    }
    return count * grid[axis] / size[axis];
  });
}

/** The ellipsoid along the cell's axes that has a phase's mean chords. */
function shapeOf(cell: Cell, phase: number): object {
  const counts = crossings(cell, phase);
  const most = Math.max(...counts);
  const unit = (axis: number): number[] => [0, 1, 2].map((i) => +(i === axis % 3));
  const along = (axis: number): object => ({ axis1: unit(axis), axis2: unit(axis + 1) });
  const [least, middle] = counts.toSorted((a, b) => a - b);
  if (middle === 0) return { aspect: 1e-6, orientation: along(counts.indexOf(most)) };
  if (least === 0 && middle > 0.8 * most) {
    return { aspect: "cylinder", orientation: along(counts.indexOf(0)) };
  }
  return { aspect: counts.map((count) => most / Math.max(count, most / 5000)) };
}

/** The cell as its largest solid phase with an ellipsoid for each of the others. */
async function composite({ problem, ask }: Trial): Promise<object> {
  const { cell, phases } = problem;
  if (cell.rotations) throw new InputError("has grains or fibres with axes of their own", ["cell"]);
  const influence = await ask("precompute/influence", { ...problem }, { name: "volume fractions" });
  const [tensors, voids] = [influence.tensors as InfluenceTensors, influence.voids as string[]];
  const solid = cell.phases.map((_, phase) =>
    tensors.fractions.reduce((sum, share, p) => sum + (tensors.phaseOf[p] === phase ? share : 0), 0)
  );
  const matrix = solid.indexOf(Math.max(...solid));
  const inclusions = cell.phases.flatMap((name, phase): object | [] => {
    if (phase === matrix || solid[phase] === 0) return [];
    if (phases[name].orientation) {
      throw new InputError("is not carried over to an ellipsoid", ["phases", name, "orientation"]);
    }
    return { material: phases[name], fraction: solid[phase], ...shapeOf(cell, phase) };
  });
  const fraction = solid.reduce((rest, share) => rest - share, 1);
  if (fraction > 1e-9) {
    if (voids.length === 0) throw new InputError("has pores that are not a phase", ["cell"]);
    const shape = shapeOf(cell, cell.phases.indexOf(voids[0]));
    inclusions.push({ material: phases[voids[0]], fraction, ...shape });
  }
  if (inclusions.length === 0) throw new InputError("has only one phase", ["cell"]);
  return { matrix: phases[cell.phases[matrix]], inclusions };
}

/** The mean-field laws. */
export const meanField: Family = (trial) => {
  const ellipsoids = composite(trial);
  return Object.entries(MEAN_FIELD).map(([law, cost]) => [
    law,
    ellipsoids.then((given) => ({
      material: { law, ...given },
      cost: cost * trial.problem.cell.phases.length,
    })),
  ]);
};

/** The eigenstrain law, with some numbers of partitions in each phase that is not linear. */
export const eigenstrain: Family = ({ problem, partitions, seed, ask }) => {
  const { cell, phases } = problem;
  const yields = yielding(problem);
  const names = cell.phases.filter((_, phase) => yields[phase]);
  const make = async (count: number, name: string): Promise<Candidate> => {
    const counts = Object.fromEntries(names.map((name) => [name, count]));
    const given = { ...problem, partitions: counts, seed };
    const influence = await ask("precompute/influence", given, { name: `${name}: influence` });
    const { phaseOf } = influence.tensors as InfluenceTensors;
    const n = phaseOf.filter((phase) => yields[phase]).length;
    // Three iterations and the tangent each factorize a matrix of order 6n at most.
    const coupled = 4 * (n * (LAW_COST + 1000) + 3 * (6 * n) ** 2 + (6 * n) ** 3 / 20);
    const scalar = n === 1 && phases[names[0]].$law === "j2";
    const cost = scalar ? 2 * LAW_COST : 72 + coupled;
    return { material: { law: "eigenstrain", influence, phases }, cost };
  };
  return partitions.map((count) => {
    const name = `eigenstrain, ${count} partition${count > 1 ? "s" : ""}`;
    return [name, make(count, name)];
  });
};
