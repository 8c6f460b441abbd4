import { z } from "../../src/schema/zod.ts";
import type { Attributes, Grid } from "../../src/formats/vtk/writer.ts";
import { type Drawing, drawingSchema } from "../../src/geometry/lattice/drawing.ts";
import { InputError } from "../../src/schema/errors.ts";
import { upstream } from "../../src/schema/fields.ts";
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

const drawn = z.object({ drawing: drawingSchema });

/** One of the shared inputs, which here may also be struts or atoms. */
function orDrawn<T>(
  what: string,
  input: z.ZodOptional<z.ZodType<T>>,
): z.ZodOptional<z.ZodType<T | z.output<typeof drawn>>> {
  return upstream(what, z.union([drawn, input.unwrap()])).optional().describe(input.description!);
}

const inputs = z.strictObject({
  cell: orDrawn("a cell, such as =cell for a cell/… stage", exportInputs.cell),
  mesh: orDrawn("a mesh, such as =beam for a structure/… stage", exportInputs.mesh),
  result: orDrawn("a solve, such as =macro for a solve/… stage", exportInputs.result),
  split: exportInputs.split,
  name: fileStem.optional().describe("The files' name; cell, mesh or fields by default."),
});

type Given = z.output<typeof inputs>;
type Solid = Parameters<typeof contentsOf>[0];

/** What is written: a geometry, and its arrays at each time. */
interface Contents {
  geometry: ReturnType<typeof contentsOf>["geometry"] | Grid;
  frames: { time: number; data: Attributes }[];
}

function drawingOf({ cell, mesh, result, split }: Given): Drawing | undefined {
  const given = [cell, mesh, result].filter((input) => input !== undefined);
  const drawing = given.find((input) => "drawing" in input)?.drawing;
  if (drawing && split) {
    throw new InputError("has no effect on struts and atoms; remove it", ["split"]);
  }
  if (!drawing || given.length === 1) return drawing;
  throw new InputError("writes struts and atoms on their own; give one of cell, mesh and result");
}

function drawnContents({ shape, coordinates, frames }: Drawing): Contents {
  const connectivity = new Uint32Array(coordinates.length / 3).map((_, k) => k);
  const regionOf = new Uint32Array(connectivity.length / (shape === "point" ? 1 : 2));
  return {
    geometry: { coordinates, blocks: [{ shape, connectivity, regionOf }] },
    frames: frames.map(({ time, displacement: values, measures }) => ({
      time,
      data: {
        cells: Object.entries(measures).map(([name, values]) => ({ name, values })),
        points: values ? [{ name: "displacement", values, components: [..."xyz"] }] : [],
      },
    })),
  };
}

function solidContents(given: Solid): Contents {
  const { geometry, snapshots } = contentsOf(given);
  const { phases, arrays } = labelArrays(geometry);
  const field = phases.map((phase, i) => ({ name: `phase ${phase}`, values: Int32Array.of(i) }));
  const frames = (snapshots.length > 0 ? snapshots : [{ time: 0, cells: [], points: [] }])
    .map(({ time, cells, points }) => ({
      time,
      data: { cells: [...arrays, ...cells], points, field },
    }));
  return { geometry, frames };
}

export default defineStage({
  summary:
    "Writes a cell, a mesh or a solve's fields for ParaView: .vti, .vtu, and .pvd over time.",
  example: "{ result: =macro }",
  inputs,
  outputs: exportOutputs,
  check: (given) => void (drawingOf(given) ?? checkExport(given as Solid)),
  async run(given, context) {
    const { writePvd, writeVti, writeVtu } = await import("../../src/formats/vtk/writer.ts");
    const { name = given.result ? "fields" : given.cell ? "cell" : "mesh" } = given;
    const drawing = drawingOf(given);
    const { geometry, frames } = drawing ? drawnContents(drawing) : solidContents(given as Solid);
    const steps = frames.map(({ time, data }, i) => {
      const isImage = "labels" in geometry;
      const file = `${name}${frameSuffix(i, frames.length)}.${isImage ? "vti" : "vtu"}`;
      context.write(file, isImage ? writeVti(geometry, data) : writeVtu(geometry, data));
      context.progress((i + 1) / frames.length);
      return { time, file };
    });
    const files = steps.map(({ file }) => file);
    if (steps.length === 1) return { files };
    // ParaView would overlay frames of one time, and sort those of a path that turns back.
    const rising = steps.every(({ time }, i) => i === 0 || time > steps[i - 1].time);
    const series = rising ? steps : steps.map(({ file }, i) => ({ time: i + 1, file }));
    context.write(`${name}.pvd`, writePvd(series));
    return { files: [`${name}.pvd`, ...files] };
  },
});
