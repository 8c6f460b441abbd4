/**
 * Runs every pipeline under pipelines/, whose compare stages enforce the expected values.
 * A pipeline fails if it warns of anything that it does not explain in a comment of the form
 * `# Warns "part of the message": the reason`.
 * Arguments choose pipelines by a part of their path.
 */
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { type RunDocument, runPipeline } from "../src/run_pipeline.ts";

const files = (readdirSync("pipelines", { recursive: true }) as string[])
  .filter((path) => path.endsWith(".yaml"))
  .map((path) => join("pipelines", path))
  .filter((path) => Deno.args.length === 0 || Deno.args.some((part) => path.includes(part)))
  .sort();

/** The warnings of a run that its file does not explain. */
function unexplained(
  file: string,
  { points, summaries = {}, warnings = [] }: RunDocument,
): string[] {
  const expected = [...readFileSync(file, "utf8").matchAll(/# Warns "(.+?)": \S/g)].map((
    [, part],
  ) => part);
  const ofStages = [...points.map(({ stages }) => stages), summaries].flatMap(Object.entries)
    .flatMap(([name, { warnings = [] }]) => warnings.map((text: string) => `${name}: ${text}`));
  return [...new Set([...warnings, ...ofStages])].filter((text) =>
    !expected.some((part) => text.includes(part))
  );
}

let failed = 0;
for (const file of files) {
  const start = performance.now();
  const run = await runPipeline(file);
  const { counts, errors = [] } = run;
  const warnings = unexplained(file, run);
  const status = run.status === "ok" && warnings.length > 0 ? "warned" : run.status;
  const seconds = ((performance.now() - start) / 1000).toFixed(1);
  console.log(
    `${status.padEnd(7)} ${file}: ${counts.ran} ran, ${counts.cached} cached, ${seconds} s`,
  );
  for (const error of errors) console.log(`        ${error}`);
  for (const warning of warnings) console.log(`        unexplained warning: ${warning}`);
  if (status !== "ok") failed++;
}
console.log(`${files.length - failed} passed, ${failed} failed`);
Deno.exit(failed > 0 || files.length === 0 ? 1 : 0);
