import assert from "node:assert/strict";
import { cellMesh } from "../../src/geometry/cell.ts";
import { createPoint, createResponse } from "../../src/materials/material.ts";
import { Team } from "../../src/numerics/team.ts";
import { importModule, modulePath, PRODUCT_ROOT } from "../../src/pipeline/modules.ts";
import { assertClose } from "../support/numbers.ts";
import { makeMaterial, reduce, runStage } from "../support/stages.ts";
import { ball, blobs, cellOf, inclusion, matrix, plastic, sphere } from "./cells.ts";

const rubber = { law: "neo-hooke", E: 3, nu: 0.499 };
const stiffer = { law: "neo-hooke", E: 60, nu: 0.3 };
const lumps = cellOf([3, 4, 3], blobs, { size: [1, 1.2, 0.7] });
const disc = cellOf([8, 8, 1], (x, y) => ball(x, y, 0.5));
const tension = [{ to: { e11: 0.01 }, steps: 2 }];
const stretch = [{ to: { F11: 1.2, F12: 0.1 }, steps: 2 }];

async function run(uses, inputs) {
  const log = {};
  return { ...await runStage(uses, inputs, { log }), warnings: log.warnings.join("\n") };
}

Deno.test("the default voxel follows from the laws", async () => {
  for (
    const [law, path, element] of [
      [matrix, tension, "hex8"],
      [plastic, tension, "hex8-bbar"],
      [{ ...matrix, nu: 0.49 }, tension, "hex8-bbar"],
      [stiffer, stretch, "hex8"],
      [rubber, stretch, "hex8-fbar"],
    ]
  ) {
    const inputs = { cell: disc, phases: { matrix: law, inclusion }, path };
    const usual = await run("solve/cell", inputs);
    assert.deepEqual(usual.stress, (await run("solve/cell", { ...inputs, element })).stress);
    assert.equal(usual.warnings, "");
  }
});

Deno.test("elastic stages choose by elasticity, or like the nonlinear runs that they serve", async () => {
  for (
    const [uses, law, element] of [
      ["precompute/stiffness", plastic, "hex8"],
      ["precompute/stiffness", rubber, "hex8-bbar"],
      ["precompute/influence", plastic, "hex8-bbar"],
      ["precompute/concentration", plastic, "hex8-bbar"],
      ["precompute/concentration", stiffer, "hex8"],
    ]
  ) {
    const inputs = { cell: lumps, phases: { matrix: law, inclusion } };
    const [usual, named] = [await run(uses, inputs), await run(uses, { ...inputs, element })];
    assert.deepEqual([usual.stiffness, usual.origin], [named.stiffness, named.origin]);
  }
});

Deno.test("a yield stress is no part of what influence tensors depend on", async () => {
  const stage = await importModule(
    "stage",
    modulePath("stage", "precompute/influence", PRODUCT_ROOT),
  );
  const reduced = (law) => reduce(stage.inputs, { cell: disc, phases: { matrix: law, inclusion } });
  assert.deepEqual(await reduced(plastic), await reduced({ ...plastic, yield: 0.3 }));
});

Deno.test("hex8 warns where it locks, and not in layers or before yield", async () => {
  const inputs = { cell: disc, phases: { matrix: plastic, inclusion }, element: "hex8" };
  const warnings = async (more) => (await run("solve/cell", { ...inputs, ...more })).warnings;
  assert.match(await warnings({ path: tension }), /hex8 voxels lock.*flows.*remove element/);
  assert.equal(await warnings({ path: [{ to: { e11: 1e-4 }, steps: 1 }] }), "");
  assert.equal(await warnings({ path: tension, cell: cellOf([4, 2, 1], (x) => x < 0.5) }), "");
  const soft = { ...inputs, phases: { matrix: rubber, inclusion } };
  assert.match((await run("precompute/stiffness", soft)).warnings, /nearly incompressible/);
});

Deno.test("a mesh cell does not lock by default, and linear triangles warn", async () => {
  const inputs = { phases: { matrix: plastic, inclusion }, path: tension };
  const voxels = await run("solve/cell", { ...inputs, cell: disc });
  assertClose(
    (await run("solve/cell", { ...inputs, cell: cellMesh(disc) })).stress,
    voxels.stress,
    1e-6,
  );
  const cell = await run("cell/fibre-mesh", { fraction: 0.3, element: "tri3", elementSize: 0.3 });
  const phases = { matrix: plastic, fibre: inclusion };
  assert.match((await run("solve/cell", { cell, phases, path: tension })).warnings, /use tri6/);
});

Deno.test("F-bar voxels give what the mesh solver's plain F-bar elements give", async () => {
  for (const cell of [lumps, disc]) {
    for (
      const [law, other] of [[rubber, stiffer], [plastic, inclusion], [rubber, { law: "void" }]]
    ) {
      const path = [{ to: { F11: 1.06, F12: 0.03 }, steps: 2 }, { to: { F11: 1.05 }, steps: 1 }];
      const inputs = { phases: { matrix: law, inclusion: other }, path };
      if (cell === lumps && other.law === "void") continue;
      const voxels = await run("solve/cell", { ...inputs, cell, element: "hex8-fbar" });
      const mesh = await run("solve/cell", {
        ...inputs,
        cell: cellMesh(cell),
        integration: "fbar",
      });
      assertClose(voxels.P.flat(), mesh.P.flat(), 1e-5, law.law);
      assertClose(voxels.F.flat(), mesh.F.flat(), 1e-6, law.law);
    }
  }
});

Deno.test("the tangent of F-bar voxels is that of differences and of the mesh solver", async () => {
  const odd = { law: "./tests/fullfield/odd_law.ts" };
  const F = [1.05, 0.02, -0.01, 0.01, 0.98, 0.015, 0, -0.02, 0.975];
  for (const law of [rubber, odd]) {
    const phases = { matrix: law, inclusion: stiffer };
    const respond = async (given) => {
      const spec = { law: "full-field", phases, tolerance: 1e-11, ...given };
      const material = await makeMaterial(spec, { kinematics: "finite" });
      return (strain) => {
        const [point, response] = [createPoint(material), createResponse(material)];
        point.strain.set(strain);
        material.update(point, response);
        return response;
      };
    };
    const at = await respond({ cell: lumps, element: "hex8-fbar" });
    const { tangent } = at(F);
    const change = [0.3, -0.5, 0.2, 0.7, -0.1, 0.4, -0.6, 0.1, 0.25];
    const [above, below] = [1e-5, -1e-5].map((h) => at(F.map((f, a) => f + h * change[a])).stress);
    assertClose(
      change.map((_, a) => change.reduce((sum, d, b) => sum + tangent[9 * a + b] * d, 0)),
      above.map((P, a) => (P - below[a]) / 2e-5),
      1e-5,
    );
    const plain = await respond({ cell: cellMesh(lumps), integration: "fbar" });
    assertClose(tangent, plain(F).tangent, 1e-6);
    Team.closeAll();
  }
});

Deno.test("F-bar gives the same bits in threads", async () => {
  const path = [{ to: { F11: 1.1 }, steps: 2 }];
  const phases = { matrix: rubber, inclusion: stiffer };
  const inputs = { cell: sphere(8), phases, path, tolerance: 1e-4 };
  assert.deepEqual(
    await runStage("solve/cell", inputs, { threads: 2 }),
    await runStage("solve/cell", inputs),
  );
});

Deno.test("voxels that are squeezed flat between particles warn, but not in flat layers", async () => {
  const phases = { matrix: { ...rubber, nu: 0.3 }, inclusion: { ...stiffer, E: 3000 } };
  const cell = cellOf([4, 1, 1], (x) => x < 0.75);
  const squeeze = async (F11) =>
    (await run("solve/cell", { cell, phases, path: [{ to: { F11 }, steps: 4 }] })).warnings;
  assert.equal(await squeeze(0.81), "");
  const tight = cellOf([8, 8, 1], (x, y) => x < 0.75 && y < 0.75);
  const path = [{ to: { F11: 0.81 }, steps: 4 }];
  const { warnings } = await run("solve/cell", { cell: tight, phases, path, unlisted: "fixed" });
  assert.match(warnings, /squeezed to \d+%.*finer grid/);
});
