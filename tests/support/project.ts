// A temporary folder in which tests drive the real command line.
import assert from "node:assert/strict";
import { cpSync, existsSync, readdirSync } from "node:fs";
import { dirname, join } from "node:path";
import { PRODUCT_ROOT } from "../../src/pipeline/modules.ts";

const decode = (bytes) => new TextDecoder().decode(bytes);

/** The source of a user's stage with the input `x` and the output `y`. */
export function stageSource(
  body = "return { y: 2 * x };",
  { head = "", inputs = "", outputs = "" } = {},
) {
  return `import { defineStage, file, quantity, z } from "cellwise";
${head}
export default defineStage({
  summary: "A test stage.",
  inputs: z.object({ x: z.number(), ${inputs} }),
  outputs: z.object({ y: z.number(), ${outputs} }),
  async run({ x, ...more }, context) { ${body} },
});
`;
}

/** Stage code that notes its start in "started-X" and waits until the file "go" exists. */
export const GATE = `
  Deno.writeTextFileSync("started-" + x, Deno.pid + "\\n", { append: true });
  for (;;) try { Deno.statSync("go"); break; } catch { await new Promise((r) => setTimeout(r, 10)); }`;

/** Whether a process has ended, even if nobody has collected its status. */
export function hasEnded(pid) {
  const { stdout } = new Deno.Command("ps", { args: ["-o", "stat=", "-p", pid.trim()] })
    .outputSync();
  return /^\s*(Z|$)/.test(new TextDecoder().decode(stdout));
}

/** Stage code that starts a long program, `child`, and notes its identifier in "child-X". */
export const SLEEPER = `const child = new Deno.Command("sleep", { args: ["100"] }).spawn();
  Deno.writeTextFileSync("child-" + x, child.pid + "\\n");`;

/** Waits for something that another process does. */
export async function until(condition, what = String(condition), seconds = 60) {
  for (const end = Date.now() + 1000 * seconds; !condition();) {
    assert.ok(Date.now() < end, `gave up waiting for ${what}`);
    await new Promise((resolve) => setTimeout(resolve, 10));
  }
}

/** The status of each stage at a point. */
export function statuses(document, point = 0) {
  const { stages } = document.points[point];
  return Object.fromEntries(Object.entries(stages).map(([name, { status }]) => [name, status]));
}

/** The names of the stages that ran at the first point, sorted. */
export function ran(document) {
  return Object.entries(statuses(document)).filter(([, s]) => s === "ran").map(([name]) => name)
    .sort();
}

export class Project {
  folder = Deno.realPathSync(Deno.makeTempDirSync({ prefix: "cellwise-test-" }));
  product = PRODUCT_ROOT;
  env = {};
  #children = [];

  constructor(files = {}) {
    for (const [name, contents] of Object.entries(files)) this.write(name, contents);
  }

  path = (name) => join(this.folder, name);
  has = (name) => existsSync(this.path(name));
  read = (name) => Deno.readTextFileSync(this.path(name));
  remove = (name) => Deno.removeSync(this.path(name), { recursive: true });

  write(name, contents) {
    Deno.mkdirSync(dirname(this.path(name)), { recursive: true });
    Deno.writeFileSync(
      this.path(name),
      typeof contents === "string" ? new TextEncoder().encode(contents) : contents,
    );
  }

  /** Replaces text that must be there. */
  edit(name, from, to) {
    assert.ok(this.read(name).includes(from), `${name} has no "${from}"`);
    this.write(name, this.read(name).replace(from, to));
  }

  /** The files under a folder, as paths from the project. */
  list(folder) {
    return readdirSync(this.path(folder), { recursive: true }).map((name) => join(folder, name))
      .filter((name) => Deno.statSync(this.path(name)).isFile).sort();
  }

  /** Uses a private copy of the product, in "product/", which the test may edit. */
  copyProduct() {
    this.product = this.path("product");
    for (const part of ["src", "stages", "deno.json", "deno.lock"]) {
      cpSync(join(PRODUCT_ROOT, part), join(this.product, part), { recursive: true });
    }
  }

  /** The command line that runs the product. */
  command(...args) {
    const main = join(this.product, "src/cli/main.ts");
    return [
      Deno.execPath(),
      "run",
      "-A",
      "--config",
      join(this.product, "deno.json"),
      main,
      ...args,
    ];
  }

  /** Starts any command here. `text` grows as it prints; `done` resolves when it ends. */
  spawn([command, ...args]) {
    const options = { args, cwd: this.folder, env: { NO_COLOR: "1", ...this.env } };
    const child = new Deno.Command(command, {
      ...options,
      stdin: "null",
      stdout: "piped",
      stderr: "piped",
    }).spawn();
    const process = { child, text: "" };
    const collect = async (stream) => {
      let all = "";
      for await (const chunk of stream) {
        all += decode(chunk);
        process.text += decode(chunk);
      }
      return all;
    };
    process.done = Promise.all([child.status, collect(child.stdout), collect(child.stderr)])
      .then(([{ code }, stdout, stderr]) => {
        assert.doesNotMatch(stderr, /^\s+at .*:\d+:\d+/m, "a stack trace was printed");
        return {
          code,
          stdout,
          stderr,
          text: stdout + stderr,
          ...args.includes("--json") && stdout && JSON.parse(stdout),
        };
      });
    this.#children.push(process);
    return process;
  }

  start = (...args) => this.spawn(this.command(...args));
  cli = (...args) => this.start(...args).done;

  /** Runs study.yaml, which must succeed, and returns the JSON document. */
  async run(...args) {
    const result = await this.cli("run", "study.yaml", "--json", ...args);
    assert.equal(result.code, 0, result.stderr);
    return result;
  }

  async [Symbol.asyncDispose]() {
    for (const { child, done } of this.#children) {
      try {
        child.kill("SIGKILL");
      } catch {
        // It has ended.
      }
      await done.catch(() => {});
    }
    Deno.removeSync(this.folder, { recursive: true });
  }
}
