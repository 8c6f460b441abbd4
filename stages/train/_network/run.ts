import { z } from "../../../src/schema/zod.ts";
import { createNonlinearCell } from "../../../src/fullfield/cells.ts";
import { element, meshCellInputs, tolerance } from "../../../src/fullfield/settings.ts";
import { anyCell } from "../../../src/geometry/cell.ts";
import { warnOfExtrapolation } from "../../../src/materials/extrapolation.ts";
import { loadPath } from "../../../src/materials/load_path.ts";
import { material, phases } from "../../../src/materials/spec.ts";
import { followPath } from "../../../src/materials/specimen.ts";
import { trainingRun } from "../../../src/methods/network/data.ts";
import { Recorder } from "../../../src/methods/network/recorder.ts";
import { sampleGroups } from "../../../src/methods/network/samples.ts";
import { defineStage } from "../../../src/schema/stage.ts";

export default defineStage({
  summary: "One run of the resolved cell, to train or to validate a network.",
  threaded: true,
  inputs: z.strictObject({
    cell: anyCell({ smooth: true }),
    phases: phases(material()),
    isSolid: z.array(z.boolean()),
    path: loadPath(),
    temperature: z.number(),
    element: element(),
    ...meshCellInputs,
    tolerance: tolerance(),
  }),
  outputs: trainingRun,
  async run({ cell, phases, isSolid, path: { legs }, temperature, ...solver }, context) {
    const settings = { ...solver, threads: context.threads, kinematics: "small" } as const;
    using resolved = await createNonlinearCell(cell, phases, { ...settings, tangents: false });
    const recorder = new Recorder(resolved, cell, sampleGroups(cell, isSolid));
    followPath(recorder, { legs, unlisted: "free", temperature }, (_, done) => {
      recorder.reached(done);
      context.progress(done);
    });
    warnOfExtrapolation(resolved.measures(), context.warn);
    return recorder.recorded();
  },
});
