import assert from "node:assert/strict";
import { searchPoints } from "../../src/methods/solver_free/search.ts";
import { createObjective, fitWeights } from "../../src/methods/solver_free/weights.ts";
import { apply, dot, inverse } from "../../src/numerics/dense.ts";
import { stiffnessFromVoigt } from "../../src/numerics/mandel.ts";
import { pseudoInverse } from "../../src/numerics/pseudo_inverse.ts";
import { seededRandom } from "../../src/numerics/random.ts";
import { assertClose, assertTangent, respond } from "../support/numbers.ts";
import { makeMaterial, runStage } from "../support/stages.ts";

const matrix = { law: "j2", E: 3800, nu: 0.32, yield: 28, kinematic: 380 };
const fibre = { law: "j2", E: 25200, nu: 0.02, yield: 200, kinematic: 2000 };
const COMPONENTS = ["e11", "e22", "e33", "e23", "e13", "e12"];
const mixed = [{ to: { e11: 0.01, e13: 0.005 }, steps: 6 }, {
  to: { e11: 0.004, e13: 0.002 },
  steps: 3,
}];
const formula = (grid, regions) => runStage("cell/formula", { grid, regions });

async function train(solver, search = {}) {
  const { cell, phases } = solver;
  const runs = [];
  for (const name of COMPONENTS) {
    const path = [{ to: { [name]: 0.025 }, steps: 16 }];
    runs.push(await runStage("train/solver-free-run", { ...solver, path }));
  }
  const validation = await runStage("train/solver-free-run", { ...solver, path: mixed });
  const concentration = await runStage("precompute/concentration", solver);
  const snapshots = await runStage("train/solver-free-snapshots", {
    cell,
    phases,
    concentration,
    runs,
  });
  const points = await runStage("train/solver-free-points", {
    snapshots,
    sets: 3,
    generations: 30,
    ...search,
  });
  const weights = await runStage("train/solver-free-weights", { snapshots, points });
  const model = await runStage("train/solver-free", { weights, phases, validation });
  const law = { law: "solver-free", model, phases };
  return { ...solver, runs, validation, concentration, snapshots, points, weights, model, law };
}

const round = { fibre: "hypot(x - 0.5, y - 0.5) < 0.3" };
const cell = await formula([6, 6], round);
const trained = await train({ cell, phases: { matrix, fibre }, element: "hex8-reduced" });
const { snapshots, model, law, phases } = trained;
const block = (all, k) => new Float64Array(all.subarray(36 * k, 36 * k + 36));
const times = (A, x) => apply(new Float64Array(6), A, Float64Array.from(x));

Deno.test("the cell's means of E and P are I and 0", () => {
  const mean = (name, at) =>
    snapshots.overall.phases.reduce(
      (sum, { fraction, strain }) => sum + fraction * strain[name][at],
      0,
    );
  for (let at = 0; at < 36; at++) assert.ok(Math.abs(mean("E", at) - (at % 7 ? 0 : 1)) < 1e-6);
  for (let at = 0; at < 360; at++) assert.ok(Math.abs(mean("P", at)) < 1e-5);
});

Deno.test("E and P give each element's strain increment at a snapshot", () => {
  // The last snapshot is at the last step of the run that reaches least far.
  const { increments } = trained.runs[snapshots.reaches.indexOf(snapshots.range)];
  const strain = increments.meanStrain.slice(-6);
  const elastic = times(inverse(snapshots.overall.stiffness), increments.meanStress.slice(-6));
  const eigenstrain = strain.map((e, i) => e - elastic[i]);
  const found = Array.from({ length: 36 }, (_, element) => {
    const plastic = times(block(snapshots.local.P, 10 * element + 9), eigenstrain);
    return times(block(snapshots.local.E, element), strain).map((e, i) => e + plastic[i]);
  });
  assertClose(found, increments.strain.slice(-216), 1e-5);
});

Deno.test("all points with equal weights match the phase exactly, and a few nearly do", () => {
  const [phase] = snapshots.candidates;
  const all = [...phase.elements.keys()];
  const scale = dot(phase.targets, phase.targets);
  assert.ok(createObjective(phase, { count: all.length, damping: 1 })(all) < 1e-10 * scale);
  assertClose(fitWeights(phase, all, 0.1), Array(10 * all.length).fill(1 / all.length), 1e-3);
  assert.ok(trained.points.relative.matrix < 0.1);
});

Deno.test("without damping, the objective is the residual of the least-squares weights", () => {
  const [phase] = snapshots.candidates;
  const points = [0, 3, 7, 12];
  let expected = 0;
  fitWeights(phase, points, 0).forEach((weights, J) => {
    for (let at = 42 * J; at < 42 * (J + 1); at++) {
      const fitted = points.reduce(
        (sum, k, j) => sum + weights[j] * phase.features[420 * k + at],
        0,
      );
      expected += (phase.targets[at] - fitted) ** 2;
    }
  });
  assertClose(createObjective(phase, { count: 4, damping: 0 })(points), expected, 1e-6);
  assertClose(pseudoInverse([1, 1, 2, 2, 0, 0], 2, 1e-12), [0.1, 0.2, 0, 0.1, 0.2, 0], 1e-12);
});

Deno.test("the search finds a known optimum, never gets worse, and follows its seed", () => {
  const best = [0, 17, 39];
  const cost = (points) => points.reduce((sum, k, i) => sum + Math.abs(k - best[i]), 0);
  const settings = { parents: 10, children: 10, generations: 500, mutation: 0.9, goal: 0 };
  const search = (seed) =>
    searchPoints(cost, { count: 3, total: 40 }, { ...settings, random: seededRandom(seed) });
  const { points, history } = search(1);
  assert.deepEqual(points, best);
  assert.ok(
    history.length < 500 && history.every((value, g) => g === 0 || value <= history[g - 1]),
  );
  assert.deepEqual(search(1).history, history);
  assert.notDeepEqual(search(2).history, history);
});

Deno.test("an elastic step has the cell's stiffness and no eigenstrain", async () => {
  const material = await makeMaterial(law);
  const strain = [1e-4, 0, -2e-4, 3e-4, 0, 1e-4];
  const { stress, tangent, state } = respond(material, strain);
  const { stiffness } = await runStage("precompute/stiffness", {
    cell,
    phases,
    element: trained.element,
  });
  assertClose(tangent, stiffnessFromVoigt(stiffness), 1e-6);
  assertClose(stress, times(tangent, strain), 1e-12);
  assert.equal(material.measures.eigenstrain(state), 0);
});

Deno.test("the tangent matches differences along random paths", async () => {
  const material = await makeMaterial({ ...law, tolerance: 1e-13 });
  const random = seededRandom(3);
  const draw = (size) => Array.from({ length: 6 }, () => size * (random() - 0.5));
  for (let k = 0; k < 15; k++) {
    const [first, turn] = [draw(0.025), draw(0.006)];
    const { state } = respond(material, first);
    assertTangent(material, first.map((e, i) => 1.1 * e + turn[i]), { state, h: 1e-8 });
  }
});

Deno.test("the stress is the paper's fixed point: the mean of the phases' stresses", async () => {
  const material = { ...law, phaseMeans: true };
  const { history } = await runStage("solve/point", { material, path: mixed });
  const mean = (name) =>
    history[`matrix.${name}`].map((value, k) =>
      cell.fractions.matrix * value + cell.fractions.fibre * history[`fibre.${name}`][k]
    );
  for (const name of ["s11", "s13", "e11", "e22", "g13"]) {
    assertClose(mean(name), history[name], 1e-4, name);
  }
  const elastic = history["matrix.g13"].map((g, k) => g - history["matrix.gp13"][k]);
  assertClose(history["matrix.s13"], elastic.map((g) => g * 3800 / 2.64), 1e-5);
  assert.ok(history["matrix.gp13"].at(-1) > 1e-3);
});

Deno.test("the best set is kept, and its error is that of the law against the cell", async () => {
  const { errors, error, set } = model;
  const worst = errors.stress.map((stress, k) => Math.max(stress, errors.strain[k]));
  assert.equal(error, Math.min(...worst));
  assert.equal(set, errors.set[worst.indexOf(error)]);
  assert.ok(error < 0.1, `${error}`);
  const { history } = await runStage("solve/point", { material: law, path: mixed });
  const size = (row, entry) => Math.hypot(entry("s11", row), Math.SQRT2 * entry("s13", row));
  const reference = trained.validation.history;
  const largest = (entry) => Math.max(...history.time.map((_, row) => size(row, entry)));
  const gap = largest((name, row) => history[name][row] - reference[name][row]);
  assertClose(
    errors.stress[worst.indexOf(error)],
    gap / largest((name, row) => reference[name][row]),
    1e-5,
  );
  const log = {};
  const { weights, validation } = trained;
  await runStage("train/solver-free", { weights, phases, validation, within: error / 2 }, { log });
  assert.match(log.rejected, /not within/);
});

Deno.test("the law warns when, and only when, it leaves its training range", async () => {
  const log = {};
  await runStage("solve/point", { material: law, path: mixed }, { log });
  assert.deepEqual(log.warnings, []);
  const path = [{ to: { e12: 0.06 } }, { to: { e12: 0.055 } }];
  const { history } = await runStage("solve/point", { material: law, path }, { log });
  assert.match(log.warnings.join(), /left its training range/);
  assertClose(
    history.extrapolation.at(-1),
    Math.max(...history.eigenstrain) / model.range - 1,
    1e-12,
  );
});

Deno.test("the law warns on a cycle that goes back further than its validation did", async () => {
  const log = {};
  const ends = [{ e11: 0.01 }, { g12: 0.015 }, { e11: -0.01 }, { g12: -0.015 }];
  const path = [{ cycles: 2, path: ends.map((to) => ({ to, steps: 3 })) }];
  await runStage("solve/point", { material: law, path }, { log });
  assert.match(log.warnings.join(), /left its training range in reversals/);
});

Deno.test("the law serves as a phase of a cell and in a structure", async () => {
  const path = [{ to: { e11: 0.012 }, steps: 4 }];
  const both = { matrix: law, fibre: law };
  const layers = await formula([2, 1], { fibre: "x < 0.5" });
  const { stress } = await runStage("solve/point", { material: law, path, unlisted: "fixed" });
  const nested = await runStage("solve/cell", {
    cell: layers,
    phases: both,
    path,
    unlisted: "fixed",
  });
  assertClose(nested.stress, stress, 1e-7);
  const mesh = await runStage("structure/box", { size: [1, 1], divisions: [1, 1] });
  const boundary = ["xmin", "xmax"].map((at) => ({ at, gradient: [[0.012, 0], [0, 0]] }));
  const { reactions } = await runStage("solve/macro", {
    mesh,
    material: law,
    loading: { steps: 4, boundary },
  });
  assertClose(reactions.xmax[0], stress[0], 1e-7);
});

Deno.test("a homogeneous cell, whose eigenstrains span only five directions, is exact", async () => {
  const same = await train({
    cell: await formula([2, 1], { fibre: "x < 0.5" }),
    phases: { matrix, fibre: matrix },
  });
  assert.ok(same.model.error < 1e-5, `${same.model.error}`);
});

Deno.test("a mesh with a hole and three phases trains to within 10%", async () => {
  const circles = [[0.27, 0.3, 0.2, "fibre"], [0.72, 0.3, 0.12, "hole"], [
    0.55,
    0.73,
    0.18,
    "filler",
  ]];
  const mesh = await runStage("cell/fibre-mesh", { circles, element: "tri3", elementSize: 0.2 });
  const filler = { law: "elastic", E: 1000, nu: 0.3 };
  const { model, snapshots } = await train({ cell: mesh, phases: { matrix, fibre, filler } });
  assert.deepEqual(snapshots.candidates.map(({ name }) => name), ["matrix", "fibre"]);
  assert.ok(model.error < 0.1, `${model.error}`);
});

Deno.test("what cannot be trained, or was trained on something else, is refused", async () => {
  const { concentration, runs, weights, element } = trained;
  const refused = (uses, inputs, message) =>
    assert.rejects(runStage(`train/solver-free${uses}`, inputs), message);
  const solver = { cell, phases, element };
  const softer = { fibre, matrix: { ...matrix, yield: 20 } };
  const given = { cell, phases, concentration };
  const slight = await runStage("train/solver-free-run", {
    ...solver,
    path: [{ to: { e12: 1e-4 }, steps: 2 }],
  });
  await assert.rejects(
    makeMaterial({ ...law, phases: softer }),
    /phases differ from those of the training/,
  );
  await refused(
    "-snapshots",
    { ...given, runs: runs.slice(0, 5) },
    /runs never load the component 12/,
  );
  await refused("-snapshots", { ...given, runs: runs.with(5, slight) }, /fewer than two steps/);
  await refused("-snapshots", { ...given, runs, phases: softer }, /must have this stage's phases/);
  await refused("-points", { snapshots, points: { matrx: 3 } }, /did you mean "matrix"/);
  await refused("", { weights, phases, validation: runs[2] }, /validation follows a training path/);
  await refused(
    "-run",
    { ...solver, path: [{ to: { F11: 1.1 } }] },
    /path must be of small strains/,
  );
  await refused("-run", { ...solver, path: [{ to: { e11: 0.1 }, steps: 1e6 }] }, /above the limit/);
  const heated = { fibre, matrix: { ...matrix, expansion: 1e-5 } };
  await refused("-run", { ...solver, phases: heated, path: mixed }, /expansion cannot be trained/);
});
