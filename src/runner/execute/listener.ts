/**
 * The thread of a worker process that reads its jobs. Since it is never busy, it notices at once
 * when the parent has gone, and ends the process, with the programs that it started, even in the
 * middle of a computation.
 */
import { killTree } from "./group.ts";
import { linesOf } from "./lines.ts";

for await (const line of linesOf(Deno.stdin.readable)) {
  (self as unknown as Worker).postMessage(line);
}
killTree(Deno.pid);
Deno.kill(Deno.pid, "SIGKILL");
