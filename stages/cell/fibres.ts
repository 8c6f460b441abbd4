import { z } from "../../src/schema/zod.ts";
import { acrossAndAlong, AXES_ALONG, layAlong } from "../../src/geometry/cells/along_axis.ts";
import { arrange, checkArrangement } from "../../src/geometry/cells/arrangements.ts";
import { labelBalls } from "../../src/geometry/cells/particle_cell.ts";
import {
  gridInput,
  outlineCell,
  sizeInput,
  smoothInput,
  voxelCellOutputs,
} from "../../src/geometry/voxel_cell.ts";
import { schemaContext } from "../../src/schema/context.ts";
import { quantity } from "../../src/schema/fields.ts";
import { defineStage } from "../../src/schema/stage.ts";
import { finishGenerated } from "../_shared/generated_cell.ts";
import {
  completed,
  describeParticles,
  fibreInputs,
  outlineParticles,
  particleOutputs,
  particlePhases,
  warnIfDistorted,
  warnIfJoined,
  warnIfThin,
} from "../_shared/particles.ts";
import { geometryFigures } from "../_shared/figures.ts";

const given = z.strictObject({
  grid: z.array(z.int().min(1)).min(2).max(3)
    .describe("Voxels along the two axes across the fibres, or along x, y and z."),
  ...fibreInputs,
  size: z.array(quantity("length", { above: 0 })).min(2).max(3).optional().describe(
    "Edge lengths, listed like grid; 1 each by default, but 1 by √3 for the hexagonal array.",
  ),
  axis: z.enum(["x", "y", "z"]).optional().describe(
    "The direction of the fibres, and of their material's axis 1. With x, E1 is along them. " +
      "Without it they run along z, and the material keeps the cell's axes.",
  ),
  smooth: smoothInput(),
});

const box = z.object({ grid: gridInput(), size: sizeInput().optional() });

/** The grid and the size are reduced to the order: across, across, along. */
const inputs = given.transform(({ grid, size, ...rest }, issues) => {
  const ordered = (values?: number[]): number[] | undefined =>
    values?.length === 3 ? acrossAndAlong(values, rest.axis ?? "z") : values;
  const section = { grid: ordered(grid), size: ordered(size) };
  return { ...rest, ...schemaContext().parse(box, section, issues) ?? z.NEVER };
});

type Outputs = z.output<typeof outputs>;

const outputs = voxelCellOutputs.extend(particleOutputs);

function laid(cell: Outputs, { axis }: z.output<typeof inputs>): Outputs {
  if (!axis) return cell;
  const [first, second] = AXES_ALONG[axis].map((k) => "xyz"[k]);
  const centres = { [first]: cell.centres.x, [second]: cell.centres.y };
  return { ...cell, ...layAlong(cell, axis), centres };
}

export default defineStage({
  summary: "A voxel cell of round parallel fibres, with the phases matrix and fibre.",
  example: "fraction: 0.27\ngrid: [12, 12]",
  inputs,
  outputs,
  outline(given) {
    const grid = [1, given.axis && given.axis !== "z" ? 2 : 1, Math.min(given.grid[2], 2)];
    const cell = outlineCell(particlePhases("fibre", given), { ...given, ...completed(given) });
    const labels = new Uint8Array(grid[1] * grid[2]);
    return laid(
      { ...cell, grid: acrossAndAlong(grid, "z"), labels, ...outlineParticles(2) },
      given,
    );
  },
  check: (given) => checkArrangement(completed(given), 2),
  run(given, context) {
    const { grid } = given;
    const request = completed(given);
    const fibres = arrange(request, 2);
    warnIfDistorted(request, context);
    warnIfThin(grid, fibres, context);
    const regions = labelBalls(grid, fibres, given);
    const parts = { grid, size: request.size, phases: particlePhases("fibre", given), ...regions };
    warnIfJoined(parts, 2, context);
    return laid({
      ...finishGenerated(parts, { fibre: given.fraction, coating: given.coating }, context),
      ...describeParticles(fibres, request),
    }, given);
  },
  figures: geometryFigures,
});
