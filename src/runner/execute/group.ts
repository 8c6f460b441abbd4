/** A worker process leads a process group, so that the programs a stage starts can end with it. */

/** Whether this system has process groups. */
export const HAS_GROUPS: boolean = Deno.build.os !== "windows";

function signalGroup(leader: number, signal: Deno.Signal): void {
  try {
    Deno.kill(-leader, signal);
  } catch {
    // Nothing is left of it.
  }
}

/** Ends a worker process and all that it started. */
export function killTree(leader: number): void {
  if (HAS_GROUPS) return signalGroup(leader, "SIGKILL");
  try {
    new Deno.Command("taskkill", { args: ["/F", "/T", "/PID", `${leader}`] }).outputSync();
  } catch {
    // The caller still ends the worker itself.
  }
}

/** Passes Ctrl-Z on to the groups, which the terminal does not reach. Returns how to undo that. */
export function shareSuspension(leaders: () => number[]): () => void {
  if (!HAS_GROUPS) return () => {};
  const suspend = (): void => {
    for (const leader of leaders()) signalGroup(leader, "SIGSTOP");
    Deno.kill(Deno.pid, "SIGSTOP");
  };
  const resume = (): void => leaders().forEach((leader) => signalGroup(leader, "SIGCONT"));
  Deno.addSignalListener("SIGTSTP", suspend);
  Deno.addSignalListener("SIGCONT", resume);
  return () => {
    Deno.removeSignalListener("SIGTSTP", suspend);
    Deno.removeSignalListener("SIGCONT", resume);
  };
}
