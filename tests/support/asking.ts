// A user's stages that ask for each other, for tests of the real runner.
import { stageSource } from "./project.ts";

/** Stage code that adds a line to "calls" each time that a stage starts. */
export const noted = (what) =>
  `Deno.writeTextFileSync("calls", "${what} " + x + "\\n", { append: true });`;

/** The lines of "calls" since the last look, sorted. */
export function calls(project) {
  if (!project.has("calls")) return [];
  const lines = project.read("calls").trim().split("\n").sort();
  project.remove("calls");
  return lines;
}

/** The status of each task that a stage asked for, by name. */
export const askedOf = (document, stage = "a") =>
  Object.fromEntries(document.points[0].stages[stage].asked.map((one) => [one.name, one.status]));

/**
 * `top` asks `middle` for the sum of the `leaf`s 1 … x, each twice its number, and then has a bar
 * of a modulus of that sum pulled along a path from a file. With x = 3 it gives 12 × 0.5.
 */
export const CHAIN = {
  "leaf.ts": stageSource(`${noted("leaf")} context.warn("doubt " + x); return { y: 2 * x };`),
  "middle.ts": stageSource(`${noted("middle")}
    const asks = Array.from({ length: x }, (_, i) =>
      context.ask("./leaf.ts", { x: i + 1 }, { name: "leaf " + (i + 1) }));
    return { y: (await Promise.all(asks)).reduce((sum, { y }) => sum + y, 0) };`),
  "top.ts": stageSource(`${noted("top")}
    const { y: E } = await context.ask("./middle.ts", { x }, { name: "sum" });
    const given = { material: { law: "./law.ts", E }, path: "path.csv" };
    return { y: (await context.ask("solve/point", given, { name: "pull" })).stress[0] };`),
  "law.ts": `import { defineLaw, z } from "cellwise";
    export default defineLaw({ summary: "A spring.", parameters: z.object({ E: z.number() }),
      create: ({ E }) => ({ update: ({ strain }, { stress }) => stress.set(strain.map((e) => E * e)) }) });`,
  "path.csv": "e11\n0.5\n",
  "study.yaml": "params: { x: 3 }\nstages:\n  a: { uses: ./top.ts, with: { x: =x } }\n",
};
