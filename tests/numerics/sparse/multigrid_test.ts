import assert from "node:assert/strict";
import { entryIndex } from "../../../src/numerics/sparse/matrix.ts";
import { createSolver, SingularMatrix } from "../../../src/numerics/sparse/solver.ts";
import { assertClose } from "../../support/numbers.ts";
import { elasticBox, manufactured } from "./problems.ts";

async function iterated({ matrix, layout }, options = {}) {
  using solver = await createSolver(matrix, {
    symmetric: true,
    method: "multigrid",
    layout,
    ...options,
  });
  const { x, b } = manufactured(matrix, 2);
  const values = matrix.values.slice();
  solver.factorize();
  matrix.values.fill(NaN);
  solver.solve(b, 1e-12);
  matrix.values.set(values);
  assertClose(b, x, 1e-7);
  return { x: b, method: solver.method, cycles: solver.multigrid?.cycles };
}

const inclusions = (point) => point.every((x) => x % 5 > 1) ? 20 : 1;
const rollers = (point, k) => point[k] === 0;

Deno.test("multigrid solves composites in 2D and 3D in few cycles, symmetric or not", async () => {
  for (const divisions of [[150, 60], [16, 9, 8]]) {
    for (const skew of [0, 0.02]) {
      const problem = elasticBox(divisions, { modulus: inclusions, held: rollers, skew });
      const { method, cycles } = await iterated(problem, { symmetric: !skew });
      assert.equal(method, "multigrid");
      assert.ok(cycles < 60, `${cycles} cycles`);
    }
  }
});

Deno.test("multigrid is bit-identical for any number of threads", async () => {
  const problem = elasticBox([16, 10, 10], { modulus: inclusions });
  assert.deepEqual((await iterated(problem, { threads: 3 })).x, (await iterated(problem)).x);
});

Deno.test("multigrid follows new values of the matrix", async () => {
  const { matrix, layout } = elasticBox([16, 9, 8]);
  using solver = await createSolver(matrix, { symmetric: true, method: "multigrid", layout });
  solver.factorize();
  matrix.values.set(elasticBox([16, 9, 8], { modulus: inclusions }).matrix.values);
  solver.factorize();
  const { x, b } = manufactured(matrix);
  solver.solve(b, 1e-12);
  assertClose(b, x, 1e-8);
  assert.equal(solver.method, "multigrid");
});

Deno.test("a factorization takes over where multigrid stalls or cannot work", async () => {
  assert.equal((await iterated(elasticBox([60, 30], { nu: 0.49999 }))).method, "direct");
  for (const shift of [0.01, 3]) {
    const problem = elasticBox([60, 30]);
    const { matrix } = problem;
    for (let i = 0; i < matrix.size; i++) matrix.values[entryIndex(matrix, i, i)] -= shift;
    assert.equal((await iterated(problem)).method, "direct");
  }
  const extra = (at) => [[[at([60, 0], 1)], [1]]];
  assert.equal((await iterated(elasticBox([60, 30], { extra }))).method, "direct");
});

Deno.test("multigrid finds the rigid motion that nothing holds", async () => {
  const problem = elasticBox([16, 9, 8], { held: ([x], k) => x === 0 && k !== 1 });
  const error = await iterated(problem).catch((error) => error);
  assert.ok(error instanceof SingularMatrix);
  assertClose(error.nullVector, Array.from(problem.layout.componentOf, (k) => +(k === 1)), 1e-6);
});

Deno.test("multigrid finds a loose element without factorizing", async () => {
  const apart = (point) => Math.max(...point.map((x) => Math.abs(x - 4)));
  const { matrix, layout } = elasticBox([16, 9, 8], { modulus: (point) => +(apart(point) !== 1) });
  using solver = await createSolver(matrix, { symmetric: true, method: "multigrid", layout });
  const loose = (node) =>
    layout.coordinates.subarray(3 * node, 3 * node + 3).every((x) => x === 4 || x === 5);
  assert.throws(() => solver.factorize(), (error) => {
    assert.ok(error.nullVector.every((u, i) => loose(layout.nodeOf[i]) || Math.abs(u) < 1e-9));
    return error instanceof SingularMatrix;
  });
  assert.equal(solver.method, "multigrid");
});

Deno.test("multigrid is chosen for a thick mesh and a factorization for a thin one", async () => {
  for (const [divisions, method] of [[[19, 18, 18], "multigrid"], [[70, 40, 1], "direct"]]) {
    const { matrix, layout } = elasticBox(divisions);
    using solver = await createSolver(matrix, { symmetric: true, layout });
    assert.equal(solver.method, method);
  }
});

Deno.test("multigrid is chosen for thick parts that a thin neck joins", async () => {
  const held = ([x, y, z]) => x === 0 || (x === 18 && Math.max(y, z) > 2);
  const { matrix, layout } = elasticBox([35, 17, 17], { held });
  using solver = await createSolver(matrix, { symmetric: true, layout });
  assert.equal(solver.method, "multigrid");
});
