/** `archive`, `reproduce` and `cache import`. */
import { join, resolve } from "node:path";
import { InvalidInput } from "../../pipeline/invalid.ts";
import { pack } from "../../runner/archive/container.ts";
import { gatherArchive } from "../../runner/archive/create.ts";
import { importArchive, openArchive } from "../../runner/archive/layout.ts";
import {
  compareResults,
  confinement,
  type Reproduced,
  unpackProject,
} from "../../runner/archive/reproduce.ts";
import { editedResults } from "../../runner/archive/published.ts";
import { wordChange } from "../../runner/explain.ts";
import { settingDifferences } from "../../runner/provenance/difference.ts";
import { type Folders, loadTasks, openStore, type RunSettings } from "../../runner/run.ts";
import { attempt, namesIn, writeAtomically } from "../../runner/store/files.ts";
import { formatBytes } from "../../schema/errors.ts";
import { counted, EXIT, type Output, shortPath } from "../output.ts";
import { load, runShown, type StudyFlags } from "./run.ts";

const MAX_LISTED = 60;

/** `cellwise archive FILE -o ZIP`: runs what is not cached, then packs. */
export async function archiveCommand(
  flags: StudyFlags & { zip: string; author?: string[]; license?: string },
  output: Output,
): Promise<number> {
  const { zip, author: authors = [], license } = flags;
  if (attempt(() => Deno.statSync(zip)) && !/\.zip$/i.test(zip)) {
    throw new InvalidInput([`${zip}: this exists and is no zip file; name another with -o`]);
  }
  const tasks = await load(flags, output);
  const run = await runShown(tasks, { ...flags, thorough: true }, output);
  const { document } = run;
  if (document.status !== "ok") {
    output.complain(`${zip} was not written, because the run did not succeed.`);
    output.document(document);
    return EXIT[document.status];
  }
  const bytes = pack(await gatherArchive(tasks, run, { authors, license }), zip);
  writeAtomically(resolve(zip), bytes);
  output.say(`Archive: ${zip} (${formatBytes(bytes.length)})`);
  output.document({ ...document, archive: resolve(zip) });
  return EXIT.ok;
}

function verdictLines(results: Reproduced[]): string[] {
  const listed = results.length > MAX_LISTED
    ? results.filter(({ verdict }) => verdict !== "identical")
    : results;
  const counts = [...Map.groupBy(results, ({ verdict }) => verdict)].map(([verdict, { length }]) =>
    `${length} ${verdict}`
  );
  const lines = listed.slice(0, MAX_LISTED).map(({ task, verdict, difference, detail }) => {
    const size = difference === undefined ? "" : ` by ${difference.toExponential(1)}`;
    return `${task}: ${verdict}${detail ? ` (${detail}${size})` : ""}`;
  });
  return [...lines, `${counts.join(", ")}.`];
}

/** `cellwise reproduce ZIP` */
export async function reproduceCommand(
  flags: RunSettings & { zip: string; trust?: boolean; tolerance: string },
  output: Output,
): Promise<number> {
  const tolerance = Number(flags.tolerance);
  if (!(tolerance >= 0)) {
    throw new InvalidInput([`--tolerance ${flags.tolerance}: give a number such as 1e-6`]);
  }
  if (flags.cache && namesIn(flags.cache).length > 0) {
    throw new InvalidInput([
      `--cache ${flags.cache}: reproducing needs an empty cache; name a new folder`,
    ]);
  }
  const archive = openArchive(flags.zip);
  const folder = Deno.realPathSync(Deno.makeTempDirSync({ prefix: "cellwise-reproduce-" }));
  const home = Deno.cwd();
  try {
    const folders = {
      out: resolve(flags.out ?? join(folder, "results")),
      cache: resolve(flags.cache ?? join(folder, "cache")),
    };
    const pipeline = unpackProject(archive, folder);
    Deno.chdir(folder);
    const label = `${flags.zip}/${archive.index.pipeline}`;
    const tasks = await loadTasks(pipeline, {
      ...folders,
      label,
      set: archive.record.overrides,
      ...confinement(folder, flags.trust ?? false),
    });
    const settings = { ...folders, jobs: flags.jobs, foreign: true };
    const { document, record } = await runShown(tasks, settings, output);
    if (document.status === "interrupted") {
      output.document(document);
      return EXIT.interrupted;
    }
    const { results, code } = compareResults(
      archive,
      { record: record!, store: tasks.store },
      tolerance,
    );
    const [then, now] = [archive.record, record!].map(({ setting }) => ({ ...setting, git: null }));
    const versions = [
      ...settingDifferences(then, now).map((change) => wordChange(change.name, change)),
      ...code,
    ];
    results.push(...editedResults(archive, tasks, versions.length === 0));
    const status = results.some(({ verdict }) => verdict === "different") ? "failed" : "ok";
    output.say(
      [
        "",
        ...versions.map((text) => `Since the archive was made: ${text}`),
        ...verdictLines(results),
      ].join("\n"),
    );
    output.document({
      status,
      run: document.run,
      counts: document.counts,
      tolerance,
      versions,
      results,
    });
    return EXIT[status];
  } finally {
    Deno.chdir(home);
    Deno.removeSync(folder, { recursive: true });
  }
}

/** `cellwise cache import ZIP` */
export function importCommand(flags: Folders & { zip: string }, output: Output): number {
  const store = openStore(flags);
  const counts = importArchive(openArchive(flags.zip), store);
  output.either({ status: "ok", ...counts }, () => [
    `Added ${counted(counts.imported, "task")} to ${
      shortPath(store.folder)
    }; it had ${counts.present} already.`,
    ...counts.refused > 0
      ? [
        `Left out ${
          counted(counts.refused, "task")
        } whose results hold or name code; a run computes them.`,
      ]
      : [],
  ]);
  return EXIT.ok;
}
