import assert from "node:assert/strict";
import { CellEquations } from "../../src/fullfield/mesh/equations.ts";
import { cellMesh } from "../../src/geometry/cell.ts";
import { Condensation } from "../../src/methods/monolithic_fe2/condensation.ts";
import { apply, inverse } from "../../src/numerics/dense.ts";
import { seededRandom } from "../../src/numerics/random.ts";
import { ALUMINIUM, box, cantilever, macro, PLASTIC, voxels } from "../fem/support.ts";
import { assertClose } from "../support/numbers.ts";
import { makeMaterial, runStage } from "../support/stages.ts";

const fe2 = (inputs, options) => runStage("solve/fe2", inputs, options);
const rubbers = {
  stiff: { law: "mooney-rivlin", alpha: 27, beta: 18, kappa: 60 },
  soft: { law: "mooney-rivlin", alpha: 13.5, beta: 6.5, kappa: 30 },
};
const metals = { stiff: { law: "elastic", E: 4e5, nu: 0.2 }, soft: PLASTIC };
const cross = (n) =>
  voxels(
    [n, n, 1],
    ["stiff", "soft"],
    (i, j) => Number([i, j].some((k) => Math.floor(3 * k / n) === 1)),
  );

async function cook(divisions, more = {}) {
  const mesh = await runStage("structure/cook", {
    length: 480,
    divisions: [divisions, divisions],
    element: more.element,
  });
  const loading = cantilever(mesh, { traction: { x: -5, y: 10 } }, { steps: 2, watch: ["tip"] });
  return { mesh, cell: cross(3), phases: rubbers, kinematics: "finite", tolerance: 1e-11, loading };
}

Deno.test("Cook's membrane has its reference deflection, in few iterations", async () => {
  const result = await fe2({ ...await cook(4), cell: cross(6), solver: { extrapolate: false } });
  assertClose(result.displacements.tip, [-182.434, 163.060, 0], 1e-5);
  assert.ok(result.iterations <= 12);
});

Deno.test("all schemes and law: full-field agree, and the monolithic one does least", async () => {
  const mesh = await box([3, 1], [3, 1]);
  const path = [{ to: 1, steps: 3 }, { to: 0, steps: 2 }];
  const turned = {
    ...metals,
    stiff: { law: "elastic", C11: 4e5, C12: 1e5, C44: 3e5, orientation: { euler: [10, 40, 0] } },
  };
  for (const phases of [metals, turned]) {
    const shared = {
      mesh,
      loading: cantilever(mesh, { displace: { y: 0.08 } }, { path }),
      tolerance: 1e-9,
      integration: "full",
    };
    const classical = await macro({
      ...shared,
      material: { law: "full-field", cell: cross(3), phases, element: "hex8", tolerance: 1e-12 },
    });
    const work = [];
    for (
      const more of [{}, { scheme: "staggered" }, { scheme: "corrected", cellTolerance: 1e-2 }]
    ) {
      const result = await fe2({ ...shared, cell: cross(3), phases, ...more });
      assertClose(result.history["xmax.fy"], classical.history["xmax.fy"], 1e-7);
      const [[own], [other]] = [result.fields.frames, classical.fields.frames];
      assertClose(own.stress, other.stress, 1e-6);
      assertClose(own.measures.plasticStrain, other.measures.plasticStrain, 1e-6);
      work.push(result.cellFactorizations);
    }
    assert.ok(work[0] < work[1] / 1.3, `${work}`);
  }
});

Deno.test("condensation reproduces a direct solve of the coupled system", async () => {
  const materials = await Promise.all(
    Object.values(rubbers).map((law) => makeMaterial(law, { kinematics: "finite" })),
  );
  const formulation = {
    boundary: "periodic",
    integration: "full",
    components: 2,
    uniform: [0, 1, 3, 4],
  };
  const cell = new CellEquations(cellMesh(cross(3)), materials, formulation);
  const group = await Condensation.create(cell, { scheme: "monolithic", basis: [[1]], active: 4 });
  const random = seededRandom(4);
  const [H, dH] = [0, 1].map(() => new Float64Array(4).map(() => 0.3 * (random() - 0.5)));
  const conditions = { time: 1, dt: 1, temperature: 293, needsTangent: true, fresh: true };
  const n = cell.residual.length;

  // The rows of (42): the cell's equilibrium, and a mean stress that is to change by dP.
  cell.evaluate(new Float64Array(n), H, conditions);
  const { matrix, columns, rows } = cell.plan;
  const A = new Float64Array((n + 4) ** 2);
  for (let i = 0; i < n; i++) {
    for (let p = matrix.rowStart[i]; p < matrix.rowStart[i + 1]; p++) {
      A[(n + 4) * i + matrix.columns[p]] = matrix.values[p];
    }
    for (let g = 0; g < 4; g++) {
      [A[(n + 4) * i + n + g], A[(n + 4) * (n + g) + i]] = [columns[n * g + i], rows[n * g + i]];
    }
  }
  cell.assembly.corner.forEach((entry, k) => A[(n + 4) * (n + (k >> 2)) + n + k % 4] = entry);
  const [residual, stress] = [cell.residual.slice(), cell.stress.slice()];

  const committed = group.state.slice();
  group.shares[0] = 1;
  group.gradients.set(H);
  group.advance(committed, conditions);
  const dP = apply(new Float64Array(4), group.tangent, dH).map((p, g) =>
    p + group.balanced[g] - stress[g]
  );
  const direct = apply(
    new Float64Array(n + 4),
    inverse(A),
    Float64Array.of(...residual.map((r) => -r), ...dP),
  );
  assertClose(direct.subarray(n), dH, 1e-11);
  group.gradients.set(H.map((h, g) => h + dH[g]));
  group.advance(committed, { ...conditions, fresh: false });
  assertClose(group.fluctuationAt(0), direct.subarray(0, n), 1e-11);
});

Deno.test("a richer basis or freer sides store more of a dead load's work", async () => {
  const inputs = {
    ...await cook(2, { element: "quad8" }),
    kinematics: "small",
    phases: { ...metals, soft: ALUMINIUM },
  };
  const work = async (more) => {
    const { displacements: { xmax: [x, y] }, iterations } = await fe2({
      ...inputs,
      tolerance: 1e-9,
      ...more,
    });
    assert.equal(iterations, 1, "the tangent of a linear problem must be exact");
    return 10 * y - 5 * x;
  };
  const chains = [
    [
      { boundary: "taylor" },
      { basis: "constant" },
      { basis: "linear" },
      { basis: "quadratic" },
      {},
    ],
    ["taylor", "affine", "periodic", "traction"].map((boundary) => ({ boundary })),
  ];
  for (const chain of chains) {
    let before = 0;
    for (const more of chain) {
      const now = await work(more);
      assert.ok(now > before * (1 + 1e-8), JSON.stringify(more));
      before = now;
    }
  }
});

Deno.test("a constant basis factorizes one cell for each element", async () => {
  const { cellFactorizations, convergence } = await fe2({ ...await cook(2), basis: "constant" });
  assert.equal(cellFactorizations, 4 * convergence.residual.length);
  assert.ok(convergence.residual.length <= 14);
});

Deno.test("a homogeneous cell does not fluctuate, in 3D too", async () => {
  const mesh = await box([2, 1, 1], [2, 1, 1], "tet4");
  const shared = {
    mesh,
    kinematics: "finite",
    loading: cantilever(mesh, { pressure: 9 }),
    tolerance: 1e-11,
  };
  const cell = voxels([2, 2, 2], ["stiff"], () => 0);
  const result = await fe2({
    ...shared,
    cell,
    phases: { stiff: rubbers.stiff },
    fluctuations: true,
  });
  assertClose(result.fluctuations, new Float64Array(12 * 27 * 3), 1e-13);
  assertClose(
    result.displacements.xmax,
    (await macro({ ...shared, material: rubbers.stiff })).displacements.xmax,
    1e-10,
  );
});

Deno.test("the graded bar has its exact stress and the expected errors", async () => {
  const folder = "./pipelines/papers/monolithic-fe2";
  const cases = [["line2", "dirac", 1.133e-3, 3.42e-2], ["line3", "quadratic", 1.02e-7, 2.21e-4]];
  for (const [element, basis, position, fluctuation] of cases) {
    const mesh = await box([1000], [16], element);
    const bar = await fe2({
      mesh,
      cell: await box([1], [16], element),
      phases: { body: { law: `${folder}/bar_law.ts` } },
      grading: "20 / cos(2 * pi * x / 3 - pi / 3)",
      boundary: "affine",
      kinematics: "finite",
      basis,
      fluctuations: true,
      loading: cantilever(mesh, { displace: { x: 37575 * Math.sqrt(3) / (2 * Math.PI) - 1000 } }, {
        body: { x: 1 },
      }),
    });
    const errors = await runStage(`${folder}/bar_errors.ts`, { bar });
    assertClose([errors.position / position, errors.fluctuation / fluctuation], [1, 1], 0.05);
    if (element === "line2") continue;
    assertClose([bar.reactions.xmin[0], bar.reactions.xmax[0]], [-1001, 1], 1e-6);
  }
});

Deno.test("cut steps leave no trace in the cells, on any number of threads", async () => {
  const inputs = {
    ...await cook(4),
    cell: cross(12),
    solver: { maxIterations: 4 },
    tolerance: 1e-8,
  };
  inputs.loading = cantilever(inputs.mesh, { traction: { y: 4 } });
  const [one, two] = [await fe2(inputs), await fe2(inputs, { threads: 2 })];
  assert.ok(new Set(one.convergence.time).size > 1, "no step was cut");
  assert.deepEqual(two, one);
  const whole = await fe2({ ...inputs, solver: {} });
  assertClose(one.displacements.xmax, whole.displacements.xmax, 1e-7);
});

Deno.test("settings of FE² that cannot apply are refused", async () => {
  const inputs = await cook(1);
  await assert.rejects(
    fe2({ ...inputs, basis: "quadratic" }),
    /basis is quadratic, which .* quad4/,
  );
  await assert.rejects(fe2({ ...inputs, cellTolerance: 1e-3 }), /no effect on the monolithic/);
  await assert.rejects(fe2({ ...inputs, grading: "x - 0.5" }), /grading must be above 0/);
});

Deno.test("an unsymmetric law keeps its quadratic convergence through both scales", async () => {
  const law = "./tests/fem/skewed_law.ts";
  const phases = { stiff: { law, E: 10 }, soft: { law, E: 1 } };
  const mesh = await box([2, 1], [2, 2]);
  const shared = { mesh, loading: cantilever(mesh, { displace: { y: 0.3 } }), tolerance: 1e-10 };
  const cell = { cell: cross(3), phases, boundary: "affine" };
  const results = [
    await fe2({ ...shared, ...cell }),
    await macro({ ...shared, material: { law: "full-field", ...cell, tolerance: 1e-13 } }),
    await fe2({ ...shared, ...cell, basis: "linear" }),
  ];
  assertClose(results[0].reactions.xmax, results[1].reactions.xmax, 1e-9);
  for (const { iterations } of results) assert.ok(iterations <= 5, `${iterations} iterations`);
});
