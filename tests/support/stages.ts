// Runs stages and laws in this process, through their real schemas but without the cache.
import { pathToFileURL } from "node:url";
import { cpuUsage } from "node:process";
import { DEFAULT_UNITS } from "../../src/expression/units.ts";
import { createMaterial } from "../../src/materials/create.ts";
import { material } from "../../src/materials/spec.ts";
import { SolverFailure } from "../../src/numerics/failure.ts";
import { Team } from "../../src/numerics/team.ts";
import { askedModule, importModule, modulePath, PRODUCT_ROOT } from "../../src/pipeline/modules.ts";
import { formatPath } from "../../src/schema/tree.ts";
import { Reducer } from "../../src/pipeline/reducer.ts";
import { stageMade } from "../../src/pipeline/validate.ts";
import { AskReducer } from "../../src/pipeline/ask.ts";
import { unpackAsk } from "../../src/runner/asking/ask.ts";
import { Asker } from "../../src/runner/asking/asker.ts";
import { decode, encode } from "../../src/runner/store/codec.ts";
import { InputError } from "../../src/schema/errors.ts";

/** The reduced value. Problems are thrown as one error, a line each: "phases.a.nu must be …". */
export async function reduce(schema, value, folder = PRODUCT_ROOT) {
  const { data, problems } = await new Reducer(folder, DEFAULT_UNITS).reduce(schema, value);
  if (!problems) return data;
  const lines = problems.map(({ path, kind, message }) =>
    `${formatPath(path)} ${kind === "unknown" ? "is not known; " : ""}${message}`
  );
  throw new Error(lines.join("\n"));
}

/** A material from its YAML form. */
export async function makeMaterial(value, settings = {}) {
  return createMaterial(await reduce(material(), value), settings);
}

/** Answers asks one after another, with values that pass through the store's encoding. */
function desk({ threads, folder, log }) {
  const objects = new Map();
  const decoder = {
    object: (hash) => objects.get(hash).slice(),
    lawUrl: (name) => pathToFileURL(modulePath("law", name, folder)).href,
    made: (mapping) => stageMade.add(mapping),
  };
  const put = (hash, bytes) => objects.set(hash, bytes.slice());
  const answer = async (ask) => {
    const own = { uses: ask.uses, name: ask.name, inputs: unpackAsk(ask, decoder) };
    log.asks.push(own);
    const [start, before] = [performance.now(), cpuUsage()];
    try {
      const stage = await importModule("stage", askedModule(ask.uses, folder).path);
      const reducer = new AskReducer(new Reducer(folder, DEFAULT_UNITS));
      const inputs = await reducer.inputsOf(stage, own.inputs);
      const outputs = encode(await runReduced(stage, inputs, { threads, folder, log: own }), false);
      outputs.objects.forEach((bytes, hash) => put(hash, bytes));
      const { user, system } = cpuUsage(before);
      const details = {
        seconds: (performance.now() - start) / 1000,
        cpuSeconds: (user + system) / 1e6,
        timings: own.timings ?? {},
        warnings: own.warnings,
      };
      const failure = own.rejected && { kind: "rejected", message: own.rejected };
      return { json: outputs.json, details, failure };
    } catch (error) {
      own.error = error;
      const solver = error instanceof SolverFailure ? "solver" : "other";
      const kind = error instanceof InputError ? "input" : solver;
      return { failure: { kind, message: error.message, path: error.path } };
    }
  };
  const answers = new Map();
  const reply = async (asks) => {
    for (const ask of asks) if (!answers.has(ask.id)) answers.set(ask.id, await answer(ask));
    return asks.map(({ id }) => {
      const { json, details, failure } = answers.get(id);
      return { result: json && { outputs: decode(json, decoder), details }, failure };
    });
  };
  return { put, reply };
}

async function runReduced(stage, inputs, { threads, folder, log }) {
  Object.assign(log, { files: {}, warnings: [], asks: [] });
  const asker = new Asker(desk({ threads, folder, log }));
  const returned = await asker.attend(inputs, () =>
    stage.run(inputs, {
      threads,
      progress() {},
      write: (name, contents) => log.files[name] = contents,
      warn: (message) => log.warnings.push(message),
      timing: (name, seconds) => (log.timings ??= {})[name] = seconds,
      reject: (message) => log.rejected = message,
      ask: asker.ask,
      detailsOf: asker.detailsOf,
    }));
  log.warnings.push(...asker.warnings());
  return stage.outputs.parse(returned);
}

/**
 * A stage's outputs. What it writes, warns of and rejects is recorded in `log`, and in `log.asks`
 * a log for each distinct task that it asks for, with its `uses`, `name`, `inputs` and any `error`.
 */
export async function runStage(
  uses,
  inputs,
  { threads = 1, folder = PRODUCT_ROOT, log = {} } = {},
) {
  const stage = await importModule("stage", modulePath("stage", uses, folder));
  const reduced = await reduce(stage.inputs, inputs, folder);
  Object.assign(log, { files: {}, warnings: [], asks: [] });
  try {
    stage.check?.(reduced);
    const outputs = await runReduced(stage, reduced, { threads, folder, log });
    stageMade.add(outputs);
    return outputs;
  } catch (error) {
    if (error instanceof InputError) error.message = `${formatPath(error.path)} ${error.message}`;
    throw error;
  } finally {
    Team.closeAll();
  }
}
