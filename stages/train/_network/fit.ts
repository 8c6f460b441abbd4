import { z } from "../../../src/schema/zod.ts";
import { anyCell } from "../../../src/geometry/cell.ts";
import { regionMaterials } from "../../../src/materials/regions.ts";
import { material, phases } from "../../../src/materials/spec.ts";
import { character, points, trainingRun } from "../../../src/methods/network/data.ts";
import { firstGuess } from "../../../src/methods/network/first_guess.ts";
import { fit } from "../../../src/methods/network/fit.ts";
import { sampleGroups } from "../../../src/methods/network/samples.ts";
import { defineStage } from "../../../src/schema/stage.ts";

/** More strain fields than this hardly improve the first guess. */
const MOST_SNAPSHOTS = 128;

export default defineStage({
  summary: "Fits a network of one size to runs of the resolved cell.",
  inputs: z.strictObject({
    cell: anyCell({ smooth: true }),
    phases: phases(material()),
    characters: z.array(character),
    stiffness: z.array(trainingRun),
    paths: z.array(trainingRun),
    size: z.strictObject({ points: z.int(), modes: z.int() }),
    seed: z.int(),
  }),
  outputs: points,
  async run({ cell, phases, characters, stiffness, paths, size, seed }, { progress }) {
    const groups = sampleGroups(cell, characters.map(({ kind }) => kind !== "void"));
    const snapshots = [...stiffness, ...paths].flatMap((run) => run.snapshots)
      .slice(0, MOST_SNAPSHOTS);
    const guess = firstGuess({ cell, characters, groups, snapshots }, size, seed);
    return fit(guess, await regionMaterials(guess, phases), { stiffness, paths, seed, progress });
  },
});
