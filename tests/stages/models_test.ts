import assert from "node:assert/strict";
import { material, z } from "../../src/mod.ts";
import { network } from "../../stages/compare/_models/_trained.ts";
import { assertClose } from "../support/numbers.ts";
import { reduce, runStage } from "../support/stages.ts";

const matrix = { law: "j2", E: 70e3, nu: 0.3, yield: 240, hardening: 10e3 };
const fibre = { law: "elastic", E: 380e3, nu: 0.2 };
const paths = [[{ to: { e11: 0.01, g12: 0.004, e33: 0 }, steps: 4 }, { to: { e11: 0 }, steps: 4 }]];
const few = { partitions: [1], points: [], modes: [], network: false };
const fibres = () => runStage("cell/fibres", { fraction: 0.3, grid: [6, 6] });

Deno.test("the cheapest model within the limit is chosen, and its material has the stated error", async () => {
  const [cell, phases, log] = [await fibres(), { matrix, fibre }, {}];
  const sizes = { partitions: [1], points: [4], modes: [1, 8], network: false };
  const choice = await runStage("compare/models", { cell, phases, paths, within: 0.01, ...sizes }, {
    log,
  });
  assert.equal(choice.model, "hyper-reduced, 8 modes");
  assert.equal(log.rejected, undefined);
  assert.ok(choice.models.every(({ cost, error }) => cost >= choice.cost || error > 0.01));
  for (const { model } of [...choice.models, { model: "reference" }]) {
    assert.ok(log.timings[model] > 0);
  }
  const tried = choice.models.map(({ model }) => model.split(",")[0]);
  for (const law of ["incremental-secant", "eigenstrain", "solver-free"]) {
    assert.ok(tried.includes(law), law);
  }
  assert.match(
    choice.unsuitable.find(({ model }) => model === "mori-tanaka").reason,
    /linear elastic/,
  );

  const again = {};
  const [model, resolved] = [
    await runStage("solve/point", { material: choice.material, path: paths[0] }, { log: again }),
    await runStage("solve/cell", { cell, phases, path: paths[0], element: "hex8-bbar" }),
  ];
  assert.deepEqual(again.warnings, []);
  const gaps = model.history.s11.map((s, k) => Math.abs(s - resolved.history.s11[k]));
  assert.ok(Math.max(...gaps) <= 1.5 * choice.error * Math.max(...resolved.history.s11));
});

Deno.test("any chosen law warns beyond the paths, and paths that never unload are warned of", async () => {
  const log = {};
  const pull = [{ to: { e11: 0.01, e33: 0 }, steps: 4 }];
  const inputs = { cell: await fibres(), phases: { matrix, fibre }, within: 1, ...few };
  const { material, model } = await runStage("compare/models", { ...inputs, paths: [pull] }, {
    log,
  });
  assert.equal(model, "eigenstrain, 1 partition");
  assert.deepEqual(log.warnings.map((text) => text.split(",")[0]), ["no path unloads"]);
  const solves = log.asks[0].asks.filter(({ inputs }) => inputs.cell);
  assert.ok(solves.length > 2 && solves.every(({ inputs }) => inputs.element === "hex8-bbar"));
  for (
    const [path, doubt] of [
      [pull, /^$/],
      [[{ to: { e11: 0.02, e33: 0 } }], /left its training range in size/],
      [[{ to: { g12: 0.008, e33: 0 } }], /left its training range in direction \(g12/],
      [[...pull, { to: { e11: -0.008 } }], /left its training range .*revers/],
    ]
  ) {
    await runStage("solve/point", { material, path }, { log });
    assert.match(log.warnings.join(), doubt);
  }
  await runStage("compare/models", { ...inputs, paths, element: "hex8" }, { log });
  assert.match(log.warnings.join(), /locks/);
  assert.doesNotMatch(log.warnings.join(), /unloads/);
});

Deno.test("the network is asked for with the strain of the paths, whatever the limit", async () => {
  const [cell, phases] = [await fibres(), { matrix, fibre }];
  const asked = [];
  const ask = (...given) => {
    asked.push(given);
    return Promise.resolve({ material: "trained", points: 16, modes: 12 });
  };
  const references = [{
    time: [0, 1],
    strain: Float64Array.of(0, 0, 0, 0, 0, 0, 3, 4, 0, 0, 0, 0),
  }];
  const problem = { cell, phases: await reduce(z.record(z.string(), material()), phases) };
  const [[name, made]] = network({ problem, references, seed: 7, network: true, ask });
  assert.deepEqual([name, (await made).material], ["network", "trained"]);
  assert.deepEqual(asked[0].slice(0, 2), ["train/network", { ...problem, strain: 5, seed: 7 }]);
});

Deno.test("an elastic laminate is matched by mean fields, and nothing is trained", async () => {
  const regions = { fibre: "y < 0.25" };
  const cell = await runStage("cell/formula", { grid: [2, 4], regions });
  const phases = { matrix: { law: "elastic", E: 3000, nu: 0.35 }, fibre };
  const choice = await runStage("compare/models", { cell, phases, paths, within: 0.001 });
  const errorOf = (name) => choice.models.find(({ model }) => model === name).error;
  assert.ok(errorOf("mori-tanaka") < 1e-3);
  assert.ok(errorOf("eigenstrain, 1 partition") < 1e-6);
  assert.match(choice.unsuitable.at(-1).reason, /nothing to train/);
});

Deno.test("fibres along any axis become cylinders along it", async () => {
  const errors = [];
  for (const [grid, a, b, along] of [[[6, 6, 1], "x", "y", "e33"], [[1, 6, 6], "y", "z", "e11"]]) {
    const regions = { fibre: `hypot(${a} - 0.5, ${b} - 0.5) < 0.3` };
    const cell = await runStage("cell/formula", { grid, regions });
    const pull = [[{ to: { [along]: 0.01 }, steps: 3 }]];
    const inputs = { cell, phases: { matrix, fibre }, paths: pull, within: 0.05, ...few };
    const { models, unsuitable } = await runStage("compare/models", inputs);
    assert.ok(unsuitable.some(({ reason }) => /more slender than 20 to 1/.test(reason)));
    errors.push(models.find(({ model }) => model === "incremental-secant").error);
  }
  assert.ok(errors[0] < 0.02, `${errors}`);
  assertClose(errors[1], errors[0], 1e-4);
});

Deno.test("the stage fails if no model is good enough, and refuses finite strain", async () => {
  const [inputs, log] = [
    { cell: await fibres(), phases: { matrix, fibre }, within: 1e-4, ...few },
    {},
  ];
  const { material } = await runStage("compare/models", { ...inputs, paths }, { log });
  assert.equal(material, undefined);
  assert.match(log.rejected, /no model is within 0.01%: the best is /);
  await assert.rejects(
    runStage("compare/models", { ...inputs, paths: [[{ to: { F11: 1.1 } }]] }),
    /paths\[1\] must be at small strain/,
  );
});
