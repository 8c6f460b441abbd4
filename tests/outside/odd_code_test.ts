// This starts the command too often for the default suite.
import assert from "node:assert/strict";
import { all, studyOf, valuesOf } from "../support/studies.ts";

Deno.test("code that the hasher does not understand counts by its bytes", async () => {
  const from = (path) => ["return { y: k };", `import { k } from "${path}";`];
  const bodies = {
    required: ["return { y: m.k };", 'import m from "./outer.cjs";'],
    tsx: from("./view.tsx"),
    spaced: from("./space.ts"),
    decorated: from("./class.ts"),
  };
  const edited = {
    "inner.cjs": "exports.k = 1;",
    "behind.ts": "export const k = 1;",
    "space.ts": "namespace N /* n */ { export const k = 1; }\nexport const k = N.k;",
    "base.ts": "export const base = 1;",
  };
  await using project = studyOf(bodies, {
    ...edited,
    "outer.cjs": 'require("fs"); module.exports = { k: require("./inner.cjs").k }; return;',
    "view.tsx": 'export { k } from "./behind.ts";\nexport const view = (a: string) => <b>{a}</b>;',
    "class.ts": `import { base } from "./base.ts";
      const same = (value) => value;
      @same class A { accessor k = base; }
      export const k = new A().k;`,
  });
  assert.deepEqual(valuesOf((await project.run("--jobs", "1")).points[0]), all(bodies, 1));
  for (const name of Object.keys(edited)) project.edit(name, "1", "2");
  const { stages } = (await project.cli("plan", "study.yaml", "--json")).points[0];
  assert.deepEqual(
    Object.values(stages).map(({ why }) => why),
    Object.keys(edited).map((name) => `code changed in ${name}`),
  );
  project.write("behind.ts", "\nexport const k = = 1;");
  const refused = await project.cli("check", "study.yaml");
  assert.equal(refused.code, 2);
  assert.match(refused.stderr, /study.yaml:3:\d+: .*behind.ts:2/);
});
