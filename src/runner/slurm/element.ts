/** What runs on a compute node: one element of a job array. Arguments: the cache and the batch. */
import { WIDE_VECTORS, WorkerProcess } from "../execute/worker_process.ts";
import { attempt } from "../store/files.ts";
import { Store } from "../store/store.ts";
import { Batch, END } from "./batch.ts";

const store = new Store(Deno.args[0]);
const batch = new Batch(store, Deno.args[1]);
const element = Number(Deno.env.get("SLURM_ARRAY_TASK_ID") ?? 0);
const assignment = batch.assignment(element);
if (!assignment) {
  console.error(`${batch.folder} cannot be read here; the cache must be on a shared file system`);
  Deno.exit(1);
}

const listener = { started() {}, progress() {}, log: (line: string) => console.log(line) };
const deadline = performance.now() + 1000 * assignment.patience;
let worker: WorkerProcess | undefined;
for (const job of assignment.jobs) {
  const { key } = job;
  if (!job.force && typeof store.lookUp(key, true) !== "string") {
    batch.note(element, { key, outcome: { status: "cached" } });
    continue;
  }
  batch.note(element, { key });
  if (!worker?.usable) worker = new WorkerProcess(store.folder, ["--cached-only", ...WIDE_VECTORS]);
  const outcome = await worker.run(job, assignment.threads, listener);
  // A job without an outcome counts as lost, and is submitted again.
  if (!outcome || outcome.status === "cancelled") break;
  if (outcome.status === "failed") console.log(`task ${key.slice(0, 12)}: ${outcome.message}`);
  // A job that asks gives up its allocation, and is submitted again with the answers.
  if (outcome.status === "asking") worker.stop();
  batch.note(element, { key, outcome });
  if (performance.now() > deadline) break;
}
worker?.stop();
// The submitter deletes the batch once it has all that it waited for.
attempt(() => batch.note(element, { key: END }));
Deno.exit();
