import { z } from "../../src/schema/zod.ts";
import type { Patch } from "../../src/geometry/mapped_mesh.ts";
import { InputError } from "../../src/schema/errors.ts";
import { defineStage } from "../../src/schema/stage.ts";
import {
  count,
  type Design,
  extrusionInputs,
  generator,
  length,
  meshInputs,
  near,
  rectangle,
} from "../_shared/structure.ts";

const inputs = z.strictObject({
  size: z.array(length).length(2).describe("The lengths of the legs along x and y."),
  width: length.describe("The width of both legs."),
  divisions: count.describe("Elements across a leg. Along it they are about as long."),
  fillet: length.optional().describe("The radius that rounds the inner corner; sharp by default."),
  ...extrusionInputs,
  ...meshInputs,
});

type Inputs = z.output<typeof inputs>;

function sharp({ size, width, divisions: n }: Inputs): Design {
  const [nx, ny] = size.map((leg) => Math.max(Math.round(n * (leg / width - 1)), 1));
  return {
    patches: [
      rectangle([0, 0], [width, width], [n, n]),
      rectangle([width, 0], [size[0], width], [nx, n]),
      rectangle([0, width], [width, size[1]], [n, ny]),
    ],
    sets: { corner: (x, y) => near(x, width, width) && near(y, width, width) },
  };
}

/** The image in the diagonal. Its grid also runs from the outside in, so tetrahedra match. */
function mirrored({ divisions, place }: Patch): Patch {
  return { divisions, place: ([s, t]) => place([1 - s, t]).reverse() };
}

function rounded({ size, width, divisions: n }: Inputs, radius: number): Design {
  const centre = width + radius;
  if (centre >= Math.min(...size)) {
    const room = Math.min(...size) - width;
    throw new InputError(`must be below ${room}, the inside of the shorter leg`, ["fillet"]);
  }
  const onFillet = (s: number): number[] => {
    const angle = (1 - s) * Math.PI / 4;
    return [centre - radius * Math.sin(angle), centre - radius * Math.cos(angle)];
  };
  const halfOfHeel: Patch = {
    divisions: [Math.max(Math.round(0.75 * n * centre / width), 1), n],
    place: ([s, t]) => [s * centre, 0].map((outside, i) => (1 - t) * outside + t * onFillet(s)[i]),
  };
  const [alongX, alongY] = size.map((leg) =>
    rectangle([centre, 0], [leg, width], [Math.max(Math.round(n * (leg - centre) / width), 1), n])
  );
  const [middle] = onFillet(0);
  return {
    patches: [halfOfHeel, alongX, mirrored(halfOfHeel), mirrored(alongY)],
    sets: { corner: (x, y) => near(x, middle, width) && near(y, middle, width) },
  };
}

export default defineStage({
  summary: "An L with its heel at the origin; xmax and ymax are its ends, corner is its inner one.",
  example: "size: [100, 100]\nwidth: 40\ndivisions: 8",
  inputs,
  ...generator((given: Inputs) => {
    const { size, width, fillet } = given;
    if (width >= Math.min(...size)) {
      throw new InputError(`must be below the shorter leg, ${Math.min(...size)}`, ["width"]);
    }
    return fillet === undefined ? sharp(given) : rounded(given, fillet);
  }),
});
