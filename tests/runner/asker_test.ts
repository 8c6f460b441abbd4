import assert from "node:assert/strict";
import { runStage } from "../support/stages.ts";

const folder = `${import.meta.dirname}/asking`;
const relay = (inputs, log = {}) => runStage("./relay.ts", inputs, { folder, log });
const steel = { law: "elastic", E: "200 GPa", nu: 0.3 };

Deno.test("an ask takes written inputs, and materials, paths and files already reduced", async () => {
  const { answers } = await relay({
    material: steel,
    path: [{ to: { e11: 0.001 } }],
    file: "path.csv",
    asks: [
      ["solve/point", { material: steel, path: [{ to: { e11: 0.002 } }] }],
      ["solve/point", { material: "material", path: "path" }],
      ["solve/point", { material: "material", path: "file" }],
    ],
  });
  assert.deepEqual(answers.map(({ stress }) => Math.round(stress[0])), [400, 200, 600]);
});

Deno.test("the asker can tell the ways in which an ask fails apart", async () => {
  const moods = ["rejects", "diverges", "breaks"].map((mood) => ["./moody.ts", { x: 1, mood }]);
  const asks = [...moods, ["./moody.ts", { x: 1, modd: "" }], ["solve/pont", {}]];
  const { answers } = await relay({ asks, catches: true });
  const kinds = ["Rejection", "SolverFailure", "other", "InputError", "InputError"];
  assert.deepEqual(answers.map(({ kind }) => kind), kinds);
  assert.deepEqual(answers[0].outputs, { y: 2 });
  assert.deepEqual(answers[3].path, ["modd"]);
  assert.match(answers[4].message, /did you mean "solve\/point"/);
});

Deno.test("a failure that is not caught names the task and its input", async () => {
  const asks = [["solve/point", { material: { ...steel, nu: 3 }, path: [{}] }, { name: "pull" }]];
  await assert.rejects(
    relay({ asks }),
    /it asked for "pull" \(solve\/point\), whose input material.nu must be above -1/,
  );
  await assert.rejects(
    relay({ asks: [["./moody.ts", { x: 1, mood: "diverges" }]] }),
    /it asked for .\/moody.ts, which failed: no convergence/,
  );
});

Deno.test("forty like warnings reach the user as one, and a quiet ask's not at all", async () => {
  const doubting = (options) => (_, x) => ["./moody.ts", { x, mood: "doubts" }, options(x)];
  const log = {};
  await relay({ asks: Array.from({ length: 40 }, doubting((x) => ({ name: `run ${x}` }))) }, log);
  assert.deepEqual(log.warnings, [
    'in "run 0" and likewise 39 more: the strain is 0 times too large in e11',
  ]);
  assert.equal(log.asks.length, 40);
  await relay({ asks: Array.from({ length: 2 }, doubting(() => ({ quiet: true }))) }, log);
  assert.deepEqual(log.warnings, []);
});
