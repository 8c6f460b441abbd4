/** Slurm's commands. Every value is one argument of a program, and never meets a shell. */
import type { Resources } from "../../pipeline/format.ts";
import { InvalidInput } from "../../pipeline/invalid.ts";

/**
 * Why Slurm refused. "unheard": its answer was lost, so it may have acted. "crowded": too many jobs
 * are queued. "policy": a limit that it does not name. "away": it is busy or cannot be reached.
 */
export type Refusal = "unheard" | "crowded" | "policy" | "away" | "final";

/** In Slurm's own words, from its table of errors and its reasons. The first match counts. */
const REFUSALS: [Refusal, RegExp][] = [
  [
    "unheard",
    /timed out|(send|receive|shutdown) failure|Zero Bytes|Unexpected message|Connection reset|Broken pipe|ended by SIG/i,
  ],
  ["crowded", /(Max|Grp)Submit|queue full|Unable to create job record/i],
  // The reason comes first, on a line of its own; the sentence after it is the same for all limits.
  ["final", /\b(QOS|Assoc|Max)[A-Z]\w+/],
  ["policy", /violates accounting\/QOS policy/i],
  [
    "away",
    /temporarily|try again|Unable to contact|connection (failure|refused)|standby mode|nodes are busy|not available now|Required partition not available|authentication error/i,
  ],
];

/** A command that Slurm refused. */
export class SlurmError extends Error {
  get refusal(): Refusal {
    return REFUSALS.find(([, words]) => words.test(this.message))?.[0] ?? "final";
  }
}

/**
 * Inherited settings that would hide jobs from the listing, pass for an element's own number, make
 * `sbatch` wait, or send a job, its logs or its environment elsewhere. Defaults such as an account
 * or a QOS stay.
 */
const MISLEADING =
  /^((SQUEUE|SCANCEL|SLURM_ARRAY)_|SBATCH_(ARRAY_INX|WAIT|CLUSTERS|CLUSTER_CONSTRAINT|JOB_NAME|INPUT|OUTPUT|ERROR|OPEN_MODE|EXPORT|GET_USER_ENV|REQUEUE|SIGNAL|CPUS_PER_GPU|DEBUG)$)/;

/** @param overruled More variables to leave out. */
async function slurm(command: string, args: string[], overruled?: RegExp): Promise<string> {
  const text = (bytes: Uint8Array): string => new TextDecoder().decode(bytes).trim();
  const env = Object.fromEntries(
    Object.entries(Deno.env.toObject()).filter(([name]) =>
      !MISLEADING.test(name) && !overruled?.test(name)
    ),
  );
  const { success, signal, stdout, stderr } = await new Deno.Command(command, {
    args,
    env,
    clearEnv: true,
    stdin: "null",
  }).output();
  if (success) return text(stdout);
  if (signal) throw new SlurmError(`${command} was ended by ${signal}`);
  throw new SlurmError(text(stderr).replaceAll("\n", "; ") || `${command} failed`);
}

/** A busy controller gets a few more chances. */
async function readConfig(chances = 2): Promise<string> {
  try {
    return await slurm("scontrol", ["show", "config"]);
  } catch (error) {
    if (!(error instanceof SlurmError) || error.refusal === "final" || chances === 0) throw error;
    await new Promise((resolve) => setTimeout(resolve, 5000));
    return readConfig(chances - 1);
  }
}

/** What the cluster allows. */
export interface Limits {
  /** Elements in one job array. */
  arraySize: number;
  /** Jobs of all users together. */
  jobCount: number;
}

/**
 * Reads the cluster's limits.
 * @throws InvalidInput if there is no cluster to be reached.
 */
export async function readLimits(): Promise<Limits> {
  let config: string;
  try {
    config = await readConfig();
  } catch (error) {
    const cause = error instanceof SlurmError ? error.message : "scontrol is not on the PATH";
    throw new InvalidInput([
      `--executor slurm: Slurm cannot be reached (${cause}); run this on a login node`,
    ]);
  }
  const value = (name: string, otherwise: number): number =>
    Number(new RegExp(`\\b${name}\\s*=\\s*(\\d+)`).exec(config)?.[1] ?? otherwise);
  const arraySize = Math.min(value("MaxArraySize", 1001), value("max_array_tasks", Infinity));
  return { arraySize, jobCount: value("MaxJobCount", 10_000) };
}

/** A job array to submit. */
export interface Submission {
  name: string;
  size: number;
  /** The path of each element's log, without the element's number and ".log". */
  logPrefix: string;
  resources: Resources;
  /** The script, then its arguments. */
  command: string[];
}

function megabytes(memory: string): number {
  return Math.ceil(
    parseFloat(memory) * 1024 ** "MGT".indexOf(/[MGT]/i.exec(memory)![0].toUpperCase()),
  );
}

/**
 * Submits an array, and returns its number in Slurm. One of a single element is a plain job, which
 * needs no array support.
 */
export async function submit(
  { name, size, logPrefix, resources, command }: Submission,
): Promise<string | undefined> {
  const { cores = 1, memory, time, partition, account } = resources;
  const options = {
    "job-name": name,
    "array": size > 1 ? `0-${size - 1}` : undefined,
    "output": `${logPrefix.replaceAll("%", "%%")}${size > 1 ? "%a" : "0"}.log`,
    "ntasks": 1,
    "cpus-per-task": cores,
    "mem": memory && `${megabytes(memory)}M`,
    "time": time && Math.ceil(time / 60),
    partition,
    account,
  };
  const flags = Object.entries(options).flatMap(([flag, value]) =>
    value === undefined ? [] : `--${flag}=${value}`
  );
  const overruled = memory ? /^SBATCH_MEM_PER_/ : undefined;
  const args = ["--parsable", "--no-requeue", "--export=ALL", ...flags, ...command];
  return /^(\d+)(;|$)/m.exec(await slurm("sbatch", args, overruled))?.[1];
}

/** What Slurm knows of one element of an array. */
export interface ElementState {
  id: string;
  state: string;
  reason: string;
}

const ENDED =
  /^(BOOT_FAIL|CANCELLED|COMPLETED|DEADLINE|FAILED|NODE_FAIL|OUT_OF_MEMORY|PREEMPTED|TIMEOUT)/;

/** Whether an element is queued or running. Slurm forgets a job some minutes after it ends. */
export function isAlive(element: ElementState | undefined): boolean {
  return element !== undefined && !ENDED.test(element.state);
}

/**
 * The elements of the named arrays, by "name index".
 * @param onlyMine Whether this user submitted them all, which spares Slurm listing everyone's jobs.
 */
export async function listElements(
  names: string[],
  onlyMine: boolean,
): Promise<Map<string, ElementState>> {
  const elements = new Map<string, ElementState>();
  for (let from = 0; from < names.length; from += 1000) {
    const chosen = `--name=${names.slice(from, from + 1000).join(",")}`;
    const listing = await slurm("squeue", [
      "--noheader",
      "--all",
      "--array",
      "--states=all",
      "--format=%j|%K|%i|%T|%r",
      chosen,
      ...onlyMine ? [`--user=${Deno.uid()}`] : [],
    ]);
    for (const line of listing.split("\n").filter(Boolean)) {
      const [name, index, id, state, reason] = line.trim().split("|");
      elements.set(`${name} ${Number(index) || 0}`, { id, state, reason });
    }
  }
  return elements;
}

/** Cancels an array. */
export async function cancel(name: string): Promise<void> {
  await slurm("scancel", ["--quiet", `--name=${name}`]);
}
