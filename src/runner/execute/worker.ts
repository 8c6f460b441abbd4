/** A worker process: runs the jobs on its standard input against the cache named as argument. */
import type { SendFor } from "../asking/desk.ts";
import { Witness } from "../reads/witness.ts";
import { Store } from "../store/store.ts";
import { needsNewProcess } from "./isolation.ts";
import { type Answer, MESSAGE_MARK, type ParentMessage, type WorkerMessage } from "./job.ts";
import { failure, perform } from "./perform.ts";

/** Memory that a finished job may leave behind before the process is replaced. */
const SPENT_BYTES = 1e9;
const SPENT_LOG_BYTES = 5e7;
const PROGRESS_MILLISECONDS = 50;

const store = new Store(Deno.args[0]);
const witness = new Witness(store.folder);

function send(message: WorkerMessage): void {
  const bytes = new TextEncoder().encode(`${MESSAGE_MARK}${JSON.stringify(message)}\n`);
  for (let sent = 0; sent < bytes.length;) sent += Deno.stdout.writeSync(bytes.subarray(sent));
}

function giveUp(event: Event, error: unknown): void {
  event.preventDefault();
  send({ outcome: failure(error), spent: true });
}

addEventListener("error", (event) => giveUp(event, event.error));
addEventListener("unhandledrejection", (event) => giveUp(event, event.reason));
// Standard output keeps what a stage prints in order with the messages.
console.error = console.warn = console.log;

let resume = (_: Answer[]): void => {};

const sendFor: SendFor = (asks) => {
  send({ outcome: { status: "asking", asks }, spent: false });
  return new Promise((resolve) => resume = resolve);
};

const listener = new Worker(new URL("./listener.ts", import.meta.url), { type: "module" });
listener.onmessage = async ({ data }: MessageEvent<string>) => {
  const message: ParentMessage = JSON.parse(data);
  if ("answers" in message) return resume(message.answers);
  const { job, threads } = message;
  if (job.resources?.time) send({ begun: true });
  const start = performance.now();
  let lastReport = start;
  const progress = (fraction: number, note?: string): void => {
    if (performance.now() - lastReport < PROGRESS_MILLISECONDS) return;
    lastReport = performance.now();
    send({ progress: Math.min(1, Math.max(0, fraction)) || 0, note });
  };
  const { outcome, tainted } = await perform(job, { store, threads, progress, sendFor, witness });
  const bloated = performance.now() - start > 20 && Deno.memoryUsage().rss > SPENT_BYTES;
  send({
    outcome,
    spent: tainted || bloated || needsNewProcess() || witness.log.bytes > SPENT_LOG_BYTES,
  });
};
