import { z } from "../../src/schema/zod.ts";
import { pathsSchema } from "../../src/fem/paths.ts";
import { outlineLegs, writtenLeg } from "../../src/fem/point_path.ts";
import { CITATIONS } from "../../src/methods/hyper_reduced/data.ts";
import { seed, upstream } from "../../src/schema/fields.ts";
import { defineStage } from "../../src/schema/stage.ts";

export default defineStage({
  summary: "Clusters the strain paths of a structure's points into a few paths to train on.",
  example: "{ macro: =macro, count: 6 }",
  citations: CITATIONS,
  inputs: z.strictObject({
    macro: upstream("a solve/macro stage that has fields: all", z.object({ paths: pathsSchema }))
      .describe("A solve of the structure with a cheap material, with fields: all."),
    count: z.int().min(1).max(100).default(6).describe("How many paths are made."),
    seed: seed().default(0),
  }),
  outputs: z.object({
    paths: z.array(z.array(writtenLeg)).describe(
      "Load paths that prescribe every component of strain.",
    ),
    members: z.array(z.int()).describe("How many integration points each path stands for."),
  }),
  outline({ macro: { paths: { kinematics } }, count }) {
    return { paths: outlineLegs(kinematics, count), members: Array(count).fill(0) };
  },
  async run({ macro, ...settings }) {
    const { clusterPaths } = await import("../../src/methods/hyper_reduced/cluster.ts");
    return clusterPaths(macro.paths, settings);
  },
});
