import assert from "node:assert/strict";
import { sampleGroups } from "../../../src/methods/network/samples.ts";
import { train } from "../../../src/methods/network/training.ts";
import { linearMaterial } from "../../../src/materials/linear.ts";
import { identity } from "../../../src/numerics/dense.ts";
import { WEIGHTS } from "../../../src/numerics/mandel.ts";
import { assertClose, assertTangent, respond } from "../../support/numbers.ts";
import { makeMaterial, runStage } from "../../support/stages.ts";

const matrix = { law: "j2", E: 3500, nu: 0.35, yield: 60, hardening: 100 };
const fibre = { law: "elastic", E: 72000, nu: 0.22 };
const phases = { matrix, fibre };
const STRESSES = ["s11", "s22", "s33", "s23", "s13", "s12"];
const CYCLE = [{ e11: 0.025, e33: 0 }, { g12: 0.03 }, { e11: -0.02 }, { g12: -0.03 }, { e11: 0.02 }]
  .map((to) => ({ to, steps: 3 }));

const fibres = () =>
  runStage("cell/fibres", { fraction: 0.35, count: 2, arrangement: "random", grid: [10, 10] });

let shared;
async function trained() {
  if (shared) return shared;
  const [cell, log] = [await fibres(), {}];
  const model = await runStage("train/network", { cell, phases, strain: 0.04, within: 0.1 }, {
    log,
  });
  return shared = { cell, model, log };
}

/** The largest difference in some columns over the reference's largest, and the law's warnings. */
async function against({ cell, model }, phases, path, columns = STRESSES) {
  const log = {};
  const material = { law: "network", model, phases };
  const found = await runStage("solve/point", { material, path }, { log });
  const exact = await runStage("solve/cell", {
    cell,
    phases,
    path,
    element: "hex8-bbar",
    tolerance: 1e-5,
  });
  const largest = (of) =>
    Math.max(
      ...exact.history.time.map((_, k) =>
        Math.hypot(...columns.map((c, i) => WEIGHTS[i] * of(c, k)))
      ),
    );
  const error = largest((c, k) => found.history[c][k] - exact.history[c][k]) /
    largest((c, k) => exact.history[c][k]);
  return { error, warnings: log.warnings };
}

Deno.test("a trained network follows the resolved cell round a cycle, as it states", async () => {
  const { model, log } = await trained();
  assert.deepEqual([log.warnings, log.rejected], [[], undefined]);
  assert.ok(model.error.mean < 0.025 && model.error.worst < 0.05, JSON.stringify(model.error));
  const { error, warnings } = await against(await trained(), phases, CYCLE);
  assert.ok(error < 1.5 * model.error.worst, `${error} for ${model.error.worst}`);
  assert.deepEqual(warnings, []);
});

Deno.test("training sees the layers of a smooth cell, each with its own volume and stress", async () => {
  const cell = await runStage("cell/laminate", {
    grid: [1, 1],
    layers: [{ phase: "matrix", thickness: 0.65 }, { phase: "fibre", thickness: 0.35 }],
    smooth: true,
  });
  assertClose(sampleGroups(cell, [true, true]).map(({ volume }) => volume), [0.65, 0.35], 1e-12);
  const model = await runStage("train/network", { cell, phases, strain: 0.04, within: 0.1 });
  assert.ok((await against({ cell, model }, phases, CYCLE)).error < 0.01);
});

Deno.test("the validation paths are in no fit, and no solve locks", async () => {
  const { log: { asks } } = await trained();
  const runs = asks.filter(({ uses }) => uses.endsWith("/run"));
  assert.ok(runs.every(({ inputs }) => inputs.element === "hex8-bbar"));
  const fitted = Math.max(...asks.map(({ inputs }) => inputs.paths?.length ?? 0));
  assert.equal(runs.filter(({ name }) => name.startsWith("path")).length, fitted + 16);
});

Deno.test("a network has the cell's stiffness, a consistent tangent and the phases' means", async () => {
  const { cell, model } = await trained();
  const solver = { cell, phases, element: "hex8-bbar" };
  const law = { law: "network", model, phases };
  const slight = [{ to: { e11: 1e-4, g12: 2e-4, g13: -1e-4 }, steps: 1 }];
  assert.ok((await against({ cell, model }, phases, slight)).error < 0.005);

  const material = await makeMaterial(model.material);
  const { state } = respond(material, [0.02, -0.01, 0, 0.005, 0, 0.01]);
  assertTangent(material, [0.025, -0.02, 0.001, 0, 0.01, 0.01], { state, tolerance: 1e-4 });

  const path = [{ to: { e11: 0.03, e33: 0, g12: 0.02 }, steps: 4 }];
  const { fields } = await runStage("solve/cell", { ...solver, path, fields: "final" });
  const { history } = await runStage("solve/point", {
    material: { ...law, phaseMeans: true },
    path,
  });
  cell.phases.forEach((name, phase) => {
    const voxels = [...cell.labels.keys()].filter((v) => cell.phaseOf[cell.labels[v]] === phase);
    const exact = STRESSES.map((_, i) =>
      voxels.reduce((sum, v) => sum + fields.stress[6 * v + i], 0) / voxels.length
    );
    assertClose(STRESSES.map((s) => history[`${name}.${s}`].at(-1)), exact, 0.05, name);
  });
});

Deno.test("a network stays usable with other parameters, a viscous matrix and heat", async () => {
  const viscosity = { flow: "perzyna", rate: 0.5, exponent: 2 };
  for (const edit of [{ yield: 42 }, { yield: 78 }, { viscosity }]) {
    const edited = { matrix: { ...matrix, ...edit }, fibre };
    const { error, warnings } = await against(await trained(), edited, CYCLE);
    assert.ok(error < 0.05, `${error} with ${JSON.stringify(edit)}`);
    assert.deepEqual(warnings, []);
  }
  const expanding = {
    matrix: { ...matrix, expansion: 6e-5 },
    fibre: { ...fibre, expansion: 5e-6 },
  };
  const cooled = [{ to: { temperature: 170 }, steps: 3 }];
  const { error } = await against(await trained(), expanding, cooled, ["e11", "e22", "e33"]);
  assert.ok(error < 0.02, `${error} in thermal strain`);
});

Deno.test("a network warns of larger strains and of very different phases", async () => {
  const { model } = await trained();
  const warningsOf = async (material, e22) => {
    const log = {};
    await runStage("solve/point", { material, path: [{ to: { e22 } }] }, { log });
    return log.warnings.join();
  };
  assert.match(await warningsOf(model.material, 0.06), /left its training range in size/);
  const weak = { law: "network", model, phases: { matrix: { ...matrix, yield: 10 }, fibre } };
  assert.match(await warningsOf(weak, 0.01), /in the ratios of its phases' properties/);
  for (const [other, kind] of [[matrix, "not linear"], [{ law: "void" }, "a void"]]) {
    await assert.rejects(
      warningsOf({ law: "network", model, phases: { matrix, fibre: other } }, 0.01),
      new RegExp(`phases.fibre is ${kind}, but was linear when the network was trained`),
    );
  }
});

Deno.test("a network of a laminate with pores in it is small and exact", async () => {
  const regions = { fibre: "x < 0.25", pore: "x > 0.75" };
  const cell = await runStage("cell/formula", { grid: [4, 1], regions });
  const layers = { ...phases, pore: { law: "void" } };
  const model = await runStage("train/network", { cell, phases: layers, strain: 0.04 });
  assert.equal(model.points, 2);
  const path = [{ to: { e22: 0.03, e11: 0, g12: 0, g13: 0 }, steps: 4 }, {
    to: { g23: 0.03 },
    steps: 4,
  }];
  assert.ok((await against({ cell, model }, layers, path)).error < 1e-3);
});

Deno.test("training that cannot meet within says what it reached", async () => {
  const cell = await runStage("cell/formula", { grid: [4, 1], regions: { fibre: "x < 0.25" } });
  const log = {};
  const given = { cell, phases, strain: 0.04, within: 1e-15 };
  const { error } = await runStage("train/network", given, { log });
  assert.ok(error.worst > 1e-15);
  const reached = `error is ${Number((100 * error.worst).toPrecision(2))}% at worst`;
  assert.ok(log.rejected.includes(reached), log.rejected);
  assert.match(log.rejected, /not within 1e-13%; raise within/);
});

Deno.test("training refuses linear triangles, which lock, and paths at finite strain", async () => {
  const cell = await runStage("cell/fibre-mesh", { fraction: 0.3, element: "tri3" });
  await assert.rejects(
    runStage("train/network", { cell, phases, strain: 0.03 }),
    /cell cannot be trained on: .*elements lock.*use tri6/,
  );
  await assert.rejects(
    runStage("train/network", { cell, phases, strain: 0.03, paths: [[{ to: { F11: 1.1 } }]] }),
    /paths\[1\] must be at small strain/,
  );
});

/** The paths and modes of each trial, where a network's error is a given function of them. */
async function schedule(errorOf, within) {
  const unit = Float64Array.of(1, 0, 0, 0, 0, 0);
  const one = Float64Array.of(1);
  const run = { time: one, dt: one, temperature: one, strain: unit, stress: unit };
  const trials = await train({
    solve: () => Promise.resolve(Array(16).fill(run)),
    fit: (runs, { modes }) => Promise.resolve({ modes, error: errorOf(runs.length, modes) }),
    materialOf: ({ error }) =>
      Promise.resolve(linearMaterial(identity(6).map((c) => c * (1 + error)))),
  }, within);
  return trials.map(({ paths, points }) => `${paths}/${points.modes}`).join(" ");
}

Deno.test("training adds paths and modes until the target is met, or cannot be", async () => {
  assert.equal(await schedule(() => 0.001), "16/24 16/16 16/12 32/12");
  assert.equal(await schedule((paths) => 0.7 / paths), "16/24 32/24 48/24");
  assert.equal(await schedule(() => 0.1), "16/24 32/24 48/32 64/32");
  assert.equal(await schedule(() => 0.1, 0.001), "16/24 32/24 48/32 64/32");
  assert.equal(await schedule((paths) => 0.7 / paths, 0.012), "16/24 32/24 48/32 64/40 80/40");
});
