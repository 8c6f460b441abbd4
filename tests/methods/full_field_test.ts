import assert from "node:assert/strict";
import { stiffnessToVoigt } from "../../src/numerics/mandel.ts";
import { ball, blobs, cellOf, ELEMENTS, inclusion, matrix, plastic } from "../fullfield/cells.ts";
import { assertClose, assertTangent, respond } from "../support/numbers.ts";
import { makeMaterial, runStage } from "../support/stages.ts";

const cell = cellOf([3, 4, 3], blobs);
const phases = { matrix: plastic, inclusion };
const law = (given) => ({ law: "full-field", cell, phases, tolerance: 1e-12, ...given });
const first = [0.004, -0.001, 0, 0.002, 0, 0.001];
const second = [0.005, 0.001, -0.002, 0.002, 0.003, 0];

Deno.test("the homogenized tangent matches differences after a plastic step", async () => {
  for (const element of ELEMENTS) {
    const material = await makeMaterial(law({ element }));
    assertTangent(material, second, { state: respond(material, first).state });
  }
});

Deno.test("the tangent of an unsymmetric phase is found as it is", async () => {
  const odd = { law: "./tests/fullfield/odd_law.ts" };
  const material = await makeMaterial(law({ phases: { matrix: odd, inclusion } }));
  assert.equal(material.symmetric, false);
  assertTangent(material, second);
});

Deno.test("at finite strain the tangent is ∂P/∂F, and turning F turns P", async () => {
  const material = await makeMaterial(law(), { kinematics: "finite" });
  const F = [1.03, 0.02, 0, -0.01, 0.98, 0.015, 0, 0.01, 1];
  assertTangent(material, F, { h: 1e-6 });
  const [c, s] = [Math.cos(0.5), Math.sin(0.5)];
  const turn = (A) =>
    A.map((a, i) => (i < 3 ? c * a - s * A[i + 3] : i < 6 ? s * A[i - 3] + c * a : a));
  assertClose(respond(material, turn(F)).stress, turn(respond(material, F).stress), 1e-8);
});

Deno.test("an update depends on nothing but its point, even after a failed one", async () => {
  for (const element of ["hex8", "spectral"]) {
    const material = await makeMaterial(law({ element }));
    const { state } = respond(material, first);
    const expected = respond(material, second, { state });
    respond(material, second.map((e) => -e));
    assert.throws(() => respond(material, second.map(() => NaN)), { name: "SolverFailure" });
    assert.deepEqual(respond(material, second, { state }), expected);
    assert.deepEqual(
      respond(material, second, { state, needsTangent: false }).state,
      expected.state,
    );
  }
});

Deno.test("a cell of linear phases is a linear material with the cell's stiffness", async () => {
  const material = await makeMaterial(law({ phases: { matrix, inclusion } }));
  assert.equal(material.stateSize, 0);
  const yielding = respond(await makeMaterial(law({ element: "hex8" })), [1e-5, 0, 0, 0, 0, 0]);
  assertClose(yielding.tangent, material.stiffness, 1e-10);
  const { stiffness } = await runStage("precompute/stiffness", { cell, phases });
  assertClose(stiffnessToVoigt(material.stiffness), stiffness, 1e-8);
});

Deno.test("a laminate of laminates, one the phase of the other, is a laminate", async () => {
  const layers = (n) => cellOf([n, 1, 1], (x) => x > 1 / n);
  const path = [{ to: { e11: 0.004, g12: 0.01 }, steps: 3 }];
  const nested = { matrix: law({ cell: layers(2) }), inclusion };
  const found = await runStage("solve/cell", { cell: layers(2), phases: nested, path });
  const flat = await runStage("solve/cell", { cell: layers(4), phases, path });
  assertClose(found.stress, flat.stress, 1e-7);
  assertClose(found.history.plasticStrain, flat.history.plasticStrain, 1e-6);
});

Deno.test("a uniformly stretched structure of cells carries the cell's stress", async () => {
  const material = law({ cell: cellOf([4, 4, 1], ball), tolerance: 1e-9 });
  const mesh = await runStage("structure/box", {
    size: [2, 1],
    divisions: [2, 1],
    element: "quad4",
  });
  const boundary = [{ at: "xmin", fix: ["x"] }, { at: "ymin", fix: ["y"] }, {
    at: "xmax",
    displace: { x: 0.02 },
  }];
  const macro = await runStage("solve/macro", { mesh, material, loading: { steps: 3, boundary } });
  const point = await runStage("solve/point", {
    material,
    path: [{ to: { e11: 0.01, e33: 0 }, steps: 3 }],
  });
  assertClose(macro.reactions.xmax[0], point.stress[0], 1e-6);
});

Deno.test("a phase without a material is refused", async () => {
  await assert.rejects(
    makeMaterial(law({ phases: { matrix } })),
    /no material for the cell's phase/,
  );
});
