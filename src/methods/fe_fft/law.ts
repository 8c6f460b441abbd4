import { z } from "../../schema/zod.ts";
import { tolerance } from "../../fullfield/settings.ts";
import { voxelCell } from "../../geometry/voxel_cell.ts";
import { defineLaw } from "../../materials/law.ts";
import { inPhaseOrder, material, phases } from "../../materials/spec.ts";
import { InputError } from "../../schema/errors.ts";
import { checked, number } from "../../schema/fields.ts";
import { feFftMaterial } from "./model.ts";

const given = z.strictObject({
  cell: voxelCell({ smooth: true }),
  phases: phases(material()),
  element: z.enum(["spectral", "hex8-reduced", "hex8", "hex8-fbar"]).default("spectral")
    .describe("The discretization: Fourier series, or voxels with one point, eight, or F-bar."),
  tolerance: tolerance(),
  solver: z.enum(["newton", "fixed-point"]).default("newton")
    .describe("Newton–Krylov iteration, or the far slower basic scheme."),
  warmUp: z.int().min(1).max(1000).optional()
    .describe("Fixed-point iterations before Newton's method."),
  tangent: z.enum(["exact", "differences"]).default("exact")
    .describe("Solves of the linearized cell, or as a baseline differences of nonlinear solves."),
  perturbation: number({ min: 1e-12, max: 1e12 }).default(1e-7)
    .describe("The size of the perturbations. The exact tangent is the same for any."),
  plane: z.literal("strain").optional()
    .describe("In a plane-strain structure, three perturbations are enough."),
});

export default defineLaw({
  summary: "A voxel cell at finite strain, whose exact tangent takes six linear solves (FE-FFT).",
  example: "{ law: fe-fft, cell: =cell, phases: =phases, plane: strain }",
  citations: [
    "Kochmann, J., Brepols, T., Wulfinghoff, S., Svendsen, B. and Reese, S. (2018). On the " +
    "computation of the exact overall consistent tangent moduli for non-linear finite strain " +
    "homogenization problems using six finite perturbations.",
  ],
  parameters: given.transform(checked((parameters: z.output<typeof given>) => {
    inPhaseOrder(parameters.cell.phases, parameters.phases);
    if (parameters.warmUp && parameters.solver !== "newton") {
      throw new InputError("has no effect with the fixed-point solver; remove it", ["warmUp"]);
    }
    return parameters;
  })),
  async create({ cell, phases, element, tolerance, solver, warmUp, ...tangent }, { threads }) {
    const { createResolvedCell } = await import("../../fullfield/nonlinear_cell.ts");
    const resolved = await createResolvedCell(cell, phases, {
      element,
      tolerance,
      threads,
      kinematics: "finite",
      tangents: true,
      fixedPoint: solver === "newton" ? warmUp : Infinity,
    });
    return feFftMaterial(resolved, tangent);
  },
});
