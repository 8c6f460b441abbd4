import { z } from "../../src/schema/zod.ts";
import type { Writable } from "../../src/formats/binary.ts";
import { writeNpy } from "../../src/formats/npy.ts";
import { InputError } from "../../src/schema/errors.ts";
import { checked } from "../../src/schema/fields.ts";
import { defineStage } from "../../src/schema/stage.ts";
import {
  checkExport,
  contentsOf,
  exportInputs,
  exportOutputs,
  fileStem,
  frameSuffix,
  labelArrays,
} from "../_shared/exported.ts";

function rectangular(rows: number[] | number[][]): { shape: number[]; values: Float64Array } {
  const lengths = new Set(rows.flatMap((row) => (Array.isArray(row) ? [row.length] : [])));
  if (lengths.size > 1) throw new InputError("has rows of different lengths; make them equal");
  return { shape: [rows.length, ...lengths], values: Float64Array.from(rows.flat()) };
}

/** Voxels with z varying fastest instead of x. */
function zFastest(values: Writable, [nx, ny, nz]: number[]): Writable {
  const out = values.slice();
  const width = values.length / (nx * ny * nz);
  for (let x = 0, to = 0; x < nx; x++) {
    for (let y = 0; y < ny; y++) {
      for (let z = 0; z < nz; z++) {
        for (let k = 0; k < width; k++) out[to++] = values[width * (x + nx * (y + ny * z)) + k];
      }
    }
  }
  return out;
}

const list = z.array(z.number());

export default defineStage({
  summary:
    "Writes a cell, a mesh, fields or matrices as NumPy arrays. Voxels are indexed [x, y, z].",
  example: "{ cell: =cell }",
  inputs: z.strictObject({
    ...exportInputs,
    arrays: z.record(fileStem, z.union([list, z.array(list)]).transform(checked(rectangular)))
      .optional().describe("Lists and matrices by file name, such as { C: =stiffness.stiffness }."),
  }),
  outputs: exportOutputs.extend({
    phases: z.array(z.string()).describe("The name of each number in phase.npy."),
  }),
  check(given) {
    if (!given.arrays || given.cell || given.mesh || given.result || given.split) {
      checkExport(given);
    }
  },
  run(given, context) {
    const files: string[] = [];
    const write = (name: string, values: Writable, shape: number[]): void => {
      const file = `${name}.npy`;
      if (files.some((other) => other.toLowerCase() === file.toLowerCase())) {
        throw new InputError(`would write ${file} twice; give the array another name`);
      }
      files.push(file);
      context.write(file, writeNpy(values, shape));
    };
    for (const [name, { values, shape }] of Object.entries(given.arrays ?? {})) {
      write(name, values, shape);
    }
    const { geometry, snapshots } = contentsOf(given);
    if (!geometry) return { files, phases: [] };
    const { phases, arrays } = labelArrays(geometry);
    const isImage = "labels" in geometry;
    const writeField = (name: string, values: Writable, width = 1): void => {
      const last = width === 9 ? [3, 3] : width > 1 ? [width] : [];
      if (isImage) write(name, zFastest(values, geometry.grid), [...geometry.grid, ...last]);
      else write(name, values, [values.length / width, ...last]);
    };
    for (const { name, values } of arrays) writeField(name, values);
    if (!isImage) {
      writeField("coordinates", geometry.coordinates, 3);
      geometry.blocks.forEach(({ connectivity: nodes, regionOf: { length } }, i, { length: all }) =>
        write(`connectivity${frameSuffix(i, all)}`, nodes, [length, nodes.length / length])
      );
    }
    snapshots.forEach(({ cells, points }, i) => {
      for (const { name, values, components } of [...points, ...cells]) {
        writeField(name + frameSuffix(i, snapshots.length), values, components?.length);
      }
    });
    if (snapshots.length > 1) {
      write("time", Float64Array.from(snapshots, ({ time }) => time), [snapshots.length]);
    }
    return { files, phases };
  },
});
