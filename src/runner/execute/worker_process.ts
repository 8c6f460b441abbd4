/** The parent's end of a worker process. A crash there ends one task, not the run. */
import { AUDIT_VARIABLE } from "../reads/audit.ts";
import { attempt } from "../store/files.ts";
import { denoArguments } from "./deno.ts";
import { HAS_GROUPS, killTree } from "./group.ts";
import {
  type Answer,
  type Job,
  type JobListener,
  MESSAGE_MARK,
  OUT_OF_MEMORY,
  type Outcome,
  type ParentMessage,
  type WorkerMessage,
} from "./job.ts";
import { linesOf } from "./lines.ts";

/**
 * The flags with which the solvers' kernels use wide vectors. Code that V8 caches under other
 * flags is of no use to it, so such a worker would only spoil the cache for the command itself.
 */
export const WIDE_VECTORS = ["--v8-flags=--experimental-wasm-revectorize", "--no-code-cache"];

function crash({ code, signal }: Deno.CommandStatus, errors: string[]): Outcome {
  if (signal === "SIGINT") return { status: "cancelled" };
  const text = errors.join("\n");
  const message = /out of memory|OOM|allocation fail|invalid (array|table|size)/i.test(text)
    ? OUT_OF_MEMORY
    : signal === "SIGKILL"
    ? "its process was killed, most likely for lack of memory; make the problem smaller or lower --jobs"
    : `its process ended early (${signal ?? `exit status ${code}`}) ${
      errors.find((line) => /^error/.test(line)) ?? ""
    }`;
  return { status: "failed", message: message.trim(), transient: true };
}

/** One worker process. */
export class WorkerProcess {
  /** Whether it can take another job. */
  usable = true;
  /** Resolves when the process has gone. */
  readonly ended: Promise<void>;
  private readonly child: Deno.ChildProcess;
  private readonly input: WritableStreamDefaultWriter<Uint8Array>;
  private readonly errors: string[] = [];
  private readonly auditLog: string;
  private current?: { listener: JobListener; finish(outcome?: Outcome): void };
  private alive = true;
  /** Called when a job with a time limit begins, which is after the process has started up. */
  onBegun = (): void => {};

  /** @param flags More flags for Deno. */
  constructor(cache: string, flags: string[] = []) {
    const prefix = "cellwise-reads-";
    // A compute node may lack the temporary folder that the login node's environment names.
    this.auditLog = attempt(() => Deno.makeTempFileSync({ prefix })) ??
      Deno.makeTempFileSync({ prefix, dir: cache });
    this.child = new Deno.Command(Deno.execPath(), {
      args: [...denoArguments("src/runner/execute/worker.ts", flags), cache],
      env: { NO_COLOR: "1", DENO_NO_UPDATE_CHECK: "1", [AUDIT_VARIABLE]: this.auditLog },
      detached: HAS_GROUPS,
      stdin: "piped",
      stdout: "piped",
      stderr: "piped",
    }).spawn();
    this.input = this.child.stdin.getWriter();
    this.ended = this.listen();
  }

  /** Its process identifier. */
  get pid(): number {
    return this.child.pid;
  }

  private async listen(): Promise<void> {
    const readErrors = async (): Promise<void> => {
      for await (const line of linesOf(this.child.stderr)) {
        if (this.errors.length < 1000) this.errors.push(line);
      }
    };
    const readMessages = async (): Promise<void> => {
      for await (const line of linesOf(this.child.stdout)) {
        const [printed, message] = line.split(MESSAGE_MARK);
        if (printed || !message) this.current?.listener.log(printed);
        if (message) this.receive(JSON.parse(message));
      }
    };
    const drained = Promise.all([readErrors(), readMessages()]).catch(() => {});
    const status = await this.child.status;
    this.usable = this.alive = false;
    if (HAS_GROUPS) killTree(this.pid);
    attempt(() => Deno.removeSync(this.auditLog));
    // A program that has left the group may hold the pipes open for much longer.
    let timer: ReturnType<typeof setTimeout> | undefined;
    await Promise.race([drained, new Promise((resolve) => timer = setTimeout(resolve, 200))]);
    clearTimeout(timer);
    this.current?.finish(crash(status, this.errors));
  }

  private receive(message: WorkerMessage): void {
    if ("begun" in message) return this.onBegun();
    if ("progress" in message) {
      return this.current?.listener.progress(message.progress, message.note);
    }
    for (const line of this.errors.splice(0)) this.current?.listener.log(line);
    this.current?.finish(message.outcome);
    if (message.spent) this.stop();
  }

  /** Runs a job. No outcome means that it must be run again in a fresh process. */
  run(job: Job, threads: number, listener: JobListener): Promise<Outcome | undefined> {
    return this.tell({ job, threads }, listener);
  }

  /** Lets the job that stopped to ask go on, with the answers that it has not had. */
  resume(answers: Answer[], listener: JobListener): Promise<Outcome | undefined> {
    return this.tell({ answers }, listener);
  }

  private tell(message: ParentMessage, listener: JobListener): Promise<Outcome | undefined> {
    return new Promise((resolve) => {
      const finish = (outcome?: Outcome): void => {
        this.current = undefined;
        resolve(outcome);
      };
      this.current = { listener, finish };
      const line = new TextEncoder().encode(`${JSON.stringify(message)}\n`);
      // A broken pipe means that the process has died, which `listen` reports.
      this.input.write(line).catch(() => {});
    });
  }

  /** Ends the process and the programs that it started, and with them its job. */
  stop(outcome: Outcome = { status: "cancelled" }): void {
    this.usable = false;
    this.current?.finish(outcome);
    if (this.alive) killTree(this.pid);
    attempt(() => this.child.kill("SIGKILL"));
  }
}
