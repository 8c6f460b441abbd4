/** A worker's end of a task's asks. It replies from the job's answers, and sends for those it lacks. */
import { stageMade } from "../../pipeline/validate.ts";
import { admit } from "../execute/isolation.ts";
import type { Answer, Job } from "../execute/job.ts";
import { decode } from "../store/codec.ts";
import { addFacts, type Entry } from "../store/entry.ts";
import type { Store } from "../store/store.ts";
import type { Ask } from "./ask.ts";
import type { Desk, Reply } from "./asker.ts";

/** Stops the job until the scheduler has further answers, unless the process is ended meanwhile. */
export type SendFor = (asks: Ask[]) => Promise<Answer[]>;

/** The desk of one job. */
export class StoreDesk implements Desk {
  /** How long the job has waited for answers, in milliseconds. */
  waited = 0;
  private readonly answers: Map<string, Answer>;
  private readonly used = new Set<Answer>();

  constructor(job: Job, private readonly store: Store, private readonly sendFor: SendFor) {
    this.answers = new Map(job.answers?.map((answer) => [answer.id, answer]));
  }

  put(hash: string, bytes: Uint8Array): void {
    this.store.putObject(hash, bytes);
  }

  async reply(asks: Ask[]): Promise<Reply[]> {
    const open = asks.filter(({ id }) => !this.answers.has(id));
    if (open.length > 0) {
      const start = performance.now();
      for (const answer of await this.sendFor(open)) this.answers.set(answer.id, answer);
      this.waited += performance.now() - start;
    }
    return asks.map(({ id }) => this.read(this.answers.get(id)!));
  }

  private read(answer: Answer): Reply {
    this.used.add(answer);
    admit(answer);
    const { note: { name, key, outputs: hash, failure }, seconds, cpuSeconds, laws } = answer;
    if (!key || !hash) return { failure };
    const entry = this.store.readEntry(key);
    if (typeof entry === "string" || entry.outputs !== hash) {
      throw new Error(`the result of "${name}" changed in the cache during the run; run again`);
    }
    const outputs = decode(entry.values, {
      object: (hash) => this.store.object(hash),
      lawUrl: (law) => laws[law],
      made: (mapping) => stageMade.add(mapping),
    }) as Record<string, unknown>;
    const details = { seconds, cpuSeconds, timings: entry.timings ?? {}, warnings: entry.warnings };
    return { result: { outputs, details }, failure };
  }

  /** The code of the laws that came with the answers. */
  sources(): Job["sources"] {
    return [...new Map([...this.used].flatMap(({ sources }) => sources))];
  }

  /** What the job's entry is to say of its asks. */
  notes(): Pick<Entry, "asks" | "facts"> {
    if (this.used.size === 0) return {};
    const used = [...this.used];
    return {
      asks: used.map(({ note }) => note),
      facts: addFacts({}, ...used.map(({ facts }) => facts)),
    };
  }
}
