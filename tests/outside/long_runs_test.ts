// These start the command too often, or wait too long, for the default suite.
import assert from "node:assert/strict";
import { GATE, hasEnded, Project, SLEEPER, stageSource, until } from "../support/project.ts";

Deno.test("a partial, failed or killed run leaves the results folder true", async () => {
  await using project = new Project({
    "stage.ts": stageSource(`if (x < 0) throw new Error("typo"); if (x === 9) { ${GATE} }
      context.write("x.txt", "" + x); return { y: x };`),
    "study.yaml": `params: { x: 1 }
stages:
  a: { uses: ./stage.ts, with: { x: =x } }
  after: { uses: ./stage.ts, with: { x: =a.y + 10 } }
  apart: { uses: ./stage.ts, with: { x: 5 } }`,
  });
  const shown = () =>
    project.list("outputs/study").map((path) => path.replace("outputs/study/", ""))
      .filter((name) => name[0] !== ".");
  const table = () => project.read("outputs/study/results.csv").trim().split(/\r?\n/);
  await project.run("--jobs", "1");
  const whole = shown();
  await project.run("a");
  assert.deepEqual(shown(), whole);
  assert.deepEqual(table(), ["a.y,after.y,apart.y,status", "1,11,5,ok"]);

  assert.equal((await project.cli("run", "study.yaml", "a", "--set", "x=-1")).code, 1);
  assert.deepEqual(shown(), ["apart/x.txt", "report.html", "results.csv"]);
  assert.deepEqual(table(), ["apart.y,status", "5,failed"]);

  await project.run();
  const running = project.start("run", "study.yaml", "--set", "x=9");
  await until(() => project.has("started-9"));
  running.child.kill("SIGKILL");
  await running.done;
  assert.deepEqual(shown(), ["apart/x.txt"]);
});

Deno.test("a task ends at its time limit, also an asked one, and its programs end with it", async () => {
  await using project = new Project({
    "study.yaml": `stages: { a: { uses: ./stage.ts, with: { x: =x }, resources: { time: 2 s } } }
sweep: { grid: { x: [1, 2, 3] } }`,
    "stage.ts": stageSource(`if (x === 3) return await context.ask("./stage.ts", { x: 1 });
      ${SLEEPER} if (x === 1) await child.status; return { y: x };`),
  });
  const { code, points } = await project.cli("run", "study.yaml", "--json", "--jobs", "1");
  const [late, quick, asker] = points.map(({ stages }) => stages.a);
  assert.deepEqual([code, quick.status], [1, "ran"]);
  assert.match(late.error, /time limit of 2 s; raise resources.time/);
  assert.match(asker.error, /asked for .\/stage.ts, which failed: .*time limit/);
  await until(() => [1, 2].every((x) => hasEnded(project.read(`child-${x}`))), "the programs", 10);
});
