/** The `cellwise` command. */
import "./runtime.ts";
import { CommanderError } from "commander";
import { briefError } from "../pipeline/modules.ts";
import { InvalidInput } from "../pipeline/invalid.ts";
import { allowRestart, restartNeeded } from "../runner/code/lock.ts";
import { noCounts } from "../runner/results/document.ts";
import { fileFault } from "../runner/store/files.ts";
import { EXIT, Output } from "./output.ts";
import { createProgram } from "./program.ts";

// `deno task` moves to the product's folder, and says where the user was.
if (Deno.env.has("CELLWISE_TASK")) {
  Deno.env.delete("CELLWISE_TASK");
  Deno.chdir(Deno.env.get("INIT_CWD") ?? ".");
}

const output = new Output(Deno.args.includes("--json"));
// Users' modules are loaded here too, and may print as they load.
if (output.json) console.log = console.info = console.debug = console.error;

allowRestart();
try {
  await createProgram(output).parseAsync(Deno.args, { from: "user" });
} catch (error) {
  if (restartNeeded.aborted) Deno.exit(await (await import("./restart.ts")).restart());
  const isUsage = error instanceof CommanderError;
  if (isUsage && error.exitCode === 0) Deno.exit(EXIT.ok);
  const status = isUsage || error instanceof InvalidInput ? "invalid" : "failed";
  const errors = error instanceof InvalidInput
    ? error.messages
    : [fileFault(error) ?? briefError(error)];
  if (!isUsage) { for (const message of errors) output.complain(message); }
  if (Deno.env.has("CELLWISE_DEBUG")) console.error(error);
  output.document({ status, run: null, counts: noCounts(), points: [], errors });
  Deno.exitCode = EXIT[status];
}
// A timer in a user's module must not keep the command alive.
Deno.exit();
