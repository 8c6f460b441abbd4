/** The scheduler's end of one task's asks: it turns each into a task, and the results into answers. */
import { InputError } from "../../schema/errors.ts";
import { briefError } from "../../pipeline/modules.ts";
import { type Asked, type Attempt, timeOf } from "../attempt.ts";
import type { Answer } from "../execute/job.ts";
import type { Caller, Producer, Ticket } from "../producer.ts";
import { lawsIn } from "../store/codec.ts";
import { addFacts, type Facts } from "../store/entry.ts";
import { type Ask, MAX_ASKS, TOO_MANY } from "./ask.ts";
import { faultOf } from "./facts.ts";

/** How many tasks may each be waiting for the next. */
const MAX_DEPTH = 24;

function leadsTo(from: Ticket, to: Ticket): boolean {
  const reached = new Set([from]);
  for (const ticket of reached) for (const next of ticket.waitsFor) reached.add(next);
  return reached.has(to);
}

/** The asks of one task, over all its rounds. */
export class Conversation {
  readonly answers: Answer[] = [];
  readonly asked: Asked[] = [];
  readonly facts: Facts = {};
  private readonly ids = new Set<string>();
  private readonly names = new Set<string>();

  constructor(
    private readonly producer: Producer,
    private readonly ticket: Ticket,
    private readonly caller: Caller,
  ) {}

  /** Settles a round of asks, unless the caller's `whole.fault` gets set. */
  async answer(round: Ask[]): Promise<void> {
    const { whole, trail } = this.caller;
    const asks = round.filter(({ id }) => !this.ids.has(id) && this.ids.add(id));
    if ((whole.count += asks.length) > MAX_ASKS) whole.fault ??= TOO_MANY;
    if (trail.length >= MAX_DEPTH) {
      whole.fault ??= `its asks are nested over ${MAX_DEPTH} deep, at ${round[0].uses}; ` +
        "look for a stage that asks for itself without end";
    }
    if (whole.fault) return;
    const settled = await Promise.all(asks.map((ask) => this.settle(ask, this.unique(ask.name))));
    this.ticket.waitsFor.clear();
    for (const { asked, answer } of settled) {
      this.asked.push(asked);
      this.answers.push(answer);
      addFacts(this.facts, answer.facts);
    }
  }

  private unique(given: string): string {
    let name = given;
    if (this.names.has(name)) name = `${given} #${this.names.size + 1}`;
    while (this.names.has(name)) name += "'";
    this.names.add(name);
    return name;
  }

  /** Has the task of an ask computed. `facts` gets what its key rests on, also if it has none. */
  private async obtain(ask: Ask, caller: Caller, facts: Facts): Promise<Attempt> {
    const { producer, ticket } = this;
    try {
      const wanted = await producer.inTurn(async () => {
        if (caller.whole.fault || producer.interrupted) return undefined;
        const task = await producer.tasks.makeAsked(ask, caller.node, facts);
        return { ticket: await producer.request(task, caller), inputFiles: task.inputFiles };
      });
      if (wanted && leadsTo(wanted.ticket, ticket)) {
        caller.whole.fault ??= `${ask.uses} ends up asking for itself with the same inputs, ` +
          "so it would wait for ever; break the cycle";
      } else if (wanted) {
        ticket.waitsFor.add(wanted.ticket);
        return { ...await wanted.ticket.done, inputFiles: wanted.inputFiles };
      }
      return { status: "skipped", why: "its asker was stopped" };
    } catch (error) {
      return {
        status: "failed",
        failure: error instanceof InputError
          ? { kind: "input", message: error.message, path: error.path }
          : { kind: "other", message: briefError(error) },
      };
    }
  }

  private async settle(ask: Ask, name: string): Promise<{ asked: Asked; answer: Answer }> {
    const { tasks, observer } = this.producer;
    const { node } = this.caller;
    const trail = [...this.caller.trail, name];
    const watcher = observer.asked?.(node, trail.join("/"));
    const facts: Facts = {};
    const attempt = await this.obtain(ask, { ...this.caller, trail, watcher }, facts);
    const asked = { ...attempt, name, uses: tasks.spelling(ask.uses) };
    watcher?.settled(asked);
    const { uses, key, entry, failure, inputFiles } = asked;
    // The asker may run the laws of the materials that it is handed.
    const law = lawsIn(entry?.values ?? {});
    addFacts(facts, asked.facts, await tasks.facts.gather({ law }));
    if (failure?.kind === "other") Object.assign(facts, faultOf(name));
    const note = { name, uses, key, outputs: entry?.outputs, failure, inputFiles };
    const times = { seconds: timeOf(asked), cpuSeconds: timeOf(asked, "cpuSeconds") };
    return { asked, answer: { id: ask.id, note, facts, ...times, ...await tasks.lawCode(law) } };
  }
}
