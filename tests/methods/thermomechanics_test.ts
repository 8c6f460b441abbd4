import assert from "node:assert/strict";
import { alphaParameters } from "../../src/fem/coupled/integrators.ts";
import { thermoviscoplastic } from "../../src/methods/thermomechanics/material.ts";
import { thermomechanics } from "../../src/methods/thermomechanics/physics.ts";
import { Property } from "../../src/methods/thermomechanics/property.ts";
import { assertCoupledTangent, elementOf } from "../support/coupled.ts";
import { assertClose } from "../support/numbers.ts";
import { reduce, runStage } from "../support/stages.ts";
import { elasticSteel, symmetry, viscoplasticSteel } from "../support/thermal.ts";

const T0 = 298.15;
const box = (size, divisions, element) => runStage("structure/box", { size, divisions, element });
const [cube, square] = [await box([1, 1, 1], [1, 1, 1]), await box([1, 1], [1, 1])];
const solve = (inputs) =>
  runStage("solve/thermomechanics", { mesh: square, temperature: T0, ...inputs });
const pulled = (x, more) => ({ at: "xmax", displace: { x }, ...more });

/** Unit capacity, and no coupling. */
const plain = { bulk: 1, shear: 0.75, density: 1, heatCapacity: 1, conductivity: 1 };
const ORDERS = {
  "backward-euler": 1,
  "trapezoidal-euler": 2,
  "trapezoidal": 2,
  "generalized-alpha": 2,
  "ellsiepen": 2,
  "cash": 3,
};

async function assertOrder(errorAt, expected, label, counts = [20, 40, 80]) {
  const values = [];
  for (const steps of counts) values.push(await errorAt(steps));
  const { order } = await runStage("summary/convergence", { values, resolution: counts, exact: 0 });
  assert.ok(Math.abs(order - expected) < 0.2, `${label}: order ${order} from ${values}`);
}

const worst = ({ history }, column, exact) =>
  Math.max(...history.time.map((t, i) => Math.abs(history[column][i] - exact(t))));

Deno.test("heat capacity, conductivity and the α parameters are those of (57), (58) and (36)", async () => {
  const { heatCapacity, conductivity } = await reduce(thermoviscoplastic, elasticSteel);
  assertClose(new Property(heatCapacity, "").evaluate(T0), 516.19e6, 1e-4);
  const exact = 40.1 + 0.05 * T0 - 1e-4 * T0 ** 2 + 4.9e-8 * T0 ** 3;
  assertClose(new Property(conductivity, "").evaluate(T0), exact, 1e-13);
  assertClose(exact, 47.417, 1e-4);
  assertClose(Object.values(alphaParameters(0.8)), [5 / 9, 2 / 3, 11 / 18, 25 / 81], 1e-12);
});

Deno.test("uniaxial flow reaches its closed-form limit, and keeps the invariants", async () => {
  const at = (strain) =>
    solve({
      mesh: cube,
      material: viscoplasticSteel,
      thermal: "isothermal",
      inertia: false,
      fields: "all",
      loading: { time: 1000 * strain, steps: 40, boundary: [...symmetry(3), pulled(strain)] },
    });
  assertClose((await at(0.02)).reactions.xmax[0], 616.12, 1e-3);
  const { reactions, history, fields, trajectory: { internal } } = await at(1);
  const saturation = Math.sqrt(1.5) / 3e-3;
  assertClose(reactions.xmax[0], 450 + saturation + 6e4 * Math.sqrt(1.5) * 1e-3, 1e-5);
  // In steady flow all of the power is dissipated.
  assertClose(history.dissipation.at(-1), reactions.xmax[0] * 1e-3, 1e-5);
  assert.ok(history.dissipation.every((power) => power >= 0));
  assert.ok(fields.frames.every(({ measures }) => measures.backStress[0] <= saturation));
  for (let at = 0; at < internal.length; at += 13) {
    assert.ok(Math.abs(internal[at] + internal[at + 1] + internal[at + 2]) < 1e-13);
  }
});

Deno.test("adiabatic dilatation cools as the Kelvin formula says", async () => {
  const displace = (axis) => ({ at: `${axis}max`, displace: { [axis]: 1e-3 / 3 } });
  const { meanTemperature } = await solve({
    mesh: await box([1, 1, 1], [1, 1, 1], "hex20"),
    material: { ...elasticSteel, bulk: 166660, shear: 76900 },
    thermal: "adiabatic",
    inertia: false,
    loading: { steps: 2, boundary: [...symmetry(3), ...["x", "y", "z"].map(displace)] },
  });
  assertClose(meanTemperature - T0, -T0 * 3 * 166660 * 1.2e-5 * 1e-3 / (7.836e-3 * 516.19), 1e-3);
});

Deno.test("moduli that fall with temperature cool a strained body as (6) integrates to", async () => {
  const { meanTemperature } = await solve({
    material: { ...elasticSteel, expansion: 0, heatCapacity: 500e6 },
    thermal: "adiabatic",
    inertia: false,
    loading: { steps: 40, boundary: [...symmetry(2), pulled(0.03), { at: "ymax", fix: "y" }] },
  });
  const exponent = -(91 / 2 + 42 * 2 / 3) * 0.03 ** 2 / (7.836e-9 * 500e6);
  assertClose(meanTemperature - T0, T0 * Math.expm1(exponent), 1e-4);
});

Deno.test("with the capacity (5), a closed elastic path leaves no heat", async () => {
  const wave = (formula) => ({ amplitude: { formula } });
  const boundary = [
    ...symmetry(2),
    pulled(0.02, wave("sin(2 * pi * t)")),
    { at: "ymax", displace: { y: 0.02 }, ...wave("sin(pi * t)^2") },
  ];
  const material = {
    ...elasticSteel,
    heatCapacity: { formula: "1.7e6 * T" },
    capacityAt: "stress",
  };
  const inputs = { material, thermal: "adiabatic", inertia: false, integrator: "trapezoidal" };
  const { history } = await solve({ ...inputs, loading: { steps: 400, boundary } });
  assert.ok(Math.min(...history.meanTemperature) < T0 - 10);
  assertClose(history.meanTemperature.at(-1), T0, 1e-7);
});

Deno.test("the element's tangent matches differences, for every flow", async () => {
  const flows = [
    viscoplasticSteel.viscosity,
    { flow: "perzyna", rate: 1, exponent: 3 },
    { flow: "power", rate: 1, exponent: 8 },
  ];
  for (const [mesh, viscosity] of [[cube, flows[0]], [square, flows[1]], [square, flows[2]]]) {
    const material = await reduce(thermoviscoplastic, {
      ...viscoplasticSteel,
      viscosity,
      ...mesh === square && { conductivity: [[200, 40], [400, 60]], capacityAt: "stress" },
    });
    const settings = { thermal: "conducting", temperature: T0, inertia: true, materials: {} };
    const element = elementOf(mesh, thermomechanics({ ...settings, mesh, material }));
    const values = (phase) =>
      element.dofs((_, i, a) => Math.sin(a * a + phase) * (i < mesh.dimension ? 0.01 : 30));
    element.evaluate(values(1));
    element.model.start.set(element.model.state);
    assert.ok(element.model.start[12] > 0);
    assertCoupledTangent(element, values(2), [1e-7, 1e-3], mesh.dimension);
  }
});

// One element in uniaxial strain has the stiffness 2 and the consistent mass 1/3.
const guided = [{ at: "xmin", fix: "x" }, { at: "ymin", fix: "y" }, { at: "ymax", fix: "y" }];
const omega = Math.sqrt(6);

Deno.test("each integrator has its order on a forced vibration", async () => {
  const boundary = [...guided, {
    at: "xmax",
    force: { x: 1e-3 },
    amplitude: { formula: "sin(t)" },
  }];
  const exact = (t) => 3e-3 / 5 * (Math.sin(t) - Math.sin(omega * t) / omega);
  for (const [integrator, order] of Object.entries(ORDERS)) {
    const inputs = { material: plain, thermal: "isothermal", integrator };
    const errorAt = async (steps) =>
      worst(await solve({ ...inputs, loading: { steps, boundary } }), "xmax.ux", exact);
    await assertOrder(errorAt, order, integrator);
  }
});

Deno.test("each integrator has its order when a support is shaken, and the reaction has inertia", async () => {
  const shaken = { at: "xmin", displace: { x: 1e-3 }, amplitude: { formula: "1 - cos(t)" } };
  const boundary = [shaken, ...guided.slice(1)];
  // ü/3 + 2u = 2ū − ū″/6
  const exact = (t) => 1e-3 * (1 - 1.3 * Math.cos(t) + 0.3 * Math.cos(omega * t));
  const force = (t) => 1e-3 * (2.3 * Math.cos(t) - 1.8 * Math.cos(omega * t)) / 2;
  for (const [integrator, order] of Object.entries(ORDERS)) {
    const at = (steps) =>
      solve({
        material: plain,
        thermal: "isothermal",
        integrator,
        loading: { steps, boundary, watch: ["xmax"] },
      });
    await assertOrder(async (steps) => worst(await at(steps), "xmax.ux", exact), order, integrator);
    if (order > 1) assertClose((await at(40)).reactions.xmin[0], force(1), 5e-3, integrator);
  }
});

Deno.test("each integrator has its order on cooling by convection and radiation", async () => {
  const sides = ["xmin", "xmax", "ymin", "ymax"];
  const sigma = 5.670374419e-11;
  const cases = [
    [{ convection: { coefficient: 0.25, ambient: 200 } }, (t) => 200 + 800 * Math.exp(-t)],
    [{ radiation: { emissivity: 0.8, ambient: 0 } }, (t) => (1e-9 + 9.6 * sigma * t) ** (-1 / 3)],
  ];
  for (const [integrator, order] of Object.entries(ORDERS)) {
    for (const [loss, exact] of cases) {
      const heat = sides.map((at) => ({ at, ...loss }));
      const inputs = { material: plain, inertia: false, temperature: 1000, heat, integrator };
      const errorAt = async (steps) => {
        const loading = { steps, boundary: symmetry(2) };
        return worst(
          await solve({ ...inputs, tolerance: 1e-12, loading }),
          "meanTemperature",
          exact,
        );
      };
      await assertOrder(errorAt, order, integrator, [8, 16, 32]);
    }
  }
});

Deno.test("each integrator has its order on creep, where Euler inside costs the trapezoidal rule one", async () => {
  const material = {
    bulk: 1e4,
    shear: 1e4,
    yield: 10,
    viscosity: { flow: "perzyna", rate: 1e-3, exponent: 1, drag: 1 },
    backStress: { modulus: 1000 },
  };
  const boundary = [...symmetry(3), { at: "xmax", force: { x: 20 }, amplitude: "constant" }];
  const exact = 20 / 22500 + 0.01 * (1 - Math.exp(-1));
  for (const [integrator, order] of Object.entries({ ...ORDERS, "trapezoidal-euler": 1 })) {
    const inputs = { mesh: cube, material, thermal: "isothermal", inertia: false, integrator };
    const errorAt = async (steps) =>
      Math.abs(
        (await solve({ ...inputs, loading: { steps, boundary } })).displacements.xmax[0] - exact,
      );
    await assertOrder(errorAt, order, integrator, [8, 16, 32]);
  }
});

Deno.test("the trapezoidal rule conserves energy", async () => {
  const { history } = await solve({
    mesh: await box([4, 1], [4, 1]),
    material: plain,
    thermal: "isothermal",
    integrator: "trapezoidal",
    loading: {
      time: 50,
      steps: 50,
      boundary: [{ at: "xmin", fix: ["x", "y"] }, {
        at: "xmax",
        force: { y: 1e-4 },
        amplitude: "constant",
      }],
    },
  });
  const totals = history.time.map((_, i) =>
    history.kineticEnergy[i] + history.elasticEnergy[i] - 1e-4 * history["xmax.uy"][i]
  ).slice(1);
  const drift = Math.max(...totals) - Math.min(...totals);
  assert.ok(drift < 1e-10 * Math.max(...history.elasticEnergy));
});

Deno.test("conduction follows the series solution, and heat flows balance at rest", async () => {
  const inputs = {
    mesh: await box([1, 0.5], [6, 1], "quad8"),
    material: plain,
    inertia: false,
    thickness: 2,
  };
  const loading = (time, steps) => ({ time, steps, boundary: symmetry(2), watch: ["xmax"] });
  const hot = { at: "xmin", temperature: T0 + 100, amplitude: "constant" };
  const early = await solve({ ...inputs, heat: [hot], loading: loading(0.5, 25) });
  const decay = Math.exp(-(Math.PI ** 2) / 8);
  assertClose(early.history["xmax.temperature"].at(-1) - T0, 100 - 400 / Math.PI * decay, 1e-3);
  assertClose(early.history["xmin.heatFlow"].at(-1), 200 * decay, 1e-3);
  const drained = { at: "xmax", flux: -30, amplitude: "constant" };
  const { history } = await solve({ ...inputs, heat: [hot, drained], loading: loading(20, 20) });
  const last = ["xmin.heatFlow", "xmax.heatFlow", "xmax.temperature"].map((c) => history[c].at(-1));
  assertClose(last, [30, -30, T0 + 70], 1e-8);
});

Deno.test("adaptive steps follow the tolerance, and rejected ones leave no trace", async () => {
  const boundary = [...symmetry(2), pulled(0.01, { amplitude: { sine: 0.1 } })];
  const inputs = { material: viscoplasticSteel, inertia: false };
  const at = (integrator, absolute, more) =>
    solve({
      ...inputs,
      integrator,
      adaptive: {
        internal: { absolute },
        displacement: {},
        temperature: {},
        firstStep: 1e-3,
        ...more,
      },
      loading: { time: 0.1, boundary },
    });
  const fine = await solve({ ...inputs, loading: { time: 0.1, steps: 1000, boundary } });
  const steps = {};
  for (const integrator of Object.keys(ORDERS)) {
    for (const controller of ["standard", "pi"]) {
      const result = await at(integrator, 1e-5, { controller });
      const within = integrator.endsWith("euler") ? 1e-2 : 1e-3;
      const gap = Math.abs(result.reactions.xmax[0] - fine.reactions.xmax[0]);
      assert.ok(gap < within * Math.max(...fine.history["xmax.fx"]), integrator);
      assert.ok(result.stepSizes.error.every((error) => error <= 1));
      steps[integrator] = result.steps;
    }
  }
  assert.ok(steps.ellsiepen < steps.trapezoidal);

  // The accepted steps alone, as a fixed path, give the same result.
  const adaptive = await at("ellsiepen", 1e-7);
  assert.ok(adaptive.rejected > 0 && adaptive.steps > 4 * steps.ellsiepen);
  const path = adaptive.stepSizes.size.map((time) => ({ time, steps: 1 }));
  const fixed = await solve({ ...inputs, loading: { path, boundary } });
  assertClose(fixed.history["xmax.fx"], adaptive.history["xmax.fx"], 1e-9);
});

Deno.test("input outside the method is refused", async () => {
  const inputs = { material: plain, loading: { boundary: symmetry(2) } };
  const cases = [
    [{ material: { ...plain, yield: 1 } }, /viscosity is missing/],
    [{ material: { ...plain, conductivity: undefined } }, /material.conductivity is missing/],
    [{ material: { ...plain, bulk: { formula: "1 - T" } } }, /bulk must be above 0 at the initial/],
    [{ mesh: await box([1, 1], [1, 1], "tri3") }, /need quadrilaterals or hexahedra/],
    [{ spectralRadius: 0.5 }, /only on generalized-alpha/],
    [{ thermal: "adiabatic", heat: [{ at: "xmin", flux: 1 }] }, /heat has no effect/],
    [{ heat: [{ at: "xmin", temperature: 1 }, { at: "ymin", temperature: 2 }] }, /different temp/],
    [{ heat: [{ at: "xmin", flux: 1, amplitude: [[0, 0], [2, 1]] }] }, /goes on until time 2/],
    [{ materials: { xmin: plain } }, /holds no whole element/],
    [{ loading: { boundary: symmetry(2), temperature: 300 } }, /use temperature and heat/],
    [
      { loading: { boundary: [...symmetry(2), pulled(1, { amplitude: { formula: "log(-t)" } })] } },
      /formula that is NaN/,
    ],
  ];
  for (const [change, message] of cases) {
    await assert.rejects(solve({ ...inputs, ...change }), message);
  }
});

Deno.test("trajectories are compared at the candidate's times, over the reference's peak", async () => {
  const at = (steps, x) =>
    solve({
      material: plain,
      inertia: false,
      fields: "all",
      loading: { steps, boundary: [...symmetry(2), pulled(x, { amplitude: { sine: 2 } })] },
    });
  const [candidate, reference] = [await at(2, 1.1e-3), await at(6, 1e-3)];
  const { error, temperature } = await runStage("compare/trajectories", { candidate, reference });
  assertClose([error, temperature], [0.1, 0], 1e-9);
  await assert.rejects(
    runStage("compare/trajectories", { candidate: await at(4, 1e-3), reference }),
    /no step that ends at time 0.25/,
  );
});

Deno.test("the default tolerance follows five cycles of a vibration of any size", async () => {
  for (const [x, adaptive] of [[1e-2, true], [1e-5, undefined]]) {
    const boundary = [...guided, { at: "xmax", force: { x }, amplitude: "constant" }];
    const time = 10.5 * Math.PI / omega;
    const inputs = { mesh: square, material: plain, thermal: "isothermal" };
    const { displacements, history } = await solve({
      ...inputs,
      adaptive,
      loading: { time, boundary },
    });
    assertClose(displacements.xmax[0], x / 2, 0.01);
    assert.equal(history.time.length > 2, adaptive === true);
    const log = {};
    await runStage("solve/thermomechanics", { ...inputs, loading: { time, steps: 20, boundary } }, {
      log,
    });
    assert.match(log.warnings.join(), /the steps are too few/);
  }
});
