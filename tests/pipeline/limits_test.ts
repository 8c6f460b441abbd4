import assert from "node:assert/strict";
import { nameFaults } from "../../src/pipeline/names.ts";
import { loadStudy } from "../../src/pipeline/study.ts";
import { Project, stageSource } from "../support/project.ts";

Deno.test("names are refused where they cannot be held, and doubted elsewhere", () => {
  const names = ["CON", "a:b", "cell", "Cell", "x/nul.txt", "end.", "console", "é", "e\u0301"];
  const fatal = (os) => nameFaults(names, os).filter((f) => f.isFatal).map(({ name }) => name);
  const all = ["CON", "a:b", "Cell", "x/nul.txt", "end.", "e\u0301"];
  assert.deepEqual(fatal("windows"), all);
  assert.deepEqual(fatal("darwin"), ["Cell", "e\u0301"]);
  assert.deepEqual(fatal("linux"), []);
  assert.deepEqual(nameFaults(names, "linux").map(({ name }) => name), all);
});

Deno.test({
  name: "a run warns of the names of its study, stages and files",
  ignore: Deno.build.os !== "linux",
  async fn() {
    await using project = new Project({
      "stage.ts": stageSource('context.write("aux.csv", ""); return { y: x };'),
      "study.yaml": `name: a:b
stages:
  cell: { uses: ./stage.ts, with: { x: 1 } }
  Cell: { uses: ./stage.ts, with: { x: 1 } }`,
    });
    const { warnings, points } = await project.run();
    assert.match(warnings[0], /study.yaml:1:1: the study "a:b" cannot name .* on Windows/);
    assert.match(warnings[1], /study.yaml:4:3: the stage "Cell" is the same name as "cell"/);
    assert.match(points[0].stages.cell.warnings[0], /"aux.csv" cannot name/);
  },
});

Deno.test("points times copies are limited together", async () => {
  const each = Array.from({ length: 1000 }, (_, i) => i);
  await using project = new Project({
    "study.yaml": `sweep: { grid: { y: { from: 1, to: 1001, step: 1 } } }
stages:
  a: { uses: cell/fibres, each: { x: [${each}] }, with: { fraction: =x + y } }`,
  });
  await assert.rejects(
    loadStudy(project.path("study.yaml")),
    ({ messages }) => /study.yaml:3:3: .*1001000 tasks, above the limit of 1000000/.test(messages),
  );
});

Deno.test("a Deno without locks is refused by name", async () => {
  await using project = new Project({ "old.ts": "delete Deno.FsFile.prototype.tryLockSync;" });
  const [deno, run, ...rest] = project.command("run", "study.yaml");
  const { code, stderr } = await project.spawn([deno, run, "--preload=./old.ts", ...rest]).done;
  assert.equal(code, 2);
  assert.ok(stderr.includes(`Deno ${Deno.version.deno} is too old`), stderr);
});
