import assert from "node:assert/strict";
import { assertClose } from "../support/numbers.ts";
import { runStage } from "../support/stages.ts";
import { ALUMINIUM, box, cantilever, macro, PLASTIC, rollers, voxels } from "./support.ts";

const cell = voxels([3, 3, 1], ["matrix", "fibre"], (i, j) => Number(i === 1 && j === 1));
const phases = { matrix: PLASTIC, fibre: { law: "elastic", E: 4e5, nu: 0.2 } };
const compare = (candidate, reference, more, options) =>
  runStage("compare/fields", { candidate, reference, ...more }, options);

Deno.test("replaying a point of FE² gives back its stress, after unloading too", async () => {
  const mesh = await box([3, 1], [3, 1]);
  const path = [{ to: 1, steps: 3 }, { to: 0.2, steps: 2 }];
  const loading = cantilever(mesh, { displace: { y: 0.1 } }, { path });
  for (const [kinematics, boundary] of [["small", "periodic"], ["finite", "affine"]]) {
    const shared = { cell, phases, boundary, tolerance: 1e-10 };
    const solved = await runStage("solve/fe2", {
      ...shared,
      mesh,
      loading,
      kinematics,
      integration: "full",
      fields: "all",
    });
    const hottest = await runStage("solve/recover", { ...shared, element: "hex8", macro: solved });
    assert.ok(hottest.error < 1e-7, `${hottest.error}`);
    assert.ok(hottest.position[0] < 1, "the clamped end is the hot spot");
    assert.ok(hottest.peaks.fibre > hottest.peaks.matrix && hottest.peaks.matrix > 150);
    const { stress, measures } = hottest.fields.frames[0];
    assert.equal(measures.plasticStrain[4], 0);
    if (kinematics === "finite") continue;
    const mean = stress.reduce((sum, s, at) => (at % 6 === 0 ? sum + s / 9 : sum), 0);
    assertClose(mean, hottest.history.s11.at(-1), 1e-7);
  }
});

Deno.test("layers recovered from a homogenized law carry their own stresses", async () => {
  const mesh = await box([2, 1], [2, 1]);
  const solved = await macro({
    mesh,
    material: { law: "elastic", E: 2, nu: 0 },
    fields: "all",
    loading: { boundary: [...rollers(mesh), { at: "xmax", displace: { x: 0.2 } }] },
  });
  const grid = await box([1, 1], [1, 2]);
  const inputs = {
    macro: solved,
    cell: {
      ...grid,
      regions: ["a", "b"],
      blocks: [{ ...grid.blocks[0], regionOf: Uint32Array.of(0, 1) }],
    },
    phases: { a: { law: "elastic", E: 1, nu: 0 }, b: { law: "elastic", E: 3, nu: 0 } },
  };
  const { peaks, position, fields, error } = await runStage("solve/recover", {
    ...inputs,
    at: [2, 1],
  });
  assertClose([peaks.a, peaks.b, error], [0.1, 0.3, 0], 1e-12);
  assertClose(position, [1.5, 0.5].map((x) => x + 0.5 / Math.sqrt(3)), 1e-14);
  assertClose(
    fields.frames[0].displacement,
    grid.coordinates.map((x, at) => (at % 3 === 0 ? 0.1 * x : 0)),
    1e-12,
  );
  await assert.rejects(
    runStage("solve/recover", { ...inputs, at: [1] }),
    /at must have 2 coordinates/,
  );
  await assert.rejects(
    runStage("solve/recover", { ...inputs, at: [2, 1], macro: { ...solved, paths: undefined } }),
    /at needs the history of every point.*fields: all/,
  );
});

Deno.test("a DNS is averaged over cells, pores included, before it is compared", async () => {
  const stripes = voxels([2, 2, 1], ["solid", "pore"], (_, j) => j);
  for (const divisions of [[1, 1], [8, 6]]) {
    const mesh = await box([4, 2], divisions);
    const loading = cantilever(mesh, { displace: { x: 0.4 } });
    const reference = await runStage("solve/dns", {
      mesh,
      cell: stripes,
      phases: { solid: { law: "elastic", E: 2, nu: 0 }, pore: { law: "void" } },
      loading,
    });
    const candidate = await macro({ mesh, material: { law: "elastic", E: 1.1, nu: 0 }, loading });
    for (const field of ["stress", "s11", "vonMises"]) {
      const { error, maxError, patches } = await compare(candidate, reference, { field });
      assertClose([error, maxError], [0.1, 0.1], 1e-10);
      assert.equal(patches, divisions[0] === 1 ? 1 : 8);
    }
    assert.ok((await compare(candidate, reference, { field: "displacement" })).error < 1e-10);
    const log = {};
    await compare(candidate, reference, { within: 0.05 }, { log });
    assert.match(log.rejected, /0.1, which is not within 0.05/);
    await assert.rejects(
      compare(candidate, reference, { field: "e11" }),
      /does not know in its pores/,
    );
    await assert.rejects(
      compare(candidate, reference, { field: "stres" }),
      /did you mean "stress"/,
    );
  }
});

Deno.test("solves of different structures are not compared", async () => {
  const solve = async (size) => {
    const mesh = await box(size, [2, 2]);
    return macro({ mesh, material: ALUMINIUM, loading: cantilever(mesh, { force: { x: 1 } }) });
  };
  await assert.rejects(compare(await solve([1, 1]), await solve([2, 1])), /overlap in only 50%/);
});

Deno.test("the DNS approaches FE² as the cell shrinks", async () => {
  const mesh = await box([4, 2], [8, 4], "quad8");
  const plies = {
    cell: voxels([3, 3, 1], ["matrix", "fibre"], (_, j) => Number(j === 1)),
    phases: { matrix: { law: "elastic", E: 1, nu: 0 }, fibre: { law: "elastic", E: 10, nu: 0 } },
  };
  const loading = cantilever(mesh, { displace: { y: 0.1 } });
  const candidate = await macro({ mesh, material: { law: "full-field", ...plies }, loading });
  let before = [Infinity, Infinity];
  for (const cellSize of [2, 1, 0.25]) {
    const reference = await runStage("solve/dns", { mesh, ...plies, cellSize, loading });
    const errors = [
      Math.abs(candidate.reactions.xmax[1] / reference.reactions.xmax[1] - 1),
      (await compare(candidate, reference)).error,
    ];
    assert.ok(errors.every((error, i) => error < before[i] / 2), `${errors} after ${before}`);
    before = errors;
  }
  assert.ok(Math.max(...before) < 0.02, `${before}`);
});

Deno.test("a graded bar stretches as the integral of its compliance", async () => {
  const mesh = await box([1], [16], "line3");
  const loading = cantilever(mesh, { force: { x: 70000 } });
  const { displacements } = await macro({ mesh, material: ALUMINIUM, grading: "1 + x", loading });
  assertClose(displacements.xmax[0], Math.LN2, 1e-7);
});
