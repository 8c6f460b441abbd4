// Needs the npm registry, and root for read-only mounts.
import assert from "node:assert/strict";
import { Project, stageSource } from "../support/project.ts";

const MOUNT = 'mount --bind "$0" "$0" && mount -o remount,bind,ro "$0" && exec "$@"';

/** Runs the command while `folder` is read-only. */
const withReadOnly = (project, folder, ...args) =>
  project.spawn(["unshare", "-m", "sh", "-c", MOUNT, folder, ...project.command(...args)]).done;

Deno.test("a user's package leaves the installation alone, also when its stage is asked for", async () => {
  await using project = new Project({
    "hours.ts": stageSource('return { y: ms(x + "h") };', {
      head: 'import ms from "npm:ms@2.1.3";',
    }),
    "asker.ts": stageSource('return await context.ask("./hours.ts", { x });'),
    "study.yaml": "stages: { a: { uses: ./hours.ts, with: { x: 1 } } }",
    "asking.yaml": "stages: { a: { uses: ./asker.ts, with: { x: 2 } } }",
    "script.ts": 'import ms from "npm:ms@2.1.3"; console.log(ms("1s"));',
  });
  project.copyProduct();
  project.env = { XDG_CACHE_HOME: project.path("user") };
  const lock = project.read("product/deno.lock");
  const fixed = await withReadOnly(project, "product", "run", "study.yaml", "--json");
  assert.equal(fixed.points[0].stages.a.values.y, 3600_000, fixed.text);
  const asking = await project.cli("run", "asking.yaml", "--json");
  assert.equal(asking.points[0].stages.a.values.y, 7200_000, asking.text);
  assert.equal((await project.cli("run", "asking.yaml", "--json")).counts.cached, 1);
  assert.equal((await project.cli("script", "script.ts")).stdout.trim(), "1000");
  assert.equal(project.read("product/deno.lock"), lock);
});

Deno.test("a read-only cache serves a cached run, and refuses the rest plainly", async () => {
  await using project = new Project({
    "leaf.ts": stageSource(),
    "asker.ts": stageSource('return await context.ask("./leaf.ts", { x });'),
    "study.yaml": "params: { x: 1 }\nstages: { a: { uses: ./asker.ts, with: { x: =x } } }",
  });
  await project.run("--cache", "c");
  const cli = (...args) => withReadOnly(project, "c", ...args, "--cache", "c", "--json");
  const cached = await cli("run", "study.yaml", "--out", "new");
  assert.deepEqual([cached.code, cached.counts.cached], [0, 1]);
  assert.match(cached.stderr, /warning: .* keeps no record of this run/);
  assert.ok(project.has("new/report.html"));
  const due = await cli("run", "study.yaml", "--set", "x=2");
  assert.equal(due.code, 1);
  assert.match(due.stderr, /the disk is read-only/);
  const gc = await cli("cache", "gc", "--max-size", "0");
  assert.equal(gc.code, 2);
  assert.match(gc.stderr, /this cache cannot be changed/);
});
