import assert from "node:assert/strict";
import { Matrix, solve } from "ml-matrix";
import { stressFreeAcross } from "../../../src/materials/stress_free.ts";
import { Adjoint } from "../../../src/methods/network/adjoint.ts";
import { replay } from "../../../src/methods/network/judge.ts";
import { NetworkMaterial, TOLERANCE } from "../../../src/methods/network/model.ts";
import { Unknowns } from "../../../src/methods/network/unknowns.ts";
import { dot, maxAbs } from "../../../src/numerics/dense.ts";
import { seededRandom } from "../../../src/numerics/random.ts";
import { assertClose, assertTangent, respond } from "../../support/numbers.ts";
import { makeMaterial, runStage } from "../../support/stages.ts";

const plastic = { law: "j2", E: 3500, nu: 0.35, yield: 60, hardening: 100 };
const glass = { law: "elastic", E: 72000, nu: 0.22 };
const LAWS = {
  plastic,
  kinematic: { ...plastic, kinematic: 300, hardening: { saturation: { stress: 20, rate: 50 } } },
  viscous: { ...plastic, viscosity: { flow: "perzyna", rate: 0.1, exponent: 2 } },
  skewed: { law: "./tests/fem/skewed_law.ts", E: 3000 },
};

/** Random tables of two phases. The second has the last two points. */
function randomPoints(random, { count, modes, solid = 1 }) {
  const raw = Float64Array.from({ length: count }, () => 0.2 + random());
  const start = {
    phases: ["matrix", "inclusion"],
    phaseOf: Uint32Array.from(raw, (_, q) => Number(q >= count - 2)),
    modes,
    weights: raw.map((w) => solid * w / raw.reduce((a, b) => a + b)),
    operator: new Float64Array(6 * count * modes).map(() => random() - 0.5),
  };
  return { ...start, ...new Unknowns(start).apply() };
}

async function materialsOf({ phaseOf }, law) {
  const both = [await makeMaterial(law), await makeMaterial(glass)];
  return Array.from(phaseOf, (phase) => both[phase]);
}

const randomStrain = (random, size) => new Float64Array(6).map(() => size * (random() - 0.5));

/** The same equations with the library's dense algebra, and Newton steps of a third. */
function plainNetwork({ modes, weights, operator, linear }, materials) {
  const G = materials.map((_, q) =>
    new Matrix(6, modes + 6).setSubMatrix(Matrix.eye(6), 0, modes).setSubMatrix(
      Matrix.from1DArray(6, modes, operator.slice(6 * modes * q, 6 * modes * (q + 1))),
      0,
      0,
    )
  );
  const constant = new Matrix(modes + 6, modes + 6);
  linear?.forEach((entry, at) =>
    constant.set(Math.floor(at / (modes + 6)), at % (modes + 6), entry)
  );
  const x = new Matrix(modes + 6, 1);
  let states = materials.map(() => undefined);
  return (strain) => {
    x.setSubMatrix(Matrix.columnVector([...strain]), modes, 0);
    for (let iteration = 0;; iteration++) {
      assert.ok(iteration < 200);
      const [forces, K] = [constant.mmul(x), constant.clone()];
      const responses = materials.map((material, q) => {
        const response = respond(material, G[q].mmul(x).to1DArray(), { state: states[q] });
        const weighted = G[q].transpose().mul(weights[q]);
        forces.add(weighted.mmul(Matrix.columnVector([...response.stress])));
        K.add(weighted.mmul(Matrix.from1DArray(6, 6, response.tangent)).mmul(G[q]));
        return response;
      });
      const residual = forces.subMatrix(0, modes - 1, 0, 0);
      if (residual.norm() < 1e-9) {
        states = responses.map(({ state }) => state);
        return forces.to1DArray().slice(modes);
      }
      const step = solve(K.subMatrix(0, modes - 1, 0, modes - 1), residual);
      const length = residual.norm() > 0.01 ? 1 / 3 : 1;
      for (let j = 0; j < modes; j++) x.set(j, 0, x.get(j, 0) - length * step.get(j, 0));
    }
  };
}

Object.entries(LAWS).forEach(([name, law], seed) => {
  Deno.test(`a network of ${name} points matches the plain equations and differences`, async () => {
    const random = seededRandom(seed);
    for (const [count, modes] of [[5, 3], [8, 13]]) {
      const tables = randomPoints(random, { count, modes });
      if (modes === 3) {
        const root = Matrix.random(9, 9, { random });
        tables.linear = Float64Array.from(root.mmul(root.transpose()).mul(50).to1DArray());
      }
      const materials = await materialsOf(tables, law);
      const network = new NetworkMaterial(tables, materials, 1e-10);
      const plain = plainNetwork(tables, materials);
      let state;
      for (const size of [0.002, 0.05, 0.05, 0.03]) {
        const strain = randomStrain(random, size);
        assertTangent(network, strain, { state, h: 1e-8, tolerance: 1e-5 });
        const response = respond(network, strain, { state });
        assertClose(response.stress, plain(strain), 1e-8, `${modes} modes`);
        state = response.state;
      }
    }
  });

  Deno.test(`the adjoint gradient of ${name} points matches differences`, async () => {
    const random = seededRandom(10 + seed);
    const start = randomPoints(random, { count: 7, modes: 6, solid: seed % 2 ? 0.8 : 1 });
    const steps = 5;
    const lesson = {
      time: new Float64Array(steps).map((_, k) => k + 1),
      dt: new Float64Array(steps).fill(1),
      temperature: new Float64Array(steps).fill(293.15),
      strain: new Float64Array(6 * steps).map(() => 0.04 * (random() - 0.5)),
      stress: new Float64Array(6 * steps).map(() => 100 * (random() - 0.5)),
      phaseStress: new Float64Array(12 * steps).map(() => 50 * (random() - 0.5)),
      weight: 1e-4,
    };
    const unknowns = new Unknowns(start);
    const adjoint = new Adjoint(start, await materialsOf(start, law), 1e-11);
    const misfit = () => (adjoint.reset(unknowns.apply()), adjoint.add(lesson));
    misfit();
    const gradient = adjoint.gradient();
    unknowns.pullBack(gradient);
    // The first direction moves everything, and the second only the weights.
    for (const from of [0, start.operator.length]) {
      const direction = gradient.map((_, k) => (k < from ? 0 : random() - 0.5));
      const [ahead, behind] = [1e-6, -1e-6].map((h) => {
        unknowns.values.set(direction.map((d) => h * d));
        return misfit();
      });
      assertClose(dot(gradient, direction), (ahead - behind) / 2e-6, 1e-4);
    }
  });
});

Deno.test("any unknowns keep the phases' fractions, and the mean of the strains", () => {
  const random = seededRandom(3);
  const start = randomPoints(random, { count: 9, modes: 5 });
  const unknowns = new Unknowns(start);
  unknowns.values.set(unknowns.values.map(() => 4 * random() - 2));
  const { weights, operator } = unknowns.apply();
  assert.ok(weights.every((w) => w > 0));
  assertClose(weights[7] + weights[8], start.weights[7] + start.weights[8], 1e-14);
  assertClose(weights.reduce((a, b) => a + b), 1, 1e-14);
  const mean = Array.from(
    { length: 30 },
    (_, k) => dot(weights, weights.map((_, q) => operator[30 * q + k])),
  );
  assert.ok(maxAbs(mean) < 1e-14);
});

Deno.test("two points that share a jump in strain are a laminate", async () => {
  // Across layers normal to x, the strains 11, 13 and 12 jump.
  const operator = new Float64Array(36);
  [0, 4, 5].forEach((i, j) => [operator[3 * i + j], operator[18 + 3 * i + j]] = [0.25, -0.75]);
  const tables = { modes: 3, weights: Float64Array.of(0.75, 0.25), operator };
  const network = new NetworkMaterial(tables, await materialsOf({ phaseOf: [0, 1] }, plastic));
  const cell = await runStage("cell/formula", { grid: [4, 2], regions: { fibre: "x < 0.25" } });
  const path = [{ to: { e11: 0.03, g12: 0.04 }, steps: 3 }, {
    to: { e11: -0.02, e33: 0.01 },
    steps: 3,
  }];
  const phases = { matrix: plastic, fibre: glass };
  const { history } = await runStage("solve/cell", { cell, phases, path, unlisted: "fixed" });
  const time = Float64Array.from(history.time);
  const mandel = (names, shear) =>
    Float64Array.from(
      history.time.flatMap((_, k) =>
        names.map((name, i) => history[name][k] * (i < 3 ? 1 : shear))
      ),
    );
  const run = {
    time,
    dt: time.map(() => 1),
    temperature: time.map(() => 293.15),
    strain: mandel(["e11", "e22", "e33", "g23", "g13", "g12"], Math.SQRT1_2),
    stress: mandel(["s11", "s22", "s33", "s23", "s13", "s12"], Math.SQRT2),
  };
  assertClose(replay(network, run), run.stress, 1e-6);
});

Deno.test("a step of no strain after flow is elastic, so a structure can start to unload", async () => {
  const random = seededRandom(5);
  const tables = randomPoints(random, { count: 20, modes: 12 });
  const network = new NetworkMaterial(tables, await materialsOf(tables, plastic));
  const elastic = respond(network, new Float64Array(6)).tangent;
  for (let trial = 0; trial < 20; trial++) {
    const strain = randomStrain(random, 0.08);
    const { state, stress } = respond(network, strain);
    const again = respond(network, strain, { state });
    assertClose(again.tangent, elastic, 1e-12);
    assertClose(again.stress, stress, 10 * TOLERANCE);
  }
});

Deno.test("a network in plane stress starts to unload, despite its own tolerance", async () => {
  const random = seededRandom(6);
  const tables = randomPoints(random, { count: 20, modes: 12 });
  const network = new NetworkMaterial(tables, await materialsOf(tables, plastic));
  const sheet = stressFreeAcross(network, 2);
  for (let trial = 0; trial < 100; trial++) {
    const strain = randomStrain(random, 0.08);
    const { state } = respond(sheet, strain);
    const { stress } = respond(sheet, strain, { state });
    assert.ok(maxAbs(stress.subarray(2, 5)) < 1e-6 * maxAbs(stress));
  }
});

Deno.test("an update depends on nothing but its point, and takes large random steps", async () => {
  const random = seededRandom(7);
  const tables = randomPoints(random, { count: 20, modes: 12 });
  const materials = await materialsOf(tables, { ...plastic, hardening: 0 });
  const network = new NetworkMaterial(tables, materials);
  let state;
  for (let step = 0; step < 200; step++) {
    const strain = randomStrain(random, 0.15 * random());
    const response = respond(network, strain, { state });
    respond(network, randomStrain(random, 0.02));
    assert.deepEqual(respond(network, strain, { state }), response);
    state = response.state;
  }
});
