import { z } from "../../src/schema/zod.ts";
import { constituents, createLinearCell } from "../../src/fullfield/cells.ts";
import {
  element,
  meshCellInputs,
  requireChoicesFit,
  tolerance,
} from "../../src/fullfield/settings.ts";
import { warnOfLinearCell } from "../../src/fullfield/doubts.ts";
import { chooseElasticElements } from "../../src/fullfield/unlocked.ts";
import { anyCell } from "../../src/geometry/cell.ts";
import {
  type LatticeCell,
  latticeCellSchema,
  lengthPerVolume,
} from "../../src/geometry/lattice/cell.ts";
import {
  CONSTANTS,
  engineeringConstants,
  harmonicMixture,
  hashinShtrikman,
  isIsotropic,
  isotropicPart,
  mixture,
} from "../../src/materials/engineering.ts";
import { bulkAndShear } from "../../src/materials/elasticity.ts";
import { initialTangent } from "../../src/materials/material.ts";
import { regionMaterials } from "../../src/materials/regions.ts";
import {
  elasticMaterial,
  inPhaseOrder,
  type MaterialSpec,
  phases,
} from "../../src/materials/spec.ts";
import { isotropic, stiffnessToVoigt } from "../../src/numerics/mandel.ts";
import { strutModuli } from "../../src/methods/lattice/moduli.ts";
import { InputError } from "../../src/schema/errors.ts";
import { quantity, upstream } from "../../src/schema/fields.ts";
import { defineStage } from "../../src/schema/stage.ts";
import { checkPhases, matrix, stiffnessNoise } from "../_shared/effective.ts";
import { constantOutputs } from "../_shared/constants.ts";
import { modulusFigure } from "../_shared/modulus_figure.ts";

const modulus = quantity("stress");
const moduli = z.object({ K: modulus, G: modulus });

/** A cell's stiffness, and those of its phases with their fractions. */
interface Homogenized {
  C: Float64Array;
  matrices: readonly Float64Array[];
  fractions: ArrayLike<number> & Iterable<number>;
}

function checkLattice(
  cell: LatticeCell,
  phases: Record<string, MaterialSpec>,
  solver: object,
): void {
  strutModuli(inPhaseOrder(["strut"], phases)[0], ["phases", "strut"]);
  if (!cell.periodic) {
    throw new InputError("is a frame, which has no stiffness of its own; make it periodic", [
      "cell",
    ]);
  }
  const defaults: Record<string, unknown> = z.object({
    element: element(),
    ...meshCellInputs,
    tolerance: tolerance(),
  }).parse({});
  const idle = Object.entries(solver)
    .find(([name, value]) => value !== defaults[name] && value !== "hex8");
  if (idle) throw new InputError("has no effect on a lattice; remove it", [idle[0]]);
}

async function ofLattice(cell: LatticeCell, strut: MaterialSpec): Promise<Homogenized> {
  const { latticeStiffness } = await import("../../src/methods/lattice/homogenize.ts");
  const { K, G } = bulkAndShear({ E: strut.E as number, nu: strut.nu as number });
  const solid = cell.section.area * lengthPerVolume(cell);
  return {
    C: await latticeStiffness(cell, strutModuli(strut, [])),
    matrices: [isotropic(new Float64Array(36), K, G), new Float64Array(36)],
    fractions: [solid, 1 - solid],
  };
}

export default defineStage({
  summary: "The effective elastic stiffness of a cell, with engineering constants and bounds.",
  example: "{ cell: =cell, phases: =phases }",
  threaded: true,
  inputs: z.strictObject({
    cell: upstream(
      "a cell, such as =cell for a cell/… stage",
      z.union([latticeCellSchema, anyCell({ smooth: true })]),
    )
      .describe(
        "The unit cell: voxels, a mesh whose regions are the phases, or a lattice of the phase strut.",
      ),
    phases: phases(elasticMaterial()),
    element: element(),
    ...meshCellInputs,
    tolerance: tolerance(),
  }),
  outputs: z.object({
    stiffness: matrix("stress").describe("6×6, in Voigt order with engineering shear."),
    ...constantOutputs,
    K: modulus.describe("The bulk modulus of the stiffness averaged over all directions."),
    G: modulus.describe("The shear modulus of the stiffness averaged over all directions."),
    anisotropy: z.number().optional()
      .describe("The universal anisotropy index: 0 if isotropic, absent if the cell is not rigid."),
    bounds: z.object({
      voigt: matrix("stress"),
      reuss: matrix("stress"),
      hashinShtrikman: z.object({ lower: moduli, upper: moduli }).optional(),
    }).describe("Voigt and Reuss stiffnesses and, for isotropic phases, Hashin–Shtrikman moduli."),
  }),
  check({ cell, phases, ...solver }) {
    if ("bonds" in cell) return checkLattice(cell, phases, solver);
    checkPhases({ cell, phases, ...solver });
    requireChoicesFit(cell, solver);
  },
  async run({ cell, phases, ...solver }, { threads, progress, warn }) {
    const solve = async (): Promise<Homogenized> => {
      if ("bonds" in cell) return ofLattice(cell, phases.strut);
      const local = (await regionMaterials(cell, phases)).map(initialTangent);
      const chosen = { ...solver, ...await chooseElasticElements({ cell, phases, ...solver }) };
      warnOfLinearCell({ cell, ...chosen }, local, warn);
      using linear = await createLinearCell(cell, local, { ...chosen, threads, fields: false });
      return { C: linear.effectiveMatrix(progress), ...constituents(cell, local) };
    };
    const { C, matrices, fractions } = await solve();
    const present = matrices.filter((_, region) => fractions[region] > 0);
    // A lattice is solved directly, and its bending moduli may lie far below an iteration's noise.
    const noise = stiffnessNoise(present, "bonds" in cell ? 0 : solver.tolerance);
    const engineering = engineeringConstants(C, noise);
    if (engineering.anisotropy === undefined) {
      const slack = CONSTANTS.slice(0, 6).filter((name) => engineering[name] === 0).join(", ");
      warn(`the solid is not connected enough to carry every load; these moduli are 0: ${slack}`);
    }
    return {
      stiffness: stiffnessToVoigt(C),
      ...engineering,
      ...isotropicPart(C),
      bounds: {
        voigt: stiffnessToVoigt(mixture(matrices, fractions)),
        reuss: stiffnessToVoigt(harmonicMixture(matrices, fractions)),
        hashinShtrikman: present.every(isIsotropic)
          ? hashinShtrikman(present.map(isotropicPart), [...fractions].filter((f) => f > 0))
          : undefined,
      },
    };
  },
  figures: ({ stiffness, anisotropy }) =>
    anisotropy === undefined ? [] : [modulusFigure(stiffness)],
});
