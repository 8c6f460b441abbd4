import assert from "node:assert/strict";
import { regionMaterials } from "../../../src/materials/regions.ts";
import { material, phases as phasesSchema } from "../../../src/materials/spec.ts";
import { candidatesOf, trainingMatrix } from "../../../src/methods/hyper_reduced/criteria.ts";
import { CRITERIA } from "../../../src/methods/hyper_reduced/data.ts";
import { selectWeights } from "../../../src/methods/hyper_reduced/cubature.ts";
import { ReducedCell } from "../../../src/methods/hyper_reduced/model.ts";
import { onlineCell } from "../../../src/methods/hyper_reduced/online.ts";
import { addScaled, dot, norm, product } from "../../../src/numerics/dense.ts";
import { seededRandom } from "../../../src/numerics/random.ts";
import { aboutAxis } from "../../../src/numerics/rotation.ts";
import { assertClose, assertTangent, respond } from "../../support/numbers.ts";
import { makeMaterial, reduce, runStage } from "../../support/stages.ts";

const M = { law: "j2", E: 1, nu: 0.3, yield: 0.01, hardening: 0.016 };
const I = { law: "elastic", E: 10, nu: 0.3 };
const phases = { matrix: M, fibre: I };
const rubber = {
  matrix: { law: "neo-hooke", E: 1, nu: 0.3 },
  fibre: { law: "neo-hooke", E: 10, nu: 0.3 },
};
const leg = (to, steps = 5) => [{ to, steps }];
const PLANE = [{ e11: 0.04 }, { e22: 0.04 }, { g12: 0.06 }, { e11: 0.03, g12: 0.03 }, {
  e33: 0.04,
}];
const MIXED = leg({ e11: 0.025, g12: 0.015 });

const formula = (grid, fibre) => runStage("cell/formula", { grid, regions: { fibre } });
const voxels = () => formula([6, 6], "hypot(x - 0.4, y - 0.5) < 0.3");

/** The runs on some paths, and a function that makes a model from them. */
async function train(micro, paths, unseen, solver = {}) {
  const run = (path) => runStage("train/hyper-reduced-run", { ...micro, ...solver, path });
  const runs = [];
  for (const to of paths) runs.push(await run(leg(to)));
  const validation = await run(unseen);
  const model = async (truncation, selection, log) => {
    const basis = await runStage("train/hyper-reduced-basis", { ...micro, runs, ...truncation });
    return runStage("train/hyper-reduced", { ...micro, basis, validation, ...selection }, { log });
  };
  return {
    runs,
    validation,
    model,
    law: (model) => ({ law: "hyper-reduced", model, phases: micro.phases }),
  };
}

let shared;
const trained = async () => shared ??= await train({ cell: await voxels(), phases }, PLANE, MIXED);
const sum = (values) => values.reduce((a, b) => a + b, 0);

Deno.test("cubature keeps the volume and every integral with few positive weights", () => {
  for (let seed = 0; seed < 10; seed++) {
    const random = seededRandom(seed);
    const volumes = new Float64Array(200).map(() => 0.1 + random());
    const rows = [volumes.map((v) => Math.sqrt(v / sum(volumes)))];
    while (rows.length < 5 + 3 * seed) {
      const row = volumes.map(() => random() - 0.5);
      for (const other of rows) addScaled(row, -dot(row, other), other);
      rows.push(row.map((x) => x / norm(row)));
    }
    const factors = selectWeights(
      rows.slice(1),
      { volumes, offered: [...volumes.keys()] },
      rows.length,
    );
    assert.ok(factors.every((f) => f >= 0) && factors.filter(Boolean).length <= rows.length);
    assertClose(dot(factors, volumes), sum(volumes), 1e-12);
    const weighted = factors.map((f, e) => f * rows[0][e]);
    assertClose(rows.slice(1).map((row) => dot(row, weighted)), rows.slice(1).map(() => 0), 1e-10);
  }
});

Deno.test("points and elements both follow the resolved cell, and keep its volume", async () => {
  const { model, law } = await trained();
  const full = await model({ modes: 14 }, { points: "all" });
  const path = MIXED;
  const reference = await runStage("solve/cell", { cell: await voxels(), phases, path });
  for (
    const selection of [{ points: 60 }, { elements: 22 }, {
      points: 70,
      criteria: ["force", "stress", "strain"],
    }]
  ) {
    const made = await model({ modes: 14 }, selection);
    assert.ok(
      made.points <= (selection.points ?? 4 * selection.elements) && made.points < full.points,
    );
    assertClose(sum(made.reduced.weights), sum(full.reduced.weights), 1e-12);
    assert.ok(made.error < 0.02, `${made.error}`);
    const found = await runStage("solve/point", { material: law(made), path });
    assertClose(found.history.s11, reference.history.s11, 0.01);
    assertClose(found.history.plasticStrain, reference.history.plasticStrain, 0.05);
  }
  assert.deepEqual((await model({ modes: 14 }, { elements: 36 })).reduced, full.reduced);
});

Deno.test("every row of the training matrix integrates to zero over the cell", async () => {
  const { model, runs } = await trained();
  const { reduced: cell } = await model({ modes: 5 }, { points: "all" });
  const materials = await regionMaterials(cell, await reduce(phasesSchema(material()), phases));
  const candidates = candidatesOf(cell, true);
  const paths = [runs[0].steps];
  const rows = trainingMatrix({ cell, materials, paths }, candidates, {
    criteria: CRITERIA,
    rows: 20,
  });
  const roots = candidates.volumes.map(Math.sqrt);
  assert.ok(rows.every((row) => norm(row) > 0.1 && Math.abs(dot(row, roots)) < 1e-9));
});

Deno.test("a complete basis gives the resolved cell, with pores and B-bar too", async () => {
  const cell = await formula([2, 2], "x < 0.5 and y < 0.5");
  const paths = [...PLANE, { g13: 0.05 }, { g23: 0.05 }, { g13: 0.04, e22: 0.03, g12: 0.02 }];
  const path = [...leg({ e11: 0.02, g23: 0.03 }), ...leg({ e11: -0.02, g12: 0.02 })];
  for (const [fibre, element] of [[I, "hex8-bbar"], [{ law: "void" }, "hex8"]]) {
    const micro = { cell, phases: { matrix: M, fibre } };
    const { model, law } = await train(micro, paths, path, { element });
    const material = law(await model({ tolerance: 0 }, { points: "all" }));
    const reference = await runStage("solve/cell", { ...micro, element, path });
    assertClose((await runStage("solve/point", { material, path })).stress, reference.stress, 1e-5);
  }
});

Deno.test("a 3D cell is reduced like a 2D one", async () => {
  const cell = await formula([3, 3, 3], "hypot(x - 0.5, y - 0.5, z - 0.5) < 0.35");
  const { model } = await train({ cell, phases }, PLANE.slice(0, 4), MIXED);
  const { error, points } = await model({ modes: 12 }, { points: 50 });
  assert.ok(error < 0.02 && points <= 50, `${error}`);
});

Deno.test("a homogeneous cell has no modes and returns its law", async () => {
  const micro = { cell: await voxels(), phases: { matrix: M, fibre: M } };
  const { model, law } = await train(micro, [{ e11: 0.06 }], MIXED);
  const made = await model({}, {});
  assert.deepEqual([made.modes, made.points], [0, 1]);
  const { stress } = await runStage("solve/point", {
    material: law(made),
    path: leg({ e11: 0.05 }),
  });
  assertClose(stress[0], 0.01 + 0.04 * 0.016 / 1.016, 1e-6);
});

Deno.test("an elastic laminate has its closed-form stiffness", async () => {
  const micro = {
    cell: await formula([2, 1], "x < 0.5"),
    phases: { matrix: { ...I, E: 1 }, fibre: I },
  };
  const { model, law } = await train(micro, PLANE, MIXED);
  const { tangent } = respond(await makeMaterial(law(await model({}, {}))), Array(6).fill(0));
  assertClose([tangent[0], tangent[35] / 2], [2.447552, 0.699301], 1e-6);
});

Deno.test("the tangent is that of the stress, for a symmetric law and an unsymmetric one", async () => {
  const polymer = {
    law: "damaging-polymer",
    E: 1,
    nu: 0.3,
    yield: 0.01,
    hardening: 0.3,
    viscosity: { flow: "norton", rate: 1, exponent: 2 },
    damage: { energy: 2e-4, exponent: 1 },
  };
  const micro = {
    cell: await formula([3, 3], "x + y < 0.8"),
    phases: { matrix: polymer, fibre: I },
  };
  for (const { model, law } of [await trained(), await train(micro, PLANE.slice(0, 3), MIXED)]) {
    const material = await makeMaterial({
      ...law(await model({ modes: 6 }, { points: 20 })),
      tolerance: 1e-11,
    });
    const { state } = respond(material, [0.01, 0, 0, 0, 0, 0.01]);
    assertTangent(material, [0.02, -0.01, 0.001, 0.002, 0.003, 0.015], { state, tolerance: 1e-5 });
  }
});

Deno.test("at finite strain the model follows the cell, is objective and has its tangent", async () => {
  const micro = { cell: await voxels(), phases: rubber };
  const path = leg({ F11: 1.15, F12: 0.15 });
  const { model, law } = await train(micro, [{ F11: 1.3 }, { F22: 1.3 }, { F12: 0.4 }, {
    F21: 0.3,
    F11: 1.2,
  }], path);
  const made = await model({ modes: 10 }, { points: 50 });
  const reference = await runStage("solve/cell", { ...micro, path });
  assertClose((await runStage("solve/point", { material: law(made), path })).P, reference.P, 0.005);
  const material = await makeMaterial({ ...law(made), tolerance: 1e-11 }, { kinematics: "finite" });
  const F = Float64Array.of(1.1, 0.1, 0.02, -0.05, 0.95, 0.01, 0.03, 0, 1.02);
  const Q = aboutAxis([1, 2, 3], 0.9);
  assertTangent(material, F, { h: 1e-6 });
  assertClose(
    respond(material, product(Q, F)).stress,
    product(Q, respond(material, F).stress),
    1e-10,
  );
  await assert.rejects(makeMaterial(law(made)), /set kinematics: finite/);
});

Deno.test("plane stress nests around a reduced neo-Hooke cell", async () => {
  const micro = {
    cell: await formula([2, 1], "x < 0.5"),
    phases: { ...rubber, fibre: rubber.matrix },
  };
  const { model, law } = await train(micro, [{ F11: 1.3 }], leg({ F11: 1.2, F22: 1 }));
  const { fields } = await runStage("solve/macro", {
    mesh: await runStage("structure/box", { size: [1, 1], divisions: [1, 1] }),
    material: law(await model({}, {})),
    kinematics: "finite",
    plane: "stress",
    loading: { boundary: ["xmin", "xmax"].map((at) => ({ at, gradient: [[0.2, 0], [0, 0]] })) },
  });
  const { stress, strain } = fields.frames.at(-1);
  assertClose([stress[0], stress[1], Math.exp(strain[2])], [0.196950, 0.052530, 0.916493], 1e-6);
});

Deno.test("a solve warns when it goes further, or in another direction, than the training", async () => {
  const { model, law } = await trained();
  const material = law(await model({ modes: 8 }, {}));
  for (const [to, count] of [[{ e11: 0.03 }, 0], [{ e11: 0.08 }, 1], [{ g13: 0.03 }, 1]]) {
    const log = {};
    await runStage("solve/point", { material, path: leg(to) }, { log });
    assert.equal(log.warnings.filter((text) => /training range/.test(text)).length, count);
  }
});

Deno.test("paths clustered from a structure train a model that gives its FE² result", async () => {
  const mesh = await runStage("structure/box", {
    size: [4, 1],
    divisions: [3, 1],
    element: "quad8",
  });
  const boundary = [{ at: "xmin", fix: ["x", "y"] }, { at: "xmax", displace: { y: -0.3 } }];
  const structure = { mesh, integration: "full", loading: { steps: 4, boundary } };
  const micro = { cell: await voxels(), phases };
  const macro = await runStage("solve/macro", { ...structure, material: M, fields: "all" });
  const { paths, members } = await runStage("train/paths", { macro, count: 6 });
  assert.equal(sum(members), 27);
  const runs = [];
  for (const path of paths) {
    runs.push(await runStage("train/hyper-reduced-run", { ...micro, path }));
  }
  const basis = await runStage("train/hyper-reduced-basis", { ...micro, runs, modes: 12 });
  const { validation, law } = await trained();
  const material = law(
    await runStage("train/hyper-reduced", { ...micro, basis, validation, points: 50 }),
  );
  const found = await runStage("solve/macro", { ...structure, material });
  const exact = await runStage("solve/fe2", { ...structure, ...micro, integration: "bbar" });
  assertClose(found.reactions.xmax, exact.reactions.xmax, 0.01);
  assert.deepEqual(
    await runStage("solve/macro", { ...structure, material }, { threads: 2 }),
    found,
  );
  await assert.rejects(runStage("train/paths", { macro, count: 50 }), /count is above the/);
});

Deno.test("inputs that do not fit the training are refused", async () => {
  const { runs, model, law } = await trained();
  const cell = await voxels();
  const other = { ...phases, matrix: { ...M, yield: 0.02 } };
  const made = await model({ modes: 4 }, {});
  const refusals = [
    [() => makeMaterial({ ...law(made), phases: other }), /differ from those of the training/],
    [() => makeMaterial(law(made), { kinematics: "finite" }), /train on paths of F/],
    [
      () => runStage("train/hyper-reduced-basis", { cell, phases: other, runs }),
      /differs in its phases/,
    ],
    [() => model({ modes: 4, tolerance: 0.1 }, {}), /no effect beside modes/],
    [() => model({}, { points: 5, elements: 5 }), /beside points/],
    [() => model({}, { points: "all", criteria: "conventional" }), /no effect/],
    [() => model({}, { validation: runs[0] }), /follows a training path/],
    [
      () => runStage("train/hyper-reduced-run", { cell, phases, path: MIXED, element: "spectral" }),
      /cannot be hyper/,
    ],
  ];
  for (const [attempt, message] of refusals) await assert.rejects(attempt, message);
  const log = {};
  await model({ modes: 1 }, { within: 1e-4 }, log);
  assert.match(log.rejected, /not within/);
});

Deno.test("the network's kernels give the stress and tangent of the plain reduced cell", async () => {
  const { model } = await trained();
  const { reduced } = await model({ modes: 7 }, { points: 20 });
  const specs = await reduce(phasesSchema(material()), phases);
  const materials = await regionMaterials(reduced, specs);
  const both = [onlineCell(reduced, materials, 1e-12), new ReducedCell(reduced, materials, 1e-12)];
  assert.ok(!(both[0] instanceof ReducedCell));
  const random = seededRandom(1);
  let responses = [{}, {}];
  for (let step = 0; step < 10; step++) {
    const strain = Array.from({ length: 6 }, () => 0.03 * (random() - 0.5));
    responses = both.map((cell, k) => respond(cell, strain, { state: responses[k].state }));
    assertClose(responses[0].stress, responses[1].stress, 1e-9);
    assertClose(responses[0].tangent, responses[1].tangent, 1e-8);
  }
});
