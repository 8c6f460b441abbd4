import { defineStage, SolverFailure, z } from "cellwise";

export default defineStage({
  summary: "Behaves as it is told to.",
  inputs: z.object({ x: z.number(), mood: z.string().optional() }),
  outputs: z.object({ y: z.number() }),
  run({ x, mood }, { warn, reject }) {
    if (mood === "doubts") warn(`the strain is ${x} times too large in e11`);
    if (mood === "rejects") reject("it misses its tolerance");
    if (mood === "diverges") throw new SolverFailure("no convergence");
    if (mood === "breaks") throw new Error("a fault");
    return { y: 2 * x };
  },
});
