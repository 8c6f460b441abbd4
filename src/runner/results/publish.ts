/** Copies a run's results out of the cache: each stage's files and tables, and results.csv. */
import { unitLabel } from "../../expression/units.ts";
import { type Cell, withUnit, writeCsv } from "../../formats/csv_writer.ts";
import { notesAt } from "../../pipeline/introspect.ts";
import type { Study, TaskNode } from "../../pipeline/study.ts";
import type { Table } from "../../schema/fields.ts";
import { allAsked, type Asked } from "../attempt.ts";
import { sha256 } from "../hash.ts";
import type { Outputs } from "../outputs.ts";
import type { TaskResult } from "../scheduler.ts";
import type { Store } from "../store/store.ts";
import type { Tasks } from "../task.ts";
import type { ResultsFolder } from "./folder.ts";
import { type Scalar, scalarsOf } from "./scalars.ts";

type Source = Pick<Store, "object">;
type Target = Pick<ResultsFolder, "place">;

/** The results of a walk over a study. */
export class Results {
  /** For each node, its files' paths in the results folder by name. */
  readonly files = new Map<TaskNode, Record<string, string>>();
  private readonly scalars = new Map<TaskResult, Scalar[]>();

  readonly study: Study;
  readonly outputs: Outputs;

  constructor({ study, outputs }: Tasks, readonly byNode: ReadonlyMap<TaskNode, TaskResult>) {
    this.study = study;
    this.outputs = outputs;
  }

  /** Each task once. */
  distinct(): TaskResult[] {
    return [...new Set(this.study.nodes.map((node) => this.byNode.get(node)!))];
  }

  /** Each task once that those asked for. */
  asked(): Asked[] {
    return allAsked(this.distinct());
  }

  /** The scalar outputs of a node's task. */
  scalarsOf(node: TaskNode): Scalar[] {
    const result = this.byNode.get(node)!;
    if (!this.scalars.has(result)) {
      const { units } = this.study.document.reducer;
      this.scalars.set(result, scalarsOf(result.entry?.values ?? {}, node.stage.definition, units));
    }
    return this.scalars.get(result)!;
  }

  /** The status of one row. */
  private statusOf(nodes: Iterable<TaskNode>): string {
    const statuses = new Set([...nodes].map((node) => this.byNode.get(node)!.status));
    return statuses.has("failed") ? "failed" : statuses.has("skipped") ? "skipped" : "ok";
  }

  /** A header and a row for each set of nodes: swept values, status, and every scalar. */
  table(rows: { values: Record<string, unknown>; nodes: Map<string, TaskNode> }[]): Cell[][] {
    const columns = new Map(
      [...rows[0].nodes.keys()].map((stage) => [stage, new Map<string, string>()]),
    );
    for (const { nodes } of rows) {
      for (const [stage, node] of nodes) {
        for (const { name, unit } of this.scalarsOf(node)) columns.get(stage)!.set(name, unit);
      }
    }
    const header = [...columns].flatMap(([stage, names]) =>
      [...names].map(([name, unit]) => withUnit(`${stage}.${name}`, unit))
    );
    const body = rows.map(({ values, nodes }) => [
      ...Object.values(values).map((v) => (typeof v === "object" ? JSON.stringify(v) : v as Cell)),
      ...[...columns].flatMap(([stage, names]) => {
        const found = new Map(
          this.scalarsOf(nodes.get(stage)!).map(({ name, value }) => [name, value]),
        );
        return [...names.keys()].map((name) => found.get(name));
      }),
      this.statusOf(nodes.values()),
    ]);
    return [[...Object.keys(rows[0].values), ...header, "status"], ...body];
  }

  private publishNode(node: TaskNode, store: Source, folder: Target): void {
    const { entry } = this.byNode.get(node)!;
    const { units } = this.study.document.reducer;
    const { name: stage, definition } = node.stage;
    const prefix = node.label ? `point-${node.point.index + 1}/${stage}` : stage;
    const files: Record<string, string> = {};
    const place = (name: string, source: string, make: () => string | Uint8Array): void =>
      folder.place(files[name] = `${prefix}/${name}`, source, make);
    for (const [name, hash] of Object.entries(entry?.files ?? {})) {
      place(name, hash, () => store.object(hash));
    }
    for (const [output, value] of Object.entries(entry?.values ?? {})) {
      const { dimensionOf } = notesAt(definition.outputs, [output]);
      if (!dimensionOf || `${output}.csv` in files) continue;
      const columns = Object.entries(value as Table);
      const header = columns.map(([name]) => withUnit(name, unitLabel(dimensionOf(name), units)));
      const rows = (): Cell[][] =>
        (columns[0]?.[1] ?? []).map((_, i) => columns.map(([, all]) => all[i]));
      place(
        `${output}.csv`,
        sha256(`${entry!.outputs} ${header}`),
        () => writeCsv([header, ...rows()]),
      );
    }
    this.files.set(node, files);
  }

  /** Puts each stage's files and tables in the results folder. */
  publishStages(store: Source, folder: Target): void {
    for (const node of this.study.nodes) this.publishNode(node, store, folder);
  }

  /** Puts those there, and the tables of all stages together. */
  publish(store: Source, folder: Target): void {
    const { points, summaries } = this.study;
    this.publishStages(store, folder);
    const tables = { "results.csv": points, "summaries.csv": [{ values: {}, nodes: summaries }] };
    for (const [name, rows] of Object.entries(tables)) {
      const isDue = (node: TaskNode): boolean => this.byNode.get(node)!.status === "due";
      if (rows.every(({ nodes }) => [...nodes.values()].every(isDue))) continue;
      const table = this.table(rows);
      folder.place(name, sha256(JSON.stringify(table)), () => writeCsv(table));
    }
  }
}
