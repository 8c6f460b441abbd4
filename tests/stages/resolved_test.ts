import assert from "node:assert/strict";
import { ALUMINIUM, box, cantilever, macro, rollers, voxels } from "../fem/support.ts";
import { assertClose } from "../support/numbers.ts";
import { runStage } from "../support/stages.ts";

const MATRIX = { law: "j2", E: 3500, nu: 0.35, yield: 60, hardening: 300 };
const phases = { matrix: MATRIX, fibre: { law: "elastic", E: 72000, nu: 0.22 } };
const cell = voxels([3, 3, 1], ["matrix", "fibre"], (i, j) => Number(i === 1 && j === 1));
const layers = voxels([2, 1, 1], ["matrix", "fibre"], (i) => i);
const check = (solved, more, options) =>
  runStage("compare/resolved", { macro: solved, cell, phases, ...more }, options);
const peak = (values) => Math.max(...values.map(Math.abs));
const gap = (a, b) => peak(a.map((x, k) => x - b[k])) / peak(b);

const run = (to) =>
  runStage("train/hyper-reduced-run", {
    cell,
    phases,
    element: "hex8-bbar",
    path: [{ to: { ...to, e33: 0 }, steps: 4 }],
  });
const runs = [await run({ e11: 0.06 }), await run({ g12: 0.08 })];

/** A good and a poor model of `cell`. */
const GOOD = {
  law: "hyper-reduced",
  phases,
  model: await runStage("train/hyper-reduced", {
    cell,
    phases,
    basis: await runStage("train/hyper-reduced-basis", { cell, phases, runs, modes: 3 }),
    validation: await run({ e11: 0.03, g12: 0.03 }),
  }),
};
const POOR = {
  law: "eigenstrain",
  phases,
  influence: await runStage("precompute/influence", { cell, phases, element: "hex8-bbar" }),
};

Deno.test("the estimate of the reaction's error is that against FE², through a reversal", async () => {
  const mesh = await box([3, 1], [4, 2]);
  const path = [{ to: 1, steps: 4 }, { to: -0.5, steps: 4 }];
  const loading = cantilever(mesh, { displace: { y: 0.3 } }, { path });
  const exact = { law: "full-field", cell, phases, element: "hex8-bbar", tolerance: 1e-6 };
  const solve = (material) => macro({ mesh, loading, material, integration: "bbar" });
  const truth = (await solve(exact)).history["xmax.fy"];
  for (const material of [GOOD, POOR]) {
    const solved = await solve(material);
    const { reaction, force, error, stress } = await check(solved);
    const actual = gap(solved.history["xmax.fy"], truth);
    assertClose(force.model, solved.history["xmax.fy"], 1e-5);
    assert.ok(gap(force.resolved, truth) < reaction.uncertainty + 0.2 * actual);
    const whole = await check(solved, { points: 32 });
    assert.equal(whole.reaction.uncertainty, 0);
    assert.ok(Math.abs(whole.reaction.error - actual) < 0.2 * actual);
    assert.ok(gap(whole.force.resolved, truth) < 0.3 * actual);
    assert.ok(Math.abs(reaction.error - whole.reaction.error) < reaction.uncertainty);
    assert.ok(error >= stress.worst && stress.worst >= Math.max(stress.hotSpot, stress.mean));
  }
});

Deno.test("the estimated reaction is that of a DNS", async () => {
  const mesh = await box([4, 2], [4, 2]);
  const boundary = [...rollers(mesh), { at: "xmax", displace: { x: 0.16 } }];
  const given = { mesh, loading: { boundary, steps: 4 }, integration: "bbar" };
  const dns = await runStage("solve/dns", { ...given, cell, phases, cellSize: 0.5 });
  const truth = dns.history["xmax.fx"];
  for (const material of [GOOD, POOR]) {
    const solved = await macro({ ...given, material });
    const { reaction } = await check(solved, { points: 4 });
    const actual = gap(solved.history["xmax.fx"], truth);
    assert.ok(Math.abs(reaction.error - actual) < 0.005 + 0.2 * actual);
  }
});

Deno.test("a model 10% too stiff is 10% off, under forces and in a hold too", async () => {
  const mesh = await box([3, 1], [6, 2]);
  const path = [{ to: 1, steps: 1 }, { to: 1, steps: 1 }, { to: -1, steps: 2 }];
  const same = { matrix: ALUMINIUM, fibre: ALUMINIUM };
  for (const load of [{ force: { y: 5 } }, { displace: { y: 0.01 } }]) {
    const loading = cantilever(mesh, load, { path });
    const solved = await macro({ mesh, loading, material: { ...ALUMINIUM, E: 77000 } });
    const log = {};
    const found = await check(solved, { phases: same, within: 0.05 }, { log });
    assertClose([found.reaction.error, ...Object.values(found.stress)], [0.1, 0.1, 0.1, 0.1], 1e-4);
    assertClose(found.force.model, solved.history["xmax.fy"], 0.03);
    assert.match(log.rejected, /the error is 0.1, which is not within 0.05/);
    assert.deepEqual(log.asks.map(({ inputs }) => inputs.element), Array(12).fill("hex8"));
  }
});

const TURNED = { orientation: { axis: [0, 0, 1], angle: 30 } };
const hot = { temperature: [[0, 293.15], [1, 350]] };
const expanding = { ...phases, matrix: { ...MATRIX, expansion: 6e-5 } };
const viscous = {
  ...phases,
  matrix: { ...MATRIX, viscosity: { flow: "perzyna", rate: 1, exponent: 1 } },
};
const settings = {
  "in plane stress, turned": { solve: { plane: "stress" }, own: TURNED },
  "in generalised plane strain, tilted": {
    solve: { plane: "generalised" },
    own: { orientation: { axis: [1, 2, 3], angle: 50 } },
  },
  "in plane stress, tilted": {
    solve: { plane: "stress" },
    own: { orientation: { axis: [1, 2, 3], angle: 50 } },
  },
  "at finite strain in plane stress": {
    solve: { kinematics: "finite", plane: "stress" },
    own: TURNED,
  },
  "with a grading": { solve: { grading: "1 + x" } },
  "with mixed elements": { solve: { integration: "mixed" }, element: "quad8" },
  "with phases that expand": { loading: hot, phases: expanding },
  "with an expansion of its own": { loading: hot, own: { expansion: [1e-4, 2e-5, 0], ...TURNED } },
  "with a viscous phase": { loading: { time: 0.1 }, phases: viscous },
};

for (const [name, { solve, own, loading, element, ...more }] of Object.entries(settings)) {
  Deno.test(`the resolved cell itself has no error ${name}`, async () => {
    const mesh = await box([2, 1], element ? [1, 1] : [2, 1], element);
    const micro = { cell: layers, phases, ...more };
    const solved = await macro({
      mesh,
      material: { law: "full-field", ...micro, ...own, tolerance: 1e-13 },
      loading: cantilever(mesh, { displace: { y: 0.1 } }, { steps: 2, ...loading }),
      ...solve,
    });
    const { error, reaction } = await check(solved, { ...micro, points: 4, tolerance: 1e-8 });
    assert.ok(error < 1e-5 && reaction.error < 1e-5, `${error}`);
    const recovered = await runStage("solve/recover", { macro: solved, ...micro });
    assert.ok(recovered.error < 1e-5, `${recovered.error}`);
  });
}

Deno.test("the paths are the points' own, hottest first, and thermal load has no reaction", async () => {
  const mesh = await box([2, 1], [4, 2]);
  const loading = cantilever(mesh, { displace: { y: 0.1 } }, { steps: 3, time: 6 });
  const solved = await macro({ mesh, loading, material: { ...MATRIX, ...TURNED }, fields: "all" });
  const log = {};
  const { paths, points, position, strain } = await check(solved, { points: 5 }, { log });
  assert.equal(log.asks[0].inputs.element, "hex8-bbar");
  assert.deepEqual(paths[0].map(({ time, steps }) => [time, steps]), Array(3).fill([2, 1]));
  for (const [p, path] of paths.entries()) {
    const { history } = await runStage("solve/point", { material: MATRIX, path });
    assertClose(peak(history.mises), points.model[p], 1e-5);
  }
  const everyPoint = await runStage("solve/recover", { macro: solved, cell, phases });
  assert.deepEqual(position, everyPoint.position);
  assertClose(strain, peak(points.strain), 1e-6);

  const boundary = ["xmin", "xmax"].map((at) => ({ at, fix: ["x", "y"] }));
  const material = { ...MATRIX, expansion: 5e-5 };
  const heated = await macro({ mesh, material, loading: { boundary, steps: 1, ...hot } });
  const found = await check(heated, { points: 4 });
  assert.equal(found.reaction, undefined);
  assert.equal(found.paths[0][0].to.temperature, 350);
});

Deno.test("of several materials, only the one that stands for the cell is judged", async () => {
  const bar = await box([2, 1], [2, 1]);
  const blocks = [{ ...bar.blocks[0], regionOf: Uint32Array.of(0, 1) }];
  const mesh = { ...bar, regions: ["steel", "ply"], blocks };
  const plain = (E) => ({ law: "elastic", E, nu: 0 });
  const loading = { boundary: [...rollers(mesh), { at: "xmax", displace: { x: 0.01 } }], steps: 1 };
  const solve = (ply) => macro({ mesh, loading, materials: { steel: plain(3), ply } });
  const micro = { cell: layers, phases: { matrix: plain(1), fibre: plain(1) } };
  const solved = await solve(plain(1.01));
  await assert.rejects(check(solved, micro), /region is missing.*steel or ply/);
  await assert.rejects(check(solved, { ...micro, region: "plie" }), /expected one of steel, ply/);
  const { stress, reaction, position } = await check(solved, { ...micro, region: "ply" });
  assert.ok(position[0] > 1);
  // Two springs in series.
  const exact = (1 / 3 + 1) / (1 / 3 + 1 / 1.01) - 1;
  assertClose([stress.worst, reaction.error], [0.01, exact], 5e-3);
  const resolved = await solve({ law: "full-field", ...micro });
  assert.ok((await check(resolved, micro)).error < 1e-6);
  assert.ok((await runStage("solve/recover", { macro: resolved, ...micro })).position[0] > 1);
});

Deno.test("a smooth cell is replayed, and its peaks are those of its layers", async () => {
  const stack = [{ phase: "matrix", thickness: 3 }, { phase: "fibre", thickness: 2 }];
  const cell = await runStage("cell/laminate", { grid: [1, 1], layers: stack, smooth: true });
  const whole = await runStage("cell/laminate", { grid: [1, 5], layers: stack });
  const mesh = await box([2, 1], [2, 1]);
  const loading = cantilever(mesh, { displace: { y: 0.1 } }, { steps: 2 });
  const solved = await macro({
    mesh,
    loading,
    material: { law: "full-field", cell: whole, phases },
  });
  assert.ok((await check(solved, { cell, points: 4 })).error < 1e-3);
  const peaks = async (cell) =>
    Object.values((await runStage("solve/recover", { macro: solved, cell, phases })).peaks);
  assertClose(await peaks(cell), await peaks(whole), 1e-5);
});
