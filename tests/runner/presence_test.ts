import assert from "node:assert/strict";
import { claimRun, isRunAlive, oldestActiveRun } from "../../src/runner/store/locks.ts";
import { Store } from "../../src/runner/store/store.ts";
import { Project } from "../support/project.ts";

Deno.test("a run on another host is alive without a lock, whatever its clock", async () => {
  await using project = new Project();
  const store = new Store(project.folder);
  for (const [id, began] of [["behind", 1000], ["ahead", Date.now() + 1e10]]) {
    project.write(`locks/runs/${id}`, JSON.stringify({ host: "other host", began, stamped: 2000 }));
    assert.ok(isRunAlive(store, id, true));
  }
  assert.equal(oldestActiveRun(store, true), 1000);
  Deno.utimeSync(project.path("locks/runs/behind"), 1e9, 1e9);
  assert.equal(oldestActiveRun(store, true), 2000);
  assert.ok(!project.has("locks/runs/behind"));
});

Deno.test("a run's start holds when the disk's clock is ahead", async () => {
  await using project = new Project();
  const store = new Store(project.folder);
  const held = claimRun(store, "run");
  const [begun, later] = [Date.now(), new Date(Date.now() + 3600_000)];
  Deno.utimeSync(project.path("locks/runs/run"), later, later);
  assert.ok(oldestActiveRun(store, true) <= begun);
  held.release(false);
  assert.equal(oldestActiveRun(store, true), Infinity);
});
