import assert from "node:assert/strict";
import { assertClose, assertTangent, respond } from "../support/numbers.ts";
import { makeMaterial, runStage } from "../support/stages.ts";

const matrix = { law: "j2", E: 68900, nu: 0.33, yield: 240, hardening: 14000 };
const fibre = { law: "elastic", E: 379200, nu: 0.21 };
const formula = (grid, condition) =>
  runStage("cell/formula", { grid, regions: { fibre: condition } });
const round = await formula([8, 8], "hypot(x - 0.5, y - 0.5) < 0.3");
const path = [{ to: { e11: 0.012, g12: 0.004 }, steps: 4 }, {
  to: { e11: 0, g13: 0.01 },
  steps: 4,
}];
const history = (material) => runStage("solve/point", { material, path });

async function reduced(cell, phases, partitions) {
  return {
    law: "eigenstrain",
    influence: await runStage("precompute/influence", { cell, phases, partitions }),
    phases,
  };
}

async function errorOf(material, cell, phases) {
  const [candidate, reference] = [
    await history(material),
    await history({ law: "full-field", cell, phases }),
  ];
  return (await runStage("compare/curves", { candidate, reference, x: "time", y: "s11" })).error;
}

Deno.test("the influence tensors obey the averaging and reciprocal theorems", async () => {
  const phases = { matrix, fibre };
  const { tensors: { A, P, L, fractions: c }, partitions: n, stiffness } =
    (await reduced(round, phases, 3)).influence;
  assert.equal(n, 6);
  assertClose(
    stiffness,
    (await runStage("precompute/stiffness", { cell: round, phases, element: "hex8-bbar" }))
      .stiffness,
    1e-7,
  );
  const six = [0, 1, 2, 3, 4, 5];
  const mean = (entry) => c.reduce((sum, fraction, a) => sum + fraction * entry(a), 0);
  assertClose(
    six.map((i) => six.map((j) => mean((a) => A[36 * a + 6 * i + j]))),
    six.map((i) => six.map((j) => +(i === j))),
    1e-9,
  );
  const work = (row, column) => {
    const a = Math.floor(row / 6);
    return c[a] * six.reduce((sum, k) => sum + L[6 * row + k] * P[6 * n * column + 6 * a + k], 0);
  };
  const all = Array.from({ length: 6 * n }, (_, i) => i);
  assertClose(
    all.map((j) => six.map((i) => mean((a) => P[6 * n * j + 6 * a + i]))),
    all.map(() => six.map(() => 0)),
    1e-9,
  );
  assertClose(
    all.map((i) => all.map((j) => work(i, j))),
    all.map((i) => all.map((j) => work(j, i))),
    1e-7,
  );
});

Deno.test("a laminate and a homogeneous cell are exact with one partition a phase", async () => {
  const layers = await formula([1, 5, 1], "y < 0.4");
  const ply = { ...matrix, E: 2e5, kinematic: 3000, orientation: { euler: [10, 20, 30] } };
  for (const phases of [{ matrix, fibre }, { matrix, fibre: ply }]) {
    const model = await reduced(layers, phases, 4);
    assert.equal(model.influence.partitions, 2);
    assert.ok(await errorOf(model, layers, phases) < 1e-6);
  }
  const same = await reduced(round, { matrix, fibre: matrix }, 4);
  assertClose((await history(same)).stress, (await history(matrix)).stress, 1e-7);
});

for (const [name, second] of Object.entries({ fibres: fibre, holes: { law: "void" } })) {
  Deno.test(`the error against the resolved cell falls as partitions are added (${name})`, async () => {
    const phases = { matrix, fibre: second };
    const errors = [];
    for (const count of [1, 4, 12, 48]) {
      errors.push(await errorOf(await reduced(round, phases, { matrix: count }), round, phases));
    }
    assert.ok(errors.every((error, i) => i === 0 || error < errors[i - 1]), `${errors}`);
    assert.ok(errors[3] < errors[0] / 3, `${errors}`);
  });
}

Deno.test("with a partition for each one-point voxel, the model is the resolved cell", async () => {
  const cell = await formula([5, 3], "x + 1.3 y < 0.8 and x > 0.2");
  const [phases, element] = [{ matrix, fibre }, "hex8-reduced"];
  const influence = await runStage("precompute/influence", {
    cell,
    phases,
    element,
    partitions: 15,
  });
  const model = await history({ law: "eigenstrain", influence, phases });
  assertClose(
    model.stress,
    (await history({ law: "full-field", cell, phases, element })).stress,
    1e-6,
  );
});

Deno.test("the tangent matches differences, in 2D and 3D, in and out of the plane", async () => {
  const ball = await formula([4, 4, 4], "hypot(x - 0.4, y - 0.4, z - 0.4) < 0.3");
  for (const cell of [round, ball]) {
    const model = await reduced(cell, { matrix, fibre: { ...matrix, E: 2e5, yield: 600 } }, 3);
    const material = await makeMaterial({ ...model, tolerance: 1e-13 });
    const { state } = respond(material, [0.008, -0.004, 0, 0, 0, 0.003]);
    assert.ok(material.measures.plasticStrain(state) > 1e-3);
    for (
      const strain of [[0.01, -0.006, 0, 0, 0, 0.008], [0.002, 0.004, 0.003, 0.009, -0.005, 0], [
        0.007,
        -0.004,
        0,
        0,
        0,
        0.002,
      ]]
    ) {
      assertTangent(material, strain, { state });
    }
  }
});

Deno.test("phases that differ from those of the influence tensors are refused", async () => {
  const model = await reduced(round, { matrix, fibre }, 1);
  await assert.rejects(
    makeMaterial({ ...model, phases: { matrix, fibre: { ...fibre, nu: 0.2 } } }),
    /"fibre" has other elastic constants/,
  );
  await assert.rejects(
    makeMaterial({ ...model, phases: { matrix } }),
    /no material for the cell's phase "fibre"/,
  );
  await assert.rejects(reduced(round, { matrix, fibre }, 400), /above the limit of 512/);
});
