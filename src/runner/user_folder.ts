import { join } from "node:path";

/** A folder where this user's programs keep what they can make again, if there is such a place. */
export function userFolder(name: "code" | "locks"): string | undefined {
  const [given, windows, home] = ["XDG_CACHE_HOME", "LOCALAPPDATA", "HOME"].map((variable) =>
    Deno.env.get(variable)
  );
  const base = given || windows || (home && join(home, ".cache"));
  return base ? join(base, "cellwise", name) : undefined;
}
