import assert from "node:assert/strict";
import { isPositiveDefinite } from "../../../src/numerics/dense.ts";
import { ALUMINIUM, box, PLASTIC, RUBBER, voxels } from "../../fem/support.ts";
import { assertClose, assertTangent, respond } from "../../support/numbers.ts";
import { makeMaterial, runStage } from "../../support/stages.ts";

const CERAMIC = { law: "elastic", E: 400000, nu: 0.2 };
const phases = { matrix: ALUMINIUM, fibre: CERAMIC };
const BOUNDARIES = ["taylor", "affine", "periodic", "traction"];

const blob = (grid) =>
  voxels(grid, ["matrix", "fibre"], (i, j, k) => Number((i + 2 * j + k) % 5 < 2));

/** The voxels as a mesh, of any shape that fills a voxel with one element. */
async function meshed({ grid, labels, phases: regions }, shape) {
  const divisions = grid[2] > 1 ? grid : grid.slice(0, 2);
  const mesh = await box(divisions.map(() => 1), divisions, shape);
  return { ...mesh, regions, blocks: [{ ...mesh.blocks[0], regionOf: Uint32Array.from(labels) }] };
}

const stiffnessOf = async (cell, more) =>
  (await runStage("precompute/stiffness", { cell, phases, tolerance: 1e-11, ...more })).stiffness;

Deno.test("a mesh of voxels has the voxel solver's effective properties", async () => {
  const thermal = {
    matrix: { ...ALUMINIUM, expansion: 2e-5, conductivity: 1 },
    fibre: {
      ...CERAMIC,
      expansion: [0, 1e-5, 3e-6],
      conductivity: [9, 2, 4],
      orientation: { euler: [20, 30, 40] },
    },
  };
  for (const grid of [[4, 3, 1], [3, 4, 3]]) {
    const cells = [await meshed(blob(grid)), blob(grid)];
    for (const name of ["stiffness", "conductivity", "expansion"]) {
      const [mesh, voxel] = [
        await runStage(`precompute/${name}`, { cell: cells[0], phases: thermal, tolerance: 1e-11 }),
        await runStage(`precompute/${name}`, { cell: cells[1], phases: thermal, tolerance: 1e-11 }),
      ];
      assertClose(mesh[name], voxel[name], 1e-9, name);
      if (mesh.bounds) assertClose(mesh.bounds.reuss, voxel.bounds.reuss, 1e-12);
    }
    assertClose(
      await stiffnessOf(cells[0], { integration: "bbar" }),
      await stiffnessOf(cells[1], { element: "hex8-bbar" }),
      1e-9,
    );
  }
});

Deno.test("the plastic sphere on a mesh matches FANS and CalculiX", async () => {
  const inside = (...ijk) => Number(Math.hypot(...ijk.map((i) => (i + 0.5) / 8 - 0.5)) <= 0.35);
  const { stress } = await runStage("solve/cell", {
    cell: await meshed(voxels([8, 8, 8], ["matrix", "fibre"], inside)),
    phases: {
      matrix: { law: "j2", E: 70, nu: 0.3, yield: 0.1, hardening: 1 },
      fibre: { law: "elastic", E: 400, nu: 0.2 },
    },
    path: [{ to: { e11: 0.01 }, steps: 20 }],
    unlisted: "fixed",
    integration: "full",
  });
  assertClose(stress.slice(0, 2), [0.8108224, 0.6185529], 1e-6);
});

Deno.test("mixed control and local fields agree with the voxel solver", async () => {
  const cell = blob([4, 3, 1]);
  const paths = [
    [{ to: { e11: 0.01, s12: 50 }, steps: 3 }, { to: { s11: 0, s12: 0 }, steps: 2 }],
    [{ to: { F11: 1.05, F12: 0.02 }, steps: 5 }],
  ];
  for (const path of paths) {
    const inputs = {
      phases: { ...phases, matrix: PLASTIC },
      path,
      fields: "final",
      tolerance: 1e-11,
    };
    const mesh = await runStage("solve/cell", {
      ...inputs,
      cell: await meshed(cell),
      integration: "full",
    });
    const voxel = await runStage("solve/cell", { ...inputs, cell, element: "hex8" });
    for (const name of ["e22", "g12", "s11", "plasticStrain"]) {
      assertClose(mesh.history[name], voxel.history[name], 1e-7, name);
    }
    for (const name of ["strain", "plasticStrain"]) {
      assertClose(mesh.fields[name], voxel.fields[name], 1e-7, name);
    }
    assertClose(mesh.fields.stress, voxel.fields.stress, 1e-7);
  }
});

Deno.test("stiffness falls from Taylor through affine and periodic to uniform traction", async () => {
  for (
    const cell of [
      await runStage("cell/fibre-mesh", { fraction: 0.4, elementSize: 0.2 }),
      blob([3, 3, 3]),
    ]
  ) {
    const results = [];
    for (const boundary of BOUNDARIES) {
      results.push(await runStage("precompute/stiffness", { cell, phases, boundary }));
    }
    assertClose(results[0].stiffness, results[0].bounds.voigt, 1e-12);
    const chain = [...results.map(({ stiffness }) => stiffness), results[0].bounds.reuss].map((C) =>
      C.flat()
    );
    chain.slice(1).forEach((C, k) => {
      const gap = Float64Array.from(
        C,
        (entry, at) => chain[k][at] - entry + (at % 7 === 0 ? 1e-3 : 0),
      );
      assert.ok(isPositiveDefinite(gap) && gap[35] > 1, BOUNDARIES[k]);
    });
  }
});

/** Moves the nodes along the sides, differently on opposite ones. */
function unmatched(mesh) {
  const coordinates = mesh.coordinates.map((x, at, X) => {
    const sway = X[at - at % 3 + (at % 3 + 1) % mesh.dimension];
    return at % 3 < mesh.dimension ? x + 0.2 * x * (1 - x) * sway : 0;
  });
  return { ...mesh, coordinates };
}

Deno.test("a homogeneous cell returns its law under every condition, matching or not", async () => {
  const [lambda, mu] = [21000 / 0.52, 70000 / 2.6];
  const exact = [0, 1, 2, 3, 4, 5].map((i, _, all) =>
    all.map((j) => (i < 3 && j < 3 ? lambda : 0) + (i === j ? (i < 3 ? 2 : 1) * mu : 0))
  );
  for (const [shape, d] of [["line3", 1], ["tri3", 2], ["quad8", 2], ["tet4", 3], ["hex8", 3]]) {
    const mesh = await box(Array(d).fill(1), Array(d).fill(3), shape);
    for (const boundary of BOUNDARIES) {
      const C = await stiffnessOf(unmatched(mesh), { phases: { body: ALUMINIUM }, boundary });
      assertClose(C, exact, 1e-10, `${shape} ${boundary}`);
    }
  }
});

Deno.test("interpolation between unmatched sides errs less than the mesh itself", async () => {
  const make = (element, elementSize) =>
    runStage("cell/fibre-mesh", { fraction: 0.3, element, elementSize });
  const [[converged]] = await stiffnessOf(await make("tri6", 0.04));
  for (const [element, size] of [["tri3", 0.2], ["tri3", 0.05], ["tri6", 0.14]]) {
    const cell = await make(element, size);
    const coordinates = cell.coordinates.map((y, at, X) =>
      at % 3 === 1 && X[at - 1] === 1 ? y + size * y * (1 - y) : y
    );
    assert.notDeepEqual(coordinates, cell.coordinates);
    const [[[slid]], [[matching]]] = [
      await stiffnessOf({ ...cell, coordinates }),
      await stiffnessOf(cell),
    ];
    assert.ok(Math.abs(slid - matching) < Math.abs(matching - converged) / 4, `${element} ${size}`);
  }
});

Deno.test("pores, islands and unconnected layers have the voxel solver's stiffness", async () => {
  const cell = voxels(
    [4, 5, 1],
    ["matrix", "fibre"],
    (i, j) => Number(j !== 0 && !(i === 1 && j === 2)),
  );
  const porous = { phases: { ...phases, fibre: { law: "void" } } };
  assertClose(await stiffnessOf(await meshed(cell), porous), await stiffnessOf(cell, porous), 1e-8);
  const holed = await runStage("cell/fibre-mesh", {
    fraction: 0.3,
    holes: true,
    elementSize: 0.15,
  });
  const { E3, bounds } = await runStage("precompute/stiffness", {
    cell: holed,
    phases: { matrix: ALUMINIUM },
  });
  assertClose(E3, 0.7 * 70000, 1e-4);
  assertClose(bounds.reuss, Array(36).fill(0), 0);
});

Deno.test("the law of a mesh cell has a consistent tangent and is pure", async () => {
  const cell = await meshed(blob([3, 2, 1]), "quad9");
  const cases = [
    ["small", PLASTIC, [0.01, -0.002, 0.001, 0.003, 0.002, 0.005]],
    ["finite", { ...RUBBER, E: 70000 }, [1.1, 0.05, 0.02, -0.03, 0.95, 0.01, 0.04, 0, 1.02]],
  ];
  for (const [kinematics, matrix, strain] of cases) {
    for (const boundary of BOUNDARIES) {
      const law = {
        law: "full-field",
        cell,
        phases: { ...phases, matrix },
        boundary,
        tolerance: 1e-13,
      };
      const material = await makeMaterial(law, { kinematics });
      const first = respond(material, strain);
      assertTangent(material, strain);
      assert.deepEqual(respond(material, strain), first);
    }
  }
});

Deno.test("influence tensors of a mesh weigh its elements by volume", async () => {
  const cell = await runStage("cell/fibre-mesh", { fraction: 0.3, elementSize: 0.2 });
  const influence = await runStage("precompute/influence", { cell, phases, partitions: 3 });
  const reduced = await makeMaterial({
    law: "eigenstrain",
    influence,
    phases: { ...phases, matrix: PLASTIC },
  });
  const resolved = await makeMaterial({
    law: "full-field",
    cell,
    phases: { ...phases, matrix: PLASTIC },
  });
  for (
    const [strain, tolerance] of [[[1e-4, 0, 0, 2e-4, 0, 1e-4], 1e-8], [
      [0, 0, 0.01, 0, 0, 0],
      0.01,
    ]]
  ) {
    assertClose(respond(reduced, strain).stress, respond(resolved, strain).stress, tolerance);
  }
});

Deno.test("cells and settings that do not fit are refused", async () => {
  const bracket = await runStage("structure/l-bracket", { size: [2, 2], width: 1, divisions: 2 });
  await assert.rejects(
    stiffnessOf(bracket, { phases: { body: ALUMINIUM } }),
    /cell is not periodic along x/,
  );
  const cell = blob([2, 2, 1]);
  await assert.rejects(
    stiffnessOf(await meshed(cell), { element: "spectral" }),
    /element is for voxel cells/,
  );
  await assert.rejects(stiffnessOf(cell, { integration: "bbar" }), /integration is for mesh cells/);
  await assert.rejects(
    stiffnessOf(cell, { element: "spectral", boundary: "affine" }),
    /always periodic/,
  );
});
