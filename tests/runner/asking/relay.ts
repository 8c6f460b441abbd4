// Asks for what its input `asks` says, where "path", "file" and "material" stand for its own inputs.
import { defineStage, file, InputError, material, Rejection, SolverFailure, z } from "cellwise";
import { loadPath } from "../../../src/materials/load_path.ts";

export default defineStage({
  summary: "Asks for other stages.",
  inputs: z.object({
    asks: z.array(z.any()),
    catches: z.boolean().default(false),
    path: loadPath().optional(),
    file: file().optional(),
    material: material().optional(),
  }),
  outputs: z.object({ answers: z.array(z.any()) }),
  async run({ asks, catches, ...own }, { ask }) {
    const caught = (error) => {
      if (!catches) throw error;
      const kind = [InputError, SolverFailure, Rejection].find((kind) => error instanceof kind);
      const { message, path, outputs } = error;
      return { kind: kind?.name ?? "other", message, path, outputs };
    };
    const answers = await Promise.all(asks.map(([uses, inputs, options]) => {
      const given = Object.entries(inputs).map(([key, value]) => [key, own[value] ?? value]);
      return ask(uses, Object.fromEntries(given), options).catch(caught);
    }));
    return { answers };
  },
});
