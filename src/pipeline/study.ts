/** A pipeline as a graph: its stages in order, its sweep points, and the tasks they make. */
import type { z } from "../schema/zod.ts";
import { InputError, type Path, suggest } from "../schema/errors.ts";
import type { Stage } from "../schema/stage.ts";
import { makeCopies } from "./copies.ts";
import { type DocumentOptions, PipelineDocument, refuse } from "./document.ts";
import type { PipelineFile, Resources } from "./format.ts";
import { importModule, modulePath } from "./modules.ts";
import { nameFaults } from "./names.ts";
import { References, type StageReference } from "./references.ts";
import { expandSweep, type Sweep } from "./sweep.ts";
import { formatPath, isMapping, overlap, startsWith, withValue } from "../schema/tree.ts";

/** One entry under `stages` or `summaries`, or one copy, called `name[1]`, of a stage with `each`. */
export interface StudyStage {
  name: string;
  uses: string;
  /** The inputs as written. */
  inputs: Record<string, unknown>;
  resources?: Resources;
  /** The lists under `each` as written, and which of their entries this copy of the stage takes. */
  each?: { lists: Record<string, unknown>; index: number };
  /** Its path in the pipeline file. */
  place: Path;
  isSummary: boolean;
  /** The absolute path of its module. */
  module: string;
  definition: Stage;
  references: StageReference[];
  /** The names of the stages it refers to. */
  needs: string[];
  /** The indices of the swept parameters that reach it, directly or through other stages. */
  swept: number[];
}

/** One point of the sweep. */
export interface SweepPoint {
  index: number;
  /** The swept parameters' values here, by name. */
  values: Record<string, unknown>;
  /** All parameters, as written. */
  params: unknown;
  nodes: Map<string, TaskNode>;
}

/** A stage at the points that give it the same swept values. */
export interface TaskNode {
  stage: StudyStage;
  /** The first of those points. */
  point: SweepPoint;
  /** The swept values that reach it: "fraction=0.2". */
  label: string;
}

/** A loaded pipeline. */
export interface Study {
  document: PipelineDocument;
  references: References;
  sweep: Sweep;
  /** The stages and summaries, each after those it needs. */
  stages: Map<string, StudyStage>;
  /** The names of the copies of each stage with `each`. */
  copies: Map<string, string[]>;
  points: SweepPoint[];
  summaries: Map<string, TaskNode>;
  /** Every node, each after those it needs. */
  nodes: TaskNode[];
  /** The stages asked for by name; none means all. */
  targets: readonly string[];
  warnings: string[];
}

/** How to load a study. */
export interface StudyOptions extends DocumentOptions {
  /** Keep only these stages and what they need. */
  targets?: readonly string[];
}

/** The dotted names of everything under `params`. */
function parameterNames(value: unknown, path: Path = []): string[] {
  if (!isMapping(value)) return [];
  return Object.entries(value).flatMap(([key, inner]) => [
    formatPath([...path, key]),
    ...parameterNames(inner, [...path, key]),
  ]);
}

async function loadStages(
  document: PipelineDocument,
  references: References,
  { beforeImport }: StudyOptions,
): Promise<Map<string, StudyStage>> {
  const stages = new Map<string, StudyStage>();
  const messages: string[] = [];
  for (const section of ["stages", "summaries"] as const) {
    for (
      const [name, written] of Object.entries<PipelineFile["stages"][string]>(
        document.file[section],
      )
    ) {
      const { uses, with: inputs, resources, each } = written;
      const place = [section, name];
      const found = document.located(() => references.usesOfStage(written, place));
      try {
        const module = modulePath("stage", uses, document.reducer.folder);
        await beforeImport?.(module);
        stages.set(name, {
          ...{ name, uses, inputs, resources, place, module },
          each: each && { lists: each, index: 0 },
          isSummary: section === "summaries",
          definition: await importModule("stage", module),
          references: [...found.stages],
          needs: [...new Set([...found.stages].map(({ path }) => path[0]))],
          swept: [...found.swept],
        });
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        messages.push(document.word({ path: [...place, "uses"], message: error.message }));
      }
    }
  }
  refuse(messages);
  return stages;
}

function requireOutput(
  stage: StudyStage,
  target: StudyStage,
  { path, place }: StageReference,
): void {
  if (target.isSummary && !stage.isSummary) {
    throw new InputError(`refers to the summary "${target.name}"; only summaries can`, place);
  }
  if (target.each && typeof path[1] === "number") path = [path[0], ...path.slice(2)];
  const { shape, def } = target.definition.outputs as z.ZodObject;
  if (path.length === 1 || !shape || def.catchall || Object.hasOwn(shape, path[1])) return;
  const remedy = suggest(String(path[1]), Object.keys(shape));
  throw new InputError(
    `asks for "${path[1]}", which stage "${target.name}" does not give; ${remedy}`,
    place,
  );
}

/** `wanted` and what they need, each after its needs. */
function inOrder(
  stages: Map<string, StudyStage>,
  wanted: Iterable<string>,
): Map<string, StudyStage> {
  const ordered = new Map<string, StudyStage>();
  const trail = new Set<string>();
  const visit = (name: string): void => {
    if (ordered.has(name)) return;
    const stage = stages.get(name)!;
    trail.add(name);
    for (const reference of stage.references) {
      const target = stages.get(reference.path[0])!;
      if (trail.has(target.name)) {
        const cycle = [...[...trail].slice([...trail].indexOf(target.name)), target.name].join(
          " → ",
        );
        throw new InputError(
          `closes the cycle ${cycle}; remove one of these references`,
          reference.place,
        );
      }
      requireOutput(stage, target, reference);
      visit(target.name);
      stage.swept = [...new Set([...stage.swept, ...target.swept])].sort((a, b) => a - b);
    }
    trail.delete(name);
    ordered.set(name, stage);
  };
  for (const name of wanted) visit(name);
  return ordered;
}

/** Refuses overrides and swept values that nothing would see, and warns of unused parameters. */
function unusedParameters(
  document: PipelineDocument,
  { used }: References,
  sweep: Sweep,
): string[] {
  const names = parameterNames(
    document.source.data && (document.source.data as { params: unknown }).params,
  );
  const unused = (path: Path): string | undefined => {
    if (used.some((reference) => overlap(reference, path))) return undefined;
    const name = formatPath(path);
    const remedy = names.includes(name)
      ? `refer to it as =${name}, or remove it`
      : suggest(name, names);
    return `no stage uses the parameter "${name}"; ${remedy}`;
  };
  const messages = sweep.swept.flatMap(({ path, place }) =>
    unused(path) ? [`${document.locate(place, "key")}: ${unused(path)}`] : []
  );
  for (const { text, path: [section, ...path] } of document.overrides) {
    if (section !== "params") continue;
    const swept = sweep.swept.find((swept) => startsWith(path, swept.path));
    const fault = swept
      ? `the sweep sets ${swept.name}; change its values instead, as in --set "sweep.grid.${swept.name}=[…]"`
      : unused(path);
    if (fault) messages.push(`--set ${text}: ${fault}`);
  }
  refuse(messages);
  return Object.keys(document.file.params)
    .filter((name) => unused([name]) && !document.source.isCopied(["params", name]))
    .map((name) => `${document.locate(["params", name], "key")}: ${unused([name])}`);
}

/** Refuses the names of folders that this system cannot hold, and warns of those that others cannot. */
function unportableNames(document: PipelineDocument, stages: Map<string, StudyStage>): string[] {
  const faults = [
    ...nameFaults([document.name]).map((fault) => ({ ...fault, of: "study", place: ["name"] })),
    ...nameFaults(stages.keys())
      .map((fault) => ({ ...fault, of: "stage", place: stages.get(fault.name)!.place })),
  ];
  const word = ({ place, of, name, message }: typeof faults[number]): string =>
    `${document.locate(place, "key")}: the ${of} "${name}" ${message}`;
  refuse(faults.filter(({ isFatal }) => isFatal).map(word));
  return faults.map(word);
}

function makePoints(document: PipelineDocument, { swept, points }: Sweep): SweepPoint[] {
  return points.map((choice, index) => {
    let params: unknown = document.file.params;
    const values = swept.map(({ name, path, place, values }, i) => {
      try {
        params = withValue(params, path, values[choice[i]]);
      } catch (error) {
        refuse([document.word({ path: place, message: (error as Error).message })]);
      }
      return [name, values[choice[i]]];
    });
    return { index, values: Object.fromEntries(values), params, nodes: new Map() };
  });
}

/** Makes one node for each distinct set of the swept values that reach a stage. */
function makeNodes(study: Study): void {
  const show = (value: unknown): string =>
    typeof value === "string" ? value : JSON.stringify(value);
  for (const stage of study.stages.values()) {
    const names = stage.isSummary ? [] : stage.swept.map((index) => study.sweep.swept[index].name);
    const nodes = new Map<string, TaskNode>();
    for (const point of stage.isSummary ? study.points.slice(0, 1) : study.points) {
      const id = JSON.stringify(names.map((name) => point.values[name]));
      if (!nodes.has(id)) {
        const label = names.map((name) => `${name}=${show(point.values[name])}`).join(", ");
        nodes.set(id, { stage, point, label });
        study.nodes.push(nodes.get(id)!);
      }
      (stage.isSummary ? study.summaries : point.nodes).set(stage.name, nodes.get(id)!);
    }
  }
}

/** Refuses a stage name from the command line that the study does not have. */
export function requireStage(
  stages: ReadonlyMap<string, unknown>,
  name: string,
  label: string,
): void {
  if (stages.has(name)) return;
  refuse([`${label}: there is no stage "${name}" to run; ${suggest(name, stages.keys())}`]);
}

/**
 * Loads the pipeline at the absolute `path` and checks its graph.
 * @throws InvalidInput
 */
export async function loadStudy(path: string, options: StudyOptions = {}): Promise<Study> {
  const document = await PipelineDocument.read(path, options);
  const { file, reducer } = document;
  const sweep = document.located((): Sweep =>
    file.sweep
      ? expandSweep(file.sweep, reducer, parameterNames(file.params))
      : { swept: [], points: [[]] }
  );
  const references = document.located(() => new References(file, sweep.swept));
  const loaded = await loadStages(document, references, options);
  let stages = document.located(() => inOrder(loaded, loaded.keys()));
  const warnings = [
    ...unusedParameters(document, references, sweep),
    ...unportableNames(document, loaded),
  ];
  if (options.targets?.length) {
    for (const name of options.targets) requireStage(stages, name, document.source.label);
    stages = inOrder(stages, options.targets);
  }
  const points = makePoints(document, sweep);
  const study = {
    document,
    references,
    sweep,
    stages,
    points,
    warnings,
    targets: options.targets ?? [],
    copies: new Map(),
    summaries: new Map(),
    nodes: [],
  };
  makeCopies(study);
  makeNodes(study);
  return study;
}

/** The nodes that a reference to the stage `name` stands for: one, or for a summary one a point. */
export function nodesFor(study: Study, from: TaskNode, name: string): TaskNode[] {
  const summary = study.summaries.get(name);
  if (summary) return [summary];
  const copies = study.copies.get(name);
  if (copies) return copies.flatMap((copy) => nodesFor(study, from, copy));
  return (from.stage.isSummary ? study.points : [from.point]).map(({ nodes }) => nodes.get(name)!);
}
