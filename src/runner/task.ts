/** Turns a node whose needs are met into a job with a key. */
import { pathToFileURL } from "node:url";
import { AskReducer } from "../pipeline/ask.ts";
import { checkStudy, reduceNode, type Reduction } from "../pipeline/check.ts";
import { wordInputProblem } from "../pipeline/inputs.ts";
import { askedModule, importModule, modulePath, portablePath } from "../pipeline/modules.ts";
import {
  loadStudy,
  type Study,
  type StudyOptions,
  type StudyStage,
  type TaskNode,
} from "../pipeline/study.ts";
import { InputError } from "../schema/errors.ts";
import type { Stage } from "../schema/stage.ts";
import { type Ask, unpackAsk } from "./asking/ask.ts";
import { FactFinder } from "./asking/facts.ts";
import { type Closure, CodeGraph, type Listing } from "./code/graph.ts";
import { furthest, type Reach } from "./code/reach.ts";
import type { Job } from "./execute/job.ts";
import { Outputs } from "./outputs.ts";
import { encode, hashOfInput, lawsIn } from "./store/codec.ts";
import { CACHE_FORMAT, type Entry, type Facts, keyOf, listingsOf } from "./store/entry.ts";
import { attempt } from "./store/files.ts";
import type { Store } from "./store/store.ts";

/** A job before it is known whether it must run. */
export interface Task extends Omit<Job, "run" | "force" | "depth" | "answers"> {
  /** The arrays among its inputs. */
  objects: Map<string, Uint8Array>;
  /** The hash of each input file among its sources, by its path from the pipeline's folder. */
  inputFiles?: Record<string, string>;
}

/** What a task runs, and the name under which like tasks are grouped. */
type Runnable = Pick<StudyStage, "name" | "module" | "definition" | "resources">;

/** A checked study, and the means to key its tasks. */
export class Tasks {
  readonly outputs: Outputs;
  /** The code listings of the tasks made so far, by hash. */
  readonly listings = new Map<string, Listing>();
  readonly facts: FactFinder;
  private whole?: Promise<Tasks>;
  private readonly laws = new Map<string, { url: string; closure: Closure }>();

  private constructor(
    readonly study: Study,
    readonly store: Store,
    readonly code: CodeGraph,
    private readonly reduced: Map<TaskNode, Reduction>,
    private readonly options: StudyOptions,
  ) {
    this.outputs = new Outputs(store, study.document.reducer.folder);
    this.facts = new FactFinder(study.document.reducer, { store, code, listings: this.listings });
  }

  /**
   * Loads and checks the pipeline at the absolute `path`. Code is hashed before it is imported, so
   * that an edit in between is caught when a worker verifies it.
   * @throws InvalidInput
   */
  static async load(
    path: string,
    store: Store,
    options: StudyOptions,
  ): Promise<Tasks> {
    const code = new CodeGraph(store, options.beforeRead);
    const beforeImport = async (file: string): Promise<void> => {
      await options.beforeImport?.(file);
      await code.closure(file);
    };
    const study = await loadStudy(path, { ...options, beforeImport });
    return new Tasks(study, store, code, await checkStudy(study), options);
  }

  /**
   * The same study without its choice of stages.
   * @throws InvalidInput
   */
  withAllStages(): Promise<Tasks> {
    const { study, store, options } = this;
    return this.whole ??= Tasks.load(study.document.path, store, { ...options, targets: [] });
  }

  /** The task of a node, or the messages that say why its inputs are invalid. */
  async make(node: TaskNode, entryOf: (node: TaskNode) => Entry): Promise<Task | string[]> {
    const { study, outputs } = this;
    const reduction = this.reduced.get(node) ??
      await reduceNode(study, node, (source, path) => outputs.valueAt(entryOf(source), path));
    this.reduced.delete(node);
    if (reduction.messages) return reduction.messages;
    try {
      return await this.keyed({ ...node.stage, name: `${node.stage.place[1]}` }, reduction);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      return [wordInputProblem(study, node, error)];
    }
  }

  /** The one spelling of what an ask names. */
  spelling(uses: string): string {
    return attempt(() => askedModule(uses, this.study.document.reducer.folder).uses) ?? uses;
  }

  /**
   * The task of an ask that was made on behalf of a node, whose resources it takes.
   * @param facts Receives what its key, or its refusal, rests on.
   * @throws InputError with a path into the ask's inputs.
   */
  async makeAsked(ask: Ask, { stage }: TaskNode, facts: Facts): Promise<Task> {
    const reducer = new AskReducer(this.study.document.reducer);
    const { consulted } = reducer;
    lawsIn(ask.inputs, consulted.law);
    try {
      const { uses, path: module } = askedModule(ask.uses, reducer.folder);
      await reducer.hooks.beforeImport?.(module);
      const definition = await importModule<Stage>("stage", module);
      const data = await reducer.inputsOf(definition, unpackAsk(ask, this.outputs));
      const name = `${stage.place[1]} ${uses}`;
      const task = await this.keyed({ ...stage, name, module, definition }, {
        data,
        files: reducer.read,
      });
      for (const law of Object.keys(task.laws)) consulted.law.add(law);
      return task;
    } finally {
      const stages = [this.spelling(ask.uses)];
      Object.assign(facts, await this.facts.gather({ stage: stages, ...consulted }));
    }
  }

  private async law(name: string): Promise<{ url: string; closure: Closure }> {
    if (!this.laws.has(name)) {
      const { folder, hooks } = this.study.document.reducer;
      const path = modulePath("law", name, folder);
      await hooks.beforeImport?.(path);
      this.laws.set(name, {
        url: pathToFileURL(path).href,
        closure: await this.code.closure(path),
      });
    }
    return this.laws.get(name)!;
  }

  /** Where the code of some laws is, and the hashes that it must have. */
  async lawCode(names: Iterable<string>): Promise<Pick<Job, "laws" | "sources" | "reach">> {
    let reach: Reach | undefined;
    const laws: Job["laws"] = {};
    const sources = new Map<string, string>();
    for (const name of names) {
      const { url, closure } = await this.law(name);
      laws[name] = url;
      reach = furthest([reach, closure.reach]);
      for (const [path, hash] of closure.sources) sources.set(path, hash);
    }
    return { laws, sources: [...sources], reach };
  }

  private async keyed(
    { name: stage, module, resources, definition: { threaded = false } }: Runnable,
    { data, files }: { data: unknown; files: string[] },
  ): Promise<Task> {
    const { folder, inputFiles } = this.study.document.reducer;
    const read = [...new Set(files)].map((
      path,
    ): [string, string] => [path, hashOfInput(inputFiles.read.get(path)!.bytes)]);
    let sources = read;
    let reach: Reach | undefined;
    const use = (closure: Closure): string => {
      this.listings.set(closure.hash, closure.listing);
      reach = furthest([reach, closure.reach]);
      sources = sources.length === 0
        ? closure.sources
        : [...new Map([...sources, ...closure.sources])];
      return closure.hash;
    };
    const { json: inputs, objects, laws: names } = encode(data, true);
    const code = use(await this.code.closure(module));
    const manifest = { format: CACHE_FORMAT, inputs, code, laws: {} as Record<string, string> };
    const laws: Job["laws"] = {};
    for (const name of [...names].sort()) {
      const { url, closure } = await this.law(name);
      manifest.laws[name] = use(closure);
      laws[name] = url;
    }
    return {
      key: keyOf(manifest),
      manifest,
      stage,
      module,
      laws,
      sources,
      reach,
      folder,
      threaded,
      resources,
      objects,
      inputFiles: read.length > 0
        ? Object.fromEntries(read.map(([path, hash]) => [portablePath(folder, path), hash]))
        : undefined,
    };
  }

  /** Puts what a worker will need, and the code's listings, into the store. */
  supply({ objects, manifest }: Task): void {
    this.outputs.ensure(objects);
    for (const hash of listingsOf(manifest).filter((hash) => !this.outputs.isSound(hash))) {
      this.store.putObject(hash, new TextEncoder().encode(JSON.stringify(this.listings.get(hash))));
    }
  }
}
