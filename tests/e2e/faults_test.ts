import assert from "node:assert/strict";
import { attempt } from "../../src/runner/store/files.ts";
import {
  GATE,
  hasEnded,
  Project,
  ran,
  SLEEPER,
  stageSource,
  statuses,
  until,
} from "../support/project.ts";

const chain = `stages:
  quick: { uses: ./array.ts, with: { x: 1 } }
  slow: { uses: ./stage.ts, with: { x: "=quick.field[2]" } }`;
const array = stageSource(
  `context.write("note.txt", "sound"); return { y: x, field: Float64Array.of(1, 2, 3) };`,
  {
    outputs: "field: z.instanceof(Float64Array)",
  },
);
const files = (body) => ({ "study.yaml": chain, "array.ts": array, "stage.ts": stageSource(body) });

for (const [signal, code] of [["SIGKILL", 137], ["SIGINT", 130]]) {
  Deno.test(`after ${signal}, finished work is kept and nothing needs unlocking`, async () => {
    const spin = GATE.replace("await new Promise((r) => setTimeout(r, 10));", "");
    await using project = new Project(files(`${SLEEPER} ${spin} return { y: x };`));
    const running = project.start("run", "study.yaml", "--json");
    await until(() => attempt(() => project.read("started-2")));
    running.child.kill(signal);
    const stopped = await running.done;
    assert.equal(stopped.code, code);
    if (signal === "SIGINT") assert.equal(stopped.status, "interrupted");
    await until(() => hasEnded(project.read("started-2")), "the busy worker to end");
    await until(() => hasEnded(project.read("child-2")), "its program to end", 10);
    project.write("go", "");
    assert.deepEqual(statuses(await project.run()), { quick: "cached", slow: "ran" });
  });
}

Deno.test("a run killed at arbitrary moments never leaves a damaged cache", async () => {
  await using project = new Project({
    "study.yaml":
      "stages: { a: { uses: ./array.ts, with: { x: =x } } }\nsweep: { grid: { x: { from: 1, to: 300, step: 1 } } }",
    "array.ts": array.replace("1, 2, 3", "x"),
  });
  const stored = () => attempt(() => project.list("outputs/.cache/tasks").length) ?? 0;
  for (const count of [1, 60, 150]) {
    const running = project.start("run", "study.yaml");
    await until(() => stored() >= count);
    attempt(() => running.child.kill("SIGKILL"));
    await running.done;
  }
  assert.equal((await project.cli("cache", "verify")).code, 0);
  const { points, counts } = await project.run();
  assert.ok(counts.cached >= 148);
  assert.ok(points.every(({ params, stages }) => stages.a.values.y === params.x));
});

Deno.test("a stage that throws, exits, exhausts its memory or returns NaN fails alone", async () => {
  const body = `
    if (x === 1) throw new Error("no good");
    if (x === 2) Deno.exit(3);
    if (x === 3) for (const all = [];;) all.push(new Array(1e6).fill(0.5));
    if (x === 4) await new Promise(() => setTimeout(() => { throw new Error("too late"); }));
    return { y: x === 5 ? NaN : x };`;
  await using project = new Project({
    "study.yaml":
      "stages: { a: { uses: ./stage.ts, with: { x: =x } } }\nsweep: { grid: { x: [1, 2, 3, 4, 5, 6] } }",
    "stage.ts": stageSource(body),
  });
  project.env = { DENO_V8_FLAGS: "--max-old-space-size=200" };
  const { code, points } = await project.cli("run", "study.yaml", "--json", "--jobs", "1");
  assert.equal(code, 1);
  const causes = [
    /no good \(stage.ts:8/,
    /exit status 3/,
    /ran out of memory/,
    /too late/,
    /output y must be a number, but is NaN/,
  ];
  causes.forEach((cause, i) => assert.match(points[i].stages.a.error, cause));
  assert.equal(points[5].stages.a.status, "ran");
});

Deno.test("a write that the disk refuses fails that task and keeps the rest", async () => {
  await using project = new Project(
    files(`context.write("big.bin", new Uint8Array(2e7)); return { y: x };`),
  );
  const limited = ["sh", "-c", 'trap "" XFSZ; ulimit -f 20000; exec "$@"', "sh"];
  const { code, stderr } = await project.spawn([
    ...limited,
    ...project.command("run", "study.yaml"),
  ]).done;
  assert.equal(code, 1);
  assert.match(
    stderr,
    /stage "slow": its result cannot be stored: a file would pass the size limit/,
  );
  assert.ok(!project.list("outputs").some((name) => name.endsWith(".partial")));
  assert.deepEqual(ran(await project.run()), ["slow"]);
});

Deno.test("two runs on one cache compute each task once", async () => {
  await using project = new Project(files(`${GATE} return { y: x };`));
  const runs = [0, 1].map(() => project.start("run", "study.yaml", "--json"));
  await until(() => runs.some(({ text }) => text.includes("slow: waiting for another run")));
  project.write("go", "");
  const documents = await Promise.all(runs.map(({ done }) => done));
  assert.deepEqual(documents.map(({ points }) => points[0].stages.slow.values.y), [2, 2]);
  assert.equal(documents[0].counts.ran + documents[1].counts.ran, 2);
  assert.equal(project.read("started-2").trim().split("\n").length, 1);
});

Deno.test("a damaged or missing cache file is noticed and recomputed", async () => {
  await using project = new Project(files());
  const good = (await project.run()).points[0].stages;
  const note = project.list("outputs/.cache/objects").find((name) =>
    project.read(name) === "sound"
  );
  const entry = project.list("outputs/.cache/tasks").find((name) => name.includes(good.slow.key));

  project.write("outputs/study/quick/note.txt", "edited");
  assert.equal((await project.cli("cache", "verify")).code, 0);
  assert.deepEqual(ran(await project.run()), []);
  assert.equal(project.read("outputs/study/quick/note.txt"), "sound");

  project.write(note, "s0und");
  project.edit(entry, '"y":4', '"y":5');
  const verified = await project.cli("cache", "verify", "--json");
  assert.deepEqual([verified.code, verified.damaged.length], [1, 3]);
  const healed = await project.run();
  assert.deepEqual(ran(healed), ["quick", "slow"]);
  assert.equal(healed.points[0].stages.slow.why, "its cached result is damaged");
  project.remove(note);
  assert.deepEqual(ran(await project.run()), ["quick"]);

  for (const name of project.list("outputs/.cache")) {
    project.write(name, project.read(name).slice(0, 3));
  }
  assert.deepEqual((await project.run()).points[0].stages.slow.values, { y: 4 });
  assert.equal((await project.cli("cache", "verify", "--repair")).code, 0);
  assert.equal((await project.cli("cache", "verify")).code, 0);
});

Deno.test("gc removes by age or size, and spares what a live run has used", async () => {
  await using project = new Project({
    ...files(`${GATE} return { y: x };`),
    "old.yaml":
      "stages: { a: { uses: ./array.ts, with: { x: 7 } }, b: { uses: ./array.ts, with: { x: 8 } } }",
  });
  const gc = (...flags) => project.cli("cache", "gc", "--json", ...flags);
  const { a } = (await project.cli("run", "old.yaml", "--json")).points[0].stages;
  const entry = project.list("outputs/.cache/tasks").find((name) => name.includes(a.key));
  Deno.utimeSync(project.path(entry), 1e9, 1e9);
  assert.equal((await gc("--max-age", "30d", "--dry-run")).tasks, 1);
  assert.ok(project.has(entry));
  assert.equal((await gc("--max-age", "30d")).keptTasks, 1);
  assert.equal((await gc("--max-age", "soon")).code, 2);

  const running = project.start("run", "study.yaml");
  await until(() => project.has("started-2"));
  const during = await gc("--max-size", "0");
  assert.deepEqual([during.tasks, during.keptTasks], [1, 1]);
  project.write("go", "");
  assert.equal((await running.done).code, 0);
  assert.deepEqual(ran(await project.run()), []);
  assert.equal((await gc("--max-size", "0")).keptBytes, 0);
  assert.deepEqual(project.list("outputs/.cache/objects"), []);
});
