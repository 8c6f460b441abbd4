// train/network with its defaults on three random cells, judged on paths that it has never seen.
import { seededRandom } from "../../src/numerics/random.ts";
import { makeMaterial, runStage } from "../support/stages.ts";
import { timed } from "./cpu.ts";
import { updateSeconds } from "./online.ts";

const matrix = { law: "j2", E: 3500, nu: 0.35, yield: 60, hardening: 100 };
const glass = { law: "elastic", E: 72000, nu: 0.22 };
const random = { arrangement: "random", seed: 1 };
const CELLS = {
  spheres: ["cell/spheres", { count: 8, fraction: 0.25, grid: [24, 24, 24] }, { inclusion: glass }],
  fibres: ["cell/fibres", { count: 10, fraction: 0.5, gap: 0.1, grid: [64, 64] }, { fibre: glass }],
  pores: [
    "cell/spheres",
    { count: 8, fraction: 0.2, grid: [20, 20, 20] },
    { inclusion: { law: "void" } },
  ],
};
const EDITS = {
  "none": {},
  "yield −30%": { yield: 42 },
  "yield +30%": { yield: 78 },
  "viscous": { viscosity: { flow: "perzyna", rate: 0.5, exponent: 2 } },
};
const EDITED_PATHS = 6;

const STRAINS = ["e11", "e22", "e33", "e23", "e13", "e12"];
const STRESSES = ["s11", "s22", "s33", "s23", "s13", "s12"];
const mandel = (i) => (i < 3 ? 1 : Math.SQRT2);
const percent = (share) => Number((100 * share).toPrecision(2));
const summary = (errors) =>
  `${percent(errors.reduce((a, b) => a + b) / errors.length)}, ${percent(Math.max(...errors))}`;

/** Gaussian, with its change of volume quartered and its strain along fibres cut to a tenth. */
function randomStrain(next, name) {
  const strain = STRAINS.map(() =>
    Math.sqrt(-2 * Math.log(1 - next())) * Math.cos(2 * Math.PI * next())
  );
  const mean = (strain[0] + strain[1] + strain[2]) / 3;
  for (let i = 0; i < 3; i++) strain[i] -= 0.75 * mean;
  if (name === "fibres") strain[2] /= 10;
  const scale = 0.025 * (1 + next()) / Math.hypot(...strain);
  return strain.map((e) => scale * e);
}

const legTo = (strain) => ({
  to: Object.fromEntries(STRAINS.map((name, i) => [name, strain[i] / mandel(i)])),
  steps: 6,
});

/** The network's error on a path, and the CPU seconds of a step of the resolved cell. */
async function judge({ cell, model, phases }, corners) {
  const path = corners.map(legTo);
  const reference = { cell, phases, path, element: "hex8-bbar", tolerance: 1e-4 };
  const [{ history: exact }, seconds] = await timed("solve/cell", reference);
  const material = { law: "network", model, phases };
  const { history } = await runStage("solve/point", { material, path });
  const largest = (of) =>
    Math.max(
      ...exact.time.map((_, k) => Math.hypot(...STRESSES.map((s, i) => mandel(i) * of(s, k)))),
    );
  const error = largest((s, k) => history[s][k] - exact[s][k]) / largest((s, k) => exact[s][k]);
  return { error, seconds: seconds / 12 };
}

function stepsAlong([first, second]) {
  return Array.from({ length: 12 }, (_, k) => {
    const [from, to] = k < 6 ? [first.map(() => 0), first] : [first, second];
    return Float64Array.from(from, (e, i) => e + (to[i] - e) * (k % 6 + 1) / 6);
  });
}

/** The mesh of pipelines/bracket.yaml, in the network and in a plain j2 law that is much like it. */
async function part(material) {
  const mesh = await runStage("structure/l-bracket", {
    size: [40, 40],
    width: 10,
    fillet: 5,
    depth: 12,
    divisions: 8,
    layers: 9,
    element: "tet10",
  });
  const boundary = [{ at: "ymax", fix: ["x", "y", "z"] }, {
    at: "xmax",
    force: { x: 750, y: -780 },
  }];
  const loading = { path: [{ to: 1, steps: 5 }, { to: 0, steps: 1 }], boundary };
  const hardening = { linear: 200, saturation: { stress: 28, rate: 150 } };
  const plain = { law: "j2", E: 5900, nu: 0.32, yield: 56, hardening };
  const rows = {};
  for (const [name, law] of Object.entries({ j2: plain, network: material })) {
    const [solved, seconds] = await timed("solve/macro", { mesh, loading, material: law });
    rows[name] = {
      "unknowns": solved.unknowns,
      "iterations": solved.iterations,
      "deflection": Number(Math.min(...solved.history["xmax.uy"]).toPrecision(3)),
      "CPU, s": Math.round(seconds),
      "times j2": Number((seconds / (rows.j2?.["CPU, s"] ?? seconds)).toPrecision(2)),
    };
  }
  return rows;
}

export default async function () {
  const [rows, edited, materials] = [{}, {}, {}];
  for (const [name, [uses, inputs, other]] of Object.entries(CELLS)) {
    const cell = await runStage(uses, { ...inputs, ...random });
    const phases = { matrix, ...other };
    const [model, training] = await timed("train/network", { cell, phases, strain: 0.05 });
    materials[name] = model.material;

    const next = seededRandom(2718);
    const paths = Array.from({ length: 16 }, () => [0, 1].map(() => randomStrain(next, name)));
    const judged = [];
    for (const path of paths) judged.push(await judge({ cell, model, phases }, path));
    const step = judged.reduce((sum, { seconds }) => sum + seconds, 0) / paths.length;
    const law = await makeMaterial(model.material);
    const update = paths.reduce((sum, path) => sum + updateSeconds(law, stepsAlong(path), 0.1), 0) /
      paths.length;
    rows[name] = {
      "points, modes, paths": [model.points, model.modes, model.trials.paths.at(-1)].join(", "),
      "error, %": summary(judged.map(({ error }) => error)),
      "stated, %": `${percent(model.error.mean)}, ${percent(model.error.worst)}`,
      "step, s": Number(step.toPrecision(2)),
      "training, steps": Math.round(training / step),
      "update, µs": Math.round(1e6 * update),
      "speed-up": Number((step / update).toPrecision(2)),
    };

    edited[name] = {};
    for (const [edit, change] of Object.entries(EDITS)) {
      const problem = { cell, model, phases: { ...phases, matrix: { ...matrix, ...change } } };
      const errors = [];
      for (const [k, path] of paths.slice(0, EDITED_PATHS).entries()) {
        errors.push((edit === "none" ? judged[k] : await judge(problem, path)).error);
      }
      edited[name][edit] = summary(errors);
    }
  }
  console.log("Errors are the mean and the worst. Times are CPU times on one thread.");
  console.table(rows);
  console.log(`The same networks with another matrix, on the first ${EDITED_PATHS} paths:`);
  console.table(edited);
  console.table(await part(materials.spheres));
}
