import assert from "node:assert/strict";
import { assertClose } from "../support/numbers.ts";
import { runStage } from "../support/stages.ts";
import { box, logged, rollers } from "./support.ts";

const UNSTABLE = /^the equilibrium in step (\d+) is unstable/;
const unstableFrom = ({ warnings }) =>
  warnings.flatMap((text) => UNSTABLE.exec(text)?.[1] ?? []).map(Number);

Deno.test("a bar pulled by a negative pressure is stable", async () => {
  const mesh = await box([1, 1, 8], [2, 2, 8], "hex20");
  const boundary = [
    { at: "zmin", fix: "z" },
    { at: ["zmin", "xmin", "ymin"], fix: ["x", "y"] },
    { at: ["zmin", "xmax", "ymin"], fix: "y" },
    { at: "zmax", pressure: -2 },
  ];
  const material = { law: "neo-hooke", E: 11.36, nu: 0.475 };
  const result = await logged({ mesh, material, kinematics: "finite", loading: { boundary } });
  // CalculiX's beamnh.
  assertClose(result.displacements.zmax[2], 1.413, 2e-4);
  assert.deepEqual(result.warnings, []);
});

Deno.test("a bar heated between walls is unstable past Euler's load, though nothing moves", async () => {
  const mesh = await box([50, 1], [25, 1], "quad8");
  const material = {
    law: "elastic",
    E: 1000,
    nu: 0,
    expansion: [1e-5, 0, 0],
    stressFreeTemperature: 300,
  };
  const critical = Math.PI ** 2 / 3 / 50 ** 2 / 1e-5;
  const loading = {
    steps: 4,
    temperature: [[0, 300], [1, 300 + critical * 4 / 2.5]],
    boundary: ["xmin", "xmax"].map((at) => ({ at, fix: ["x", "y"] })),
  };
  const result = await logged({ mesh, material, kinematics: "finite", loading });
  assert.equal(result.iterations, 0);
  assert.deepEqual(unstableFrom(result), [3]);
});

Deno.test("a ring under outer pressure is unstable past Lévy's load", async () => {
  const ring = {
    innerRadius: 49.5,
    outerRadius: 50.5,
    divisions: [1, 24],
    quarter: true,
    element: "quad8",
  };
  const mesh = await runStage("structure/thick-cylinder", ring);
  const critical = 3 * 1000 / 12 / 50 ** 3;
  const loading = {
    steps: 4,
    boundary: [...rollers(mesh), { at: "outer", pressure: critical * 4 / 2.5 }],
  };
  const material = { law: "elastic", E: 1000, nu: 0 };
  assert.deepEqual(unstableFrom(await logged({ mesh, material, kinematics: "finite", loading })), [
    3,
  ]);
});
