// The two-point scheme beside the n-point one, on a cell of about 350 constant-strain elements.
import { makeMaterial, runStage } from "../support/stages.ts";
import { ramp, timed, updateSeconds } from "./online.ts";

const viscosity = { flow: "power", rate: 1, exponent: 10 };
const phases = {
  matrix: { law: "j2", E: 68900, nu: 0.33, yield: 24, hardening: 14000, viscosity },
  fibre: { law: "elastic", E: 379200, nu: 0.21 },
};
const STRAINS = ramp([0.002, -0.001, 0.0005, 0.001, 0.002, 0.001], 10);

export default async function () {
  const cell = await runStage("cell/fibre-mesh", {
    fraction: 0.27,
    element: "tri3",
    elementSize: 0.081,
  });
  const influence = await runStage("precompute/influence", { cell, phases });
  const laws = {
    "two-point": { law: "eigenstrain", influence, phases },
    "n-point": { law: "full-field", cell, phases },
  };
  const mesh = await runStage("structure/l-bracket", {
    size: [30, 30],
    width: 10,
    divisions: 2,
    depth: 10,
  });
  const boundary = [{ at: "ymax", fix: ["x", "y", "z"] }, { at: "ymin", pressure: 3 }];
  const solve = (material) =>
    runStage("solve/macro", {
      mesh,
      material,
      integration: "full",
      loading: { steps: 10, boundary },
      fields: "none",
    });

  const rows = {};
  for (const [name, law] of Object.entries(laws)) {
    const material = await makeMaterial(law);
    const update = updateSeconds(material, STRAINS, 1);
    // A solve of milliseconds is repeated, or compiling the solver would be most of its time.
    let bracket = Infinity;
    for (let k = 0; k < (name === "two-point" ? 40 : 1); k++) {
      bracket = Math.min(bracket, (await timed(() => solve(law)))[0]);
    }
    rows[name] = {
      "update, µs": 1e6 * update,
      "bracket, CPU s": bracket,
      "bytes a point": 8 * material.stateSize,
    };
  }
  const columns = (value) =>
    Object.fromEntries(
      Object.keys(rows["n-point"]).map((name) => [name, +value(name).toPrecision(3)]),
    );
  console.log(
    `The cell has ${cell.blocks[0].regionOf.length} elements, the bracket ${mesh.elements} bricks.`,
  );
  console.table({
    "two-point": columns((name) => rows["two-point"][name]),
    "n-point": columns((name) => rows["n-point"][name]),
    "ratio": columns((name) => rows["n-point"][name] / rows["two-point"][name]),
  });
  console.log("The paper's ratios are 840 in time and 250 in memory.");
}
