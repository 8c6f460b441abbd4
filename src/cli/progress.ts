/** Shows a run as it goes: a live display on a terminal, plain lines in a pipe. */
import type { Study, TaskNode } from "../pipeline/study.ts";
import { timeOf, wordFailure } from "../runner/attempt.ts";
import type { AskWatcher } from "../runner/producer.ts";
import { formatSeconds, nodeName } from "../runner/results/wording.ts";
import type { Observer, TaskResult } from "../runner/scheduler.ts";
import { attempt } from "../runner/store/files.ts";
import { inert, type Output, write } from "./output.ts";

/** A larger study gets a line only for what is new. */
const MAX_LISTED_NODES = 100;
const MAX_LISTED_ASKS = 100;
const MAX_REASONS_PER_STAGE = 3;
const MAX_ERRORS = 20;
const MAX_LIVE_LINES = 6;

interface Running {
  since: number;
  fraction: number;
  note?: string;
  /** How many tasks have been asked for on its behalf, and how many of those are settled. */
  asks?: { made: number; settled: number };
}

interface StageTally {
  left: number;
  settled: number;
  /** The time spent on the settled nodes, in seconds. */
  spent: number;
  reasons: Set<string>;
}

function noteOf({ asks, note }: Running): string | undefined {
  const isWaiting = asks && asks.settled < asks.made;
  return isWaiting ? `${asks.settled} of ${asks.made} asked tasks done` : note;
}

function bar(fraction: number): string {
  const filled = Math.round(20 * fraction);
  return `${"█".repeat(filled)}${"░".repeat(20 - filled)}`;
}

/** The progress of one run. */
export class Progress implements Observer, Disposable {
  private readonly running = new Map<TaskNode, Running>();
  private readonly runningAsked = new Map<string, Running>();
  private readonly tallies = new Map<string, StageTally>();
  private readonly said = new Set<string>();
  private readonly live: boolean;
  private readonly listed: boolean;
  private readonly timer: ReturnType<typeof setInterval>;
  private done = 0;
  private errors = 0;
  private listedAsks = 0;
  private drawn = 0;

  constructor(private readonly study: Study, private readonly output: Output) {
    for (const { stage: { name } } of study.nodes) {
      if (!this.tallies.has(name)) {
        this.tallies.set(name, { left: 0, settled: 0, spent: 0, reasons: new Set() });
      }
      this.tallies.get(name)!.left++;
    }
    this.live = output.stream.isTerminal() && Deno.env.get("TERM") !== "dumb";
    this.listed = study.nodes.length <= MAX_LISTED_NODES;
    this.timer = this.live
      ? setInterval(() => this.draw(), 100)
      : setInterval(() => this.report(), 5000);
  }

  private line(text: string, isComplaint = false): void {
    this.erase();
    if (isComplaint) this.output.complain(text);
    else this.output.say(text);
  }

  private complainOnce(text: string, suffix = ""): void {
    if (this.said.has(text)) return;
    this.said.add(text);
    if (++this.errors <= MAX_ERRORS) this.line(text + suffix, true);
    else if (this.errors === MAX_ERRORS + 1) {
      this.line("(more errors and warnings: see --json)", true);
    }
  }

  started(node: TaskNode, why: string): void {
    this.running.set(node, { since: performance.now(), fraction: 0 });
    const { reasons } = this.tallies.get(node.stage.name)!;
    const isNew = !reasons.has(why) && reasons.size < MAX_REASONS_PER_STAGE && reasons.add(why);
    if (this.listed || isNew) this.line(`${nodeName(node)}: ${why}`);
  }

  progress(node: TaskNode, fraction: number, note?: string): void {
    const running = this.running.get(node);
    if (running) Object.assign(running, { fraction, note });
    else if (note && !this.said.has(node.stage.name + note)) {
      this.said.add(node.stage.name + note);
      this.line(`${nodeName(node)}: ${note}`);
    }
  }

  log(node: TaskNode, text: string): void {
    this.line(`${nodeName(node)} | ${text}`, true);
  }

  asked(node: TaskNode, ask: string): AskWatcher {
    const name = `${nodeName(node)}/${ask}`;
    const asker = this.running.get(node);
    const asks = asker && (asker.asks ??= { made: 0, settled: 0 });
    if (asks) asks.made++;
    let listed = false;
    return {
      started: (why) => {
        this.runningAsked.set(name, { since: performance.now(), fraction: 0 });
        listed = this.listed && this.listedAsks++ < MAX_LISTED_ASKS;
        if (listed) this.line(`${name}: ${why}`);
      },
      progress: (fraction, note) => {
        Object.assign(this.runningAsked.get(name) ?? {}, { fraction, note });
      },
      log: (text) => this.line(`${name} | ${text}`, true),
      settled: (result) => {
        this.runningAsked.delete(name);
        if (asks) asks.settled++;
        const time = result.status === "ran" ? ` in ${formatSeconds(timeOf(result))}` : "";
        const cause = result.failure ? `: ${wordFailure(result.failure)}` : "";
        if (!listed || result.status === "skipped") return;
        this.line(`${name}: ${result.status}${time}${cause}`);
      },
    };
  }

  settled(node: TaskNode, result: TaskResult): void {
    const { status, entry, error, why, node: first } = result;
    const tally = this.tallies.get(node.stage.name)!;
    const since = this.running.get(node)?.since;
    this.running.delete(node);
    this.done++;
    tally.left--;
    if (since !== undefined) {
      tally.settled++;
      tally.spent += (performance.now() - since) / 1000;
    }
    if (first !== node && first.stage === node.stage) return;
    if (this.listed && why !== "interrupted") {
      const detail = status === "ran"
        ? ` in ${formatSeconds(timeOf(result))}`
        : status === "skipped"
        ? `, ${why}`
        : "";
      this.line(`${nodeName(node)}: ${status}${detail}`);
    }
    for (const warning of entry?.warnings ?? []) {
      this.complainOnce(`warning: ${node.stage.name}: ${warning}`);
    }
    if (error) this.complainOnce(error, node.label && ` (at ${node.label})`);
  }

  /** The seconds left, from each stage's mean time so far and the running tasks' own progress. */
  private remaining(): number | undefined {
    let work = 0;
    let longest = 0;
    const guesses = new Map<string, number>();
    const underway = new Map<string, number>();
    for (const [{ stage: { name } }, { since, fraction }] of this.running) {
      const { settled, spent } = this.tallies.get(name)!;
      const elapsed = (performance.now() - since) / 1000;
      const total = fraction > 0.02
        ? elapsed / fraction
        : settled > 0
        ? spent / settled
        : undefined;
      if (total === undefined) return undefined;
      guesses.set(name, total);
      underway.set(name, (underway.get(name) ?? 0) + 1);
      work += Math.max(0, total - elapsed);
      longest = Math.max(longest, total - elapsed);
    }
    for (const [name, { left, settled, spent }] of this.tallies) {
      work += (left - (underway.get(name) ?? 0)) *
        (settled > 0 ? spent / settled : guesses.get(name) ?? 0);
    }
    return this.running.size > 0 ? Math.max(longest, work / this.running.size) : undefined;
  }

  private overall(): string {
    const seconds = this.remaining();
    const left = seconds === undefined ? "" : `, about ${formatSeconds(Math.max(1, seconds))} left`;
    return `${this.done} of ${this.study.nodes.length} done${left}`;
  }

  private report(): void {
    const tasks = [...this.running].slice(0, 3).map(([{ stage }, running]) => {
      const share = running.fraction > 0 ? `${Math.round(100 * running.fraction)}%` : "running";
      return `${stage.name} ${noteOf(running) ?? share}`;
    });
    this.line([this.overall(), ...tasks].join("; "));
  }

  private draw(): void {
    const width = attempt(() => Deno.consoleSize().columns) || 80;
    const named = [...this.running].slice(0, MAX_LIVE_LINES)
      .map(([node, running]) => [nodeName(node), running] as const);
    const lines = [...named, ...this.runningAsked].slice(0, MAX_LIVE_LINES).map(
      ([name, running]) => {
        const elapsed = formatSeconds((performance.now() - running.since) / 1000);
        const note = noteOf(running);
        return `${bar(running.fraction)} ${name}, ${elapsed}${note ? `, ${note}` : ""}`;
      },
    );
    lines.push(`${bar(this.done / this.study.nodes.length)} ${this.overall()}`);
    const text = lines.map((line) => `${inert(line).replaceAll("\n", " ").slice(0, width - 1)}\n`)
      .join("");
    this.erase();
    write(this.output.stream, text);
    this.drawn = lines.length;
  }

  private erase(): void {
    if (this.drawn > 0) write(this.output.stream, `\x1b[${this.drawn}A\x1b[J`);
    this.drawn = 0;
  }

  [Symbol.dispose](): void {
    clearInterval(this.timer);
    this.erase();
  }
}
