import assert from "node:assert/strict";
import { box, cantilever, logged, PLASTIC, voxels } from "../fem/support.ts";
import { assertClose } from "../support/numbers.ts";

const NORTON = {
  law: "j2",
  E: 200e3,
  nu: 0.3,
  yield: 100,
  viscosity: { flow: "power", rate: 1e-6, exponent: 5 },
};
/** The stress after a time at a strain of 0.001, from σ̇ = −E rate (σ/100)⁵. */
const relaxed = (time) => (200 ** -4 + 4 * 200e3 * 1e-6 * time / 100 ** 5) ** -0.25;
const TOO_FEW = /^the steps are too few, .* remove steps/;

const cell = voxels([2, 1, 1], ["a", "b"], (i) => i);
const uniform = (material) => ({ cell, phases: { a: material, b: material } });
const point = (material, path, more = {}) => logged({ material, path, ...more }, "solve/point");

const composite = (law) => ({
  law,
  matrix: {
    law: "j2",
    E: 3000,
    nu: 0.38,
    yield: 35,
    hardening: { linear: 50, saturation: { stress: 40, rate: 120 } },
  },
  inclusions: [{ material: { law: "elastic", E: 72e3, nu: 0.22 }, fraction: 0.16, aspect: 20 }],
});

Deno.test("points and cells relax as Norton's law says, or warn of their steps", async () => {
  const path = (steps) => [{ to: { e11: 0.001 }, time: 1e-6, steps: 1 }, { time: 1e4, steps }];
  for (
    const [uses, given] of [["solve/point", { material: NORTON }], ["solve/cell", uniform(NORTON)]]
  ) {
    const { history, warnings } = await logged({ ...given, path: path() }, uses);
    assert.deepEqual([history.time.length, warnings], [12, []]);
    history.time.slice(1).forEach((t, k) => assertClose(history.s11[k + 1], relaxed(t), 0.01));
    const coarse = await logged({ ...given, path: path(10) }, uses);
    assert.match(coarse.warnings.join(), TOO_FEW);
    const unchecked = await logged({ ...given, path: path(), checkSteps: false }, uses);
    assert.deepEqual([unchecked.history, unchecked.warnings], [coarse.history, []]);
  }
});

Deno.test("structures relax as Norton's law says after a sudden stretch, or warn", async () => {
  const loading = (steps) => ({
    time: 1e4,
    steps,
    boundary: [{ at: "xmin", fix: "x" }, {
      at: "xmax",
      displace: { x: 0.001 },
      amplitude: "constant",
    }],
  });
  const bar = { mesh: await box([1], [1]), material: NORTON };
  const { reactions, history, warnings } = await logged({ ...bar, loading: loading() });
  assertClose(reactions.xmax[0], relaxed(1e4), 0.01);
  assert.deepEqual([history.time, warnings], [[0, 1e4], []]);
  const coarse = await logged({ ...bar, loading: loading(1) });
  assert.match(coarse.warnings.join(), TOO_FEW);
  // One backward Euler step.
  const stress = coarse.reactions.xmax[0];
  assertClose(stress + 200e3 * 1e-6 * 1e4 * (stress / 100) ** 5, 200, 1e-8);
});

Deno.test("FE² and DNS divide their steps as a plain solve does", async () => {
  const mesh = await box([1, 1], [1, 1]);
  const boundary = [{ at: "xmin", fix: "x" }, { at: "ymin", fix: "y" }, {
    at: "xmax",
    displace: { x: 0.001 },
    amplitude: "constant",
  }];
  const fine = await logged({
    mesh,
    material: NORTON,
    loading: { time: 100, steps: 300, boundary },
  });
  for (const uses of ["solve/fe2", "solve/dns"]) {
    const solve = (steps) =>
      logged({ mesh, ...uniform(NORTON), loading: { time: 100, steps, boundary } }, uses);
    assertClose((await solve()).reactions.xmax[0], fine.reactions.xmax[0], 0.01, uses);
    assert.match((await solve(1)).warnings.join("\n"), /^the steps are too few/m);
  }
});

Deno.test("creep under a held stress follows its exponential from the first row", async () => {
  const material = { law: "viscoelastic", E: 4500, nu: 0, prony: [{ modulus: 3500, time: 10 }] };
  const { history } = await point(material, [{ to: { s11: 10 }, time: 1e-6 }, { time: 400 }]);
  const exact = (t) => 10 / 4500 - (10 / 4500 - 10 / 8000) * Math.exp(-t * 4500 / 80000);
  assertClose(history.e11.slice(10), history.time.slice(10).map(exact), 0.01);
});

Deno.test("mean-field plasticity converges without steps, and warns of ten", async () => {
  const pull = (steps) => point(composite("incremental-secant"), [{ to: { e11: 0.03 }, steps }]);
  const [free, ten, fine] = [await pull(), await pull(10), await pull(400)];
  assertClose(free.stress[0], fine.stress[0], 0.01);
  assert.deepEqual([free.warnings, fine.warnings], [[], []]);
  assert.match(ten.warnings.join(), TOO_FEW);
});

Deno.test("the variational model keeps its stress in a hold without viscosity", async () => {
  const path = [{ to: { e11: 0.03 }, steps: 10 }, { steps: 3 }];
  const { history: { s11 } } = await point(composite("variational-mean-field"), path);
  assertClose(s11.slice(11), Array(3).fill(s11[10]), 1e-9);
});

Deno.test("ordinary plastic solves raise no alarm, and take few substeps", async () => {
  const cycle = (steps) => [0.02, -0.02, 0.02].map((e11) => ({ to: { e11 }, steps }));
  for (const steps of [1, 10]) assert.deepEqual((await point(PLASTIC, cycle(steps))).warnings, []);
  assertClose(
    (await point(PLASTIC, cycle())).history.s11,
    (await point(PLASTIC, cycle(10))).history.s11,
    1e-9,
  );
  const mesh = await box([10, 2], [10, 4]);
  for (const kinematics of ["small", "finite"]) {
    const bend = (steps) =>
      logged({
        mesh,
        material: PLASTIC,
        kinematics,
        loading: cantilever(mesh, { displace: { y: 1 } }, { steps }),
      });
    const [free, ten] = [await bend(), await bend(10)];
    assert.doesNotMatch([...free.warnings, ...ten.warnings].join(), /steps/);
    assertClose(free.reactions.xmax[1], ten.reactions.xmax[1], 0.005);
    assert.ok(free.iterations <= 1.3 * ten.iterations, `${free.iterations}, ${ten.iterations}`);
  }
});

Deno.test("a start away from a stress-free temperature that was never given warns", async () => {
  const mesh = await box([1], [1]);
  const boundary = [{ at: "xmin", fix: "x" }, { at: "xmax", fix: "x" }];
  const solves = (material, temperature) => {
    const path = [{ to: { temperature: 250 }, steps: 1 }];
    const course = [{ time: 0, value: temperature }, { time: 1, value: 250 }];
    return [
      ["solve/point", { material, temperature, path }],
      ["solve/point", { material: { law: "full-field", ...uniform(material) }, temperature, path }],
      ["solve/cell", { ...uniform(material), temperature, path }],
      ["solve/macro", { mesh, material, loading: { boundary, temperature: course } }],
    ];
  };
  const steel = { law: "elastic", E: 200e3, nu: 0.3, expansion: 1e-5 };
  for (
    const [material, start, warns] of [
      [steel, 450, true],
      [steel, 293.15, false],
      [{ ...steel, stressFreeTemperature: 293.15 }, 450, false],
      [{ ...steel, expansion: undefined }, 450, false],
    ]
  ) {
    for (const [uses, inputs] of solves(material, start)) {
      const { warnings } = await logged(inputs, uses);
      assert.equal(
        /starts at 450 K.*stressFreeTemperature: 450 K/.test(warnings.join()),
        warns,
        uses,
      );
    }
  }
});
