import assert from "node:assert/strict";
import { LinearCell } from "../../src/fullfield/linear_cell.ts";
import { createNonlinearCell } from "../../src/fullfield/cells.ts";
import { onPieces, piecesOf } from "../../src/fullfield/pieces.ts";
import { createPoint, createResponse } from "../../src/materials/material.ts";
import { material, phases as phasesInput } from "../../src/materials/spec.ts";
import { Team } from "../../src/numerics/team.ts";
import { assertClose } from "../support/numbers.ts";
import { makeMaterial, reduce, runStage } from "../support/stages.ts";
import { iso, matrix, plastic } from "./cells.ts";

const solid = (E, more) => ({ law: "elastic", E, nu: 0.3, conductivity: E, ...more });
const VOID = { law: "void" };

async function run(uses, inputs, settings) {
  const log = {};
  return {
    ...await runStage(uses, inputs, { log, ...settings }),
    warnings: log.warnings.join("\n"),
  };
}

const smooth = (kind, inputs) => run(`cell/${kind}`, { ...inputs, smooth: true });
const fibres = (n, more) => smooth("fibres", { fraction: 0.4, grid: [n, n], ...more });

Deno.test("every generator gives its fractions exactly", async () => {
  const box = { grid: [9, 10, 8], fraction: 0.217 };
  for (
    const [kind, inputs, phase] of [
      ["fibres", { ...box, axis: "y", coating: 0.03 }, "fibre"],
      ["spheres", box, "inclusion"],
      ["ellipsoids", { ...box, aspect: 2, count: 3 }, "inclusion"],
      ["short-fibres", { ...box, aspect: 2, count: 3 }, "fibre"],
      ["minimal-surface", box, "solid"],
      ["honeycomb", box, "solid"],
      ["foam", { grid: box.grid, porosity: 0.783, arrangement: "fcc" }, "solid"],
      ["formula", { grid: box.grid, regions: { a: "x > 0.1 and not x >= 0.317" } }, "a"],
      ["laminate", {
        grid: box.grid,
        layers: [{ phase: "a", thickness: 0.217 }, { phase: "b", thickness: 0.783 }],
      }, "a"],
    ]
  ) assertClose((await smooth(kind, inputs)).fractions[phase], 0.217, 1e-6, kind);
  assertClose((await smooth("weave", box)).fractions.matrix, 0.783, 1e-6);
  const grains = await smooth("voronoi", { grid: [6, 6], count: 4 });
  assert.ok(grains.mixed.voxels.length > 0);
  assertClose(grains.fractions.grain, 1, 1e-12);
});

Deno.test("normals point away from a sphere's centre, in voxels that are no cubes", async () => {
  const grid = [14, 18, 12];
  const { mixed } = await smooth("spheres", { fraction: 0.25, grid });
  mixed.voxels.forEach((voxel, m) => {
    const radial = [voxel, voxel / 14, voxel / 252].map((i, k) =>
      (Math.floor(i) % grid[k] + 0.5) / grid[k] - 0.5
    );
    const along = radial.reduce((sum, r, k) => sum + r * mixed.normals[3 * m + k], 0);
    assert.ok(Math.abs(along) > 0.99 * Math.hypot(...radial));
  });
});

Deno.test("arrays of cylinders and spheres at 32 a side follow Rayleigh's series", async () => {
  // Perrins, McKenzie and McPhedran (1979), and for spheres Rayleigh (1892) with Runge's correction.
  const ofCylinders = (f, k, T = (1 + k) / (1 - k)) =>
    1 -
    2 * f / (T + f - 0.305827 * f ** 4 * T / (T * T - 1.402958 * f ** 8) - 0.013362 * f ** 8 / T);
  const ofSpheres = (f, k) =>
    1 + 3 * f / ((k + 2) / (k - 1) - f - 1.3045 * (k - 1) / (k + 4 / 3) * f ** (10 / 3));
  const square = await fibres(32, { fraction: 0.6 });
  const cubic = await smooth("spheres", { fraction: 0.3, grid: [32, 32, 32] });
  for (const k of [100, 0.01, 0]) {
    for (const [cell, exact] of [[square, ofCylinders(0.6, k)], [cubic, ofSpheres(0.3, k)]]) {
      const phases = { matrix: solid(1), [cell.phases[1]]: solid(1, { conductivity: k }) };
      const found = await run("precompute/conductivity", { cell, phases, tolerance: 1e-4 });
      assertClose(found.k1, exact, 0.01, `${k}`);
      assert.equal(found.warnings, "");
    }
  }
});

Deno.test("Hashin's coated sphere leaves its medium undisturbed, at a contrast of 100", async () => {
  const r = "hypot(x - 0.5, y - 0.5, z - 0.5)";
  const regions = { core: `${r} < 0.3`, coat: `${r} >= 0.3 and ${r} < 0.45` };
  const cell = await smooth("formula", { grid: [32, 32, 32], background: "medium", regions });
  const of = (K) => iso(1.2 * K, 0.3);
  const [f, G] = [(0.3 / 0.45) ** 3, 1.2 / 2.6];
  for (const core of [100, 0.01]) {
    const exact = 1 + f / (1 / (core - 1) + 3 * (1 - f) / (3 + 4 * G));
    using linear = await LinearCell.create(cell, [exact, 1, core].map(of), { tolerance: 1e-4 });
    const found = linear.solve({ strain: [1, 1, 1, 0, 0, 0] })[0] / 3;
    assertClose(found, exact, 0.005);
  }
});

Deno.test("layers that end inside voxels are exact, with any law and with a void", async () => {
  const layers = [{ phase: "a", thickness: 7 }, { phase: "b", thickness: 1 }, {
    phase: "c",
    thickness: 4,
  }];
  const coarse = await smooth("laminate", { grid: [1, 2], layers });
  const fine = await run("cell/laminate", { grid: [1, 12], layers });
  const heated = {
    a: { ...plastic, expansion: 2e-5 },
    b: solid(400, { expansion: 0 }),
    c: solid(9, { expansion: 1e-5 }),
  };
  for (
    const [uses, inputs, output] of [
      ["precompute/expansion", { phases: heated }, "expansion"],
      ["precompute/stiffness", { phases: { ...heated, b: VOID } }, "stiffness"],
      ["solve/cell", {
        phases: heated,
        path: [{ to: { e22: 0.01, g12: 0.02, temperature: 350 }, steps: 3 }],
      }, "stress"],
      [
        "solve/cell",
        { phases: heated, path: [{ to: { F22: 1.05, F12: 0.1 }, steps: 3 }] },
        "stress",
      ],
    ]
  ) {
    const [found, exact] = [
      await run(uses, { ...inputs, cell: coarse }),
      await run(uses, { ...inputs, cell: fine }),
    ];
    assertClose(found[output].flat(), exact[output].flat(), 1e-6, uses);
    if (found.history) assertClose(found.history.plasticStrain, exact.history.plasticStrain, 1e-5);
  }
});

Deno.test("the isotropic kernel, the general one and the laws give one stiffness", async () => {
  const cell = await smooth("spheres", { fraction: 0.3, grid: [12, 11, 10] });
  const path = [{ to: { e11: 1e-5 }, steps: 1 }];
  for (const inclusion of [solid(7000), solid(0.7), VOID]) {
    const stiffnessOf = async (own) =>
      (await run("precompute/stiffness", {
        cell,
        phases: { matrix: own, inclusion },
        element: "hex8-bbar",
      })).stiffness;
    const fast = await stiffnessOf(matrix);
    const general = await stiffnessOf({
      law: "elastic",
      E1: 70 + 1e-9,
      E2: 70,
      nu12: 0.3,
      nu23: 0.3,
      G12: 70 / 2.6,
    });
    assertClose(fast.flat(), general.flat(), 1e-6);
    const { stress } = await run("solve/cell", {
      cell,
      phases: { matrix: plastic, inclusion },
      path,
      unlisted: "fixed",
    });
    assertClose(stress, fast.map((row) => 1e-5 * row[0]), 1e-6);
  }
});

Deno.test("the stiffness from energies is that from stresses, within the tolerance", async () => {
  const cell = await fibres(16, { arrangement: "random", count: 2 });
  using linear = await LinearCell.create(cell, [iso(1, 0.3), iso(100, 0.2)]);
  const column = linear.effectiveMatrix().filter((_, at) => at % 6 === 0);
  assertClose(column, linear.solve({ strain: [1, 0, 0, 0, 0, 0] }), 1e-8);
});

Deno.test("two smooth phases obey Levin's relation", async () => {
  const cell = await smooth("spheres", { fraction: 0.3, grid: [10, 10, 10] });
  for (const E of [100, 0.01]) {
    const phases = { matrix: solid(1, { expansion: 2e-5 }), inclusion: solid(E, { expansion: 0 }) };
    const { alpha1, stiffness: C } = await run("precompute/expansion", { cell, phases });
    const compliance = 3 / (C[0][0] + 2 * C[0][1]);
    assertClose(alpha1, 2e-5 * (1 - (compliance - 1.2) / (1.2 / E - 1.2)), 1e-5);
  }
});

Deno.test("the tangent of a smooth cell is that of differences", async () => {
  const cell = await fibres(10);
  const change = [0.3, -0.5, 0.2, 0.7, -0.1, 0.4, -0.6, 0.1, 0.25];
  for (
    const [kinematics, strain] of [
      ["small", [0.004, -0.002, 0, 0.001, 0, 0.003]],
      ["finite", [1.004, 0.003, 0, 0, 0.998, 0, 0.001, 0, 1]],
    ]
  ) {
    for (const fibre of [solid(700), solid(0.7), VOID]) {
      const spec = {
        law: "full-field",
        cell,
        phases: { matrix: { ...plastic, hardening: 10 }, fibre },
        tolerance: 1e-11,
      };
      const law = await makeMaterial(spec, { kinematics });
      const at = (h) => {
        const [point, response] = [createPoint(law), createResponse(law)];
        point.strain.set(strain.map((e, a) => e + h * change[a]));
        point.needsTangent = h === 0;
        law.update(point, response);
        return response;
      };
      const [{ tangent }, above, below, n] = [
        at(0),
        at(1e-8).stress,
        at(-1e-8).stress,
        strain.length,
      ];
      assertClose(
        strain.map((_, a) => strain.reduce((sum, _, b) => sum + tangent[n * a + b] * change[b], 0)),
        above.map((s, a) => (s - below[a]) / 2e-8),
        1e-4,
        kinematics,
      );
      Team.closeAll();
    }
  }
});

Deno.test("the layers of mixed voxels add up to the cell's strain and stress", async () => {
  const cell = await fibres(12, { coating: 0.04 });
  const { regions, volumes, total } = piecesOf(cell);
  for (const fibre of [solid(700), solid(0.7), VOID]) {
    const phases = await reduce(phasesInput(material()), {
      matrix: plastic,
      fibre,
      coating: fibre,
    });
    const settings = { kinematics: "small", tolerance: 1e-8, threads: 1, tangents: false };
    using solved = await createNonlinearCell(cell, phases, settings);
    const values = Float64Array.of(0.004, 0, 0.001, 0, 0, 0.002);
    solved.advance({ values, free: Array(6).fill(false), time: 1, dt: 1, temperature: 293.15 });
    for (const name of ["strain", "stress"]) {
      const [field, mean] = [onPieces(solved.fields(), name), new Float64Array(6)];
      field.forEach((value, at) => mean[at % 6] += value * volumes[Math.floor(at / 6)] / total);
      assertClose(mean, solved[name], 1e-9, name);
    }
    // In a smooth cell too, each piece of an elastic phase obeys its law.
    const [strain, stress] = ["strain", "stress"].map((name) => onPieces(solved.fields(), name));
    const last = regions.findLastIndex((region) => region === 1);
    assertClose(stress[6 * last + 5], (fibre.E ?? 0) / 1.3 * strain[6 * last + 5], 1e-4);
  }
});

Deno.test("plastic flow around smooth fibres is near that on a mesh that follows them", async () => {
  const inputs = {
    phases: {
      matrix: { law: "j2", E: 3500, nu: 0.35, yield: 60, hardening: 100 },
      fibre: solid(72e3),
    },
    path: [{ to: { e11: 0.04, e33: 0 }, steps: 2 }],
    tolerance: 1e-4,
  };
  const mesh = await run("cell/fibre-mesh", { fraction: 0.4, elementSize: 0.07 });
  const exact = await run("solve/cell", { ...inputs, cell: mesh });
  const cell = await fibres(32);
  const found = await run("solve/cell", { ...inputs, cell });
  assertClose(found.stress[0], exact.stress[0], 0.02);
  assert.deepEqual(
    (await run("solve/cell", { ...inputs, cell }, { threads: 2 })).stress,
    found.stress,
  );
});

Deno.test("a downsampled scan keeps its fractions, and nearly its conductivity", async () => {
  const folder = Deno.makeTempDirSync();
  try {
    const disc = (v) => Math.hypot(v % 96 - 47.5, Math.floor(v / 96) - 47.5) < 34;
    Deno.writeFileSync(
      `${folder}/scan.raw`,
      Uint8Array.from({ length: 96 * 96 }, (_, v) => 200 * disc(v)),
    );
    const scan = { file: "scan.raw", shape: [96, 96], threshold: 100 };
    const open = (more) => run("cell/import", { ...scan, ...more }, { folder });
    const [whole, cell] = [await open(), await open({ downsample: 4, smooth: true })];
    assertClose(cell.fractions[1], whole.fractions[1], 1e-12);
    const { k1 } = await run("precompute/conductivity", {
      cell,
      phases: { 0: solid(1), 1: solid(100) },
    });
    const [f, T] = [whole.fractions[1], -101 / 99];
    assertClose(k1, 1 - 2 * f / (T + f - 0.305827 * f ** 4 / T), 0.02);
    await assert.rejects(open({ smooth: true }), /smooth has no effect without downsample/);
  } finally {
    Deno.removeSync(folder, { recursive: true });
  }
});

Deno.test("what needs one material in each voxel refuses a smooth cell, and exports keep its shares", async () => {
  const inputs = { cell: await fibres(6), phases: { matrix, fibre: solid(400) } };
  for (
    const uses of [
      "precompute/influence",
      "precompute/concentration",
      "solve/dns",
      "train/hyper-reduced-run",
      "compare/models",
    ]
  ) {
    await assert.rejects(run(uses, inputs), /cell is smooth.*without smooth/);
  }
  await assert.rejects(
    run("precompute/stiffness", { ...inputs, boundary: "affine" }),
    /must be periodic/,
  );
  const { files } = await run("export/npy", { cell: inputs.cell });
  assert.deepEqual(files, ["phase.npy", "fraction0.npy", "fraction1.npy"]);
});
