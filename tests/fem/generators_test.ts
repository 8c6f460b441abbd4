import assert from "node:assert/strict";
import { Topology } from "../../src/geometry/topology.ts";
import { nodalAreas, surfaceOf } from "../../src/fem/surface.ts";
import { assertClose } from "../support/numbers.ts";
import { runStage } from "../support/stages.ts";
import { ALUMINIUM, box, cantilever, macro, rollers } from "./support.ts";

const surfaceArea = (mesh, set) =>
  [...nodalAreas(surfaceOf({ mesh, topology: new Topology(mesh), section: 1 }, set)).values()]
    .reduce((a, b) => a + b);

Deno.test("generated meshes have their shape's surface, and so no cracks", async () => {
  const hole = { diameter: 2, divisions: [2, 4] };
  const cases = [
    ["plate-with-hole", { ...hole, size: [10, 4] }, 28 + 2 * Math.PI, 40 - Math.PI],
    ["plate-with-hole", { ...hole, size: [4, 6], quarter: true }, 8 + Math.PI / 2, 6 - Math.PI / 4],
    [
      "thick-cylinder",
      { innerRadius: 1, outerRadius: 2, divisions: [1, 8] },
      6 * Math.PI,
      3 * Math.PI,
    ],
    ["l-bracket", { size: [5, 3], width: 1, divisions: 1 }, 16, 7],
    [
      "l-bracket",
      { size: [5, 3], width: 1, fillet: 0.5, divisions: 3 },
      15 + Math.PI / 4,
      7.25 - Math.PI / 16,
    ],
    ["cook", { divisions: [2, 2] }, 60 + Math.hypot(48, 44) + Math.hypot(48, 16), 1440],
  ];
  for (const [name, inputs, perimeter, area] of cases) {
    const flat = await runStage(`structure/${name}`, { ...inputs, element: "quad8" });
    assertClose(surfaceArea(flat), perimeter, 1e-5, name);
    const solid = await runStage(`structure/${name}`, { ...inputs, depth: 2, element: "tet10" });
    assertClose(surfaceArea(solid), 2 * perimeter + 2 * area, 1e-5, name);
  }
});

Deno.test("a small hole triples the stress, as Kirsch found", async () => {
  const mesh = await runStage("structure/plate-with-hole", {
    size: [200, 200],
    diameter: 2,
    divisions: [20, 6],
    quarter: true,
    element: "quad9",
  });
  const { displacements } = await macro({
    mesh,
    material: ALUMINIUM,
    plane: "stress",
    loading: {
      boundary: [...rollers(mesh), { at: "xmax", traction: { x: 70000 } }],
      watch: [["hole", "ymin"], ["hole", "xmin"]],
    },
  });
  assertClose([displacements["hole&ymin"][0], displacements["hole&xmin"][1]], [3, -1], 1e-3);
});

Deno.test("Cook's membrane reaches its known deflection", async () => {
  const mesh = await runStage("structure/cook", {
    divisions: [16, 16],
    element: "quad9",
    sets: { middle: { x: 48, y: 52 } },
  });
  const loading = cantilever(mesh, { force: { y: 1 } }, { watch: ["middle"] });
  const { displacements } = await macro({
    mesh,
    material: { law: "elastic", E: 1, nu: 1 / 3 },
    plane: "stress",
    loading,
  });
  assertClose(displacements.middle[1], 23.96, 1e-3);
});

Deno.test("plies turn their material and can have their own", async () => {
  const ply = { law: "elastic", E1: 100, E2: 10, nu12: 0, nu23: 0, G12: 5 };
  const pull = async (inputs, materials) => {
    const mesh = await runStage("structure/laminate", {
      size: [1, 1],
      plyThickness: 0.5,
      divisions: [1, 1, 1],
      ...inputs,
    });
    const loading = { boundary: [...rollers(mesh), { at: "xmax", displace: { x: 1 } }] };
    return (await macro({ mesh, material: ply, materials, loading })).reactions.xmax[0];
  };
  assertClose(await pull({ plies: [0, "90 deg"], symmetric: true }), 110, 1e-10);
  const core = { law: "elastic", E: 1, nu: 0 };
  assertClose(
    await pull({ plies: [0, { thickness: 2, region: "core" }, 0] }, { core }),
    102,
    1e-10,
  );
});

Deno.test("a mesh that cannot be made is refused", async () => {
  await assert.rejects(box([1, 1], [1]), /divisions must have 2 entries/);
  await assert.rejects(box([1, 1], [1, 1], "hex8"), /element is hex8, but the structure is 2D/);
  await assert.rejects(box([1, 1], [1e5, 1e5]), /divisions would give .* above the limit/);
  await assert.rejects(box([1], [1], "line2", { sets: { a: { x: 0.5 } } }), /sets.a holds no node/);
  await assert.rejects(
    runStage("structure/cook", { divisions: [1, 1], layers: 2 }),
    /without depth/,
  );
});
