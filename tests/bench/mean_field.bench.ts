// A uniaxial cycle of 200 increments with each plastic mean-field model, beside a resolved cell.
import { runStage } from "../support/stages.ts";
import { timed } from "./online.ts";

const matrix = {
  law: "j2",
  E: 75000,
  nu: 0.3,
  yield: 75,
  hardening: { power: { coefficient: 400, exponent: 0.4 } },
};
const inclusion = { law: "elastic", E: 400000, nu: 0.2 };
const path = [{ to: { e11: 0.05 }, steps: 40 }, { to: { e11: -0.05 }, steps: 80 }, {
  to: { e11: 0.05 },
  steps: 80,
}];

/** The least CPU seconds of a whole `solve/point` stage; the first runs compile the code. */
async function cycleSeconds(material, repeats) {
  let least = Infinity;
  for (let k = 0; k < repeats; k++) {
    least = Math.min(
      least,
      (await timed(() => runStage("solve/point", { material, path, checkSteps: false })))[0],
    );
  }
  return least;
}

export default async function () {
  const rows = {};
  for (const law of ["variational-mean-field", "incremental-tangent", "incremental-secant"]) {
    const material = { law, matrix, inclusions: [{ material: inclusion, fraction: 0.15 }] };
    rows[law] = await cycleSeconds(material, law.startsWith("variational") ? 60 : 8);
  }
  const cell = await runStage("cell/spheres", { fraction: 0.15, grid: [10, 10, 10] });
  const resolved = {
    cell,
    phases: { matrix, inclusion },
    element: "hex8-bbar",
    path,
    tolerance: 1e-5,
  };
  [rows["resolved, 10³ voxels"]] = await timed(() => runStage("solve/cell", resolved));
  console.table(Object.fromEntries(
    Object.entries(rows).map(([name, seconds]) => [name, {
      "CPU ms": +(1000 * seconds).toPrecision(3),
      "speed-up": +(rows["resolved, 10³ voxels"] / seconds).toPrecision(3),
    }]),
  ));
  console.log("The target for the variational model is 20 ms; the paper reports under 1 s.");
}
