/** Checks that an archive's results folder, which is what a reader opens, shows its stored results. */
import { readCsv } from "../../formats/csv.ts";
import type { TaskNode } from "../../pipeline/study.ts";
import { sha256 } from "../hash.ts";
import { Results } from "../results/publish.ts";
import { REPORT } from "../run.ts";
import type { TaskResult } from "../scheduler.ts";
import { attempt } from "../store/files.ts";
import type { Tasks } from "../task.ts";
import { type Archive, filesUnder, PATHS } from "./layout.ts";
import type { Reproduced } from "./reproduce.ts";

/** The files that this version makes of the archive's stored results. */
function publishAgain(
  { record, entries, objects }: Archive,
  tasks: Tasks,
): Map<string, Uint8Array> {
  const { nodes, summaries } = tasks.study;
  const byNode = new Map(nodes.map((node): [TaskNode, TaskResult] => {
    const { name } = node.stage;
    const indices = summaries.has(name)
      ? record.summaries
      : record.points[node.point.index]?.stages;
    const entry = entries.get(record.tasks[indices?.[name]]?.key ?? "");
    return [node, { status: "cached", node, entry }];
  }));
  const files = new Map<string, Uint8Array>();
  new Results(tasks, byNode).publish({ object: (hash) => objects.get(hash) ?? new Uint8Array() }, {
    place(name, _source, make) {
      const made = make();
      files.set(name, typeof made === "string" ? new TextEncoder().encode(made) : made);
    },
  });
  return files;
}

/** Whether two tables agree in the columns that both have. */
function agree(name: string, ...both: Uint8Array[]): boolean {
  const [old, now] = both.map((bytes) => {
    const { columns, rows } = readCsv({ name, bytes });
    return new Map(
      columns.map((head, i) => [head.name, JSON.stringify(rows.map((r) => r.cells[i]))]),
    );
  });
  const shared = [...old.keys()].filter((column) => now.has(column));
  return shared.length > 0 && shared.every((column) => old.get(column) === now.get(column));
}

/**
 * The files under `results/` that are not what the archived run wrote, or do not follow from the
 * results that reproducing compares. The report names its run, so it can be held only to the record.
 * @param sameCode Whether the stages are as they were. If not, tables and columns may come and go.
 */
export function editedResults(archive: Archive, tasks: Tasks, sameCode: boolean): Reproduced[] {
  const shown = new Map(filesUnder(archive.contents, PATHS.results));
  const recorded = new Map(Object.entries(archive.record.files));
  const expected = publishAgain(archive, tasks);
  const stored = new Set(
    [...archive.entries.values()].flatMap(({ files }) => Object.values(files)),
  );
  const faultOf = (name: string): string | undefined => {
    const [bytes, due] = [shown.get(name), expected.get(name)];
    if (!bytes) {
      return recorded.has(name) || sameCode ? "it is missing from the archive" : undefined;
    }
    if (sha256(bytes) !== recorded.get(name)?.sha256) {
      return "it is not what the archived run wrote";
    }
    if (name === REPORT || (due && sha256(due) === sha256(bytes))) return undefined;
    const isTable = name.endsWith(".csv") && !(due && stored.has(sha256(due)));
    const excused = !sameCode && isTable && (!due || attempt(() => agree(name, bytes, due)));
    return excused ? undefined : "it does not show the archive's stored results";
  };
  return [...new Set([...shown.keys(), ...recorded.keys(), ...expected.keys()])].flatMap((name) => {
    const detail = faultOf(name);
    return detail ? [{ task: PATHS.results + name, verdict: "different", detail }] : [];
  });
}
