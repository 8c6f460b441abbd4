// Needs a running Slurm: `.ci/with-slurm deno task test:slurm` starts one.
import assert from "node:assert/strict";
import { attempt } from "../../src/runner/store/files.ts";
import { calls, CHAIN } from "../support/asking.ts";
import { GATE, Project, stageSource, until } from "../support/project.ts";

const SLURM = ["--executor", "slurm"];
const sweep = (count, more = "") =>
  `stages:
  a: { uses: ./stage.ts, with: { x: =x }${more} }
sweep: { grid: { x: [${Array.from({ length: count }, (_, i) => i + 1)}] } }
`;

/** The elements of the arrays that a run submitted, each as the asked fields. */
function jobsOf(run, format, states = "all") {
  const args = ["--noheader", "--array", `--states=${states}`, `--format=%j|${format}`];
  return new TextDecoder().decode(new Deno.Command("squeue", { args }).outputSync().stdout)
    .split("\n").filter((line) => line.startsWith(`cellwise-${run}`)).map((line) =>
      line.split("|").slice(1)
    );
}

const runIn = (project, cache = "outputs/.cache") =>
  project.list(`${cache}/runs`)[0].match(/\d{8}-[^.]+/)[0];

Deno.test("a 200-point sweep survives a killed worker, matches a local run, and leaves it cached", async () => {
  await using project = new Project({
    "stage.ts": stageSource(`if (x === 120) { ${GATE} } return { y: 50 + x };`),
    "study.yaml": `stages:
  modulus: { uses: ./stage.ts, with: { x: =x } }
  cell: { uses: cell/fibres, with: { fraction: 0.3, grid: [6, 6] } }
  stiffness:
    uses: precompute/stiffness
    with:
      cell: =cell
      phases: { matrix: { law: elastic, E: =modulus.y, nu: 0.3 }, fibre: { law: elastic, E: 400, nu: 0.2 } }
sweep: { grid: { x: { from: 1, to: 200, step: 1 } } }`,
  });
  const cache = ["--cache", "it's a $(touch pwned) 100%a"];
  const running = project.start("run", "study.yaml", "--json", ...SLURM, ...cache);
  await until(() => attempt(() => project.read("started-120")));
  Deno.kill(Number(project.read("started-120")), "SIGKILL");
  await until(() => running.text.includes("attempt 1 of 3 failed"));
  project.write("go", "");
  const cluster = await running.done;
  assert.deepEqual(cluster.counts, { ran: 401, cached: 0, failed: 0, skipped: 0 }, cluster.stderr);
  const indices = jobsOf(cluster.run, "%K").map(([index]) => Number(index) || 0);
  assert.ok(indices.length < 80, `${indices.length} jobs for 401 short tasks`);
  assert.equal(Math.max(...indices), 2);
  assert.ok(!project.has("pwned"));

  assert.deepEqual((await project.run(...cache)).counts, {
    ran: 0,
    cached: 401,
    failed: 0,
    skipped: 0,
  });
  const hashes = async (run, ...flags) =>
    (await project.cli("log", run, "--json", ...flags)).record.tasks.map((
      { key, outputs },
    ) => [key, outputs]);
  assert.deepEqual(await hashes(cluster.run, ...cache), await hashes((await project.run()).run));
});

Deno.test("resources reach Slurm and enter no key", async () => {
  await using project = new Project({
    "stage.ts": stageSource("return { y: context.threads };"),
    "study.yaml": `${
      sweep(1, ", resources: { cores: 2, memory: 1.5 GB, time: 90 s }")
    }slurm: { partition: other, account: a;b, time: 1 h }`,
  });
  const { run, points } = await project.run(...SLURM);
  assert.equal(points[0].stages.a.values.y, 2);
  assert.deepEqual(jobsOf(run, "%c|%m|%l|%P|%a"), [["2", "1.50G", "2:00", "other", "a;b"]]);
  project.write("study.yaml", sweep(1));
  assert.equal((await project.run(...SLURM)).counts.cached, 1);

  project.write("study.yaml", sweep(2, ", resources: { partition: nowhere }"));
  const { code, stderr } = await project.cli("run", "study.yaml", ...SLURM);
  assert.equal(code, 1);
  assert.match(stderr, /study.yaml:2:3: stage "a": it cannot be submitted .*invalid partition/);
});

Deno.test("a failing job is retried a bounded number of times, and reported with its log", async () => {
  const body =
    `Deno.writeTextFileSync("tries", "x", { append: true }); console.log("last words"); Deno.exit(7);`;
  await using project = new Project({
    "stage.ts": stageSource(body),
    "study.yaml": `${sweep(1)}slurm: { retries: 1 }`,
  });
  const { code, errors } = await project.cli("run", "study.yaml", "--json", ...SLURM);
  assert.deepEqual([code, project.read("tries")], [1, "xx"]);
  assert.match(errors[0], /after 2 attempts: .*exit status 7.*Slurm job \d+.*\n {2}\| last words/);
  assert.match(project.read(`outputs/.cache/${/logs\/\S+/.exec(errors[0])[0]}`), /last words/);
});

Deno.test("a job that Slurm ends for its time limit, or takes away, is submitted again", async () => {
  await using project = new Project({
    "stage.ts": stageSource(`${GATE} return { y: x };`),
    "study.yaml": sweep(2),
  });
  const running = project.start("run", "study.yaml", "--json", ...SLURM);
  await until(() => project.has("started-1") && project.has("started-2"));
  const [[first], [second]] = jobsOf(runIn(project), "%i");
  new Deno.Command("scancel", { args: [first] }).outputSync();
  new Deno.Command("scontrol", { args: ["update", `JobId=${second}`, "EndTime=now+1"] })
    .outputSync();
  await until(() => /ended as CANCELLED/.test(running.text));
  await until(
    () => /ended as TIMEOUT[^]*DUE TO TIME LIMIT/.test(running.text),
    "the time limit",
    120,
  );
  project.write("go", "");
  assert.equal((await running.done).counts.ran, 2);
});

Deno.test("Ctrl-C cancels the jobs", async () => {
  await using project = new Project({
    "stage.ts": stageSource(`${GATE} return { y: x };`),
    "study.yaml": sweep(3),
  });
  const running = project.start("run", "study.yaml", "--json", ...SLURM);
  await until(() => project.has("started-1"));
  running.child.kill("SIGINT");
  const { code, run } = await running.done;
  assert.equal(code, 130);
  assert.ok(jobsOf(run, "%T").length > 0);
  await until(() => jobsOf(run, "%T").every(([state]) => state === "CANCELLED"));
});

Deno.test("after the submitter dies, the next run waits for its jobs and submits none twice", async () => {
  await using project = new Project({
    "stage.ts": stageSource(`${GATE} return { y: x };`),
    "study.yaml": sweep(3),
  });
  const first = project.start("run", "study.yaml", ...SLURM);
  await until(() => project.has("started-1"));
  first.child.kill("SIGKILL");
  await first.done;
  const second = project.start("run", "study.yaml", "--json", ...SLURM);
  await until(() => second.text.includes("waiting for a job that an earlier run submitted"));
  project.write("go", "");
  const { code, run, points } = await second.done;
  assert.deepEqual([code, points.map(({ stages }) => stages.a.values.y)], [0, [1, 2, 3]]);
  assert.deepEqual(jobsOf(run, "%i"), []);
  assert.deepEqual([1, 2, 3].map((x) => project.read(`started-${x}`).trim().split("\n").length), [
    1,
    1,
    1,
  ]);
});

Deno.test("a worker refuses code that was edited while its job was queued", async () => {
  await using project = new Project({
    "gate.ts": stageSource(`${GATE} return { y: x };`),
    "stage.ts": stageSource(),
    "study.yaml": `stages:
  wide: { uses: ./gate.ts, with: { x: 1 }, resources: { cores: 2 } }
  a: { uses: ./stage.ts, with: { x: 1 } }`,
  });
  const running = project.start("run", "study.yaml", "--json", ...SLURM);
  await until(() => project.has("started-1") && running.text.includes("a: queued"));
  project.edit("stage.ts", "2 * x", "3 * x");
  project.write("go", "");
  const { code, errors } = await running.done;
  assert.equal(code, 1);
  assert.match(errors[0], /stage.ts changed during the run, so nothing was stored/);
});

Deno.test("an asker gives up its job while it waits, and its asks are jobs with the local keys", async () => {
  await using project = new Project(CHAIN);
  const cluster = await project.run(...SLURM, "--jobs", "1");
  assert.equal(cluster.points[0].stages.a.values.y, 6);
  assert.deepEqual(cluster.asked, { ran: 5, cached: 0, failed: 0, skipped: 0 });
  // Each asker starts once more for each round of its asks; nothing else runs twice.
  const starts = ["leaf 1", "leaf 2", "leaf 3", "middle 3", "middle 3", "top 3", "top 3", "top 3"];
  assert.deepEqual(calls(project), starts);
  assert.equal((await project.run()).asked.cached, 5);
  const keys = ({ points: [{ stages: { a } }] }) => [a, ...a.asked].map(({ key }) => key);
  assert.deepEqual(keys(await project.run("--cache", "other")), keys(cluster));
});
