// Adaptive integrators on a shaken cantilever, like that of Grafenhorst et al. (2017), Table 7.
import { runStage } from "../support/stages.ts";
import { viscoplasticSteel } from "../support/thermal.ts";
import { timed } from "./cpu.ts";

const amplitude = { formula: "t <= 1 ? 25 * t : 4 * sin(2 * pi * 233 * t)" };
const loading = {
  path: [{ time: 1 }, { time: 10 / 233, steps: 10 }],
  boundary: [{ at: "xmin", fix: ["x", "y"] }, { at: "xmax", traction: { y: -1 }, amplitude }],
};

export default async function () {
  const mesh = await runStage("structure/box", { size: [400, 50], divisions: [10, 2] });
  const inputs = { mesh, material: viscoplasticSteel, temperature: 298.15, loading, fields: "all" };
  const solve = (integrator, more) =>
    timed("solve/thermomechanics", {
      ...inputs,
      integrator,
      integration: "full",
      adaptive: { firstStep: 0.01, displacement: {}, temperature: {}, ...more },
    });
  const tight = { displacement: { absolute: 1e-4, relative: 1e-5 } };
  const [reference] = await solve("cash", tight);
  const rows = [];
  let trapezoidal;
  for (
    const [integrator, more] of [
      ["trapezoidal"],
      ["generalized-alpha"],
      ["ellsiepen"],
      ["cash"],
      ["ellsiepen", { displacement: { absolute: 1e-3, relative: 1e-4 } }],
    ]
  ) {
    const [candidate, seconds] = await solve(integrator, more);
    const { error } = await runStage("compare/trajectories", { candidate, reference });
    trapezoidal ??= seconds;
    rows.push({
      integrator: more ? `${integrator}, a tenth of the tolerance` : integrator,
      "steps": candidate.steps,
      "error": error.toExponential(1),
      "time over trapezoidal": (seconds / trapezoidal).toFixed(2),
    });
  }
  console.log("The paper takes 0.54 of the time with generalized-alpha, and 0.23 with ellsiepen.");
  console.table(rows);
}
