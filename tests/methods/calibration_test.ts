import assert from "node:assert/strict";
import { seededRandom } from "../../src/numerics/random.ts";
import { mean, standardDeviation } from "../../src/numerics/statistics.ts";
import { assertClose } from "../support/numbers.ts";
import { Project } from "../support/project.ts";
import { runStage } from "../support/stages.ts";

const fit = (inputs, options) => runStage("calibrate/fit", inputs, options);
const along = (material, path, more) => runStage("solve/point", { material, path, ...more });
const guess = { law: "j2", E: "50 GPa", nu: 0.3, yield: 150, hardening: 500 };

/** Uniaxial bilinear plasticity with E = 70000, yield 240 and hardening 3000, and noise of 2 MPa. */
function noisyTension(seed) {
  const random = seededRandom(seed);
  const e11 = Array.from({ length: 41 }, (_, i) => i * 4e-4);
  const noise = () => 2 * Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
  return { e11, s11: e11.map((e) => Math.min(70000 * e, (240 + 3000 * e) * 70 / 73) + noise()) };
}

Deno.test("known parameters come back from noisy curves, with an honest uncertainty", async () => {
  const truth = { E: 70000, yield: 240, hardening: 3000 };
  const parameters = { E: ["10 GPa", "200 GPa"], yield: [50, 500], hardening: [10, 2e4] };
  const fits = [];
  for (let seed = 0; seed < 25; seed++) {
    fits.push(await fit({ material: guess, parameters, tests: [{ data: noisyTension(seed) }] }));
  }
  for (const [name, value] of Object.entries(truth)) {
    const found = fits.map(({ parameters }) => parameters[name]);
    const stated = mean(fits.map(({ uncertainty }) => uncertainty[name]));
    assert.ok(Math.abs(mean(found) - value) < 3 * stated / 5, name);
    // The scatter of 25 values is itself known to 14%.
    assertClose(standardDeviation(found), stated, 0.4, name);
  }
  assertClose(mean(fits.map(({ error }) => error)), 2 / 276, 0.15);
});

Deno.test("several tests are fitted at once: rates, creep, heat and DMA", async () => {
  const wlf = { C1: 8, C2: 80, reference: 293.15 };
  const truth = {
    law: "viscoelastic",
    E: 1000,
    nu: 0.3,
    prony: [{ modulus: 600, time: 0.5 }],
    wlf,
  };
  const tests = [
    {
      data: await along(truth, [{ to: { s11: 5 }, steps: 2, time: 0.1 }, { time: 2, steps: 10 }]),
      driven: ["s11"],
      compare: ["e11", "e22"],
    },
    {
      data: await along(truth, [{ to: { g12: 0.01, temperature: 303 }, steps: 10 }], {
        unlisted: "fixed",
      }),
      weight: 3,
    },
    { data: await along(truth, [{ oscillate: { e11: 1e-3 }, frequency: [0.1, 1] }]) },
  ];
  const material = {
    ...truth,
    E: 300,
    nu: 0.1,
    prony: [{ modulus: 100, time: 5 }],
    wlf: { ...wlf, C1: 4 },
  };
  const parameters = {
    "E": [10, 1e4],
    "nu": [0, 0.49],
    "prony[1].modulus": [10, 1e4],
    "prony[1].time": [0.01, 100],
    "wlf.C1": [1, 15],
  };
  const { parameters: found, undetermined } = await fit({ material, parameters, tests });
  assertClose(Object.values(found).map((value, i) => value / [1000, 0.3, 600, 0.5, 8][i]), [
    1,
    1,
    1,
    1,
    1,
  ], 1e-6);
  assert.deepEqual(undetermined, []);
});

Deno.test("parameters that the data cannot determine, or that end at a bound, are named", async () => {
  const log = {};
  const parameters = {
    E: [1e4, 6e4],
    nu: [0, 0.45],
    yield: [50, 500],
    hardening: [10, 2e4],
    kinematic: [10, 2e4],
  };
  const { undetermined, uncertainty } = await fit({
    material: { ...guess, kinematic: 900 },
    parameters,
    tests: [{ data: noisyTension(1) }],
  }, { log });
  assert.deepEqual([undetermined, Object.keys(uncertainty)], [["nu", "hardening", "kinematic"], [
    "E",
    "yield",
  ]]);
  assert.match(
    log.warnings.join("\n"),
    /cannot determine nu, hardening, kinematic[^]*E.* ended at a bound/,
  );
});

Deno.test("a phase of a homogenized law is identified from the cell's response", async () => {
  const cell = await runStage("cell/formula", { grid: [2, 1], regions: { fibre: "x < 0.5" } });
  const phases = {
    matrix: { law: "elastic", E: 10, nu: 0 },
    fibre: { law: "elastic", E: 30, nu: 0 },
  };
  const { parameters } = await fit({
    material: { law: "full-field", cell, phases },
    parameters: { "phases.matrix.E": [1, 100] },
    tests: [{ data: { e11: [0, 1, 2], s11: [0, 24, 48] } }],
  });
  assertClose(parameters["phases.matrix.E"], 20, 1e-6);
});

Deno.test("what cannot be fitted is refused", async () => {
  const refused = (parameters, message, more = {}) =>
    assert.rejects(
      fit({
        material: { ...guess, orientation: 10 },
        parameters,
        tests: [{ data: noisyTension(0), ...more }],
      }),
      message,
    );
  await refused({ yeild: [1, 2] }, /parameters.yeild has no starting value .*did you mean "yield"/);
  await refused({ nu: [0, 0.7] }, /parameters.nu must be above -1 and below 0.5, but is 0.7/);
  await refused({ yield: [200, 300] }, /must hold the starting value 150/);
  await refused({ orientation: [0, 90] }, /cannot be fitted, because the law turns it into/);
  await refused({ yield: [1, 300] }, /tests\[1\].data has no column "e22"/, { compare: ["e22"] });
});

Deno.test("a user's law is fitted to a test machine's CSV, and used by a later stage", async () => {
  await using project = new Project({
    "cubic.ts": `import { defineLaw, quantity, z } from "cellwise";
      export default defineLaw({
        summary: "Stiffens.",
        parameters: z.object({ k: quantity("stress") }),
        create: ({ k }) => ({ update: ({ strain }, { stress }) => strain.forEach((e, i) => stress[i] = k * (e + 100 * e ** 3)) }),
      });`,
    "test.csv": "Time [s];Force [N];Strain [%];Stress [GPa]\n5;0;0;0\n6;1;10;0,4\n7;5;20;2\n",
    "study.yaml": `stages:
  fit:
    uses: calibrate/fit
    with: { material: { law: ./cubic.ts, k: 1 GPa }, parameters: { k: [100, 9 GPa] }, tests: [{ data: test.csv }] }
  use: { uses: solve/point, with: { material: =fit.material, path: [{ to: { e11: 0.3 } }] } }`,
  });
  assertClose((await project.run()).points[0].stages.use.values.stress[0], 6000, 1e-8);
  assert.match(project.read("outputs/study/report.html"), /fit: test 1, s11 against e11/);
});

Deno.test("a fitted law warns far beyond its tests' strains, unless it is linear", async () => {
  const elastic = { law: "elastic", E: 1000, nu: 0.3 };
  const plastic = { ...elastic, law: "j2", yield: 5, hardening: 100 };
  for (const law of [elastic, plastic]) {
    const data = await runStage("solve/point", { material: law, path: [{ to: { e11: 0.02 } }] });
    const { material } = await runStage("calibrate/fit", {
      material: { ...law, E: 900 },
      parameters: { E: [500, 2000] },
      tests: [{ data }],
    });
    const warned = async (to) => {
      const log = {};
      await runStage("solve/point", { material, path: [{ to }] }, { log });
      return /left its training range in size/.test(log.warnings.join());
    };
    assert.equal(await warned({ g12: 0.06 }), false);
    assert.equal(await warned({ e11: 0.06 }), law === plastic);
  }
});
