import assert from "node:assert/strict";
import { reach, withRange } from "../../src/materials/range.ts";
import { material } from "../../src/materials/spec.ts";
import { validatedRange } from "../../src/materials/validated_range.ts";
import { seededRandom } from "../../src/numerics/random.ts";
import { reduce, runStage } from "../support/stages.ts";

const strain = (...entries) => Float64Array.from({ length: 6 }, (_, i) => entries[i] ?? 0);
const ramp = (end, steps = 5) =>
  Array.from({ length: steps + 1 }, (_, k) => end.map((e) => e * k / steps));
const range = validatedRange([ramp(strain(0.04), 50), ramp(strain(0, 0, 0, 0, 0, 0.02))]);

Deno.test("the range of two perpendicular paths is their ellipse, 15% wider", () => {
  for (const angle of [0, 0.4, 1, Math.PI / 2, 3]) {
    const edge = strain(0.04 * Math.cos(angle), 0, 0, 0, 0, 0.02 * Math.sin(angle));
    assert.ok(Math.abs(1.15 * reach(range, edge) - 1) < 0.02);
  }
  assert.ok(Math.abs(1.15 * reach(range, strain(0, 0.004)) - 1) < 1e-6);
});

Deno.test("a range holds its own paths and those within a few percent of them", () => {
  const random = seededRandom(3);
  const any = (size) => strain().map(() => size * (2 * random() - 1));
  for (let count = 1; count < 10; count++) {
    const ends = Array.from({ length: count }, () => any(0.03));
    const fitted = validatedRange(ends.map((end) => ramp(end)));
    for (const end of ends) {
      const offset = any(0.006 * Math.hypot(...end));
      assert.ok(reach(fitted, end.map((e, i) => 1.02 * e + offset[i])) < 1);
    }
  }
});

Deno.test("a radius makes every direction valid up to it", () => {
  for (const paths of [[], [ramp(strain(0.04))]]) {
    const ball = validatedRange(paths, { radius: 0.02 });
    assert.ok(Math.abs(1.15 * reach(ball, strain(0, 0.012, 0.016)) - 1) < 1e-6);
  }
});

const laws = [
  { law: "elastic", E: 1000, nu: 0.3 },
  { law: "j2", E: 1000, nu: 0.3, yield: 5, hardening: 100 },
  { law: "neo-hooke", E: 1000, nu: 0.3 },
];

for (const law of laws) {
  Deno.test(`${law.law} with a range answers the same, and names what it left`, async () => {
    const finite = law.law === "neo-hooke";
    const run = async (i, size, more = {}) => {
      const plain = await reduce(material(), { ...law, ...more });
      const to = (e) => (finite ? { [`F${i}${i}`]: 1 + e } : { [`e${i}${i}`]: e });
      const given = { path: [{ to: to(size) }, { to: to(size / 9) }], unlisted: "fixed" };
      const log = {};
      const found = await runStage("solve/point", {
        material: withRange(plain, range),
        ...given,
      }, { log });
      const { history } = await runStage("solve/point", { material: plain, ...given });
      assert.deepEqual(Object.keys(found.history), [...Object.keys(history), "extrapolation"]);
      history.s11.forEach((s, k) => assert.ok(Math.abs(found.history.s11[k] - s) < 1e-9));
      return log.warnings.join();
    };
    assert.equal(await run(1, 0.04), "");
    assert.equal(await run(2, 0.003), "");
    assert.match(await run(1, 0.069), /range in size, by 50%/);
    assert.match(await run(2, 0.02), /in direction \(e22 in its own axes\).*compare\/resolved/);
    const turned = { orientation: { axis: [0, 0, 1], angle: 90 } };
    assert.equal(await run(2, 0.04, turned), "");
    assert.match(await run(1, 0.02, turned), /e22/);
  });
}
