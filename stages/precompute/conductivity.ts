import { z } from "../../src/schema/zod.ts";
import { constituents, createLinearCell } from "../../src/fullfield/cells.ts";
import {
  element,
  meshCellInputs,
  requireChoicesFit,
  requireSolid,
  tolerance,
} from "../../src/fullfield/settings.ts";
import { warnOfLinearCell } from "../../src/fullfield/doubts.ts";
import { anyCell } from "../../src/geometry/cell.ts";
import { harmonicMixture, mixture } from "../../src/materials/engineering.ts";
import { conductingMaterial, inPhaseOrder, phases } from "../../src/materials/spec.ts";
import { identity, isPositiveDefinite, product, transposed } from "../../src/numerics/dense.ts";
import { InputError } from "../../src/schema/errors.ts";
import { quantity } from "../../src/schema/fields.ts";
import { defineStage } from "../../src/schema/stage.ts";
import { matrix } from "../_shared/effective.ts";

const along = (axis: string): z.ZodType<number> =>
  quantity("conductivity").describe(`The diagonal entry along ${axis}.`);

const toRows = (k: Float64Array): number[][] => [0, 3, 6].map((at) => [...k.subarray(at, at + 3)]);

const turned = (k: Float64Array, R?: ArrayLike<number>): Float64Array =>
  R ? product(Float64Array.from(R), k, transposed(Float64Array.from(R))) : k;

export default defineStage({
  summary: "The effective thermal conductivity of a cell.",
  example: "{ cell: =cell, phases: =phases }",
  threaded: true,
  inputs: z.strictObject({
    cell: anyCell({ smooth: true }),
    phases: phases(conductingMaterial()),
    element: element().describe(
      "Trilinear voxels with 8 points (hex8, the default) or one, or Fourier series.",
    ),
    ...meshCellInputs,
    tolerance: tolerance(),
  }),
  outputs: z.object({
    conductivity: matrix("conductivity").describe("The 3×3 conductivity."),
    k1: along("x"),
    k2: along("y"),
    k3: along("z"),
    bounds: z.object({ voigt: matrix("conductivity"), reuss: matrix("conductivity") })
      .describe("The arithmetic and the harmonic mean of the phases' conductivities."),
  }),
  check({ cell, phases, element, ...choices }) {
    const ordered = inPhaseOrder(cell.phases, phases);
    requireSolid(element, ordered.some(({ conductivity }) => conductivity.includes(0)));
    requireChoicesFit(cell, { element, ...choices });
    if (choices.integration?.endsWith("bar")) {
      throw new InputError("acts only in elasticity; remove it", ["integration"]);
    }
    if (!element?.endsWith("bar")) return;
    throw new InputError(`is ${element}, which differs from hex8 only in elasticity; use hex8`, [
      "element",
    ]);
  },
  async run({ cell, phases, element = "hex8", ...choices }, { threads, progress, warn }) {
    const solver = { ...choices, element };
    const byPhase = inPhaseOrder(cell.phases, phases).map(({ conductivity, orientation }) =>
      turned(identity(3).map((one, at) => one * conductivity[at % 3]), orientation)
    );
    const local = Array.from(
      cell.phaseOf,
      (phase, region) =>
        turned(byPhase[phase], cell.rotations?.subarray(9 * region, 9 * region + 9)),
    );
    warnOfLinearCell({ cell, element, constraint: false }, local, warn);
    using linear = await createLinearCell(cell, local, { ...solver, threads, fields: false });
    const k = linear.effectiveMatrix(progress);
    const { matrices, fractions } = constituents(cell, local);
    const conducting = matrices.map((k) => (isPositiveDefinite(k) ? k : new Float64Array(9)));
    return {
      conductivity: toRows(k),
      k1: k[0],
      k2: k[4],
      k3: k[8],
      bounds: {
        voigt: toRows(mixture(matrices, fractions)),
        reuss: toRows(harmonicMixture(conducting, fractions)),
      },
    };
  },
});
