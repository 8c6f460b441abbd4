import assert from "node:assert/strict";
import { join } from "node:path";
import { PRODUCT_ROOT } from "../../src/pipeline/modules.ts";
import { Project, ran, stageSource } from "../support/project.ts";

/** The demo with a shorter beam and larger cells, which a test can afford. */
const smallDemo = Deno.readTextFileSync(join(PRODUCT_ROOT, "pipelines/fibre-beam.yaml"))
  .replace("[24, 6], divisions: [12, 4]", "[8, 2], divisions: [4, 2]").replace("y: -0.6", "y: -0.2")
  .replace("[12, 12]", "[6, 6]").replace("steps: 10", "steps: 3").replace(
    "partitions: 48",
    "partitions: 4",
  ).replace(
    ", within: 0.05",
    "",
  );

Deno.test("the chain runs, and each edit reruns only what it affects", async () => {
  await using project = new Project({ "study.yaml": smallDemo });
  project.copyProduct();
  const first = await project.run();
  assert.deepEqual(first.counts, { ran: 6, cached: 0, failed: 0, skipped: 0 });
  assert.match(first.stderr, /error: macro differs from dns by [\d.]+%; speed-up [\d.]+×/);
  assert.match(first.stderr, /Results: outputs.fibre-beam/);
  assert.match(
    Deno.readTextFileSync(first.points[0].stages.dns.files["history.csv"]),
    /xmax.fy \[N\]/,
  );

  project.edit("study.yaml", "yield: 240", "yield: 260");
  const plan = await project.cli("plan", "study.yaml");
  assert.match(plan.stdout, /^influence: cached$/m);
  assert.match(plan.stdout, /^macro: phases.matrix.yield 240 → 260$/m);
  assert.match(plan.stdout, /^error: depends on the result of macro, dns$/m);
  const edited = await project.run();
  assert.deepEqual(ran(edited), ["dns", "error", "macro"]);
  assert.match(edited.stderr, /^dns: phases.matrix.yield 240 → 260$/m);

  project.edit("study.yaml", "yield: 260", "yield: 0.24 GPa");
  project.edit("product/src/cli/summary.ts", "Results:", "See");
  project.edit("product/src/materials/laws/void.ts", "Empty space", "Nothing");
  assert.deepEqual(ran(await project.run()), []);

  project.edit("product/src/materials/laws/j2.ts", "Von Mises plasticity", "Plasticity");
  const relawed = await project.run();
  assert.deepEqual(ran(relawed), ["dns", "macro"]);
  assert.equal(relawed.points[0].stages.dns.why, "code changed in src/materials/laws/j2.ts");

  // A custom section changes a kernel's bytes and leaves it valid.
  const kernel = project.list("product/src/fullfield").find((name) => name.endsWith(".wasm"));
  Deno.writeFileSync(project.path(kernel), Uint8Array.of(0, 2, 1, 120), { append: true });
  assert.match(
    (await project.cli("plan", "study.yaml")).stdout,
    /^influence: code changed in .*wasm$/m,
  );
});

Deno.test("a comparison that misses its limit fails the run and keeps its values", async () => {
  await using project = new Project({
    "study.yaml":
      "stages:\n  same: { uses: compare/values, with: { candidate: [1, 2.2], reference: [1, 2], within: 0.05 } }",
  });
  for (let i = 0; i < 2; i++) {
    const { code, status, points, stderr } = await project.cli("run", "study.yaml", "--json");
    assert.deepEqual([code, status, points[0].stages.same.status], [1, "failed", "failed"]);
    assert.ok(Math.abs(points[0].stages.same.values.error - 0.1) < 1e-15);
    assert.match(
      stderr,
      /study.yaml:2:3: stage "same": the error is 0.1, which is not within 0.05/,
    );
  }
});

Deno.test("invalid input and bad flags end with status 2, one document, and nothing written", async () => {
  await using project = new Project({ "study.yaml": smallDemo.replace("nu: 0.33", "nu: 0.7") });
  for (
    const args of [["study.yaml"], ["absent.yaml"], ["study.yaml", "--jobs", "0"], [
      "study.yaml",
      "--nonsense",
    ]]
  ) {
    const { code, status, errors } = await project.cli("run", "--json", ...args);
    assert.deepEqual([code, status, errors.length], [2, "invalid", 1]);
  }
  assert.ok(!project.has("outputs"));
});

Deno.test("paths are relative to where the command was typed, also under deno task", async () => {
  await using project = new Project({
    "a b/study.yaml":
      "params: { x: 1 }\nstages: { a: { uses: ../code/double.ts, with: { x: =x } } }",
    "code/double.ts": stageSource(
      `console.log("hello"); context.write("note.txt", "x"); return { y: 2 * x };`,
    ),
  });
  project.env = { INIT_CWD: project.folder };
  const task = [Deno.execPath(), "task", "--config", join(PRODUCT_ROOT, "deno.json"), "cellwise"];
  const flags = ["--set", "x=4", "--out", "o", "--cache", "c", "--json"];
  const { points, stderr } = await project.spawn([...task, "run", "a b/study.yaml", ...flags]).done;
  assert.deepEqual(points[0].stages.a.values, { y: 8 });
  assert.deepEqual(points[0].stages.a.files, { "note.txt": project.path("o/a/note.txt") });
  assert.match(stderr, /^a \| hello$/m);
  assert.ok(project.has("c/tasks") && !project.has("outputs"));
});

Deno.test("init writes a study that runs, and never overwrites one", async () => {
  await using project = new Project();
  assert.equal((await project.cli("init")).code, 0);
  assert.equal((await project.run()).counts.ran, 3);
  assert.equal((await project.cli("init")).code, 2);
  assert.match((await project.cli("graph", "study.yaml")).stdout, /s_cell --> s_stiffness/);
  assert.match(
    (await project.cli("graph", "study.yaml", "--format", "dot")).stdout,
    /"cell" -> "tension"/,
  );
  assert.match((await project.cli("laws", "j2")).stdout, /E: number in MPa > 0; required/);
  assert.match(
    (await project.cli("stages", "precompute/stiffness")).stdout,
    /boundary: periodic or .*; default periodic/,
  );
  assert.match((await project.cli("stages", "cell/fibers")).stderr, /did you mean "cell\/fibres"/);
});

Deno.test("runPipeline works from a user's script, and sees code edited between calls", async () => {
  await using project = new Project({
    "study.yaml": "params: { x: 1 }\nstages: { a: { uses: ./double.ts, with: { x: =x } } }",
    "double.ts": stageSource(),
    "script.ts": `import { runPipeline } from ${
      JSON.stringify(import.meta.resolve("../../src/mod.ts"))
    };
      const y = async () => (await runPipeline("study.yaml", { set: { x: 5 } })).points[0].stages.a.values.y;
      const first = await y();
      Deno.writeTextFileSync("double.ts", Deno.readTextFileSync("double.ts").replace("2 * x", "3 * x"));
      console.log(first, await y());`,
  });
  const { stdout, stderr } = await project.spawn([Deno.execPath(), "run", "-A", "script.ts"]).done;
  assert.equal(stdout, "10 15\n", stderr);
});
