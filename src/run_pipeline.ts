/** Runs a pipeline from a program. */
import { join } from "node:path";

/** The options of `cellwise run`. Paths are relative to the working directory. */
export interface RunOptions {
  /** Run only these stages and what they need. */
  stages?: string[];
  /** Parameters to override, by dotted name: `{ "phases.matrix.yield": 260 }`. */
  set?: Record<string, unknown>;
  /** How many threads may be busy at once; all cores by default. */
  jobs?: number;
  /** Stages to run even if they are cached. */
  force?: string[];
  out?: string;
  cache?: string;
  executor?: "local" | "slurm";
}

/** One stage at one point. "due" and "waiting" appear only in a plan. */
export interface StageResult {
  status: "ran" | "cached" | "failed" | "skipped" | "due" | "waiting";
  key?: string;
  values: Record<string, unknown>;
  /** The absolute path of each result file, by name. */
  files: Record<string, string>;
  /** Why it ran, would run or did not. */
  why?: string;
  error?: string;
  warnings?: string[];
  /** The seconds that the stage measured, by name. */
  timings?: Record<string, number>;
  /** The tasks that it asked for at any depth, each once. A "/" joins the names of nested asks. */
  asked?: (
    & { name: string; uses: string }
    & Pick<StageResult, "status" | "key" | "why" | "error" | "warnings">
  )[];
}

/** What a run gives, and `--json` prints. */
export interface RunDocument {
  status: "ok" | "failed" | "invalid" | "interrupted";
  /** The run's identifier; null if nothing was run. */
  run: string | null;
  /** Counts of the pipeline's distinct tasks. */
  counts: Record<"ran" | "cached" | "failed" | "skipped", number> & {
    due?: number;
    waiting?: number;
  };
  /** The same for the tasks that those asked for, if any. An asker may have coped with a failure. */
  asked?: RunDocument["counts"];
  /** `params` holds the swept parameters. */
  points: { params: Record<string, unknown>; stages: Record<string, StageResult> }[];
  summaries?: Record<string, StageResult>;
  errors?: string[];
  warnings?: string[];
}

/**
 * Runs a pipeline file. A failed stage or invalid input shows in `status` and `errors`.
 * Each call is a process of its own, so it sees stage and law code as it is now.
 */
export async function runPipeline(file: string, options: RunOptions = {}): Promise<RunDocument> {
  const { stages = [], set = {}, force = [], ...single } = options;
  const flags = [
    ...Object.entries(set).map(([name, value]) => `--set=${name}=${JSON.stringify(value)}`),
    ...force.map((stage) => `--force=${stage}`),
    ...Object.entries(single).flatMap(([name, value]) =>
      value === undefined ? [] : `--${name}=${value}`
    ),
  ];
  const here = import.meta.dirname!;
  const deno = [
    "run",
    "-A",
    "--quiet",
    "--config",
    join(here, "../deno.json"),
    join(here, "cli/main.ts"),
  ];
  const args = [...deno, "run", "--json", ...flags, "--", file, ...stages];
  const { stdout, stderr } = await new Deno.Command(Deno.execPath(), { args }).output();
  const text = new TextDecoder().decode(stdout);
  if (text) return JSON.parse(text);
  throw new Error(`Cellwise ended without a result: ${new TextDecoder().decode(stderr)}`);
}
