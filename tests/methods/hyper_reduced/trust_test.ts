import assert from "node:assert/strict";
import { createNonlinearCell } from "../../../src/fullfield/cells.ts";
import { MeshCell } from "../../../src/fullfield/mesh/nonlinear_cell.ts";
import { meshSettings } from "../../../src/fullfield/settings.ts";
import { cellMesh } from "../../../src/geometry/cell.ts";
import { regionMaterials } from "../../../src/materials/regions.ts";
import { material, phases as phasesSchema } from "../../../src/materials/spec.ts";
import { voxels } from "../../fem/support.ts";
import { assertClose } from "../../support/numbers.ts";
import { reduce, runStage } from "../../support/stages.ts";

const phases = {
  matrix: { law: "j2", E: 3500, nu: 0.35, yield: 60, hardening: 100 },
  fibre: { law: "elastic", E: 72000, nu: 0.22 },
};
const legs = (...ends) => ends.map((to) => ({ to: { ...to, e33: 0 }, steps: 4 }));

Deno.test("the voxel solver's fluctuation is the mesh solver's, whatever the voxels' shape", async () => {
  const specs = await reduce(phasesSchema(material()), phases);
  const cases = [
    [[3, 4, 2], "hex8-bbar", "small"],
    [[5, 3, 1], "hex8", "finite"],
    [[3, 1, 1], "hex8", "small"],
  ];
  for (const [grid, element, kinematics] of cases) {
    const at = (i, j, k) => Number((i + 2 * j * j + k) % 3 === 0);
    const cell = { ...voxels(grid, ["matrix", "fibre"], at), size: [2, 0.7, 3] };
    const settings = { element, kinematics, tolerance: 1e-10, threads: 1, tangents: false };
    using onVoxels = await createNonlinearCell(cell, specs, settings);
    const materials = await regionMaterials(cell, specs, { kinematics });
    using onMesh = await MeshCell.create(cellMesh(cell), materials, meshSettings(settings));
    const values = onMesh.strain.map((rest, i) => rest + 0.01 * Math.cos(2 * i));
    const [found, expected] = [onVoxels, onMesh].map((solver) => {
      solver.advance({
        values,
        free: [...values].map(() => false),
        time: 1,
        dt: 1,
        temperature: 0,
      });
      return solver.fluctuation().map((w, at, all) => w - all[at % 3]);
    });
    assertClose(found, expected, 1e-7);
  }
});

async function trainer(n, paths) {
  const cell = await runStage("cell/fibres", { fraction: 0.2, grid: [n, n] });
  const solver = { cell, phases, element: "hex8-bbar", tolerance: 1e-4 };
  const run = (path) => runStage("train/hyper-reduced-run", { ...solver, path });
  const runs = [];
  for (const path of paths) runs.push(await run(path));
  return async (modes, path, selection, log) =>
    runStage("train/hyper-reduced", {
      cell,
      phases,
      basis: await runStage("train/hyper-reduced-basis", { cell, phases, runs, modes }),
      validation: await run(path),
      ...selection,
    }, { log });
}

async function warning(model, path) {
  const log = {};
  await runStage("solve/point", { material: { law: "hyper-reduced", model, phases }, path }, {
    log,
  });
  return log.warnings.join();
}

const small = await trainer(6, [legs({ e11: 0.05 }), legs({ g12: 0.06 })]);

Deno.test("a model warns of reversals unless it was validated on them", async () => {
  const cycle = legs({ e11: 0.04 }, { e11: -0.04 }, { e11: 0.03 });
  const growing = await small(6, legs({ e11: 0.03, g12: 0.03 }));
  assert.match(await warning(growing, cycle), /in reversals/);
  const elastic = { cycles: 20, path: legs({ e11: 0.03 }, { e11: 0.04 }) };
  assert.equal(await warning(growing, [...legs({ e11: 0.04 }), elastic]), "");
  const cyclic = await small(
    6,
    legs({ e11: 0.04, g12: 0.02 }, { e11: -0.04, g12: 0 }, { e11: 0.03 }),
  );
  assert.equal(await warning(cyclic, cycle), "");
});

Deno.test("a model warns at small strains only where its stiffness is wrong", async () => {
  const model = await small(6, legs({ e11: 0.03, g12: 0.03 }));
  assert.match(await warning(model, legs({ g23: 0.001 })), /in direction \(g23/);
  assert.equal(await warning(model, legs({ e11: -0.001, g12: 0.001 })), "");
});

Deno.test("a training run that the model misses is outside its range", async () => {
  const log = {};
  const model = await small(1, legs({ g12: 0.001 }), {}, log);
  assert.match(log.warnings.join(), /on training run \d the model is .* outside its range/);
  assert.match(await warning(model, legs({ e11: 0.04 })), /left its training range/);
});

Deno.test("points chosen from a sample of a large cell follow the resolved cell", async () => {
  const twice = (to) => [{ to: { ...to, e33: 0 }, steps: 2 }];
  const large = await trainer(52, [twice({ e11: 0.03 }), twice({ e11: 0.02, g12: 0.02 })]);
  const path = twice({ e11: 0.025, g12: 0.01 });
  const [all, some] = [
    await large(4, path, { points: "all" }),
    await large(4, path, { points: 40 }),
  ];
  assert.ok(all.points > 8000 && some.points <= 40);
  assert.ok(some.error < all.error + 0.01, `${some.error} against ${all.error}`);
});
