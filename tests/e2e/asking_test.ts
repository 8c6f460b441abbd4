import assert from "node:assert/strict";
import { cpSync } from "node:fs";
import { join } from "node:path";
import { unzipSync } from "fflate";
import { PRODUCT_ROOT } from "../../src/pipeline/modules.ts";
import { loadTasks, plan } from "../../src/runner/run.ts";
import { importArchive, openArchive } from "../../src/runner/archive/layout.ts";
import { findRun } from "../../src/runner/provenance/history.ts";
import { packAsk } from "../../src/runner/asking/ask.ts";
import { Scheduler } from "../../src/runner/scheduler.ts";
import { Store } from "../../src/runner/store/store.ts";
import { collectGarbage, verifyCache } from "../../src/runner/store/upkeep.ts";
import { askedOf, calls, CHAIN, noted } from "../support/asking.ts";
import { GATE, Project, stageSource, until } from "../support/project.ts";

const stageOf = (document, name = "a") => document.points[0].stages[name];

/** What a plan says of a stage. It imports no asked stage, so it can run in this process. */
async function planned(project, name) {
  const folders = { cache: project.path("outputs/.cache") };
  const { status, why } = stageOf(
    (await plan(await loadTasks(project.path("study.yaml"), folders), folders)).document,
    name,
  );
  return why ?? status;
}

Deno.test("nested asks run on one thread, are recorded, and rerun when what they rest on changes", async () => {
  await using project = new Project(CHAIN);
  project.write("study.yaml", `${CHAIN["study.yaml"]}  b: { uses: ./leaf.ts, with: { x: 2 } }`);
  const first = await project.run("--jobs", "1");
  assert.equal(stageOf(first).values.y, 6);
  assert.deepEqual(calls(project), ["leaf 1", "leaf 2", "leaf 3", "middle 3", "top 3"]);
  assert.deepEqual([first.counts.ran, first.asked.ran], [2, 5]);
  assert.equal(stageOf(first).asked[2].key, stageOf(first, "b").key);
  assert.deepEqual(stageOf(first).warnings, ['in "sum/leaf 1" and likewise 2 more: doubt 1']);
  assert.match(first.stderr, /^a\/sum\/leaf 3: ran in /m);

  for (
    const [name, from, to, why] of [
      ["leaf.ts", "return", "/* a remark */ return", /^cached$/],
      ["leaf.ts", "2 * x", "4 * x", /^code changed in .\/leaf.ts, which it asked for$/],
      ["law.ts", "E * e", "2 * E * e", /^code changed in the law .\/law.ts/],
      ["path.csv", "0.5", "0.25", /^the file path.csv changed/],
      ["study.yaml", "params", "units: { stress: GPa }\nparams", /^the units changed$/],
    ]
  ) {
    const before = project.read(name);
    project.edit(name, from, to);
    assert.match(await planned(project), why);
    project.write(name, before);
  }

  project.edit("path.csv", "0.5", "0.25");
  const edited = await project.run("--jobs", "1");
  assert.equal(stageOf(edited).values.y, 3);
  assert.deepEqual(calls(project), ["top 3"]);
  assert.match(stageOf(edited).asked.at(-1).why, /^path.*0.5 → 0.25$/);
  const log = await project.cli("log", "last");
  assert.match(log.stdout, /\n {2}asked for a\/sum, a\/pull\n/);
  assert.match(log.stdout, /\na\/pull \(solve\/point\): ran.*\n.*\n {2}file path.csv/);
  assert.match(log.stdout, /\na\/sum\/leaf 1 \(.\/leaf.ts\): cached\n.*computed by run/);
  project.write("path.csv", CHAIN["path.csv"]);
  assert.equal(await planned(project), "cached");

  await project.run("--jobs", "1", "--force", "a");
  assert.deepEqual(calls(project), ["leaf 1", "leaf 2", "leaf 3", "middle 3", "top 3"]);

  // A task stays or goes together with all that it asked for.
  const store = new Store(project.path("outputs/.cache"));
  const { keptBytes, keptTasks } = collectGarbage(store, { dryRun: true });
  for (const { key } of stageOf(first).asked) Deno.utimeSync(store.entryPath(key), 0, 0);
  assert.equal(collectGarbage(store, { maxAge: 1e9, maxSize: keptBytes }).keptTasks, keptTasks);
  assert.equal(await planned(project), "cached");
  Deno.removeSync(store.entryPath(stageOf(edited).key));
  Deno.removeSync(store.entryPath(stageOf(first).asked[1].key));
  assert.equal(await planned(project), '"leaf 1", which it asked for, is no longer in the cache');
  collectGarbage(store, { maxAge: 0 });
  assert.deepEqual([...Deno.readDirSync(project.path("outputs/.cache/askers"))], []);
});

Deno.test("asks run side by side, and a kill loses only those under way", async () => {
  await using project = new Project({
    ...CHAIN,
    "leaf.ts": stageSource(
      `${noted("leaf")} if (x > 1 && !Deno.env.has("FREE")) { ${GATE} } return { y: 2 * x };`,
    ),
    "study.yaml": "stages:\n  a: { uses: ./middle.ts, with: { x: 3 } }",
  });
  const running = project.start("run", "study.yaml", "--jobs", "2");
  await until(() => project.has("started-2") && project.has("started-3"));
  running.child.kill("SIGKILL");
  await running.done;
  project.env = { FREE: "1" };
  const resumed = await project.run("--jobs", "1");
  assert.equal(stageOf(resumed).values.y, 12);
  assert.deepEqual(askedOf(resumed), { "leaf 1": "cached", "leaf 2": "ran", "leaf 3": "ran" });
});

Deno.test("failed asks can be caught or read well, and runaway asking is refused", async () => {
  const asking = (body) =>
    stageSource(`const { ask } = context; ${body}`, { outputs: "z: z.any()" });
  await using project = new Project({
    "moody.ts": Deno.readTextFileSync(join(PRODUCT_ROOT, "tests/runner/asking/moody.ts")),
    "copes.ts": asking(`const moods = x ? ["breaks"] : ["rejects", "diverges", 7];
      const caught = moods.map((mood) => ask("./moody.ts", { x, mood }).catch(({ name }) => name));
      return { y: 0, z: await Promise.all(caught) };`),
    "careless.ts": asking(`await ask("./moody.ts", { x, mood: "breaks" }, { name: "trial" });`),
    "hands-on.ts": asking(`await ask("cell/fibres", { fraction: 0.3, grid: [4, 4], x });`),
    "cycle.ts": asking(`await ask("./cycle.ts", { x: 1 - x }).catch(() => {}); return { y: 0 };`),
    "greedy.ts": asking(
      `await Promise.all(Array.from({ length: 1e5 }, () => ask("./moody.ts", { x })));`,
    ),
    "study.yaml": `stages:
  a: { uses: ./copes.ts, with: { x: 0 } }
  unlucky: { uses: ./copes.ts, with: { x: 1 } }
  careless: { uses: ./careless.ts, with: { x: 1 } }
  hands-on: { uses: ./hands-on.ts, with: { x: 1 } }
  cycle: { uses: ./cycle.ts, with: { x: 1 } }
  greedy: { uses: ./greedy.ts, with: { x: 1 } }`,
  });
  const result = await project.cli("run", "study.yaml", "--json", "--jobs", "1");
  assert.equal(result.code, 1);
  assert.deepEqual(stageOf(result).values.z, ["Rejection", "SolverFailure", "InputError"]);
  assert.deepEqual(stageOf(result, "unlucky").values.z, ["Error"]);
  for (
    const [name, message] of Object.entries({
      "careless": /:4:.*it asked for "trial" \(.\/moody.ts\), which failed: a fault \(moody.ts:\d+/,
      "hands-on": /^study.yaml:5:\d+: stage "hands-on": x is not known/,
      "cycle": /cycle.ts ends up asking for itself with the same inputs/,
      "greedy": /it asks for over 10000 tasks/,
    })
  ) assert.match(stageOf(result, name).error, message);

  // A result that rests on a failure which need not repeat is not served again.
  assert.equal(await planned(project), "cached");
  assert.match(
    await planned(project, "unlucky"),
    /"moody.ts", which it asked for, failed last time/,
  );
});

Deno.test("asking without end, in depth or in breadth, is stopped", async () => {
  await using project = new Project({
    "again.ts": stageSource(),
    "study.yaml": "stages:\n  a: { uses: ./again.ts, with: { x: 0 } }",
  });
  for (
    const [width, message] of [[1, /nested over 24 deep, at .\/again.ts/], [10_001, /over 10000/]]
  ) {
    // In place of a worker for each level, every job is taken to ask for new tasks.
    let x = 0;
    const ask = () => packAsk({ uses: "./again.ts", name: "again" }, { x: ++x }).ask;
    const execute = () =>
      Promise.resolve({ status: "asking", asks: Array.from({ length: width }, ask) });
    const tasks = await loadTasks(project.path("study.yaml"), { cache: project.path("cache") });
    const executor = () => ({ execute, close() {} });
    const scheduler = new Scheduler(tasks, { run: "", force: new Set(), observer: {}, executor });
    await scheduler.walk();
    assert.match([...scheduler.results.values()][0].error, message);
  }
});

// These files were written by the first version that had asks. Add new ones beside them.
Deno.test("the cache, records and archives of format 2 open whole", async () => {
  await using project = new Project();
  cpSync(join(PRODUCT_ROOT, "fixtures/formats/2"), project.folder, { recursive: true });
  const store = new Store(project.path("cache"));
  const { damaged, tasks } = verifyCache(store, false);
  assert.deepEqual([damaged, tasks], [[], 6]);
  const record = findRun(store, "last");
  assert.deepEqual(record.tasks.map(({ asked }) => asked).slice(0, 2), [[1, 2], [3, 4, 5]]);
  const { code, text, results } = await project.cli("reproduce", "study.zip", "--trust", "--json");
  assert.deepEqual([code, results[0].verdict], [0, "identical"], text);
});

Deno.test("an archive holds what was asked for, also when the asker was cached", async () => {
  await using project = new Project(CHAIN);
  await project.run("--jobs", "1");
  const { counts } = await project.cli("archive", "study.yaml", "-o", "a.zip", "--json");
  assert.equal(counts.cached, 1);
  const zip = Deno.readFileSync(project.path("a.zip"));
  const files = unzipSync(zip);
  const json = (name) => JSON.parse(new TextDecoder().decode(files[name]));
  assert.equal(json("cellwise-archive.json").format, 2);
  const graph = json("ro-crate-metadata.json")["@graph"];
  const pull = graph.find(({ name }) => name === "a/pull");
  assert.equal(graph.find((one) => one["@id"] === pull.instrument["@id"]).name, "solve/point");

  const own = Object.keys(CHAIN).map((name) => [name, files[`project/${name}`]]);
  await using other = new Project({ ...Object.fromEntries(own), "a.zip": zip });
  const store = new Store(other.path("outputs/.cache"));
  assert.equal(importArchive(openArchive(other.path("a.zip")), store).imported, 6);
  assert.equal(await planned(other), "cached");
});
