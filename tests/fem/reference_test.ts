import { assertClose } from "../support/numbers.ts";
import { ALUMINIUM, box, cantilever, macro, PLASTIC, RUBBER } from "./support.ts";

Deno.test("the elastic cantilever matches CalculiX", async () => {
  const mesh = await box([100, 20, 20], [20, 4, 4], "hex8");
  const loading = cantilever(mesh, { displace: { z: -1 } });
  const { reactions } = await macro({ mesh, material: ALUMINIUM, loading });
  assertClose(reactions.xmax, [0, 0, -2866.544], 1e-6);
  assertClose(reactions.xmin, [0, 0, 2866.544], 1e-6);
});

Deno.test("the plastic cantilever matches CalculiX", async () => {
  const mesh = await box([100, 20, 20], [20, 4, 4], "hex8");
  const loading = cantilever(mesh, { displace: { z: -3 } }, { steps: 10 });
  const { reactions } = await macro({ mesh, material: PLASTIC, integration: "full", loading });
  assertClose(reactions.xmax[2], -5134.231, 1e-6);
});

// CalculiX 2.20 with NLGEOM and *HYPERELASTIC, NEO HOOKE: C3D8, C3D20, C3D20R, C3D4 and C3D10.
Deno.test("a rubber beam under a following pressure matches CalculiX", async () => {
  const cases = [
    ["hex8", "full", [-4.468050e-2, 2.011822e-4, -2.693595]],
    ["hex20", "full", [-0.3125298, 7.495476e-4, -3.796023]],
    ["hex20", "reduced", [-0.3260822, 7.274182e-4, -3.843666]],
    ["tet4", "full", [4.153161e-2, 0.1534727, -1.462341]],
    ["tet10", "full", [-0.3085672, 5.851227e-3, -3.786250]],
  ];
  for (const [shape, integration, tip] of cases) {
    const mesh = await box([10, 2, 2], [5, 2, 2], shape, { sets: { tip: { x: 10, y: 2, z: 2 } } });
    const loading = cantilever(mesh, { at: "zmax", pressure: 0.02 }, { watch: ["tip"] });
    const inputs = { mesh, material: RUBBER, kinematics: "finite", integration, loading };
    assertClose((await macro(inputs)).displacements.tip, tip, 1e-4, shape);
  }
});

Deno.test("the plastic cantilever matches CalculiX with multigrid too", async () => {
  const mesh = await box([100, 20, 20], [20, 4, 4], "hex8");
  const loading = cantilever(mesh, { displace: { z: -3 } }, { steps: 10 });
  const solver = { method: "multigrid" };
  const { reactions } = await macro({
    mesh,
    material: PLASTIC,
    integration: "full",
    loading,
    solver,
  });
  assertClose(reactions.xmax[2], -5134.231, 1e-6);
});
