import assert from "node:assert/strict";
import { ran, stageSource } from "../support/project.ts";
import { all, studyOf, valuesOf } from "../support/studies.ts";

Deno.test("no task sees the state that another left in a module or in its process", async () => {
  const bodies = {
    counter: ["return { y: ++n };", "let n = 0;"],
    shared: ["return { y: ++state.n };", 'import { state } from "./lib~[1]/state.ts";'],
    json: ["return { y: ++data.n };", 'import data from "./data.json" with { type: "json" };'],
    property: ["f.n = (f.n ?? 0) + 1; return { y: f.n };", "function f() {}"],
    own: "this.n = (this.n ?? 0) + 1; return { y: this.n };",
    global: "globalThis.n = (globalThis.n ?? 0) + 1; return { y: globalThis.n };",
    asker: [
      `if (x < 0) return { y: ++n };
       const { y } = await context.ask(import.meta.url, { x: -x }); return { y: y * ++n };`,
      "let n = 0;",
    ],
    law: [
      `const material = { law: "./law.ts" }, path = [{ to: { e11: x }, steps: 1 }];
       return { y: (await context.ask("solve/point", { material, path })).stress[0] / x };`,
    ],
  };
  await using project = studyOf(bodies, {
    "lib~[1]/state.ts": 'export { state } from "./inner.ts";',
    "lib~[1]/inner.ts": "export const state = { n: 0 };",
    "data.json": '{ "n": 0 }',
  });
  project.write(
    "spring.ts",
    `import { defineLaw, z } from "cellwise";
     let first;
     export default defineLaw({ summary: "A spring.", parameters: z.object({ k: z.number() }),
       create({ k }) {
         first ??= k;
         return { update: ({ strain }, { stress }) => strain.forEach((e, i) => stress[i] = first * e) };
       } });`,
  );
  project.edit("law.ts", '"./law.ts"', '"./spring.ts", k: x');
  project.edit("law.ts", "e11: x", "e11: 1");
  const { points } = await project.run("--jobs", "1", "--set", "sweep.grid.x=[1, 2]");
  assert.deepEqual(points.map(valuesOf), [all(bodies, 1), all(bodies, 1)]);
  assert.equal(points[1].stages.asker.asked[0].name, "asker.ts");
});

Deno.test("a stage reruns when a file or variable that it read by itself changes", async () => {
  const reading = {
    plain: 'return { y: +Deno.readTextFileSync("data/k.txt") };',
    loaded: [
      "return { y: k };",
      'const k = +await Deno.readTextFile(new URL("./data/" + "k.txt", import.meta.url));',
    ],
    node: [
      'return { y: +readFileSync("data/k.txt", "utf8") };',
      'import { readFileSync } from "node:fs";',
    ],
    required: ["return { y: m.k };", 'import m from "./any.cjs";'],
    listing: 'return { y: [...Deno.readDirSync("data")].length };',
    missing: 'try { Deno.statSync("data/more.txt"); return { y: 2 }; } catch { return { y: 1 }; }',
    variable: 'const all = { ...process.env }; return { y: Deno.env.get("K").length - 6 };',
    asker: 'return await context.ask("./plain.ts", { x: 5 });',
    catcher: `try { return await context.ask("./picky.ts", { x }); } catch { return { y: 1 }; }`,
  };
  const writer = `Deno.writeTextFileSync("log", "ran", { append: true });
    new Deno.Command("sh", { args: ["-c", "echo 1 > out"] }).outputSync();
    Deno.readTextFileSync("out");
    const file = Deno.makeTempDirSync() + "/deck";
    Deno.writeTextFileSync(file, "1");
    const y = +Deno.readTextFileSync(file);
    Deno.removeSync(file.slice(0, -5), { recursive: true });
    return { y };`;
  await using project = studyOf({ ...reading, writer }, {
    "data/k.txt": "1",
    "any.cjs": 'const name = "found"; module.exports = require(`./${name}.cjs`);',
    "found.cjs": "exports.k = 1;",
    "picky.ts": stageSource(
      `const y = +Deno.readTextFileSync("data/k.txt");
       if (y < 2) throw new SolverFailure("too small"); return { y };`,
      { head: 'import { SolverFailure } from "cellwise";' },
    ),
  });
  project.env = { K: "secret1", LANG: "C" };
  const first = await project.run("--jobs", "1");
  assert.deepEqual(valuesOf(first.points[0]), { ...all(reading, 1), writer: 1 });
  project.write("log", "");
  project.remove("out");
  project.write("data/k.txt", "1");
  project.env.LANG = "other";
  assert.match(first.points[0].stages.variable.warnings[0], /lists the whole environment/);
  assert.deepEqual(ran(await project.run()), []);

  project.write("data/k.txt", "2");
  project.write("data/more.txt", "");
  project.edit("found.cjs", "1", "2");
  project.env = { K: "secret12" };
  const second = await project.run("--jobs", "1");
  assert.deepEqual(valuesOf(second.points[0]), { ...all(reading, 2), writer: 1 });
  const { plain, variable, writer: { status } } = second.points[0].stages;
  assert.deepEqual([plain.why, variable.why, status], [
    "the file data/k.txt changed",
    "the environment variable K changed",
    "cached",
  ]);
  const record = project.read(`outputs/.cache/runs/${second.run}.json`);
  assert.ok(record.includes('"env K"') && record.includes('"read data/k.txt"'));
  assert.ok(!record.includes("secret") && !record.includes(project.folder));
});
