/** `run --watch`. Each run is a process of its own, since a process cannot unload code. */
import { dirname, resolve } from "node:path";
import { denoArguments } from "../../runner/execute/deno.ts";
import { attempt, stampOf } from "../../runner/store/files.ts";
import { counted, EXIT, type Output } from "../output.ts";
import { interruptibly } from "./run.ts";

/** Polling sees editors that save by renaming, and files on network disks. */
const POLL_MILLISECONDS = 100;

const pause = (): Promise<void> => new Promise((resolve) => setTimeout(resolve, POLL_MILLISECONDS));

/** Runs once, and returns the stamp that each file had just before the run read it. */
async function runOnce(
  file: string,
  args: string[],
  signal: AbortSignal,
): Promise<Map<string, string>> {
  const list = Deno.makeTempFileSync({ prefix: "cellwise-watch-" });
  const stamped = (path: string): [string, string] => [path, stampOf(path) ?? ""];
  const stamps = new Map([stamped(resolve(file))]);
  const child = new Deno.Command(Deno.execPath(), {
    args: [...denoArguments("src/cli/main.ts"), "run", `--stamps=${list}`, ...args],
  }).spawn();
  const forward = (): void =>
    attempt(() => child.kill(Deno.build.os === "windows" ? "SIGTERM" : signal.reason));
  signal.addEventListener("abort", forward);
  const { code } = await child.status;
  signal.removeEventListener("abort", forward);
  for (const line of Deno.readTextFileSync(list).split("\n").filter(Boolean)) {
    const [path, stamp]: [string, string] = JSON.parse(line);
    if (!stamps.has(path)) stamps.set(path, stamp);
  }
  Deno.removeSync(list);
  // The cure may be a file that does not exist yet.
  if (code === EXIT.invalid) stamps.set(...stamped(dirname(resolve(file))));
  return stamps;
}

/** Runs `cellwise run` with `args`, and again whenever a file that it read is saved. */
export function watchCommand(file: string, args: string[], output: Output): Promise<number> {
  return interruptibly(async (signal) => {
    while (!signal.aborted) {
      const stamps = [...await runOnce(file, args, signal)];
      if (signal.aborted) break;
      output.say(`Watching ${counted(stamps.length, "file")}; press Ctrl-C to stop.\n`);
      const unchanged = ([path, stamp]: [string, string]): boolean =>
        (stampOf(path) ?? "") === stamp;
      while (!signal.aborted && stamps.every(unchanged)) await pause();
      await pause();
    }
    return EXIT.interrupted;
  });
}
