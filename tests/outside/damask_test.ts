// DAMASK's own sample files, which stay outside the project.
import assert from "node:assert/strict";
import { fileURLToPath } from "node:url";
import { finishCell } from "../../src/geometry/voxel_cell.ts";
import { fromQuaternion } from "../../src/numerics/rotation.ts";
import { assertClose } from "../support/numbers.ts";
import { runStage } from "../support/stages.ts";

const folder = fileURLToPath(new URL("../../../shared/samples/damask/", import.meta.url));
const run = (uses, inputs) => runStage(uses, inputs, { folder });

Deno.test("DAMASK's 20 grains yield at the Taylor factor of a polycrystal", async () => {
  const cell = await run("cell/damask", {
    file: "20grains16x16x16.vti",
    material: "material.yaml",
  });
  const { path } = await run("load/damask", { file: "tensionX.yaml" });
  assertClose(path.map(({ to }) => to.F11), [1.01, 1.07], 1e-14);
  const { history } = await run("solve/cell", {
    cell,
    phases: cell.materials,
    path: [{ ...path[0], steps: 10 }],
    element: "hex8-reduced",
    tolerance: 1e-4,
  });
  // Sachs' and Taylor's bounds for a random FCC polycrystal.
  const factor = history.s11.at(-1) / history.strength.at(-1);
  assert.ok(factor > 2.24 && factor < 3.06, `${factor}`);
});

Deno.test("DAMASK's shear load and elastic phases are read", async () => {
  const { path } = await run("load/damask", { file: "shearXY.yaml" });
  assertClose(path[0].to.F21, 0.06, 1e-14);
  const cell = await run("cell/damask", { file: "g_333.vti", material: "material_elast.yaml" });
  const { P } = await run("solve/cell", {
    cell,
    phases: cell.materials,
    path: [{ ...path[0], steps: 1 }],
  });
  assert.ok(P[1][0] > 0);
});

Deno.test("six hardening grains follow DAMASK's stored curve", async () => {
  const stored = JSON.parse(Deno.readTextFileSync(`${folder}six-grains.json`));
  const sample = { file: "20grains16x16x16.vti", material: "material.yaml" };
  const { materials } = await run("cell/damask", sample);
  const cell = finishCell({
    grid: stored.grid,
    size: stored.grid.map((n) => n / 8),
    phases: Object.keys(materials),
    phaseOf: new Uint32Array(6),
    labels: Uint8Array.from(stored.grains, Number),
    rotations: Float64Array.from(stored.quaternions.flatMap((q) => [...fromQuaternion(q)])),
  });
  const path = [{ to: { F22: 1.02, P11: 0, P33: 0 }, time: 20, steps: 20 }];
  // DAMASK uses Fourier series. On so coarse a grid, finite elements are a little stiffer.
  for (const [element, within] of [[undefined, 0.04], ["spectral", 0.01]]) {
    const inputs = { cell, phases: materials, path, unlisted: "fixed", element, tolerance: 1e-5 };
    const { history } = await run("solve/cell", inputs);
    const found = history.P22.filter((_, k) => k > 0 && k % 2 === 0);
    assertClose(found, stored.P22, within, element);
  }
});
