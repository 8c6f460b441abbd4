import { z } from "../../src/schema/zod.ts";
import { createMaterial } from "../../src/materials/create.ts";
import { ROOM_TEMPERATURE } from "../../src/materials/material.ts";
import { PointSpecimen } from "../../src/materials/point_specimen.ts";
import { material } from "../../src/materials/spec.ts";
import { STATE } from "../../src/methods/multi_yield/model.ts";
import {
  type MultiYieldParameters,
  YAN_OSKAY_2017,
  yieldStresses,
} from "../../src/methods/multi_yield/parameters.ts";
import { interpolate } from "../../src/numerics/curves.ts";
import { InputError } from "../../src/schema/errors.ts";
import { quantity, type Table, table } from "../../src/schema/fields.ts";
import type { Curves } from "../../src/schema/figure.ts";
import { defineStage } from "../../src/schema/stage.ts";
import {
  kinematicsOf,
  pathFigures,
  pathInputs,
  pathOutputs,
  runPath,
  watching,
} from "../_shared/along_path.ts";
import { historyFigure } from "../_shared/figures.ts";

/** Normal stresses in the deviatoric plane, scaled so that uniaxial s11 lies on x at its own value. */
const PLANE = {
  x: ([a, b, c]: number[]): number => a - (b + c) / 2,
  y: ([, b, c]: number[]): number => Math.sqrt(0.75) * (b - c),
};

function snapshot(time: number, surfaces: Table, history: Table): Curves {
  const angles = Array.from({ length: 121 }, (_, k) => k * Math.PI / 60);
  const circles = surfaces.time.flatMap((at, row) =>
    at !== time ? [] : {
      x: angles.map((angle) => surfaces.x[row] + surfaces.size[row] * Math.cos(angle)),
      y: angles.map((angle) => surfaces.y[row] + surfaces.size[row] * Math.sin(angle)),
    }
  );
  const path = history.time.flatMap((
    at,
    i,
  ) => (at <= time * (1 + 1e-9) ? [[history.s11[i], history.s22[i], history.s33[i]]] : []));
  return {
    kind: "curves",
    title: `surfaces at time ${time}`,
    x: { label: "s11 − (s22 + s33)/2", dimension: "stress" },
    y: { label: "√3 (s22 − s33)/2", dimension: "stress" },
    series: [...circles, {
      name: "stress path",
      x: path.map(PLANE.x),
      y: path.map(PLANE.y),
      style: "reference",
    }],
    equalAxes: true,
  };
}

export default defineStage({
  summary: "Takes law: multi-yield along a path, and shows its surfaces in the deviatoric plane.",
  example: `material: =metal
path: [{ to: { s11: 650 }, time: 1 }, { time: 50, steps: 100 }]
at: [1, 5, 51]`,
  citations: [YAN_OSKAY_2017],
  inputs: z.strictObject({
    material: material().describe("A multi-yield material."),
    ...pathInputs,
    at: z.array(quantity("time", { min: 0 })).min(1).max(20).describe(
      "The times of the snapshots.",
    ),
  }),
  outputs: z.object({
    ...pathOutputs,
    overlap: quantity("stress").describe("The furthest that a surface ever pokes out of the next."),
    surfaces: table((column) =>
      column === "time" ? "time" : column === "surface" ? "none" : "stress"
    )
      .describe("At each of those times, each surface's centre x, y in the plane, and its size."),
  }),
  check(inputs) {
    const { material: { $law, orientation }, path, at } = inputs;
    if ($law !== "multi-yield" || orientation || kinematicsOf(inputs) === "finite") {
      throw new InputError(
        "must have law: multi-yield, without an orientation and at small strain",
        ["material"],
      );
    }
    const end = path.legs.reduce((sum, { duration }) => sum + duration, 0);
    const late = at.findIndex((time) => time > end * (1 + 1e-9));
    if (late >= 0) {
      throw new InputError(`is after the path's end at ${end}; choose an earlier time`, [
        "at",
        late,
      ]);
    }
  },
  async run(inputs, context) {
    const { yield: sizes, moduli } = inputs.material as unknown as MultiYieldParameters;
    const law = await createMaterial(inputs.material);
    const measures = { ...law.measures };
    for (let i = 0; i < 3; i++) {
      measures[`ep${i + 1}${i + 1}`] = (state) => state[STATE.plastic + i];
    }
    for (const m of moduli.keys()) {
      const centre = (state: Float64Array): number[] =>
        [0, 1, 2].map((i) => state[STATE.centres + 6 * m + i]);
      for (const axis of ["x", "y"] as const) {
        measures[`${axis}${m + 1}`] = (state) => PLANE[axis](centre(state));
      }
    }
    const point = new PointSpecimen({ ...law, update: law.update, measures });
    const watched = await watching(
      point,
      { ...inputs, materials: [inputs.material] },
      context.warn,
    );
    const solved = runPath(point, watched, context);
    const { history } = solved;
    const rows = inputs.at.flatMap((time) => {
      const then = (name: string): number | undefined =>
        history[name] && interpolate(history.time, history[name], time);
      const all = yieldStresses(
        new Float64Array(moduli.length + 1),
        sizes,
        then("temperature") ?? ROOM_TEMPERATURE,
      );
      return Array.from(
        all,
        (size, m) => [time, m + 1, then(`x${m + 1}`) ?? 0, then(`y${m + 1}`) ?? 0, size],
      );
    });
    return {
      ...solved,
      history: Object.fromEntries(
        Object.entries(history).filter(([name]) => !/^[xy]\d+$/.test(name)),
      ),
      overlap: history.overlap.reduce((most, overlap) => Math.max(most, overlap)),
      surfaces: Object.fromEntries(
        ["time", "surface", "x", "y", "size"].map((name, k) => [name, rows.map((row) => row[k])]),
      ),
    };
  },
  figures: (outputs, { at }) => [
    ...at.map((time) => snapshot(time, outputs.surfaces, outputs.history)),
    ...pathFigures(outputs),
    ...[["ep11", "s11"], ["time", "plasticRate"]].map((columns) =>
      historyFigure(outputs.history, columns)
    ),
  ],
});
