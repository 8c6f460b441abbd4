import assert from "node:assert/strict";
import { assertClose } from "../support/numbers.ts";
import { GATE, Project, ran, stageSource, until } from "../support/project.ts";

const single = "stages: { a: { uses: ./stage.ts, with: { x: 1 } } }";
const first = (document) => document.points[0].stages.a;

Deno.test("a key follows code through every level of import, but not its form", async () => {
  await using project = new Project({
    "study.yaml": single,
    "stage.ts": stageSource("return { y: scale(x) };", {
      head: 'import { scale } from "./lib/scale.ts";',
    }),
    "lib/scale.ts":
      'const { k } = await import("./k.js");\nexport const scale = (x: number) => k * x;',
    "lib/k.js": 'import data from "./k.json" with { type: "json" };\nexport const k = data.k;',
    "lib/k.json": '{"k": 2}',
  });
  assert.equal(first(await project.run()).values.y, 2);
  project.write(
    "lib/scale.ts",
    "// Scales.\ninterface A { a: 1 }\nconst {k} = await import('./k.js')\nexport const scale = (x): number => (k) * (x as number)",
  );
  assert.deepEqual(ran(await project.run()), []);
  project.write("lib/k.json", '{"k": 3}');
  const { values, why } = first(await project.run());
  assert.deepEqual([values.y, why], [3, "code changed in lib/k.json"]);
  project.write("lib/k.json", '{"k": 2}');
  assert.deepEqual(ran(await project.run()), []);

  project.write("lib/k.js", 'const name = "./other.js";\nexport const { k } = await import(name);');
  const refused = await project.cli("run", "study.yaml");
  assert.equal(refused.code, 2);
  assert.match(refused.stderr, /study.yaml:1:22: .* import at k.js:2 cannot be followed/);
});

Deno.test("a key covers the versions of the packages that a stage uses", async () => {
  await using project = new Project({
    "study.yaml": single,
    "stage.ts": stageSource("return { y: parse(`${x}`) };", {
      head: 'import { parse } from "yaml";',
    }),
  });
  project.copyProduct();
  await project.run();
  const lock = JSON.parse(project.read("product/deno.lock"));
  const version = (name) => Object.keys(lock.npm).find((id) => id.startsWith(`${name}@`));
  // As if a new release of the package had gained a dependency.
  lock.npm[version("yaml")].dependencies = ["acorn"];
  project.write("product/deno.lock", JSON.stringify(lock));
  assert.match(
    (await project.cli("plan", "study.yaml")).stdout,
    new RegExp(`a: now uses ${version("acorn")}`),
  );
});

Deno.test("a user's law gets a numerical tangent, and only stages that name it rerun", async () => {
  const law = `import { defineLaw, quantity, z } from "cellwise";
    export default defineLaw({
      summary: "Stiffens.",
      parameters: z.object({ k: quantity("stress") }),
      create: ({ k }) => ({
        update({ strain }, { stress }) { strain.forEach((e, i) => stress[i] = k * (e + 100 * e ** 3)); },
      }),
    });`;
  await using project = new Project({
    "my_law.ts": law,
    "study.yaml": `stages:
      own: { uses: solve/point, with: { material: { law: ./my_law.ts, k: 1 GPa }, path: [{ to: { s11: 200 } }] } }
      other: { uses: solve/point, with: { material: { law: elastic, E: 1, nu: 0 }, path: [{ to: { s11: 1 } }] } }`,
  });
  assertClose((await project.run()).points[0].stages.own.values.strain[0], 0.1, 1e-8);
  project.edit("my_law.ts", "100 *", "0 *");
  const edited = await project.run();
  assert.deepEqual(ran(edited), ["own"]);
  assert.match(edited.stderr, /^own: code changed in my_law.ts$/m);
  assertClose(edited.points[0].stages.own.values.strain[0], 0.2, 1e-8);
});

Deno.test("an unchanged output, or an unchanged value of it, keeps later stages cached", async () => {
  await using project = new Project({
    "split.ts": stageSource("return { y: Math.floor(x), rest: x % 1 };", {
      outputs: "rest: z.number()",
    }),
    "stage.ts": stageSource(),
    "study.yaml": `params: { x: 1.5 }
stages:
  split: { uses: ./split.ts, with: { x: =x } }
  whole: { uses: ./stage.ts, with: { x: =split.y } }
  part: { uses: ./stage.ts, with: { x: =split.rest } }`,
  });
  await project.run();
  const moved = await project.run("--set", "x=2.5");
  assert.deepEqual(ran(moved), ["split", "whole"]);
  assert.equal(moved.points[0].stages.whole.why, "split.y 1 → 2");
  project.edit("split.ts", "Math.floor", "Math.trunc");
  assert.deepEqual(ran(await project.run()), ["split"]);
  assert.deepEqual(ran(await project.run("--force", "part")), ["part"]);
  const targeted = await project.run("whole", "--set", "x=7.25");
  assert.deepEqual(Object.keys(targeted.points[0].stages), ["split", "whole"]);
  assert.match(
    (await project.cli("run", "study.yaml", "hole")).stderr,
    /no stage "hole" to run; did you mean "whole"/,
  );
});

const reader = stageSource("return { y: Number(new TextDecoder().decode(more.data.bytes)) };", {
  inputs: 'data: file(), E: quantity("stress"), steps: z.number().default(3)',
});

Deno.test("spelling, order, names, times and places do not change a key; contents do", async () => {
  await using project = new Project({
    "stage.ts": reader,
    "data.txt": "41",
    "study.yaml":
      "stages: { a: { uses: ./stage.ts, with: { x: 1e-5, E: 68.9 GPa, data: data.txt } } }",
  });
  const { key } = first(await project.run());
  await using moved = new Project();
  project.write(
    "study.yaml",
    "stages:\n  b:\n    with: { steps: 3, data: ./data.txt, E: 68900, x: 0.00001 }\n    uses: stage.ts",
  );
  Deno.utimeSync(project.path("data.txt"), 1e9, 1e9);
  for (const name of ["stage.ts", "data.txt", "study.yaml", "outputs"]) {
    Deno.renameSync(project.path(name), moved.path(name));
  }
  const { b } = (await moved.run()).points[0].stages;
  assert.deepEqual([b.status, b.key], ["cached", key]);

  moved.write("data.txt", "42");
  Deno.utimeSync(moved.path("data.txt"), 1e9, 1e9);
  const { values, why } = (await moved.run()).points[0].stages.b;
  assert.deepEqual([values.y, why], [42, "the file data.txt changed"]);
});

for (const [name, from, to] of [["data.txt", "41", "42"], ["stage.ts", "Number(", "1 + Number("]]) {
  Deno.test(`${name} edited during a run stores nothing under the old key`, async () => {
    await using project = new Project({
      "stage.ts": reader.replace("return {", `${GATE} return {`),
      "data.txt": "41",
      "study.yaml": "stages: { a: { uses: ./stage.ts, with: { x: 1, E: 1, data: data.txt } } }",
    });
    const running = project.start("run", "study.yaml");
    await until(() => project.has("started-1"));
    project.edit(name, from, to);
    project.write("go", "");
    const { code, stderr } = await running.done;
    assert.equal(code, 1);
    assert.match(stderr, new RegExp(`${name} changed during the run, so nothing was stored`));
    project.edit(name, to, from);
    const { status, values } = first(await project.run());
    assert.deepEqual([status, values.y], ["ran", 41]);
  });
}

Deno.test("code that is edited and put back during a run leaves no trace in the result", async () => {
  const late =
    'const { k } = await import("./k.ts"); Deno.writeTextFileSync("k.ts", "export const k = 2;");';
  await using project = new Project({
    "study.yaml": single,
    "k.ts": "export const k = 2;",
    "stage.ts": stageSource(
      `${GATE} ${
        late.replace("Deno.write", "if (k !== 2) Deno.write").replace('"k.ts"', '"k" + ".ts"')
      } return { y: k * x };`,
    ),
  });
  const running = project.start("run", "study.yaml", "--json");
  await until(() => project.has("started-1"));
  project.write("k.ts", "export const k = 9;");
  project.write("go", "");
  assert.equal(first(await running.done).values.y, 2);
});

Deno.test("--watch reruns when the pipeline or its code is saved, and survives an error", async () => {
  await using project = new Project({ "study.yaml": single, "stage.ts": stageSource() });
  const watching = project.start("run", "study.yaml", "--watch");
  const seen = (text, runs) =>
    until(
      () => watching.text.includes(text) && watching.text.split("Watching").length > runs,
      text,
    );
  await seen("a.y  2", 1);
  project.edit("stage.ts", "2 * x", "3 * * x");
  await seen("stage.ts:7", 2);
  project.edit("stage.ts", "3 * * x", "3 * x");
  await seen("a.y  3", 3);
  project.edit("study.yaml", "x: 1", "x: 5");
  await seen("a.y  15", 4);
  watching.child.kill("SIGINT");
  assert.equal((await watching.done).code, 130);
});
