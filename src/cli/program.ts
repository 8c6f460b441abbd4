/** The commands and their flags. Each command's code is loaded only when it is used. */
import { resolve } from "node:path";
import { Command, InvalidArgumentError, Option } from "commander";
import { stampOf } from "../runner/store/files.ts";
import { VERSION } from "../runner/version.ts";
import type { Output } from "./output.ts";

const MAX_JOBS = 1024;

const repeated = (value: string, earlier: string[] = []): string[] => [...earlier, value];

function wholeNumber(most: number): (text: string) => number {
  return (text) => {
    if (/^[1-9]\d*$/.test(text) && Number(text) <= most) return Number(text);
    throw new InvalidArgumentError(`Give a whole number from 1 to ${most}.`);
  };
}

function jobsOption(): Option {
  const help = "threads that may be busy at once (default: all cores); with Slurm, jobs";
  return new Option("-j, --jobs <n>", help).argParser(wholeNumber(MAX_JOBS));
}

function withJson(command: Command): Command {
  return command.option("--json", "print one JSON document on standard output");
}

function withFolders(command: Command): Command {
  return withJson(command)
    .option("--out <dir>", "the results folder (default: outputs/<name>)")
    .option("--cache <dir>", "the cache (default: outputs/.cache)");
}

function withOverrides(command: Command): Command {
  return command.argument("<file>", "the pipeline file")
    .option("--set <name=value>", "override a parameter, such as phases.matrix.E=70GPa", repeated);
}

function withTargets(command: Command): Command {
  return withFolders(withOverrides(command))
    .argument("[stages...]", "only these stages and what they need")
    .option("--force <stage>", "run this stage even if it is cached", repeated);
}

/** Notes each file's stamp for the watching parent, just before the file is read. */
function stampInto(list: string): (path: string) => void {
  return (path) =>
    Deno.writeTextFileSync(list, `${JSON.stringify([path, stampOf(path) ?? ""])}\n`, {
      append: true,
    });
}

/** The command line. Each action leaves its exit status in `Deno.exitCode`. */
export function createProgram(output: Output): Command {
  const exit = (status: number): void => void (Deno.exitCode = status);
  const program = new Command("cellwise").version(VERSION).exitOverride()
    .description("Computational homogenization: from a unit cell to a structure, cached.");
  const command = (name: string, description: string, parent = program): Command =>
    parent.command(name).description(description);

  withTargets(command("run", "run what is not cached"))
    .addOption(jobsOption())
    .addOption(new Option("--executor <name>", "where tasks run").choices(["local", "slurm"]))
    .addOption(new Option("--watch", "run again whenever a file is saved").conflicts("json"))
    .addOption(new Option("--stamps <file>").hideHelp())
    .action(async (file, targets, { watch, stamps, ...flags }) => {
      if (watch) {
        const args = Deno.args.slice(1).filter((argument) => argument !== "--watch");
        return exit(await (await import("./commands/watch.ts")).watchCommand(file, args, output));
      }
      const { runCommand } = await import("./commands/run.ts");
      exit(
        await runCommand(
          { file, targets, beforeRead: stamps && stampInto(stamps), ...flags },
          output,
        ),
      );
    });
  withTargets(command("plan", "show what would run, and why")).action(async (
    file,
    targets,
    flags,
  ) =>
    exit(await (await import("./commands/run.ts")).planCommand({ file, targets, ...flags }, output))
  );
  withFolders(withOverrides(command("check", "validate without running"))).action(async (
    file,
    flags,
  ) => exit(await (await import("./commands/run.ts")).checkCommand({ file, ...flags }, output)));
  withFolders(withOverrides(command("report", "write the HTML report from what is cached"))).action(
    async (file, flags) =>
      exit(await (await import("./commands/run.ts")).reportCommand({ file, ...flags }, output)),
  );
  withJson(command("init", "write a commented starter study"))
    .argument("[file]", "the file to write", "study.yaml")
    .action(async (file) =>
      exit(await (await import("./commands/init.ts")).initCommand(file, output))
    );
  for (const kind of ["stage", "law"] as const) {
    withJson(command(`${kind}s`, `list the ${kind}s, or describe one`)).argument("[name]")
      .action(async (name) =>
        exit(await (await import("./commands/describe.ts")).describeCommand(kind, name, output))
      );
  }
  withJson(command("schema", "print the JSON Schema of pipeline files, for an editor"))
    .action(async () => exit(await (await import("./commands/describe.ts")).schemaCommand()));
  withJson(withOverrides(command("graph", "print the graph of stages")))
    .addOption(
      new Option("--format <name>", "the notation").choices(["mermaid", "dot"]).default("mermaid"),
    )
    .action(async (file, flags) =>
      exit(await (await import("./commands/graph.ts")).graphCommand({ file, ...flags }, output))
    );

  withFolders(command("log", "list past runs, show one, or trace a result file to its inputs"))
    .argument("[what]", "a run, a pipeline file or a result file")
    .option("-n, --limit <n>", "how many runs to list (default: 20)", wholeNumber(1e6))
    .action(async (what, flags) =>
      exit((await import("./commands/log.ts")).logCommand(what, flags, output))
    );
  withFolders(command("diff", "show which parameters, code and results differ between two runs"))
    .argument("[a]", "a run: its identifier or a part of it, last, or last~1", "last~1")
    .argument("[b]", "another run", "last")
    .action(async (a, b, flags) =>
      exit((await import("./commands/diff.ts")).diffCommand([a, b], flags, output))
    );
  withFolders(withOverrides(command("archive", "pack a study and its results as an RO-Crate")))
    .requiredOption("-o, --output <zip>", "the archive to write")
    .option("--author <name>", "an author of the study", repeated)
    .option("--license <id>", "its licence, as an SPDX identifier or a URL")
    .addOption(jobsOption())
    .action(async (file, { output: zip, ...flags }) =>
      exit(
        await (await import("./commands/archive.ts")).archiveCommand(
          { file, zip, ...flags },
          output,
        ),
      )
    );
  withJson(command("reproduce", "rerun an archive from nothing, and compare the results"))
    .argument("<zip>", "the archive")
    .option("--trust", "let the archive's own stage and law code run")
    .option("--tolerance <relative>", "the largest difference that is within tolerance", "1e-6")
    .option("--out <dir>", "keep the new results here")
    .option("--cache <dir>", "keep the new cache in this empty folder")
    .addOption(jobsOption())
    .action(async (zip, flags) =>
      exit(
        await (await import("./commands/archive.ts")).reproduceCommand({ zip, ...flags }, output),
      )
    );

  command("script", 'run your own Deno script, in which "cellwise" can be imported')
    .argument("<file>").argument("[args...]").allowUnknownOption()
    .action(async (file, args) => {
      const { configFlags } = await import("../runner/execute/deno.ts");
      const { lockCopy } = await import("../runner/code/lock.ts");
      const flags = ["-A", "--quiet", "--no-check", ...configFlags(lockCopy())];
      const deno = new Deno.Command(Deno.execPath(), {
        args: ["run", ...flags, resolve(file), ...args],
      });
      exit((await deno.spawn().status).code);
    });

  const cache = command("cache", "look after the cache");
  withFolders(command("import", "add an archive's results to the cache", cache))
    .argument("<zip>", "the archive")
    .action(async (zip, flags) =>
      exit((await import("./commands/archive.ts")).importCommand({ zip, ...flags }, output))
    );
  withFolders(command("verify", "check every file against its hash", cache))
    .option("--repair", "remove what is damaged")
    .action(async (flags) =>
      exit((await import("./commands/cache.ts")).verifyCommand(flags, output))
    );
  withFolders(command("gc", "remove old results, and files that nothing needs", cache))
    .option("--max-age <age>", "remove what has not been used for this long, such as 30d")
    .option("--max-size <size>", "remove the least recently used down to this size, such as 10GB")
    .option("--dry-run", "only say what would go")
    .action(async (flags) => exit((await import("./commands/cache.ts")).gcCommand(flags, output)));
  return program;
}
