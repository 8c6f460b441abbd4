import assert from "node:assert/strict";
import { SHAPES } from "../../src/geometry/shapes.ts";
import { listElements } from "../../src/geometry/topology.ts";
import { pointPositions } from "../../src/fem/element_geometry.ts";
import { Recovery } from "../../src/fem/recovery.ts";
import { domainOf } from "../../src/fem/solid.ts";
import { solveFigures } from "../../stages/_shared/solve_figures.ts";
import { assertClose } from "../support/numbers.ts";
import { runStage } from "../support/stages.ts";
import {
  ALUMINIUM,
  box,
  cantilever,
  ellipticMembrane,
  logged,
  macro,
  rollers,
  RUBBER,
  voxels,
} from "./support.ts";

async function openHole(divisions, element, more = {}) {
  const plate = { size: [120, 36], diameter: 6, divisions, element, quarter: true };
  const mesh = await runStage("structure/plate-with-hole", plate);
  const boundary = [...rollers(mesh), { at: "xmax", traction: { x: 100 } }];
  return { mesh, plane: "stress", material: ALUMINIUM, loading: { boundary, ...more } };
}

Deno.test("every element with more than one point recovers a linear field exactly", async () => {
  for (const [shape, { dimension, simplex, order }] of Object.entries(SHAPES)) {
    if (simplex && order === 1) continue;
    const mesh = await box([3, 2, 1].slice(0, dimension), [2, 2, 1].slice(0, dimension), shape);
    for (const reduced of shape === "quad8" || shape === "hex20" ? [false, true] : [false]) {
      const domain = domainOf(mesh, listElements(mesh), { reduced });
      const positions = pointPositions(domain);
      const read = (out, point) => out.set(positions.subarray(3 * point, 3 * point + 3));
      const recovery = new Recovery(mesh, domain);
      const recovered = recovery.recover({ width: 3, read });
      assertClose(recovered, mesh.coordinates, 1e-12, shape);
      assert.ok(recovery.norms({ width: 3, read }, recovered).gap < 1e-12, shape);
    }
  }
});

Deno.test("NAFEMS LE1 gives its stress at D, and a coarse mesh warns", async () => {
  const fine = await logged(await ellipticMembrane([8, 12], "quad8"));
  assertClose(fine.history["D.s22"], [0, 92.7], 2e-3);
  assert.equal(fine.stresses.D[1], fine.history["D.s22"][1]);
  assert.deepEqual([fine.peak.position, fine.peak.singular, fine.warnings], [
    [2000, 0, 0],
    false,
    [],
  ]);
  const coarse = await logged({ ...await ellipticMembrane([4, 6], "tri3"), fields: "none" });
  assert.match(
    coarse.warnings.join(),
    /stress at "D" is uncertain .* refine the mesh there, or use tri6/,
  );
});

Deno.test("the peak at a hole is Howland's, and is remembered after unloading", async () => {
  const path = [{ to: 1, steps: 2 }, { to: 0 }];
  const result = await logged(await openHole([8, 6], "quad8", { path, watch: [["hole", "xmin"]] }));
  const { peak, history, warnings } = result;
  // Heywood's fit to Howland's series, on the gross section.
  assertClose(peak.vonMises, 100 * (2 + (5 / 6) ** 3) / (5 / 6), 5e-3);
  assertClose(peak.position, [0, 3, 0], 1e-12);
  assertClose(history["hole&xmin.s11"], [0, 0.5, 1, 0].map((f) => f * peak.stress[0]), 1e-9);
  assert.deepEqual([peak.time, warnings], [1, []]);
  const coarse = await logged(await openHole([4, 3], "quad4"));
  assert.match(coarse.warnings.join(), /the peak stress at \(0, 3\) is uncertain/);
});

Deno.test("the mesh's error is the true one for a bar under its own weight", async () => {
  const mesh = await box([1], [40]);
  const loading = { boundary: rollers(mesh), body: { x: 1 } };
  // Each element has the mean of the stress 1 − x, which is off by h/√12 in the mean square.
  assertClose((await macro({ mesh, material: ALUMINIUM, loading })).meshError, 1 / 80, 0.01);
});

Deno.test("singular peaks and free expansion raise no alarm", async () => {
  const beam = await box([24, 6], [24, 6], "tri6", {
    sets: { tip: { x: 24, y: 6 }, punch: { x: [0, 4], y: 6 } },
  });
  const bracket = await runStage("structure/l-bracket", {
    size: [10, 10],
    width: 4,
    divisions: 6,
  });
  const cases = [
    [beam, cantilever(beam, { displace: { y: -1 } }).boundary],
    [beam, [...rollers(beam), { at: "punch", displace: { y: -1 } }]],
    [beam, [...rollers(beam), { at: "tip", force: { y: -1 } }]],
    [bracket, [{ at: "ymax", fix: ["x", "y"] }, { at: "xmax", force: { y: -1 } }]],
  ];
  for (const [mesh, boundary] of cases) {
    const { peak, warnings } = await logged({ mesh, material: ALUMINIUM, loading: { boundary } });
    assert.deepEqual([peak.singular, warnings], [true, []]);
  }
  const material = { ...ALUMINIUM, expansion: 2e-5, stressFreeTemperature: 300 };
  const loading = { boundary: rollers(beam), temperature: 400 };
  const free = await logged({ mesh: beam, material, plane: "stress", loading });
  assert.deepEqual([free.meshError, free.warnings], [0, []]);
});

Deno.test("nodal stress does not overshoot the yield stress", async () => {
  const inputs = await openHole([6, 4], "quad8", { steps: 2 });
  const { peak, fields } = await macro({
    ...inputs,
    material: { ...ALUMINIUM, law: "j2", yield: 150 },
  });
  assertClose(peak.vonMises, 150, 1e-6);
  assert.equal(Math.min(...fields.frames[0].nodal.measures.plasticStrain), 0);
});

Deno.test("at finite strain the nodes have Cauchy stress and logarithmic strain", async () => {
  const mesh = await box([1, 1, 1], [1, 1, 1], "tet10");
  const loading = {
    boundary: [...rollers(mesh), { at: "xmax", displace: { x: 1 } }],
    watch: ["xmax"],
  };
  const result = await macro({ mesh, material: RUBBER, kinematics: "finite", loading });
  const { strain } = result.fields.frames[0].nodal;
  assertClose(strain[6 * 5], Math.LN2, 1e-7);
  const area = Math.exp(strain[1] + strain[2]);
  assertClose(result.stresses.xmax, [result.reactions.xmax[0] / area, 0, 0, 0, 0, 0], 1e-6);
});

Deno.test("stress jumps at an interface, in fields, pictures and exports", async () => {
  const mesh = await box([1, 1], [1, 1]);
  const result = await logged({
    mesh,
    cell: voxels([2, 4, 1], ["soft", "hard"], (_, j) => Number(j > 0)),
    phases: { soft: { ...ALUMINIUM, E: 1 }, hard: { ...ALUMINIUM, E: 5 } },
    plane: "stress",
    loading: { boundary: [...rollers(mesh), { at: "xmax", displace: { x: 1 } }], watch: ["xmax"] },
  }, "solve/dns");
  assertClose(result.stresses.xmax[0], (1 + 3 * 5) / 4, 1e-9);
  assert.ok(result.meshError < 1e-9 && result.peak.region === "hard");
  const picture = solveFigures(result)[1];
  const shades = picture.polygons.map((points) =>
    points.map((p) => Math.round(picture.values[p])).join("")
  );
  assert.deepEqual([...new Set(shades)], ["1111", "5555"]);

  for (const [split, soft, hard] of [[undefined, 3, 12], [true, 6, 12]]) {
    const log = {};
    await runStage("export/npy", { result, split }, { log });
    const tail = (name, count) => {
      assert.ok(new TextDecoder().decode(log.files[name]).includes(`(${soft + hard},`), name);
      return [...new Float64Array(log.files[name].slice(-8 * count).buffer)];
    };
    const values = tail("nodalVonMises.npy", soft + hard);
    assertClose(values.toSorted(), [...Array(soft).fill(1), ...Array(hard).fill(5)], 1e-9);
    const heights = tail("coordinates.npy", 3 * values.length).filter((_, at) => at % 3 === 1);
    values.forEach((value, node) =>
      assert.ok(value < 2 ? heights[node] <= 0.25 : heights[node] >= 0.25)
    );
  }
});
