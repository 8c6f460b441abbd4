import assert from "node:assert/strict";
import { Project, ran } from "../support/project.ts";

const study = `
params:
  phases:
    matrix: { law: j2, E: 3800, nu: 0.32, yield: 28, kinematic: 380 }
    fibre: { law: elastic, E: 9000, nu: 0.2 }
stages:
  cell: { uses: cell/fibres, with: { fraction: 0.26, grid: [4, 4] } }
  concentration: { uses: precompute/concentration, with: { cell: =cell, phases: =phases } }
  runs:
    uses: train/solver-free-run
    each: { to: [{ e11: 0.03 }, { e22: 0.03 }, { e33: 0.03 }, { e23: 0.03 }, { e13: 0.03 }, { e12: 0.03 }] }
    with: { cell: =cell, phases: =phases, path: [{ to: =to, steps: 8 }] }
  validation:
    uses: train/solver-free-run
    with: { cell: =cell, phases: =phases, path: [{ to: { e11: 0.01, e12: 0.005 }, steps: 5 }] }
  snapshots:
    uses: train/solver-free-snapshots
    with: { cell: =cell, phases: =phases, concentration: =concentration, runs: =runs }
  points: { uses: train/solver-free-points, with: { snapshots: =snapshots, points: 4, sets: 2 } }
  weights: { uses: train/solver-free-weights, with: { snapshots: =snapshots, points: =points } }
  model:
    uses: train/solver-free
    with: { weights: =weights, phases: =phases, validation: =validation, within: 0.1 }
`;

Deno.test("an edit repeats only the steps of training that it affects", async () => {
  await using project = new Project({ "study.yaml": study });
  assert.equal(ran(await project.run()).length, 13);
  project.edit("study.yaml", "points: 4", "points: 6");
  assert.deepEqual(ran(await project.run()).sort(), ["model", "points", "weights"]);
  project.edit("study.yaml", "e12: 0.03", "e12: 0.04");
  assert.deepEqual(ran(await project.run()).sort(), [
    "model",
    "points",
    "runs[6]",
    "snapshots",
    "weights",
  ]);
  project.edit("study.yaml", "yield: 28", "yield: 30");
  const again = ran(await project.run());
  assert.deepEqual([again.length, again.includes("concentration")], [11, false]);
});

Deno.test("a choice of model solves nothing again for another limit, and only what a new size needs", async () => {
  await using project = new Project({
    "study.yaml": `${study.slice(0, study.indexOf("  concentration:"))}
  choice:
    uses: compare/models
    with:
      { cell: =cell, phases: =phases, paths: [[{ to: { e11: 0.03 }, steps: 2 }, { to: { e11: 0 }, steps: 2 }]],
        within: 0.9, partitions: [1], points: [], modes: [], network: false }`,
  });
  const solved = ({ points: [{ stages }] }) =>
    stages.choice.asked.filter(({ status }) => status === "ran").map(({ name }) => name);
  assert.ok(solved(await project.run("--jobs", "1")).includes("trial/path 1"));
  project.edit("study.yaml", "within: 0.9", "within: 0.8");
  const again = await project.run("--jobs", "1");
  assert.deepEqual([ran(again), solved(again)], [["choice"], []]);
  assert.match(again.stderr, /the model ".*" differs from the resolved cell by .*; speed-up \d/);
  project.edit("study.yaml", "partitions: [1]", "partitions: [1, 2]");
  assert.deepEqual(solved(await project.run("--jobs", "1")).sort(), [
    "trial",
    "trial/eigenstrain, 2 partitions",
    "trial/eigenstrain, 2 partitions: influence",
  ]);
});
