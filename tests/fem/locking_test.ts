import assert from "node:assert/strict";
import { Topology } from "../../src/geometry/topology.ts";
import { createRecord } from "../../src/fem/point_record.ts";
import { domainOf } from "../../src/fem/solid.ts";
import { createStates } from "../../src/fem/solid_element.ts";
import { solidModel } from "../../src/fem/solid_job.ts";
import { seededRandom } from "../../src/numerics/random.ts";
import { assertClose } from "../support/numbers.ts";
import { makeMaterial, runStage } from "../support/stages.ts";
import { ALUMINIUM, box, cantilever, logged, macro, PLASTIC, rollers, voxels } from "./support.ts";

const STEEL = { law: "j2", E: 200e3, nu: 0.3, yield: 200 };

async function punch(n, element, more) {
  const mesh = await box([5, 5], [n, n], element, { sets: { punch: { x: [0, 1], y: 5 } } });
  const boundary = [...rollers(mesh), { at: "xmax", fix: "x" }, {
    at: "punch",
    displace: { y: -0.1 },
  }];
  return logged({ mesh, material: STEEL, loading: { steps: 10, boundary }, ...more });
}

Deno.test("Prandtl's punch does not lock by default, and warns where it does", async () => {
  const { reactions, warnings } = await punch(20, "quad4");
  // The mesh widens the punch by up to half an element.
  const excess = -reactions.punch[1] / ((2 + Math.PI) * 200 / Math.sqrt(3));
  assert.ok(excess > 1 && excess < 1.125, `${excess}`);
  assert.deepEqual(warnings, []);
  for (
    const [element, integration, remedy] of [
      ["quad4", "full", "set integration: bbar"],
      ["tri3", undefined, "use tri6 elements"],
      ["tri6", undefined, "set integration: mixed"],
    ]
  ) {
    const { warnings } = await punch(element === "tri6" ? 5 : 10, element, { integration });
    assert.match(
      warnings.join(),
      new RegExp(`^the elements lock, since a material flows .*; ${remedy}$`),
    );
  }
});

Deno.test("a rubber tube swells as Lamé says with every default, or the solve warns", async () => {
  const nu = 0.4999;
  for (const element of ["quad4", "quad8", "quad9", "tri6", "hex8", "hex20", "tet10", "tet4"]) {
    const solid = /hex|tet/.test(element);
    const divisions = /quad4|hex8/.test(element) ? [8, 8] : [3, 4];
    const tube = { innerRadius: 1, outerRadius: 2, divisions, quarter: true, element };
    const mesh = await runStage("structure/thick-cylinder", {
      ...tube,
      ...solid && { depth: 0.5 },
    });
    const ends = solid ? [{ at: "zmax", fix: "z" }] : [];
    const boundary = [...rollers(mesh), ...ends, { at: "inner", pressure: 1e-4 }];
    for (const kinematics of solid ? ["small"] : ["small", "finite"]) {
      const material = { law: kinematics === "small" ? "elastic" : "neo-hooke", E: 1, nu };
      const loading = { boundary, watch: [["inner", "ymin"]] };
      const { displacements, warnings } = await logged({ mesh, material, kinematics, loading });
      const found = /elements lock.*incompressible.*; (.*)/.exec(warnings.join())?.[1];
      if (element === "tet4") {
        assert.equal(found, "use tet10 elements");
        continue;
      }
      if (kinematics === "finite" && /tri6|quad9/.test(element)) {
        assert.match(found, /^refine the mesh, or set integration: bbar/);
        continue;
      }
      assert.equal(found, undefined);
      const exact = 1e-4 * (1 + nu) * (5 - 2 * nu) / 3;
      assertClose(displacements["inner&ymin"][0], exact, 0.02, `${element} ${kinematics}`);
    }
  }
});

Deno.test("elements that could lock but do not raise no alarm", async () => {
  const mesh = await box([2, 1, 1], [2, 1, 1], "tet4");
  const loading = { boundary: [...rollers(mesh), { at: "xmax", displace: { x: 0.1 } }] };
  assert.deepEqual((await logged({ mesh, material: PLASTIC, loading })).warnings, []);
  const beam = await box([24, 6], [24, 8], "tri3");
  const elastic = {
    mesh: beam,
    material: PLASTIC,
    loading: cantilever(beam, { displace: { y: 0.01 } }),
  };
  assert.doesNotMatch((await logged(elastic)).warnings.join(), /lock/);
});

Deno.test("a single row of hex20 keeps full integration, and so is no mechanism", async () => {
  const mesh = await box([10, 1, 1], [3, 1, 1], "hex20");
  const inputs = { mesh, material: PLASTIC, loading: cantilever(mesh, { force: { z: 1 } }) };
  assert.deepEqual(
    (await macro(inputs)).history,
    (await macro({ ...inputs, integration: "full" })).history,
  );
});

Deno.test("a thin plate warns, and bends with incompatible modes", async () => {
  const material = { law: "elastic", E: 1000, nu: 0 };
  for (const [size, divisions] of [[[20, 1], [5, 1]], [[20, 1, 1], [5, 1, 1]]]) {
    const mesh = await box(size, divisions);
    for (const kinematics of ["small", "finite"]) {
      const inputs = {
        mesh,
        material,
        kinematics,
        loading: cantilever(mesh, { moment: { z: 1e-3 } }),
      };
      const remedy = "set integration: incompatible, or use (quad8|hex20)";
      // Of the work on a rectangle a times as long as deep, a² / (2 + a²) is shear.
      assert.match((await logged(inputs)).warnings.join(), new RegExp(`bending: 89% .*${remedy}`));
      const reduced = { ...inputs, integration: "reduced", kinematics: "small" };
      assert.match((await logged(reduced)).warnings.join(), new RegExp(`hourglass .*${remedy}`));
      const { displacements, peak, warnings } = await logged({
        ...inputs,
        integration: "incompatible",
      });
      assertClose(displacements.xmax[1], 1e-3 * 20 ** 2 / (2 * 1000 / 12), 1e-5);
      assertClose(peak.vonMises, 6e-3, 1e-4);
      assert.deepEqual(warnings, []);
    }
  }
});

async function crooked(dimension, n, random) {
  const mesh = await box([1, 1, 1].slice(0, dimension), Array(dimension).fill(n));
  const coordinates = mesh.coordinates.map((x, at) =>
    x + (at % 3 < dimension ? 0.3 * (random() - 0.5) / n : 0)
  );
  return { ...mesh, coordinates };
}

Deno.test("incompatible modes pass the patch test on crooked elements", async () => {
  for (const d of [2, 3]) {
    const mesh = await crooked(d, 2, seededRandom(3));
    const H = [[0.1, 0.2, 0], [-0.1, 0.05, 0.1], [0, 0.1, -0.1]].slice(0, d).map((row) =>
      row.slice(0, d)
    );
    const loading = { boundary: Object.keys(mesh.sets).map((at) => ({ at, gradient: H })) };
    const inputs = {
      mesh,
      material: ALUMINIUM,
      kinematics: "finite",
      integration: "incompatible",
      loading,
    };
    const { displacement, nodal } = (await macro(inputs)).fields.frames[0];
    const X = mesh.coordinates;
    const affine = X.map((_, at) =>
      H[at % 3]?.reduce((u, h, j) => u + h * X[at - at % 3 + j], 0) ?? 0
    );
    assertClose(displacement, affine, 1e-7);
    assertClose(nodal.stress, nodal.stress.map((_, at) => nodal.stress[at % 6]), 1e-6);
  }
});

Deno.test("the condensed tangent of incompatible modes matches differences of the forces", async () => {
  const random = seededRandom(8);
  for (const [d, uniform] of [[2, []], [2, [8]], [3, []]]) {
    const mesh = await crooked(d, 1, random);
    const domain = domainOf(mesh, new Topology(mesh).elements);
    for (const kinematics of ["small", "finite"]) {
      const materials = [await makeMaterial(PLASTIC, { kinematics })];
      const model = solidModel({
        formulation: { domain, components: d, uniform, meanDilatation: false, hourglass: 0 },
        materials: { kinematics },
        states: createStates(domain, materials),
        record: createRecord(domain),
        amplitudes: { committed: new Float64Array(9), trial: new Float64Array(9) },
      }, materials);
      const size = d * 2 ** d + uniform.length;
      const evaluate = (values) => {
        const local = {
          size,
          values,
          forces: new Float64Array(size),
          tangent: new Float64Array(size ** 2),
        };
        model.evaluate(0, local, {
          time: 1,
          dt: 1,
          temperature: 293,
          needsTangent: true,
          fresh: true,
        });
        return local;
      };
      const u = new Float64Array(size).map(() => 0.02 * (random() - 0.5));
      const v = u.map(() => random() - 0.5);
      const { tangent } = evaluate(u);
      const [ahead, behind] = [1e-7, -1e-7].map((h) =>
        evaluate(u.map((x, a) => x + h * v[a])).forces
      );
      assertClose(
        u.map((_, a) => v.reduce((sum, x, b) => sum + tangent[size * a + b] * x, 0)),
        ahead.map((force, a) => (force - behind[a]) / 2e-7),
        1e-7,
        `${d}D ${kinematics}`,
      );
    }
  }
});

Deno.test("incompatible modes give the same bits on two threads", async () => {
  const mesh = await box([10, 1], [40, 2]);
  const loading = cantilever(mesh, { displace: { y: 0.3 } });
  // A material with phases is worth threads on any mesh.
  const material = {
    law: "full-field",
    cell: voxels([1, 1, 1], ["all"], () => 0),
    phases: { all: PLASTIC },
  };
  const inputs = { mesh, material, integration: "incompatible", loading };
  assert.deepEqual(await macro(inputs, { threads: 2 }), await macro(inputs));
});

Deno.test("FE² and DNS of a uniform cell choose the elements that a plain solve does", async () => {
  const cell = { cell: voxels([2, 2, 1], ["all"], () => 0), phases: { all: PLASTIC } };
  for (
    const [element, kinematics] of [["quad4", "small"], ["quad4", "finite"], ["quad8", "small"]]
  ) {
    const mesh = await box([4, 2], [4, 2], element);
    const shared = {
      kinematics,
      loading: cantilever(mesh, { displace: { y: 0.2 } }, { steps: 4 }),
    };
    const plain = await macro({ mesh, material: PLASTIC, ...shared });
    const both = await runStage("solve/fe2", { mesh, ...cell, ...shared });
    assertClose(both.reactions.xmax, plain.reactions.xmax, 1e-6);
    assert.ok(both.iterations <= plain.iterations + 4, "the tangent is not consistent");
    if (element !== "quad4") continue;
    const dns = await runStage("solve/dns", { mesh, ...cell, cellSize: 2, ...shared });
    assertClose(dns.reactions.xmax, plain.reactions.xmax, 1e-6);
    const full = await logged({ mesh, ...cell, ...shared, integration: "full" }, "solve/fe2");
    assert.match(
      full.warnings.join(),
      /set macroIntegration: bbar.*cell's elements lock.*set integration: bbar/,
    );
  }
});

const pressed = {
  steps: 2,
  boundary: [{ at: "ymin", fix: ["x", "y"] }, { at: "ymax", fix: "x", displace: { y: -0.02 } }],
};

Deno.test("confined rubber on quad9 warns, though its pressure hides the swing", async () => {
  const mesh = await box([2, 1], [4, 2], "quad9");
  const material = { law: "neo-hooke", E: 3, nu: 0.499 };
  const boundary = pressed.boundary.with(1, { at: "ymax", fix: "x", displace: { y: -0.1 } });
  const { warnings } = await logged({
    mesh,
    material,
    kinematics: "finite",
    loading: { ...pressed, boundary },
  });
  assert.match(warnings.join(), /^the elements lock.*quad8/);
});

Deno.test("centroids and thermomechanics choose the elements that a plain solve does", async () => {
  const mesh = await box([2, 1], [6, 4]);
  const force = ({ reactions }) => reactions.ymax[1];
  const rubber = { law: "neo-hooke", E: 3, nu: 0.499 };
  const plain = await macro({ mesh, material: rubber, kinematics: "finite", loading: pressed });
  const cell = voxels([1, 1, 1], ["rubber"], () => 0);
  const blend = { mesh, cell, phases: { rubber }, radius: 0.002, order: 2, loading: pressed };
  assertClose(force(await runStage("solve/centroids", blend)), force(plain), 0.01);

  const [bulk, shear] = [500, 1];
  const linear = await macro({
    mesh,
    material: { law: "elastic", E: 4500 / 1501, nu: 1498 / 3002 },
    loading: pressed,
  });
  const heated = {
    mesh,
    material: { bulk, shear },
    thermal: "isothermal",
    inertia: false,
    loading: pressed,
  };
  assertClose(force(await runStage("solve/thermomechanics", heated)), force(linear), 1e-6);
  const full = await logged({ ...heated, integration: "full" }, "solve/thermomechanics");
  assert.ok(force(full) / force(linear) > 1.5);
  assert.match(full.warnings.join(), /lock.*set integration: bbar/);
});
