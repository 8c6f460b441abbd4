/** Runs one job in this process and stores its result. */
import { basename } from "node:path";
import { cpuUsage } from "node:process";
import { SolverFailure } from "../../numerics/failure.ts";
import { Team } from "../../numerics/team.ts";
import { briefError, importModule } from "../../pipeline/modules.ts";
import { nameFaults } from "../../pipeline/names.ts";
import { toProblems, wordIssue } from "../../pipeline/problems.ts";
import { stageMade } from "../../pipeline/validate.ts";
import { formatPath, isMapping } from "../../schema/tree.ts";
import { InputError } from "../../schema/errors.ts";
import type { Stage, StageContext } from "../../schema/stage.ts";
import { AskedFault, Asker } from "../asking/asker.ts";
import { type SendFor, StoreDesk } from "../asking/desk.ts";
import { sha256 } from "../hash.ts";
import type { Witness } from "../reads/witness.ts";
import { decode, encode } from "../store/codec.ts";
import {
  addFacts,
  type Entry,
  isResultName,
  keyOf,
  outputsHash,
  type Product,
  withAsks,
  withReads,
} from "../store/entry.ts";
import { attempt, fileFault, stampOf } from "../store/files.ts";
import type { Store } from "../store/store.ts";
import { currentReach, isolate } from "./isolation.ts";
import { type Job, OUT_OF_MEMORY, type Outcome } from "./job.ts";

/** Files whose hash was checked, with their stamp at the time. */
const verified = new Map<string, string>();
/** A file this fresh could be written again within one tick of the clock that stamps it. */
const SETTLED_MILLISECONDS = 50;

/** The stamps of the job's sources, or the name of one that is not what the key says. */
function inspect(sources: Job["sources"]): { stamps: string; edited?: string } {
  let stamps = "";
  for (const [path, hash] of sources) {
    const stamp = stampOf(path);
    stamps += `${stamp}\n`;
    if (verified.get(path) === `${stamp} ${hash}`) continue;
    const bytes = attempt(() => Deno.readFileSync(path));
    if (!stamp || !bytes || sha256(bytes) !== hash) return { stamps, edited: basename(path) };
    const changed = Number(stamp.split(" ")[2]);
    if (Date.now() - changed > SETTLED_MILLISECONDS) verified.set(path, `${stamp} ${hash}`);
  }
  return { stamps };
}

/** The setting that a job runs in. */
export interface Workplace {
  store: Store;
  threads: number;
  progress: StageContext["progress"];
  sendFor: SendFor;
  witness: Witness;
}

interface Computed {
  product: Product;
  objects: Map<string, Uint8Array>;
  times: Pick<Entry, "seconds" | "cpuSeconds">;
}

async function compute(
  job: Job,
  { store, threads, progress }: Workplace,
  desk: StoreDesk,
): Promise<Computed> {
  const stage = await importModule<Stage>("stage", job.module);
  for (const url of Object.values(job.laws)) await import(url);
  const inputs = decode(job.manifest.inputs, {
    object: (hash) => store.object(hash),
    lawUrl: (name) => job.laws[name],
    made: (mapping) => stageMade.add(mapping),
  });
  const product: Product = { values: {}, files: {}, warnings: [] };
  const files = new Map<string, Uint8Array>();
  const asker = new Asker(desk);
  const context: StageContext = {
    threads,
    progress,
    write(name, contents) {
      if (!isResultName(name)) {
        throw new Error(`"${name}" cannot name a result file; use a plain name, like curve.csv`);
      }
      const bytes = typeof contents === "string"
        ? new TextEncoder().encode(contents)
        : new Uint8Array(contents);
      files.set(name, bytes);
    },
    warn(message) {
      if (product.warnings.length < 100 && !product.warnings.includes(message)) {
        product.warnings.push(message);
      }
    },
    ask: asker.ask,
    detailsOf: asker.detailsOf,
    reject: (message) => void (product.rejected = message),
    timing: (name, seconds) => void ((product.timings ??= {})[name] = seconds),
  };
  const [start, before] = [performance.now(), cpuUsage()];
  const returned = await asker.attend(inputs, () => stage.run(inputs, context));
  const { user, system } = cpuUsage(before);
  const seconds = (performance.now() - start - desk.waited) / 1000;
  asker.warnings().forEach(context.warn);
  for (const { name, message, isFatal } of nameFaults(files.keys())) {
    if (isFatal) throw new InputError(`its result file "${name}" ${message}`);
    context.warn(`its result file "${name}" ${message}`);
  }
  const checked = stage.outputs.safeParse(returned, { error: wordIssue });
  if (!checked.success) {
    const [{ path, kind, message }] = toProblems(checked.error.issues, returned);
    const fault = kind === "unknown" ? `is not declared; ${message}` : message;
    throw new Error(`the stage's output ${formatPath(path)} ${fault}`.replace("  ", " "));
  }
  if (!isMapping(checked.data)) throw new Error("a stage must return a mapping of named outputs");
  const { json, objects } = encode(checked.data, false);
  product.values = json as Product["values"];
  for (const [name, bytes] of files) objects.set(product.files[name] = sha256(bytes), bytes);
  return { product, objects, times: { seconds, cpuSeconds: (user + system) / 1e6 } };
}

/** An error as a job's outcome. */
export function failure(error: unknown): Extract<Outcome, { status: "failed" }> {
  const status = "failed";
  if (error instanceof InputError) {
    return { status, kind: "input", message: error.message, path: error.path };
  }
  if (error instanceof SolverFailure) return { status, kind: "solver", message: error.message };
  if (error instanceof AskedFault) return { status, message: error.message };
  const exhausted = error instanceof RangeError &&
    /alloc|memory|array (buffer )?length/i.test(error.message);
  const message = exhausted ? `${OUT_OF_MEMORY} (${error.message})` : briefError(error);
  return { status, message, transient: true };
}

/** How a job ended, and whether this process may hold code that differs from its files. */
export interface Performance {
  /** Absent if a source was touched but not changed, so that a fresh process should try again. */
  outcome?: Outcome;
  tainted: boolean;
}

function edited(name: string): Performance {
  const message = `${name} changed during the run, so nothing was stored; run again`;
  return { outcome: { status: "failed", message }, tainted: true };
}

/** The inspection that ended the last job. Just after it, it can also begin the next. */
let last = { sources: "", stamps: "", time: 0 };

/** Computes a job, and stores the result only if its code and files stayed as the key has them. */
export async function perform(job: Job, workplace: Workplace): Promise<Performance> {
  const sources = job.sources.join();
  const isFresh = (): boolean => last.sources === sources && performance.now() - last.time < 20;
  const before: ReturnType<typeof inspect> = isFresh()
    ? { stamps: last.stamps }
    : inspect(job.sources);
  if (before.edited) return edited(before.edited);
  if (last.sources === sources && last.stamps === before.stamps && !isFresh()) {
    last.time = performance.now();
  }
  const desk = new StoreDesk(job, workplace.store, workplace.sendFor);
  const reloads = isolate(job);
  workplace.witness.begin(currentReach);
  const computed = await compute(job, workplace, desk).catch(failure);
  Team.closeAll();
  const { facts: read, warning, usedFiles } = workplace.witness.end(
    job.folder,
    [...job.sources, ...desk.sources()].map(([path]) => path),
  );
  // A quick job that loaded nothing ran only code that the last inspection vouches for.
  const isVouchedFor = isFresh() && !usedFiles && !reloads;
  const after = isVouchedFor ? before : inspect(job.sources);
  const changed = after.edited ?? inspect(desk.sources()).edited;
  if (changed) return edited(changed);
  if (after.stamps !== before.stamps) return { tainted: true };
  if (!isVouchedFor) last = { sources, stamps: after.stamps, time: performance.now() };
  if ("status" in computed) return { outcome: { ...computed, read }, tainted: false };

  const { product, objects, times } = computed;
  const notes = desk.notes();
  const manifest = withReads(withAsks(job.manifest, notes.asks), read);
  if (manifest.read) notes.facts = addFacts({}, notes.facts, read);
  if (warning) product.warnings.push(warning);
  const entry: Entry = {
    format: manifest.format,
    key: notes.facts ? keyOf(manifest) : job.key,
    manifest,
    ...product,
    outputs: outputsHash(product),
    objects: [...objects.keys()],
    run: job.run,
    ...times,
    threads: workplace.threads,
    ended: new Date().toISOString(),
    ...notes,
  };
  try {
    workplace.store.commit(entry, objects);
    return { outcome: { status: "ran", key: entry.key }, tainted: false };
  } catch (error) {
    const message = `its result cannot be stored: ${fileFault(error) ?? briefError(error)}`;
    return { outcome: { status: "failed", message }, tainted: false };
  }
}
