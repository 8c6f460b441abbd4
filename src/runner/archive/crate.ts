/** Describes an archive as a Workflow Run RO-Crate, in the Provenance Run Crate profile 0.5. */
import { extname } from "node:path";
import { sha256 } from "../hash.ts";
import type { RunRecord, TaskRecord } from "../provenance/record.ts";
import type { Contents } from "./container.ts";
import { PATHS } from "./layout.ts";

/** The name of the description. */
export const CRATE_METADATA = "ro-crate-metadata.json";

interface Tool {
  uses: string;
  summary: string;
  isOwn: boolean;
}

/** What the description needs besides the record and the files. */
export interface CrateFacts {
  /** The pipeline's path in the archive. */
  pipeline: string;
  /** The path in the archive of a file, given its path from the pipeline's folder. */
  locate(path: string): string;
  /** The stages in order, each after those it needs. */
  stages: (Tool & { name: string })[];
  /** The stages that tasks asked for. */
  asked: Tool[];
  /** The values that each parameter took. */
  parameters: Record<string, unknown[]>;
  /** The swept values that reach each of the pipeline's tasks, in the record's order. */
  swept: Record<string, unknown>[];
  /** When each task ended, by key. */
  ended: Map<string, string | undefined>;
  citations: string[];
  authors: string[];
  license?: string;
}

type Entity = { "@id": string; "@type": string | string[]; [property: string]: unknown };

const PROFILES = [
  ["https://w3id.org/ro/wfrun/process/0.5", "Process Run Crate", "0.5"],
  ["https://w3id.org/ro/wfrun/workflow/0.5", "Workflow Run Crate", "0.5"],
  ["https://w3id.org/ro/wfrun/provenance/0.5", "Provenance Run Crate", "0.5"],
  ["https://w3id.org/workflowhub/workflow-ro-crate/1.0", "Workflow RO-Crate", "1.0"],
];

const MEDIA: Record<string, string> = {
  ".csv": "text/csv",
  ".html": "text/html",
  ".json": "application/json",
  ".md": "text/markdown",
  ".yaml": "application/yaml",
  ".yml": "application/yaml",
  ".js": "text/javascript",
  ".ts": "text/plain",
};

/** Cellwise has no address on the web, so the crate's own page stands for it. */
const HOME = "README.md";

const COMPLETED = "http://schema.org/CompletedActionStatus";
const FAILED = "http://schema.org/FailedActionStatus";

const uri = (path: string): string => path.split("/").map(encodeURIComponent).join("/");
const link = (target: Entity | string): { "@id": string } => ({
  "@id": typeof target === "string" ? target : target["@id"],
});

/** When a run ended. */
export function endOf({ started, seconds = 0 }: RunRecord): string {
  return new Date(Date.parse(started) + 1000 * seconds).toISOString();
}

function agentsOf({ authors }: CrateFacts): { "@id": string }[] | undefined {
  return authors.length > 0 ? authors.map((_, i) => link(`#author/${i + 1}`)) : undefined;
}

function fileEntity([path, bytes]: [string, Uint8Array]): Entity {
  const encodingFormat = MEDIA[extname(path)] ?? "application/octet-stream";
  return {
    "@id": uri(path),
    "@type": "File",
    "name": path,
    encodingFormat,
    "contentSize": `${bytes.length}`,
    "sha256": sha256(bytes),
  };
}

function propertyValue(id: string, name: string, value: unknown): Entity {
  return {
    "@id": id,
    "@type": "PropertyValue",
    name,
    "value": typeof value === "object" ? JSON.stringify(value) : `${value}`,
  };
}

/** Each parameter as the workflow declares it, and each value that the run gave it. */
function parameterEntities(
  parameters: CrateFacts["parameters"],
): {
  formal: Entity[];
  values: Entity[];
  valueOf(name: string, value: unknown): Entity | undefined;
} {
  const types: Record<string, string> = { number: "Float", string: "Text", boolean: "Boolean" };
  const formal: Entity[] = [];
  const values = new Map<string, Entity>();
  for (const [name, given] of Object.entries(parameters)) {
    const distinct = [...new Map(given.map((value) => [JSON.stringify(value), value])).values()];
    const id = `#parameter/${uri(name)}`;
    const additionalType = types[typeof given[0]] ?? "PropertyValue";
    formal.push({ "@id": id, "@type": "FormalParameter", name, additionalType });
    distinct.forEach((value, i) => {
      const own = `#value/${uri(name)}${distinct.length > 1 ? `/${i + 1}` : ""}`;
      const entity = { ...propertyValue(own, name, value), exampleOfWork: link(id) };
      values.set(JSON.stringify([name, value]), entity);
    });
  }
  const valueOf = (name: string, value: unknown): Entity | undefined =>
    values.get(JSON.stringify([name, value]));
  return { formal, values: [...values.values()], valueOf };
}

/** Each task as the run of a tool, with its outputs as one value and its files. */
function taskEntities(
  record: RunRecord,
  facts: CrateFacts,
  { toolOf, valueOf }: {
    toolOf(task: TaskRecord): string;
    valueOf(name: string, value: unknown): Entity | undefined;
  },
): { actions: Entity[]; outputs: Entity[] } {
  const files = Map.groupBy(Object.entries(record.files), ([, { task }]) => task);
  const outputs = record.tasks.map(({ stage, outputs, scalars = [] }, i) => ({
    ...propertyValue(
      `#outputs/${i}`,
      `${stage} outputs`,
      Object.fromEntries(scalars.map(({ name, value }) => [name, value])),
    ),
    sha256: outputs,
  }));
  const actions = record.tasks.map((task, i): Entity => ({
    "@id": `#task/${i}`,
    "@type": "CreateAction",
    "name": task.label ? `${task.stage} [${task.label}]` : task.stage,
    "description": task.computedBy
      ? `Computed by run ${task.computedBy} in ${task.seconds?.toFixed(3)} s.`
      : "Asked for by a task that did without it.",
    "identifier": task.key,
    "instrument": link(toolOf(task)),
    "actionStatus": task.error ? FAILED : COMPLETED,
    "error": task.error,
    "endTime": facts.ended.get(task.key ?? "") ?? endOf(record),
    "agent": agentsOf(facts),
    "object": [
      ...Object.entries(facts.swept[i] ?? {}).flatMap((pair) => valueOf(...pair) ?? []),
      ...[...task.needs, ...task.asked ?? []].map((need) => outputs[need]),
      ...Object.keys(task.inputFiles ?? {}).map((path) => uri(facts.locate(path))),
    ].map(link),
    "result": [outputs[i], ...(files.get(i) ?? []).map(([path]) => uri(PATHS.results + path))].map(
      link,
    ),
  }));
  return { actions, outputs };
}

/** The JSON-LD that describes `contents`. */
export function describeCrate(record: RunRecord, contents: Contents, facts: CrateFacts): object {
  const { setting, started } = record;
  const times = { startTime: started, endTime: endOf(record) };
  const agent = agentsOf(facts);
  const files = new Map(
    [...contents].filter(([path]) => !path.startsWith("cache/")).map((
      file,
    ) => [file[0], fileEntity(file)]),
  );
  const cache: Entity = {
    "@id": "cache/",
    "@type": "Dataset",
    "name": "cache",
    "description": "Every task's manifest and outputs, and the records of the runs.",
  };

  const toolId = (uses: string): string => `#tool/${uri(uses)}`;
  // An ask whose inputs were refused is recorded too, so its tool must be there.
  const bare = record.tasks.filter(({ key }) => !key)
    .map(({ uses }) => ({ uses, summary: "A stage that was asked for.", isOwn: false }));
  const used = [...bare, ...facts.asked, ...facts.stages];
  const tools = new Map(used.map(({ uses, summary, isOwn }): [string, Entity] => [uses, {
    "@id": toolId(uses),
    "@type": "SoftwareApplication",
    "name": uses,
    "description": summary,
    ...isOwn
      ? {
        isBasedOn: link(uri(facts.locate(uses))),
        url: uri(facts.locate(uses)),
        softwareVersion: files.get(facts.locate(uses))?.sha256,
      }
      : { url: HOME, softwareVersion: setting.cellwise },
  }]));
  const steps = facts.stages.map(({ name, uses }, position): Entity => (
    {
      "@id": `#step/${uri(name)}`,
      "@type": "HowToStep",
      name,
      position,
      "workExample": link(toolId(uses)),
    }
  ));
  const toolOfStage = new Map(facts.stages.map(({ name, uses }) => [name, toolId(uses)]));
  const parameters = parameterEntities(facts.parameters);
  const { actions, outputs } = taskEntities(record, facts, {
    toolOf: ({ stage, uses }) => toolOfStage.get(stage) ?? toolId(uses),
    valueOf: parameters.valueOf,
  });
  const controls = facts.stages.map(({ name }, i): Entity => ({
    "@id": `#control/${uri(name)}`,
    "@type": "ControlAction",
    "name": `Orchestration of ${name}`,
    "instrument": link(steps[i]),
    "object": [
      ...new Set(record.points.map(({ stages }) => stages[name] ?? record.summaries[name])),
    ].map((task) => link(actions[task])),
  }));

  const language: Entity = {
    "@id": "#cellwise-yaml",
    "@type": "ComputerLanguage",
    "name": "Cellwise pipeline",
    "url": HOME,
    "version": "1",
  };
  const engine: Entity = {
    "@id": "#cellwise",
    "@type": "SoftwareApplication",
    "name": "Cellwise",
    "url": HOME,
    "softwareVersion": setting.cellwise,
    "runtimePlatform": `Deno ${setting.deno} on ${setting.platform}`,
  };
  const workflow = Object.assign(files.get(facts.pipeline)!, {
    "@type": ["File", "SoftwareSourceCode", "ComputationalWorkflow", "HowTo"],
    "name": record.name,
    "url": uri(facts.pipeline),
    "version": files.get(facts.pipeline)!.sha256,
    "programmingLanguage": link(language),
    "hasPart": [...tools.values()].map(link),
    "step": steps.map(link),
    "input": parameters.formal.map(link),
  });
  const run: Entity = {
    "@id": `#run/${record.id}`,
    "@type": "CreateAction",
    "name": `Run of ${record.name}`,
    "description": [
      "cellwise run",
      facts.pipeline,
      ...record.overrides.map((text) => `--set ${text}`),
    ]
      .join(" "),
    agent,
    "instrument": link(workflow),
    "actionStatus": COMPLETED,
    ...times,
    "object": [
      ...parameters.values,
      ...Object.keys(record.inputFiles).map((path) => uri(facts.locate(path))),
    ].map(link),
    "result": Object.keys(record.files).map((path) => link(uri(PATHS.results + path))),
  };
  const organize: Entity = {
    "@id": "#organize",
    "@type": "OrganizeAction",
    "name": "Run of Cellwise",
    agent,
    "instrument": link(engine),
    "object": controls.map(link),
    "result": link(run),
    ...times,
  };

  const profiles = PROFILES.map(([id, name, version]): Entity => ({
    "@id": id,
    "@type": "CreativeWork",
    name,
    version,
  }));
  const citations = facts.citations.map((name, i): Entity => ({
    "@id": `#citation/${i + 1}`,
    "@type": "ScholarlyArticle",
    name,
  }));
  const authors = facts.authors.map((name, i): Entity => ({
    "@id": `#author/${i + 1}`,
    "@type": "Person",
    name,
  }));
  const { license: given } = facts;
  const license: Entity = given
    ? {
      "@id": given.includes("://") ? given : `https://spdx.org/licenses/${uri(given)}`,
      "@type": "CreativeWork",
      "name": given,
      "description": `The licence ${given}.`,
    }
    : {
      "@id": "#license",
      "@type": "CreativeWork",
      "name": "No licence was stated",
      "description": "Ask the authors before you reuse this.",
    };
  const root: Entity = {
    "@id": "./",
    "@type": "Dataset",
    "conformsTo": profiles.map(link),
    "name": record.name,
    "description": `The Cellwise study "${record.name}": its pipeline, inputs, code and results.`,
    "datePublished": times.endTime,
    "license": link(license),
    "author": authors.length > 0 ? authors.map(link) : undefined,
    "citation": citations.length > 0 ? citations.map(link) : undefined,
    "mainEntity": link(workflow),
    "hasPart": [...files.values(), cache].map(link),
    "mentions": [run, organize, ...actions].map(link),
  };
  Object.assign(files.get(HOME)!, { about: link(root) });
  const descriptor: Entity = {
    "@id": CRATE_METADATA,
    "@type": "CreativeWork",
    "about": link(root),
    "conformsTo": ["https://w3id.org/ro/crate/1.1", profiles[3]].map(link),
  };
  return {
    "@context": [
      "https://w3id.org/ro/crate/1.1/context",
      "https://w3id.org/ro/terms/workflow-run/context",
    ],
    "@graph": [
      [descriptor, root, license, language, engine, run, organize, cache],
      ...[profiles, [...files.values()], [...tools.values()], steps, controls, actions, outputs],
      ...[parameters.formal, parameters.values, citations, authors],
    ].flat(),
  };
}
