import assert from "node:assert/strict";
import { fromQuaternion } from "../../src/numerics/rotation.ts";
import { seededRandom } from "../../src/numerics/random.ts";
import { assertClose } from "../support/numbers.ts";
import { runStage } from "../support/stages.ts";
import {
  blobs,
  cellOf,
  coatedSphere,
  ELEMENTS,
  gyroid,
  inclusion,
  matrix,
  plastic,
  sphere,
} from "./cells.ts";

const phases = { matrix, inclusion };
const porous = { matrix, inclusion: { law: "void" } };
const stiffnessOf = (inputs, settings) => runStage("precompute/stiffness", inputs, settings);
const layers = cellOf([8, 3, 2], (x) => x < 3 / 8, { size: [1, 2, 0.3] });
const mix = (of) => 5 / 8 * of(matrix) + 3 / 8 * of(inclusion);
const shear = ({ E, nu }) => E / (2 + 2 * nu);
const bulk = ({ E, nu }) => E / (3 - 6 * nu);

function assertEach(actual, expected, tolerance) {
  expected.forEach((value, i) => assertClose(actual[i], value, tolerance, `value ${i}`));
}

Deno.test("the sphere and the gyroid match FANS with every element", async () => {
  for (
    const [cell, materials, element, expected] of [
      [sphere(32), phases, "hex8", [120.6452648, 45.96162222, 34.79471234]],
      [sphere(32), phases, "hex8-bbar", [120.4500747, 45.95558697, 34.76498731]],
      [sphere(32), phases, "hex8-reduced", [119.8759521, 45.98430670, 34.58882395]],
      [cellOf([32, 32, 32], gyroid), porous, "hex8", [10.34059429, 4.532824210, 3.208545883]],
    ]
  ) {
    const { stiffness: C } = await stiffnessOf({ cell, phases: materials, element });
    assertEach([C[0][0], C[0][1], C[3][3]], expected, 1e-8);
  }
});

Deno.test("an odd grid matches CalculiX and FFTHomPy", async () => {
  const cell = cellOf([15, 21, 27], blobs);
  const voxels = await stiffnessOf({ cell, phases });
  assertEach(voxels.stiffness[0], [155.8260608, 64.1155774, 55.4236755], 1e-8);
  const spectral = await stiffnessOf({ cell, phases, element: "spectral" });
  assertClose(spectral.stiffness[0][0], 153.3343896, 1e-8);
});

Deno.test("a laminate has its closed-form stiffness with every element", async () => {
  for (const element of ELEMENTS) {
    const found = await stiffnessOf({ cell: layers, phases, element, tolerance: 1e-11 });
    assertClose(found.stiffness[0][0], 1 / mix((m) => 1 / (bulk(m) + 4 / 3 * shear(m))), 1e-9);
    assertEach([found.G12, found.G23], [1 / mix((m) => 1 / shear(m)), mix(shear)], 1e-9);
    assertClose(
      found.nu23,
      mix((m) => m.nu * m.E / (1 - m.nu ** 2)) / mix((m) => m.E / (1 - m.nu ** 2)),
      1e-9,
    );
    assertEach([found.bounds.reuss[5][5], found.bounds.voigt[3][3]], [found.G12, found.G23], 1e-9);
  }
});

Deno.test("engineering constants are those that an orthotropic solid was given", async () => {
  const given = {
    E1: 140,
    E2: 10,
    E3: 8,
    nu12: 0.3,
    nu13: 0.25,
    nu23: 0.4,
    G12: 5,
    G13: 4,
    G23: 3,
  };
  const cell = cellOf([1, 1, 1], () => 0, { phases: ["ply"] });
  const found = await stiffnessOf({ cell, phases: { ply: { law: "elastic", ...given } } });
  assertEach(Object.keys(given).map((name) => found[name]), Object.values(given), 1e-12);
  assertClose(found.nu21, 0.3 * 10 / 140, 1e-12);
  assert.equal(found.bounds.hashinShtrikman, undefined);

  // For a cubic crystal with Zener ratio A the index is 6/5 (√A − 1/√A)².
  const copper = { law: "elastic", C11: 168, C12: 121, C44: 75, orientation: 20 };
  const A = 2 * 75 / (168 - 121);
  const { anisotropy } = await stiffnessOf({ cell, phases: { ply: copper } });
  assertClose(anisotropy, 1.2 * (A - 2 + 1 / A), 1e-12);
});

Deno.test("a void layer leaves the moduli in its plane and zeroes the others", async () => {
  const log = {};
  const found = await stiffnessOf({ cell: layers, phases: porous }, { log });
  assertEach([found.E2, found.nu23, found.G23], [5 / 8 * 70, 0.3, 5 / 8 * shear(matrix)], 1e-9);
  assert.deepEqual([found.E1, found.G12, found.nu12, found.anisotropy], [0, 0, 0, undefined]);
  assert.match(log.warnings[0], /these moduli are 0: E1, G13, G12/);
  const loose = await stiffnessOf({
    cell: sphere(6),
    phases: { matrix: { law: "void" }, inclusion },
  });
  assert.deepEqual([loose.E1, loose.G12, loose.bounds.hashinShtrikman.lower.K], [0, 0, 0]);
});

Deno.test("the Hashin–Shtrikman bounds are the two-phase formulas and enclose the cell", async () => {
  const cell = sphere(8);
  const { K, G, bounds: { hashinShtrikman: { lower, upper } } } = await stiffnessOf({
    cell,
    phases,
  });
  const formula = (host, guest, f) => {
    const [K, G] = [bulk(host), shear(host)];
    return [
      K + f / (1 / (bulk(guest) - K) + 3 * (1 - f) / (3 * K + 4 * G)),
      G + f / (1 / (shear(guest) - G) + 6 * (1 - f) * (K + 2 * G) / (5 * G * (3 * K + 4 * G))),
    ];
  };
  assertEach([lower.K, lower.G], formula(matrix, inclusion, cell.fractions.inclusion), 1e-12);
  assertEach([upper.K, upper.G], formula(inclusion, matrix, cell.fractions.matrix), 1e-12);
  assert.ok(lower.K < K && K < upper.K && lower.G < G && G < upper.G);
});

Deno.test("Hashin's coated sphere approaches its closed form as the grid is refined", async () => {
  const errors = [];
  for (const n of [6, 12, 24]) {
    const { exact, ...inputs } = coatedSphere(n);
    errors.push(Math.abs((await stiffnessOf(inputs)).K / exact - 1));
  }
  assert.ok(errors[2] < errors[1] && errors[1] < errors[0] && errors[2] < 0.01, `${errors}`);
});

Deno.test("thousands of cubic grains keep the crystal's bulk modulus and lie between the bounds", async () => {
  const random = seededRandom(3);
  const count = 13 ** 3;
  const rotations = Array.from({ length: count }, () => [
    ...fromQuaternion([0, 1, 2, 3].map(() => random() - 0.5)),
  ]);
  const cell = {
    ...cellOf([13, 13, 13], () => 0, { phases: ["copper"] }),
    labels: Uint16Array.from(rotations.keys()),
    phaseOf: new Uint32Array(count),
    rotations: Float64Array.from(rotations.flat()),
  };
  const copper = { law: "elastic", C11: 168, C12: 121, C44: 75 };
  const { K, stiffness, bounds } = await stiffnessOf({ cell, phases: { copper } });
  assertClose(K, (168 + 2 * 121) / 3, 1e-10);
  assert.ok(bounds.reuss[3][3] + 1 < stiffness[3][3] && stiffness[3][3] < bounds.voigt[3][3] - 1);
});

Deno.test("a plastic phase counts with its elastic constants", async () => {
  assert.deepEqual(
    await stiffnessOf({ cell: layers, phases: { ...phases, matrix: plastic } }),
    await stiffnessOf({ cell: layers, phases }),
  );
});

Deno.test("a laminate conducts in series and in parallel, along its phases' own axes", async () => {
  const conducting = {
    matrix: { ...matrix, conductivity: [2, 5, 7], orientation: 90 },
    inclusion: { ...inclusion, conductivity: 30 },
  };
  for (const element of ["hex8", "hex8-reduced", "spectral"]) {
    const found = await runStage("precompute/conductivity", {
      cell: layers,
      phases: conducting,
      element,
      tolerance: 1e-11,
    });
    const expected = [1 / (5 / 8 / 5 + 3 / 8 / 30), 5 / 8 * 2 + 3 / 8 * 30, 5 / 8 * 7 + 3 / 8 * 30];
    assertEach([found.k1, found.k2, found.k3], expected, 1e-9);
    assertEach([found.bounds.reuss[0][0], found.bounds.voigt[1][1]], expected.slice(0, 2), 1e-12);
  }
});

Deno.test("a square array of holes conducts as Rayleigh's series says", async () => {
  const cell = cellOf([200, 200, 1], (x, y) => Math.hypot(x - 0.5, y - 0.5) < 0.25);
  const f = cell.fractions.inclusion;
  const holes = { ...porous, matrix: { ...matrix, conductivity: 1 } };
  const { k1, k3 } = await runStage("precompute/conductivity", { cell, phases: holes });
  assertClose(k1, 1 - 2 * f / (1 + f - 0.305827 * f ** 4), 5e-3);
  assertClose(k3, 1 - f, 1e-12);
});

Deno.test("thermal expansion obeys Levin's relation, also for a cell used as a phase", async () => {
  const heated = {
    matrix: { ...plastic, expansion: 2e-5 },
    inclusion: { ...inclusion, expansion: 5e-6 },
  };
  const cell = sphere(6);
  const found = await runStage("precompute/expansion", { cell, phases: heated });
  const K = (found.stiffness[0][0] + 2 * found.stiffness[0][1]) / 3;
  const levin = 2e-5 +
    (5e-6 - 2e-5) * (1 / K - 1 / bulk(matrix)) / (1 / bulk(inclusion) - 1 / bulk(matrix));
  assertClose(found.expansion, [levin, levin, levin, 0, 0, 0], 1e-8);
  assertClose(found.thermalStress[0], -3 * K * levin, 1e-8);

  const nested = await runStage("precompute/expansion", {
    cell: cellOf([1, 1, 1], () => 0, { phases: ["inner"] }),
    phases: { inner: { law: "full-field", cell, phases: heated, element: "hex8", expansion: 0 } },
  });
  assertClose(nested.alpha2, levin, 1e-7);
});

Deno.test("inputs that cannot work are refused with their remedy", async () => {
  for (
    const [uses, inputs, message] of [
      ["stiffness", { phases: { matrix } }, /no material for the cell's phase "inclusion"/],
      ["stiffness", { phases: porous, element: "spectral" }, /element is spectral.*use hex8/],
      ["stiffness", { phases, tolerance: 0 }, /tolerance must be at least/],
      ["conductivity", { phases }, /phases.matrix.conductivity is missing/],
      ["expansion", { phases }, /phases.matrix has no expansion/],
    ]
  ) await assert.rejects(runStage(`precompute/${uses}`, { cell: layers, ...inputs }), message);
});
