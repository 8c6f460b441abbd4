import assert from "node:assert/strict";
import { canLock } from "../../src/materials/locking.ts";
import { material } from "../../src/materials/spec.ts";
import { voxels } from "../fem/support.ts";
import { reduce } from "../support/stages.ts";

const elastic = (nu, E = 1000) => ({ law: "elastic", E, nu });
const metal = { ...elastic(0.3), law: "j2", yield: 5 };
const mixture = (law, matrix, other) => ({
  law,
  matrix,
  inclusions: [{ material: other, fraction: 0.2 }],
});
const cellOf = (a, b) => ({
  law: "full-field",
  cell: voxels([2, 2, 1], ["a", "b"], (i, j) => i * j),
  phases: { a, b },
});
const polymer = (more) => ({ law: "viscoelastic", E: 10, nu: 0.3, ...more });
const branch = [{ modulus: 1000, time: 1 }];

Deno.test("materials that flow or are nearly incompressible can lock, and no others", async () => {
  const cases = [
    [false, elastic(0.45)],
    ["elastic", elastic(0.46)],
    [false, { law: "elastic", E1: 400e3, E2: 5e3, nu12: 0.3, nu23: 0.45, G12: 2e3 }],
    [false, { law: "void" }],
    ["flow", metal],
    [false, { law: "neo-hooke", E: 3, nu: 0.3 }, "finite"],
    ["elastic", { law: "neo-hooke", E: 3, nu: 0.499 }, "finite"],
    ["elastic", { law: "mooney-rivlin", alpha: 1, beta: 1, kappa: 500 }, "finite"],
    [false, polymer({ prony: branch })],
    ["flow", polymer({ shear: branch, bulk: branch })],
    ["flow", mixture("incremental-tangent", metal, elastic(0.2))],
    ["elastic", mixture("mori-tanaka", elastic(0.499, 1), elastic(0.2))],
    [false, mixture("mori-tanaka", elastic(0.3), elastic(0.499, 1))],
    [false, mixture("mori-tanaka", elastic(0.499), { law: "void" })],
    ["flow", cellOf(metal, elastic(0.2))],
    [false, cellOf(elastic(0.3), elastic(0.2))],
  ];
  for (const [expected, given, kinematics = "small"] of cases) {
    const specs = await Promise.all([elastic(0.3), given].map((one) => reduce(material(), one)));
    assert.equal(await canLock(specs, kinematics), expected, JSON.stringify(given));
  }
});

Deno.test("a law that declares nothing can lock if it has a state", async () => {
  for (
    const [more, stateSize, expected] of [["", 0, false], ["", 1, "flow"], [
      "isochoric: false,",
      1,
      false,
    ]]
  ) {
    const code = `export default { ${more} create: () => ({ stateSize: ${stateSize},
      update: (point, response) => response.stress.set(point.strain) }) }`;
    const spec = { $law: "own", $url: `data:text/javascript,${encodeURIComponent(code)}` };
    assert.equal(await canLock([spec], "small"), expected);
  }
});
