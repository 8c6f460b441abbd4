// Hyper-reduction beside monolithic FE², on a cell as large as that of Lange et al. (2024), 3.1.
import { runStage } from "../support/stages.ts";
import { timed, timedWarm } from "./cpu.ts";

const phases = {
  matrix: { law: "j2", E: 1, nu: 0.3, yield: 0.01, hardening: 0.016 },
  fibre: { law: "elastic", E: 10, nu: 0.3 },
};
const circles = [
  { x: 0.27, y: 0.3, radius: 0.17, phase: "hole" },
  { x: 0.73, y: 0.27, radius: 0.15 },
  { x: 0.58, y: 0.73, radius: 0.18 },
];
const boundary = [{ at: "xmin", fix: ["x", "y"] }, { at: "xmax", displace: { y: -0.5 } }];

export default async function () {
  const micro = {
    phases,
    cell: await runStage("cell/fibre-mesh", { circles, elementSize: 0.031 }),
  };
  const mesh = await runStage("structure/box", {
    size: [5, 1],
    divisions: [2, 1],
    element: "quad8",
  });
  const structure = { mesh, integration: "full", loading: { steps: 5, boundary } };
  const [exact, reference] = await timed("solve/fe2", { ...structure, ...micro });

  let training = 0;
  const offline = async (uses, inputs) => {
    const [outputs, seconds] = await timed(uses, inputs);
    training += seconds;
    return outputs;
  };
  const coarse = await offline("cell/fibre-mesh", { circles, elementSize: 0.15, element: "tri3" });
  const macro = await offline("solve/fe2", { ...structure, cell: coarse, phases, fields: "all" });
  const runs = [];
  for (const path of (await offline("train/paths", { macro, count: 8 })).paths) {
    runs.push(await offline("train/hyper-reduced-run", { ...micro, path }));
  }
  const path = [{ to: { e11: 0.015, s22: 0, g12: -0.005 }, steps: 4 }];
  const validation = await offline("train/hyper-reduced-run", {
    ...micro,
    path,
    unlisted: "fixed",
  });
  const basis = await offline("train/hyper-reduced-basis", { ...micro, runs, modes: 14 });

  const rows = {};
  const peak = Math.abs(exact.reactions.xmax[1]);
  const selections = {
    "40 points": { points: 40 },
    "50 points": { points: 50 },
    "100 elements": { elements: 100 },
  };
  for (const [name, selection] of Object.entries(selections)) {
    const [model, selecting] = await timed("train/hyper-reduced", {
      ...micro,
      basis,
      validation,
      ...selection,
    });
    const material = { law: "hyper-reduced", model, phases };
    const [found, online] = await timedWarm("solve/macro", { ...structure, material });
    const gaps = found.history["xmax.fy"].map((f, k) => Math.abs(f - exact.history["xmax.fy"][k]));
    rows[name] = {
      "error, %": Number((100 * Math.max(...gaps) / peak).toPrecision(2)),
      "online, s": Number(online.toPrecision(2)),
      "speed-up": Math.round(reference / online),
      "offline, s": Number((training + selecting).toPrecision(2)),
      "break-even solves": Number(((training + selecting) / (reference - online)).toPrecision(2)),
    };
  }
  console.log(
    `FE² took ${reference.toFixed(1)} s of CPU: 18 cells of ${exact.cellUnknowns} unknowns.`,
  );
  console.log("The target is within 1% at 130× or more.");
  console.table(rows);
}
