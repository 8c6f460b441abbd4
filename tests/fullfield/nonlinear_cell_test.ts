import assert from "node:assert/strict";
import { inverse, product } from "../../src/numerics/dense.ts";
import { aboutAxis } from "../../src/numerics/rotation.ts";
import { assertClose } from "../support/numbers.ts";
import { runStage } from "../support/stages.ts";
import {
  ball,
  blobs,
  cellOf,
  ELEMENTS,
  inclusion,
  matrix,
  plastic,
  radius,
  sphere,
} from "./cells.ts";

const phases = { matrix: plastic, inclusion };
const odd = { law: "./tests/fullfield/odd_law.ts" };
const solve = (inputs, settings) => runStage("solve/cell", inputs, settings);
const tension = [{ to: { e11: 0.01 }, steps: 4 }];
const lumps = cellOf([5, 4, 3], blobs, { size: [1, 1.2, 0.7] });

Deno.test("the plastic sphere matches FANS and CalculiX", async () => {
  const path = [{ to: { e11: 0.01 }, steps: 20 }];
  const { stress } = await solve({
    cell: sphere(8),
    phases,
    path,
    unlisted: "fixed",
    element: "hex8",
  });
  assertClose(stress.slice(0, 2), [0.8108224, 0.6185529], 2e-7);
});

Deno.test("a homogeneous cell follows its law along a mixed path", async () => {
  const warm = { ...plastic, expansion: 1e-5 };
  const path = [...tension, { to: { s11: 0, g12: 0.02, temperature: 400 }, steps: 3 }, {
    steps: 1,
  }];
  const point = await runStage("solve/point", { material: warm, path });
  for (const element of ELEMENTS) {
    const cell = await solve({
      cell: lumps,
      phases: { matrix: warm, inclusion: warm },
      path,
      element,
    });
    for (const column of ["e22", "s11", "s12", "plasticStrain"]) {
      assertClose(cell.history[column], point.history[column], 1e-6, `${element} ${column}`);
    }
  }
});

Deno.test("mixed control inside the cell equals control from outside, with every element", async () => {
  // The stage uses single-precision tangents where it can, and the law never does.
  const path = [...tension, { to: { s11: -0.05, g23: 0.004 }, steps: 2 }];
  for (const element of ELEMENTS) {
    for (const cell of [lumps, cellOf([5, 6, 1], ball)]) {
      const inside = await solve({ cell, phases, path, element });
      const material = { law: "full-field", cell, phases, element };
      const outside = await runStage("solve/point", { material, path });
      assertClose(inside.strain, outside.strain, 1e-5, element);
      assertClose(inside.history.s11, outside.history.s11, 1e-6, element);
      assertClose(inside.history.plasticStrain, outside.history.plasticStrain, 1e-5, element);
    }
  }
});

Deno.test("a laminate of a user's unsymmetric law carries the same traction in each layer", async () => {
  const cell = cellOf([6, 2, 2], (x) => x < 0.5);
  const path = [{ to: { e11: 0.02, g12: 0.01, e33: -0.01 }, steps: 2 }];
  const found = await solve({ cell, phases: { matrix: odd, inclusion }, path, fields: "final" });
  const { strain, stress } = found.fields;
  const [first, last] = [0, 5].map((voxel) => [0, 4, 5].map((i) => stress[6 * voxel + i]));
  assertClose(first, last, 1e-7);
  assertClose([0, 2, 5].map((i) => (strain[i] + strain[30 + i]) / 2), [0.02, -0.01, 0.01], 1e-10);
  assertClose(last[0], 50 * strain[30] + 15 * strain[31] + 2e5 * strain[30] ** 3, 1e-10);
  assert.ok(Math.abs(found.stress[1]) < 1e-7 * found.stress[0]);
});

Deno.test("local fields average to the cell's response and do its work", async () => {
  const { fields, stress, strain, history } = await solve({
    cell: lumps,
    phases,
    path: tension,
    element: "hex8-reduced",
    fields: "final",
  });
  const mean = (values, n, i) =>
    values.reduce((sum, v, at) => sum + (at % n === i ? v : 0), 0) / 60;
  assertClose(stress.map((_, i) => mean(fields.stress, 6, i)), stress, 1e-12);
  assertClose(strain.map((_, i) => mean(fields.strain, 6, i)), strain, 1e-12);
  assertClose(mean(fields.plasticStrain, 1, 0), history.plasticStrain.at(-1), 1e-12);
  assertClose(
    mean(fields.stress.map((s, at) => s * fields.strain[at]), 1, 0),
    stress[0] * strain[0],
    1e-6,
  );
  assert.ok(fields.plasticStrain.every((p, voxel) => lumps.labels[voxel] === 0 || p === 0));
});

Deno.test("a finite-strain laminate of turned crystals has its closed-form stress", async () => {
  const crystal = { law: "./tests/fullfield/green_strain_law.ts", C11: 236, C12: 134, C44: 119 };
  const F = product(
    aboutAxis([0, 0, 1], 30),
    Float64Array.of(1.05, 0.02, 0, 0.02, 0.97, 0, 0, 0, 1),
  );
  for (const element of ["hex8", "hex8-reduced", "spectral"]) {
    const { P } = await solve({
      cell: cellOf([15, 2, 1], (x) => x > 1 / 3),
      phases: { matrix: crystal, inclusion: { ...crystal, orientation: 45 } },
      path: [{ to: { F11: F[0], F12: F[1], F21: F[3], F22: F[4] }, steps: 3 }],
      unlisted: "fixed",
      element,
    });
    const S = product(inverse(F), Float64Array.from(P.flat()));
    assertClose([S[0], S[4], S[1]], [11.5968, -3.3780, 2.5965], 1e-5, element);
  }
});

Deno.test("a small stretch at finite strain gives the small-strain result", async () => {
  const inputs = { cell: lumps, phases: { matrix: { ...plastic, yield: 1e-4 }, inclusion } };
  const small = await solve({ ...inputs, path: [{ to: { e11: 1e-5 }, steps: 2 }] });
  const finite = await solve({ ...inputs, path: [{ to: { F11: 1 + 1e-5 }, steps: 2 }] });
  assertClose(finite.stress, small.stress, 1e-4);
  assertClose(finite.strain, small.strain, 1e-4);
});

Deno.test("plastic flow goes around a pore, with or without an island in it", async () => {
  const inputs = { phases: { matrix: plastic, inclusion: { law: "void" } } };
  const pore = cellOf([7, 7, 7], (x, y, z) => radius(x, y, z) < 0.4);
  const island = cellOf([7, 7, 7], (x, y, z) => Math.abs(radius(x, y, z) - 0.25) < 0.15);
  for (const path of [tension, [{ to: { F11: 1.01 }, steps: 2 }]]) {
    const expected = await solve({ ...inputs, path, cell: pore });
    assertClose((await solve({ ...inputs, path, cell: island })).stress, expected.stress, 1e-6);
  }
});

Deno.test("a plastic layer beside one a million times stiffer yields as if that were rigid", async () => {
  const { stress } = await solve({
    cell: cellOf([4, 3, 3], (x) => x < 0.5),
    phases: { matrix: plastic, inclusion: { ...inclusion, E: 7e7 } },
    path: [{ to: { g12: 0.01 }, steps: 3 }],
  });
  const compliance = 2.6 / 70 + 2.4 / 7e7 + 3;
  assertClose(stress[5], (0.02 + Math.sqrt(3) * 0.1) / compliance, 1e-7);
});

Deno.test("a step that a law refuses is cut, and an impossible load says where it failed", async () => {
  const run = (law, steps) =>
    solve({
      cell: lumps,
      phases: { matrix: law, inclusion },
      path: [{ to: { e11: 0.01 }, steps }],
    });
  const viscous = { ...odd, viscosity: 10 };
  const cut = await run({ ...viscous, longestStep: 0.3 }, 1);
  assertClose(cut.stress, (await run(viscous, 4)).stress, 1e-7);
  const ideal = { ...plastic, hardening: 0 };
  await assert.rejects(
    solve({
      cell: sphere(3),
      phases: { matrix: ideal, inclusion: ideal },
      path: [{ to: { s11: 0.15 }, steps: 2 }],
    }),
    /no solution in step 2 of 2 \(time 0\.66/,
  );
});

Deno.test("results are the same to the last bit with laws evaluated in threads", async () => {
  const inputs = { cell: cellOf([13, 14, 12], blobs), phases, fields: "final", tolerance: 1e-4 };
  const path = [{ to: { e11: 0.003 }, steps: 2 }];
  assert.deepEqual(
    await solve({ ...inputs, path }, { threads: 3 }),
    await solve({ ...inputs, path }),
  );
});

Deno.test("B-bar is refused at finite strain", async () => {
  const inputs = { cell: lumps, phases: { matrix, inclusion }, element: "hex8-bbar" };
  await assert.rejects(solve({ ...inputs, path: [{ to: { F11: 1.1 } }] }), /element is hex8-bbar/);
});
