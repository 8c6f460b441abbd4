import assert from "node:assert/strict";
import * as fc from "fast-check";
import { vonMises } from "../../src/numerics/mandel.ts";
import { seededRandom } from "../../src/numerics/random.ts";
import { assertClose, assertTangent, respond } from "../support/numbers.ts";
import { makeMaterial } from "../support/stages.ts";

const base = { law: "j2", E: "70 GPa", nu: 0.25, yield: 200 };
const G = 28000;
const curves = {
  linear: [1000, (p) => 1000 * p],
  power: [{ power: { coefficient: 400, exponent: 0.4 } }, (p) => 400 * p ** 0.4],
  "nearly flat power": [{ power: { coefficient: 400, exponent: 0.05 } }, (p) => 400 * p ** 0.05],
  saturating: [
    { linear: 139, saturation: { stress: 32.7, rate: 319 } },
    (p) => 139 * p + 32.7 * (1 - Math.exp(-319 * p)),
  ],
  tabulated: [
    { table: [[0, 200], [0.01, "0.3 GPa"], [0.03, 340]] },
    (p) => (p < 0.01 ? 1e4 * p : Math.min(140, 100 + 2000 * (p - 0.01))),
  ],
};

/** The Mandel strain of a shear with equivalent plastic strain p at equivalent stress q. */
const shear = (p, q) => [0, 0, 0, 0, 0, Math.sqrt(1.5) * (p + q / (3 * G))];

for (const [name, [hardening, gain]] of Object.entries(curves)) {
  Deno.test(`j2 follows a ${name} hardening curve in shear`, async () => {
    for (const form of [{ hardening }, { kinematic: hardening }]) {
      const material = await makeMaterial({ ...base, ...form });
      for (const p of [1e-9, 0.004, 0.02, 0.5]) {
        const { stress, state } = respond(material, shear(p, 200 + gain(p)));
        assertClose(vonMises(stress), 200 + gain(p), 1e-11);
        assertClose(material.measures.plasticStrain(state), p, 1e-7);
      }
    }
  });

  Deno.test(`j2's tangent matches differences after a turn in the path (${name})`, async () => {
    const material = await makeMaterial({ ...base, hardening, kinematic: hardening });
    const strain = fc.array(fc.integer({ min: -999, max: 999 }).map((e) => e * 2e-5), {
      minLength: 6,
      maxLength: 6,
    });
    const matches = fc.property(strain, strain, (first, second) => {
      assertTangent(material, second, { state: respond(material, first).state });
    });
    fc.assert(matches, { seed: 1, numRuns: 30 });
  });
}

Deno.test("kinematic hardening yields in reverse after twice the yield stress", async () => {
  const material = await makeMaterial({ ...base, kinematic: 5000 });
  const { state } = respond(material, shear(0.01, 250));
  assert.equal(respond(material, shear(0.01, -149.9), { state }).state[6], state[6]);
  const reversed = respond(material, shear(0.006, -170), { state });
  assertClose(reversed.stress[5] * Math.sqrt(1.5), -170, 1e-11);
});

Deno.test("j2 explains bad parameters", async () => {
  const refused = (change, message) =>
    assert.rejects(makeMaterial({ ...base, ...change }), { message });
  await refused({ nu: 0.7 }, "nu must be above -1 and below 0.5, but is 0.7");
  await refused({ E: "70 mm" }, /^E must be a stress, but "70 mm" is a length/);
  await refused({ hardning: 1 }, 'hardning is not known; did you mean "hardening"?');
  await refused({ hardening: { powr: 1 } }, 'hardening.powr is not known; did you mean "power"?');
  await refused({ hardening: -1 }, "hardening must be at least 0, but is -1");
  await refused({ hardening: { table: [[0, 210]] } }, /^yield is 200, but the hardening table/);
  await refused({ hardening: { table: [[0.1, 200]] } }, /must start at strain 0/);
  await refused({ yield: undefined }, /^yield is missing/);
  await refused({ law: "j3" }, 'law names the unknown law "j3"; did you mean "j2"?');
});

Deno.test("the closed form of linear hardening matches the root finder", async () => {
  const law = { law: "j2", E: 70000, nu: 0.3, yield: 200, kinematic: 700 };
  const idle = { stress: 0, rate: 1 };
  const both = [
    await makeMaterial({ ...law, hardening: 900 }),
    await makeMaterial({ ...law, hardening: { linear: 900, saturation: idle } }),
  ];
  const random = seededRandom(4);
  let responses = [{}, {}];
  for (let step = 0; step < 50; step++) {
    const strain = Array.from({ length: 6 }, () => 0.01 * (random() - 0.5));
    responses = both.map((material, k) => respond(material, strain, { state: responses[k].state }));
    for (const part of ["stress", "tangent", "state"]) {
      assertClose(responses[0][part], responses[1][part], 1e-12, part);
    }
  }
});
