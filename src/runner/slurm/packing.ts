/** Decides how many tasks of one kind share a Slurm job. */

/** A job of short tasks should last about this long, in seconds. */
const PACK_SECONDS = 60;
/** What a task costs beyond its own computation. */
const OVERHEAD_SECONDS = 0.01;
const MAX_PACK = 1000;
/** Even very short tasks are spread over this many jobs. */
const MIN_JOBS = 4;
/** Of a kind that has never been timed, this many go first, each on its own. */
const PROBES = 4;
/** The rest follow singly once a probe has run, or has queued, this long. */
const PROBE_RUN_SECONDS = 20;
const PROBE_QUEUE_SECONDS = 120;

/** How long the tasks of one kind take. Times are in seconds on any one clock. */
export class Pace {
  private count = 0;
  private total = 0;
  private probes = 0;
  /** When to stop waiting for the probes. */
  private deadline = Infinity;

  /** @param limit The time limit of each job, if there is one. */
  constructor(private readonly limit = Infinity) {}

  /** How long a job may go on starting tasks. */
  get patience(): number {
    return Math.min(2 * PACK_SECONDS, this.limit / 2);
  }

  /** Notes that a task has begun. */
  began(now: number): void {
    this.deadline = Math.min(this.deadline, now + PROBE_RUN_SECONDS);
  }

  /** Notes that Slurm did not take some jobs, so that they may be offered again. */
  refused(jobs: number): void {
    this.probes = Math.max(0, this.probes - jobs);
  }

  /** Notes how long a task took. */
  took(seconds: number): void {
    this.count++;
    this.total += seconds;
  }

  /** The sizes of the jobs to submit now, for `waiting` tasks and room for `room` jobs. */
  packs(waiting: number, room: number, now: number): number[] {
    if (this.count === 0) {
      const probing = now < this.deadline;
      const singles = Math.min(waiting, room, probing ? PROBES - this.probes : Infinity);
      if (singles > 0) this.deadline = Math.min(this.deadline, now + PROBE_QUEUE_SECONDS);
      this.probes += singles;
      return Array(singles).fill(1);
    }
    const fitting = Math.floor(this.patience / 2 / (this.total / this.count + OVERHEAD_SECONDS));
    const size = Math.max(1, Math.min(fitting, MAX_PACK, Math.ceil(waiting / MIN_JOBS)));
    const jobs = Math.min(room, Math.ceil(waiting / size));
    return Array.from({ length: jobs }, (_, i) => Math.min(size, waiting - i * size));
  }
}
