// Needs Debian's calculix-ccx.
import { ALUMINIUM, box, cantilever, macro, PLASTIC, RUBBER } from "../fem/support.ts";
import { assertClose } from "../support/numbers.ts";
import { runStage } from "../support/stages.ts";
import { calculix, meshCards, nodalBlock } from "./calculix.ts";

const ELEMENTS = [
  ["C3D4", "tet4", "full"],
  ["C3D10", "tet10", "full"],
  ["C3D8", "hex8", "full"],
  ["C3D20", "hex20", "full"],
  ["C3D20R", "hex20", "reduced"],
];

for (const [type, element, integration] of ELEMENTS) {
  Deno.test(`nodal stress and strain around a hole are those of CalculiX's ${type}`, async () => {
    const plate = { size: [30, 20], diameter: 8, divisions: [2, 2], depth: 4, layers: 2, element };
    const mesh = await runStage("structure/plate-with-hole", plate);
    const loading = cantilever(mesh, { displace: { x: 0.02, z: 0.1 } });
    const { fields } = await macro({ mesh, material: ALUMINIUM, integration, loading });
    const { frd } = await calculix(`${meshCards(mesh, type)}
*MATERIAL, NAME=M\n*ELASTIC\n70000, 0.3\n*SOLID SECTION, ELSET=ALL, MATERIAL=M
*STEP\n*STATIC\n*BOUNDARY\nxmin, 1, 3\nxmax, 1, 1, 0.02\nxmax, 3, 3, 0.1
*NODE FILE\nU\n*EL FILE\nS, E\n*END STEP\n`);
    const voigt = (name, shear) =>
      nodalBlock(frd, name)
        .flatMap(([xx, yy, zz, xy, yz, zx]) => [xx, yy, zz, shear * yz, shear * zx, shear * xy]);
    const { displacement, nodal } = fields.frames[0];
    assertClose(displacement, nodalBlock(frd, "DISP").flat(), 1e-5);
    // CalculiX's weights for the extrapolation have as few as four digits.
    assertClose(nodal.stress, voigt("STRESS", 1), 1e-3);
    assertClose(nodal.strain, voigt("TOSTRAIN", 2), 1e-3);
  });
}

// On other shapes than parallelepipeds C3D8I omits the factor that passes the patch test.
Deno.test("a skew plate with incompatible modes bends as CalculiX's C3D8I does", async () => {
  const mesh = await box([40, 10, 1], [8, 2, 1]);
  mesh.coordinates.forEach((_, at, X) => X[at] += at % 3 === 0 ? 0.4 * X[at + 1] : 0);
  const elastic = "*ELASTIC\n70000, 0.3";
  const cases = [
    [ALUMINIUM, "small", elastic],
    [PLASTIC, "small", `${elastic}\n*PLASTIC\n200, 0\n1200, 1`],
    [RUBBER, "finite", `*HYPERELASTIC, NEO HOOKE\n${(10 / 5.2).toFixed(9)}, 0.24`],
  ];
  for (const [material, kinematics, cards] of cases) {
    const loading = cantilever(mesh, { displace: { z: 8 } }, { steps: 10 });
    const { fields } = await macro({
      mesh,
      material,
      kinematics,
      integration: "incompatible",
      loading,
    });
    const { frd } = await calculix(`${meshCards(mesh, "C3D8I")}
*MATERIAL, NAME=M\n${cards}\n*SOLID SECTION, ELSET=ALL, MATERIAL=M
*STEP${kinematics === "finite" ? ", NLGEOM" : ""}\n*CONTROLS, PARAMETERS=FIELD\n1e-6, 1e-6
*STATIC, DIRECT\n0.1, 1\n*BOUNDARY\nxmin, 1, 3\nxmax, 3, 3, 8
*NODE FILE\nU\n*EL FILE\nS\n*END STEP\n`);
    const { displacement, nodal } = fields.frames[0];
    assertClose(displacement, nodalBlock(frd, "DISP").flat(), 1e-5, material.law);
    if (material === PLASTIC) continue;
    const stress = nodalBlock(frd, "STRESS").map((
      [xx, yy, zz, xy, yz, zx],
    ) => [xx, yy, zz, yz, zx, xy]);
    assertClose(nodal.stress, stress, 1e-3, material.law);
  }
});
