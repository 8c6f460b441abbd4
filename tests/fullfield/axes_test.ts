import assert from "node:assert/strict";
import { assertClose } from "../support/numbers.ts";
import { runStage } from "../support/stages.ts";

const carbon = { law: "elastic", E1: 225e3, E2: 15e3, G12: 15e3, G23: 7e3, nu12: 0.2 };
const epoxy = { law: "elastic", E: 4200, nu: 0.34 };
const turned = { ...carbon, orientation: { axis1: [0, 0, 1] } };

async function run(uses, inputs) {
  const log = {};
  return { ...await runStage(uses, inputs, { log }), warnings: log.warnings.join("\n") };
}

async function lamina(shape, fibre = carbon) {
  const given = { fraction: 0.5, arrangement: "hexagonal", grid: [12, 21], ...shape };
  const cell = await run("cell/fibres", given);
  return { cell, ...await run("precompute/stiffness", { cell, phases: { matrix: epoxy, fibre } }) };
}

Deno.test("fibres along any axis make the same lamina, stiff by the rule of mixtures", async () => {
  const x = await lamina({ axis: "x" });
  const { fibre, matrix } = x.cell.fractions;
  assertClose(x.E1, 225e3 * fibre + 4200 * matrix, 1e-3);
  assert.deepEqual([x.cell.grid, Object.keys(x.cell.centres)], [[1, 12, 21], ["y", "z"]]);
  const [y, z] = [await lamina({ axis: "y", grid: [12, 2, 21] }), await lamina({ axis: "z" })];
  assertClose([y.E2, y.E1, y.E3, y.G12], [x.E1, x.E2, x.E3, x.G12], 1e-6);
  assertClose([z.E3, z.E1, z.E2, z.G13], [x.E1, x.E2, x.E3, x.G12], 1e-6);
  assert.equal(x.warnings + y.warnings + z.warnings, "");
});

Deno.test("a fibre that is stiff across its length warns, with the remedy", async () => {
  assert.match(
    (await lamina({})).warnings,
    /"fibre" runs along z, but is stiffest across.*axis: x/,
  );
  assert.equal((await lamina({}, turned)).warnings, "");
  assert.equal((await lamina({}, { ...epoxy, E: 72e3 })).warnings, "");
  assert.match((await lamina({ axis: "x" }, turned)).warnings, /remove its orientation/);
  assert.match((await lamina({ axis: "z" }, turned)).warnings, /across its own length/);
});

Deno.test("so do a yarn, a ply in a cell or a plate, and a mean-field fibre", async () => {
  const weave = await run("cell/weave", { fraction: 0.45, grid: [8, 8, 4] });
  const layers = await run("cell/laminate", {
    grid: [1, 1, 2],
    layers: [{ phase: "ply" }, { phase: "glue" }],
  });
  const plate = { size: [4, 2], plies: [0, 45], plyThickness: 1, divisions: [2, 1, 1] };
  const mesh = await run("structure/laminate", plate);
  const boundary = [{ at: "xmin", fix: ["x", "y", "z"] }, { at: "xmax", displace: { x: 0.01 } }];
  for (const material of [carbon, turned]) {
    const inclusions = [{ material, fraction: 0.5, aspect: "cylinder" }];
    for (
      const [uses, inputs] of [
        ["precompute/stiffness", {
          cell: weave,
          phases: { matrix: epoxy, warp: material, weft: material },
        }],
        ["precompute/stiffness", { cell: layers, phases: { ply: material, glue: epoxy } }],
        ["precompute/mean-field", { matrix: epoxy, inclusions }],
        ["precompute/fibre-influence", {
          phases: { matrix: epoxy, fibre: material },
          fraction: 0.5,
        }],
        ["solve/macro", { mesh, material, loading: { boundary } }],
      ]
    ) {
      assert.equal(
        /is stiffest/.test((await run(uses, inputs)).warnings),
        material === turned,
        uses,
      );
    }
  }
});
