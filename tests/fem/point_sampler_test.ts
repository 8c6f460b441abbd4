import assert from "node:assert/strict";
import { PointSampler } from "../../src/fem/point_sampler.ts";
import { seededRandom } from "../../src/numerics/random.ts";
import { drawBySize, ranking } from "../../src/numerics/sampling.ts";
import { assertClose } from "../support/numbers.ts";

Deno.test("a draw by size gives the total size exactly, with no item twice", () => {
  const random = seededRandom(1);
  for (let trial = 0; trial < 200; trial++) {
    const sizes = new Float64Array(1 + Math.floor(60 * random())).map(() => 1 / random() ** 2);
    const count = 1 + Math.floor(20 * random());
    const draws = drawBySize(sizes, count);
    assert.equal(new Set(draws.map(({ index }) => index)).size, Math.min(count, sizes.length));
    const total = draws.reduce((sum, { index, factor }) => sum + factor * sizes[index], 0);
    assertClose(total, sizes.reduce((a, b) => a + b), 1e-9);
  }
});

Deno.test("a ranking is a stable sort, largest first", () => {
  const random = seededRandom(4);
  const values = new Float32Array(500).map(() => Math.floor(9 * random()) * 1e-9 ** random());
  assert.deepEqual([...ranking(values)], [...values.keys()].sort((a, b) => values[b] - values[a]));
});

Deno.test("a sample in little memory keeps the hot spot, whole histories and integrals", () => {
  const [count, steps] = [5000, 20];
  const random = seededRandom(2);
  const levels = Float64Array.from({ length: count }, () => random() ** 3);
  const volumes = levels.map(() => 0.5 + random());
  const materialOf = Uint32Array.from(levels, (_, point) => point % 2);
  const budget = 72 * 500 * steps;
  const sampler = new PointSampler({ volumes, materialOf, materials: 2, finite: false }, budget);
  for (let k = 1; k <= steps; k++) {
    const gradient = new Float64Array(9 * count).map((_, at) => (at % 9 ? 0 : k * levels[at / 9]));
    const work = sampler.add({ gradient, stress: gradient.map((h) => 2 * h) });
    assertClose(work, levels.reduce((sum, h, p) => sum + 2 * k * volumes[p] * h * h, 0), 1e-6);
    assert.ok(sampler.increments.reduce((sum, { byteLength }) => sum + byteLength, 0) <= budget);
  }
  const { kept, gradient, stress } = sampler.finish();
  assert.equal(kept.length, 192);
  assert.ok(kept.some(({ point }) => levels[point] === Math.max(...levels)));
  for (const [power, within] of [[1, 0.05], [2, 0.005], [4, 0.02]]) {
    assertClose(
      kept.reduce((sum, { point, volume }) => sum + volume * levels[point] ** power, 0),
      levels.reduce((sum, level, point) => sum + volumes[point] * level ** power, 0),
      within,
    );
  }
  const expected = Array.from(
    { length: steps },
    (_, k) => kept.map((p) => (k + 1) * levels[p.point]),
  );
  assertClose(gradient.filter((_, at) => at % 9 === 0), expected.flat(), 1e-7);
  assertClose(stress, gradient.map((h) => 2 * h), 1e-7);
});
