/** An elastic compression test along z, and the load at which it breaks a brittle solid. */
import { phaseMaterials } from "../../fem/resolved_structure.ts";
import type { Fields } from "../../fem/fields.ts";
import { solidInputs, solveInputs } from "../../fem/settings.ts";
import { solidStructure } from "../../fem/solid_structure.ts";
import { type SolveContext, solveStructure } from "../../fem/structure.ts";
import { createResolvedCell } from "../../fullfield/nonlinear_cell.ts";
import type { Mesh } from "../../geometry/mesh.ts";
import type { VoxelCell } from "../../geometry/voxel_cell.ts";
import { ROOM_TEMPERATURE } from "../../materials/material.ts";
import type { MaterialSpec } from "../../materials/spec.ts";
import { maxAbs } from "../../numerics/dense.ts";
import { vonMises, WEIGHTS } from "../../numerics/mandel.ts";
import { fromMandel, Spectrum } from "../../numerics/tensor.ts";
import { InputError } from "../../schema/errors.ts";
import { z } from "../../schema/zod.ts";
import { spanningSolid, specimenMesh } from "./specimen.ts";

/** A cell with its materials, and each region's stiffness. */
export interface Specimen {
  cell: VoxelCell;
  phases: Record<string, MaterialSpec>;
  stiffnesses: Float64Array[];
  tolerance: number;
}

/** The result of a test. */
export interface Compression {
  E: number;
  /** Each solid element's Mandel stress when the mean stress along z is −1. */
  stresses: Float64Array[];
  /** Between plates, the fields at a strain of −0.1%. */
  fields?: Fields;
}

const STRAIN = 1e-3;

/** Each element's Mandel stress, over the compressive `load`. */
function perUnitLoad(stress: Float64Array, load: number): Float64Array[] {
  return Array.from(
    { length: stress.length / 6 },
    (_, e) => stress.slice(6 * e, 6 * e + 6).map((entry) => entry / load),
  );
}

/** The cell as one of infinitely many, under uniaxial mean stress. */
export async function compressPeriodic(
  { cell, phases, stiffnesses, tolerance }: Specimen,
  { threads }: SolveContext,
): Promise<Compression> {
  const settings = { element: "hex8", kinematics: "small", tangents: false } as const;
  using solver = await createResolvedCell(cell, phases, { ...settings, tolerance, threads });
  solver.advance({
    values: Float64Array.of(0, 0, -STRAIN, 0, 0, 0),
    free: [true, true, false, true, true, true],
    time: 1,
    dt: 1,
    temperature: ROOM_TEMPERATURE,
  });
  const load = -solver.stress[2];
  const moduli = stiffnesses.map(maxAbs);
  if (!(load > Math.min(tolerance, 1e-6) * STRAIN * Math.min(...moduli.filter(Boolean)))) {
    throw new InputError("carries no load along z; refine its grid", ["cell"]);
  }
  const stresses = perUnitLoad(solver.fields().stress, load);
  return { E: load / STRAIN, stresses: stresses.filter((_, v) => moduli[cell.labels[v]] > 0) };
}

/** Two nodes on the bottom plate, far apart along x, that keep a sliding specimen in place. */
function pins({ coordinates: X, sets }: Mesh): Mesh["sets"] {
  const alongX = sets.zmin.toSorted((a, b) => X[3 * a] - X[3 * b]);
  return { pin: alongX.slice(0, 1), guide: alongX.slice(-1) };
}

/** The cell alone between two plates, with free sides (section 4B). */
export async function compressBetweenPlates(
  { cell, phases, stiffnesses, tolerance }: Specimen,
  { sliding, element }: { sliding: boolean; element: "hex8" | "tet10" },
  context: SolveContext,
): Promise<Compression> {
  const isSolid = stiffnesses.map((C) => maxAbs(C) > 0);
  const kept = spanningSolid(cell, isSolid, sliding);
  const [solid, used] = [cell.labels.filter((region) => isSolid[region]), kept.filter(Boolean)];
  if (used.length < 0.9 * solid.length) {
    const share = Math.round(100 * (1 - used.length / solid.length));
    context.warn(`${share}% of the solid is loose and was left out; is the grid too coarse?`);
  }
  const mesh = specimenMesh(cell, kept, element);
  const [width, depth, height] = cell.size;
  const base = sliding
    ? [{ at: "zmin", fix: "z" }, { at: "pin", fix: ["x", "y"] }, { at: "guide", fix: "y" }]
    : [{ at: "zmin", fix: ["x", "y", "z"] }];
  const loading = { boundary: [...base, { at: "zmax", displace: { z: -STRAIN * height } }] };
  const settings = z.object({ ...solveInputs, ...solidInputs }).parse({ loading, tolerance });
  const structure = await solidStructure({
    mesh: { ...mesh, sets: { ...mesh.sets, ...pins(mesh) } },
    materials: phaseMaterials(cell, phases),
  }, settings);
  const { reactions, fields } = await solveStructure(
    { ...structure, isResolved: true, weaknesses: {} },
    settings,
    context,
  );
  const load = -reactions.zmax[2] / (width * depth);
  const stresses = perUnitLoad(
    fields!.frames.at(-1)!.stress.map((s, i) => s * WEIGHTS[i % 6]),
    load,
  );
  return { E: load / STRAIN, stresses, fields };
}

/** The largest principal or the von Mises stress that `share` of the elements exceed. */
export function criticalStress(
  stresses: Float64Array[],
  criterion: "principal" | "mises",
  share: number,
): number {
  const [spectrum, tensor] = [new Spectrum(), new Float64Array(9)];
  const measure = (stress: Float64Array): number =>
    criterion === "mises"
      ? vonMises(stress)
      : Math.max(...spectrum.of(fromMandel(tensor, stress)).values);
  const sorted = Float64Array.from(stresses, measure).sort();
  return sorted[sorted.length - 1 - Math.floor(share * sorted.length)];
}
