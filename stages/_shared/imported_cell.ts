/** The inputs of `cell/import`, and which of them suit which file. */
import { z } from "../../src/schema/zod.ts";
import { orientationList } from "../../src/materials/orientation.ts";
import { NUMBER_TYPES } from "../../src/formats/binary.ts";
import { type Format, formatOf } from "../../src/formats/detect.ts";
import type { MeshFile } from "../../src/formats/mesh_file.ts";
import { readNpy } from "../../src/formats/npy.ts";
import { unreadable } from "../../src/formats/problems.ts";
import { readRaw } from "../../src/formats/raw.ts";
import type { Volume } from "../../src/formats/volume.ts";
import { sizeInput } from "../../src/geometry/voxel_cell.ts";
import type { InputFile } from "../../src/schema/context.ts";
import { InputError, under } from "../../src/schema/errors.ts";
import { checked, files, number, quantity } from "../../src/schema/fields.ts";
import { importInputs, openMeshOrImage, refuseUnused } from "./imported.ts";

/** One file, or the TIFF slices of a folder without the scanner's logs. */
function slices(all: InputFile[]): InputFile[] {
  const images = all.length === 1 ? all : all.filter(({ name }) => /\.tiff?$/i.test(name));
  if (images.length > 0) return images;
  throw new InputError("names a folder without .tif slices; name one file, or convert the slices");
}

function rising(levels: number | number[]): number[] {
  const list = [levels].flat();
  if (list.every((level, i) => i === 0 || level > list[i - 1])) return list;
  throw new InputError(`must rise, but is [${list.join(", ")}]`);
}

const range = z.array(z.int().min(0)).length(2).optional();
const length = quantity("length", { above: 0 });

/** The inputs. */
export const cellInputs = z.strictObject({
  file: files().transform(checked(slices)).describe(
    "Voxels (.vti, .vtk, .npy, .tif, a folder of .tif slices, .h5, raw) or a mesh (.msh, .inp, " +
      ".vtu). Unnamed phases are called by their label: 0, 1, …",
  ),
  ...importInputs,
  threshold: z.union([number(), z.array(number()).min(1)]).transform(checked(rising)).optional()
    .describe(
      "A grey level, or rising levels. Phase 0 is below the first, 1 from it on, and so on.",
    ),
  porosity: number({ above: 0, below: 1 }).optional()
    .describe("Instead of threshold: the measured share of phase 0, from which one is found."),
  crop: z.strictObject({ x: range, y: range, z: range }).optional()
    .describe("The voxels to keep, such as { x: [10, 74] }: from 0, and without the last."),
  downsample: z.int().min(1).max(64).optional()
    .describe("Merges this many voxels along each axis, by their mean grey or commonest label."),
  smooth: z.boolean().optional().describe(
    "With downsample: makes each merged voxel a laminate of the phases in it, which keeps their " +
      "fractions.",
  ),
  size: sizeInput().optional().describe(
    "Edge lengths after cropping. By default a VTK file's own; otherwise voxels are cubes and x " +
      "is 1 long.",
  ),
  voxelSize: z.union([length.transform((h) => [h, h, h]), sizeInput()]).optional()
    .describe("The edge, or edges, of a voxel of the file; instead of size."),
  orientations: orientationList().optional()
    .describe(
      "For each label in rising order, or each region: rows or a CSV file of Bunge angles (phi1, " +
        "Phi, phi2), quaternions (w, x, y, z) or matrices (R11 to R33).",
    ),
  axes: z.enum(["xyz", "zyx"]).optional()
    .describe("The order of an array's indices; xyz by default for .npy, and zyx for HDF5."),
  shape: z.array(z.int().min(1)).min(2).max(3).optional()
    .describe("For a raw file: the voxels along x, which varies fastest, y and z."),
  type: z.enum(NUMBER_TYPES).optional().describe("For a raw file; uint8 by default."),
  byteOrder: z.enum(["little", "big"]).optional().describe("For a raw file; little by default."),
  offset: z.int().min(0).optional().describe("For a raw file: the bytes before the first voxel."),
});

/** The inputs, reduced. */
export type CellInputs = z.output<typeof cellInputs>;

/** The inputs that have no meaning for a mesh. */
export const VOXEL_INPUTS: (keyof CellInputs)[] = [
  "threshold",
  "porosity",
  "crop",
  "downsample",
  "smooth",
  "size",
  "voxelSize",
];

const RAW_INPUTS = ["shape", "type", "byteOrder", "offset"] as const;

const UNUSED: Record<Format | "raw", (keyof CellInputs)[]> = {
  raw: ["array", "axes", "regions", "scale"],
  npy: [...RAW_INPUTS, "array", "regions", "scale"],
  tiff: [...RAW_INPUTS, "array", "axes", "regions", "scale"],
  hdf5: [...RAW_INPUTS, "regions", "scale"],
  vtkXml: [...RAW_INPUTS, "axes"],
  vtkLegacy: [...RAW_INPUTS, "axes"],
  gmsh: [...RAW_INPUTS, ...VOXEL_INPUTS, "array", "axes"],
  abaqus: [...RAW_INPUTS, ...VOXEL_INPUTS, "array", "axes"],
};

/** The file's format, which the other inputs must suit. */
export function checkedFormat(given: CellInputs): Format | "raw" {
  const { file: [file], shape } = given;
  const format = given.file.length > 1 ? "tiff" : formatOf(file) ?? "raw";
  if (format === "raw" && !shape) {
    const { message } = unreadable(
      file.name,
      "its format is not known; use .vti, .vtk, .npy, .tif, .h5, .msh, .inp or .vtu, or give " +
        "the shape of a raw file",
    );
    throw new InputError(message, ["file"]);
  }
  refuseUnused(given, UNUSED[format], file.name);
  if (given.threshold && given.porosity) {
    throw new InputError("has no effect beside threshold; remove one of them", ["porosity"]);
  }
  if (given.smooth && (given.downsample ?? 1) === 1) {
    throw new InputError("has no effect without downsample; add that or remove this", ["smooth"]);
  }
  const [sizing, second] = (["size", "voxelSize", "scale"] as const).filter((key) => given[key]);
  if (second) throw new InputError(`has no effect beside ${sizing}; remove one of them`, [second]);
  return format;
}

/** The volume, if its header can be read without loading a reader. */
export function openPlain(given: CellInputs, format: Format | "raw"): Volume | undefined {
  const { file: [file], shape, axes } = given;
  return under(["file"], () => {
    if (format === "npy") return readNpy(file, axes);
    return shape && readRaw(file, { ...given, shape });
  });
}

/** What the file holds. */
export async function openCell(given: CellInputs): Promise<Volume | MeshFile> {
  const format = checkedFormat(given);
  if (format === "npy" || format === "raw") return openPlain(given, format)!;
  if (format === "tiff") {
    const { readTiff } = await import("../../src/formats/tiff/stack.ts");
    return under(["file"], () => readTiff(given.file));
  }
  if (format !== "hdf5") return openMeshOrImage(given.file[0], format, given.array);
  const { readHdf5 } = await import("../../src/formats/hdf5.ts");
  return under(["file"], () => readHdf5(given.file[0], given));
}
