import { z } from "../../src/schema/zod.ts";
import { onGrid, parseCondition } from "../../src/expression/on_grid.ts";
import { mixConditions } from "../../src/geometry/smooth/conditions.ts";
import {
  createLabels,
  finishCell,
  gridInput,
  outlineCell,
  sizeInput,
  smoothInput,
  voxelCellOutputs,
} from "../../src/geometry/voxel_cell.ts";
import { InputError, under } from "../../src/schema/errors.ts";
import { checked, number } from "../../src/schema/fields.ts";
import { defineStage } from "../../src/schema/stage.ts";
import { geometryFigures } from "../_shared/figures.ts";

const given = z.strictObject({
  grid: gridInput(),
  size: sizeInput().prefault([1, 1, 1]),
  background: z.union([z.string().min(1), z.int().transform(String)]).default("matrix")
    .describe("The phase where no condition holds."),
  regions: z.record(z.string(), z.union([z.string(), z.boolean().transform(String)])).default({})
    .describe(
      "A condition for each other phase, in the voxel centre's x, y and z as fractions of the " +
        "cell. No two may hold at one voxel.",
    ),
  constants: z.record(z.string(), number()).default({})
    .describe("Numbers that the conditions use by name."),
  smooth: smoothInput(),
});

const inputs = given.transform(
  checked(({ regions, constants, ...rest }: z.output<typeof given>) => {
    const coordinate = ["x", "y", "z"].find((name) => name in constants);
    if (coordinate) throw new InputError("is a coordinate; rename it", ["constants", coordinate]);
    if (Object.hasOwn(regions, rest.background)) {
      throw new InputError("is the background; rename one of them", ["regions", rest.background]);
    }
    const words = new Set(Object.values(regions).join(" ").match(/[\p{L}_][\p{L}\d_]*/gu));
    const unused = Object.keys(constants).find((name) => !words.has(name));
    const conditions = Object.entries(regions).map(([name, text]) =>
      [name, under(["regions", name], () => parseCondition(text, constants))] as const
    );
    if (unused) throw new InputError("is used by no condition; remove it", ["constants", unused]);
    return { ...rest, regions: Object.fromEntries(conditions) };
  }),
);

export default defineStage({
  summary: "A voxel cell whose phases are given by conditions on x, y and z.",
  example: `grid: [32, 32, 32]
background: matrix
regions:
  inclusion: (x - 0.5)^2 + (y - 0.5)^2 + (z - 0.5)^2 <= r^2
constants: { r: 0.35 }`,
  inputs,
  outputs: voxelCellOutputs,
  outline: (cell) => outlineCell([cell.background, ...Object.keys(cell.regions)], cell),
  run({ grid, size, background, regions, smooth }, context) {
    const [nx, ny, nz] = grid;
    const phases = [background, ...Object.keys(regions).sort()];
    const labels = createLabels(nx * ny * nz, phases.length);
    for (let label = 1; label < phases.length; label++) {
      const rowAt = onGrid(regions[phases[label]], grid);
      for (let row = 0; row < ny * nz; row++) {
        const [j, k] = [row % ny, Math.floor(row / ny)];
        const holds = rowAt(j, k);
        for (let i = 0, voxel = row * nx; i < nx; i++, voxel++) {
          if (holds[i] === 0) continue;
          if (Number.isNaN(holds[i]) || labels[voxel] > 0) {
            const centre = [i, j, k].map((at, axis) => ((at + 0.5) / grid[axis]).toPrecision(3));
            const fault = Number.isNaN(holds[i])
              ? `has no value at (${centre}); look for a root or logarithm of a negative number`
              : `overlaps "${phases[labels[voxel]]}" at (${centre}); add "and not (…)" to one`;
            throw new InputError(fault, ["regions", phases[label]]);
          }
          labels[voxel] = label;
        }
      }
    }
    const conditions = phases.slice(1).map((phase) => regions[phase]);
    const placed = smooth ? mixConditions({ grid, size }, conditions) : { labels };
    const cell = finishCell({ grid, size, phases, ...placed });
    for (const phase of phases.slice(1).filter((name) => cell.fractions[name] === 0)) {
      context.warn(`the condition of "${phase}" holds at no voxel centre`);
    }
    return cell;
  },
  figures: geometryFigures,
});
