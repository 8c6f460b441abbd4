/** What the stages that write cells, meshes and fields share. */
import { z } from "../../src/schema/zod.ts";
import { fieldsSchema, type Frame, type NodalFields } from "../../src/fem/fields.ts";
import { highestRows, pickRows, regionNodes, splitMesh } from "../../src/fem/region_nodes.ts";
import type { NamedArray } from "../../src/formats/vtk/writer.ts";
import { type Mesh, meshSchema } from "../../src/geometry/mesh.ts";
import { listElements } from "../../src/geometry/topology.ts";
import { fillOf, type VoxelCell, voxelCellSchema } from "../../src/geometry/voxel_cell.ts";
import { InputError } from "../../src/schema/errors.ts";
import { typedArray, upstream } from "../../src/schema/fields.ts";

const VOIGT = ["11", "22", "33", "23", "13", "12"];
const FULL = ["11", "12", "13", "21", "22", "23", "31", "32", "33"];

const shape = meshSchema.transform((mesh): Mesh => ({ ...mesh, sets: {} }));
const local = z.record(z.string(), typedArray(Float64Array));
const solved = z.object({
  history: z.object({}).optional(),
  fields: z.union([fieldsSchema.extend({ mesh: shape }), local]).optional(),
}).refine(({ history, fields }) => history || fields).transform(({ fields }) => ({ fields }));

/** The inputs that say what is written. */
export const exportInputs = {
  cell: upstream("a cell, such as =cell for a cell/… stage", z.union([voxelCellSchema, shape]))
    .optional().describe("A cell to write, or that of a solve/cell result."),
  mesh: upstream("a mesh, such as =beam for a structure/… stage", shape).optional()
    .describe("A structure's mesh to write."),
  result: upstream("a solve, such as =macro for a solve/… stage", solved).optional()
    .describe("A solve that has kept its fields."),
  split: z.boolean().optional().describe(
    "Whether each region gets its own nodes, so that nodal stress can jump at interfaces. " +
      "Otherwise a node there shows its more highly stressed side.",
  ),
};

/** The outputs of a stage that writes files. */
export const exportOutputs = z.object({
  files: z.array(z.string()).describe("The files written, in the stage's folder of results."),
});

/** The start of the files' names. */
export const fileStem = z.string()
  .regex(/^[\p{L}\p{N}_][\p{L}\p{N}_. -]{0,79}$/u, "must be a plain file name, without a folder");

type ExportInputs = z.output<z.ZodObject<typeof exportInputs>>;

/** The fields at one time. */
export interface Snapshot {
  time: number;
  cells: NamedArray[];
  points: NamedArray[];
}

/** Refuses inputs that say too little or too much. */
export function checkExport({ cell, mesh, result, split }: ExportInputs): void {
  if (!cell && !mesh && !result) {
    throw new InputError("has nothing to write; give cell, mesh or result");
  }
  if (result && !result.fields) {
    throw new InputError("has no fields; set fields: final in the solve", ["result"]);
  }
  const hasMesh = result && "frames" in result.fields!;
  if (mesh && (cell || result) || cell && hasMesh) {
    const other = result ? "result" : "cell";
    throw new InputError(`has no effect beside ${other}; remove it`, [mesh ? "mesh" : "cell"]);
  }
  if (split && !hasMesh) {
    throw new InputError("acts only on the result of a structure's solve; remove it", ["split"]);
  }
  if (result && !hasMesh && !cell) {
    throw new InputError("is missing; give the cell that the result was solved on", ["cell"]);
  }
}

/** The region of each voxel or element. */
function regionsOf(geometry: VoxelCell | Mesh): VoxelCell["labels"] {
  if ("labels" in geometry) return geometry.labels;
  const all = new Uint32Array(geometry.blocks.reduce((n, { regionOf }) => n + regionOf.length, 0));
  geometry.blocks.reduce((at, { regionOf }) => (all.set(regionOf, at), at + regionOf.length), 0);
  return all;
}

/**
 * The phases' names, and the arrays `phase` and, if a phase has several regions, `region`. A smooth
 * cell adds each phase's share of the voxels, as `fraction0` and so on.
 */
export function labelArrays(
  geometry: VoxelCell | Mesh,
): { phases: string[]; arrays: NamedArray[] } {
  const regions = regionsOf(geometry);
  const names = "labels" in geometry
    ? Array.from(geometry.phaseOf, (phase) => geometry.phases[phase])
    : geometry.regions;
  const phases = "labels" in geometry ? geometry.phases : [...new Set(names)];
  const indices = new Map(phases.map((phase, i) => [phase, i]));
  const phaseOf = names.map((name) => indices.get(name)!);
  const values = (phases.length > names.length ? new Uint32Array(regions) : regions)
    .map((region) => phaseOf[region]);
  const more = names.length > phases.length ? [{ name: "region", values: regions }] : [];
  const fractions = !("mixed" in geometry && geometry.mixed) ? [] : phases.map((_, phase) => ({
    name: `fraction${phase}`,
    values: Float64Array.from(fillOf(geometry, phaseOf.map((own) => own === phase))),
  }));
  return { phases, arrays: [{ name: "phase", values }, ...more, ...fractions] };
}

function named(fields: Record<string, Float64Array>, count: number): NamedArray[] {
  return Object.entries(fields).map(([name, values]) => {
    const components = [undefined, VOIGT, FULL].filter((list) =>
      values.length === count * (list?.length ?? 1) && (list || !/^(stress|strain|F|P)$/.test(name))
    );
    if (components.length > 0) return { name, values, components: components[0] };
    throw new InputError("is not the cell that the result was solved on; give that one", ["cell"]);
  });
}

/** The recovered fields as nodalStress, nodalVonMises and so on, in some rows or in all. */
function nodalArrays({ stress, strain, measures }: NodalFields, rows?: Uint32Array): NamedArray[] {
  return named({ stress, strain, ...measures }, stress.length / 6).map((array) => ({
    ...array,
    name: `nodal${array.name[0].toUpperCase()}${array.name.slice(1)}`,
    ...rows &&
      { values: pickRows(array.values as Float64Array, array.components?.length ?? 1, rows) },
  }));
}

/** The geometry, and the fields on it at each time that was kept. */
export function contentsOf(
  { cell, mesh, result, split }: ExportInputs,
): { geometry: VoxelCell | Mesh; snapshots: Snapshot[] } {
  const fields = result?.fields;
  if (!fields) return { geometry: (cell ?? mesh)!, snapshots: [] };
  if (!("frames" in fields)) {
    const cells = named(fields, regionsOf(cell!).length);
    return { geometry: cell!, snapshots: [{ time: 0, cells, points: [] }] };
  }
  const { mesh: geometry, frames } = fields as { mesh: Mesh; frames: Frame[] };
  const nodes = regionNodes(geometry, listElements(geometry));
  const snapshots = frames.map(({ time, displacement, stress, strain, measures, nodal }) => {
    const values = displacement && split ? pickRows(displacement, 3, nodes.nodeOf) : displacement;
    const rows = nodal && !split ? highestRows(nodes, nodal.measures.vonMises) : undefined;
    return {
      time,
      cells: named({ stress, strain, ...measures }, stress.length / 6),
      points: [
        ...values ? [{ name: "displacement", values, components: [..."xyz"] }] : [],
        ...nodal ? nodalArrays(nodal, rows) : [],
      ],
    };
  });
  return { geometry: split ? splitMesh(geometry, nodes) : geometry, snapshots };
}

/** What tells the files of a time series apart: "_01", "_02", …, or nothing for a single one. */
export function frameSuffix(index: number, count: number): string {
  return count > 1 ? `_${String(index + 1).padStart(String(count).length, "0")}` : "";
}
