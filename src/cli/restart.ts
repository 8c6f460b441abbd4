/** Runs the command again on the user's copy of the lock file; see `runner/code/lock.ts`. */
import { lockCopy } from "../runner/code/lock.ts";
import { denoArguments } from "../runner/execute/deno.ts";
import { attempt } from "../runner/store/files.ts";
import { STOP_SIGNALS } from "./signals.ts";

/** Returns its exit status. */
export async function restart(): Promise<number> {
  const args = [...denoArguments("src/cli/main.ts", [], lockCopy()), ...Deno.args];
  const child = new Deno.Command(Deno.execPath(), { args }).spawn();
  for (const name of STOP_SIGNALS) {
    // On Windows, Ctrl-C reaches the child by itself, and passing it on would end it abruptly.
    Deno.addSignalListener(name, () => {
      if (Deno.build.os !== "windows") attempt(() => child.kill(name));
    });
  }
  return (await child.status).code;
}
