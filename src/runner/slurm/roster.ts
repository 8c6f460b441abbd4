/** The job arrays in the cache, and what Slurm last said of them. Slurm is asked as seldom as will do. */
import type { Store } from "../store/store.ts";
import { Batch } from "./batch.ts";
import { type ElementState, isAlive, listElements, SlurmError } from "./client.ts";
import { now, OUTAGE } from "./clock.ts";

/** Results show in the journals, so Slurm need only tell of jobs that die. In seconds. */
const [MIN_PAUSE, MAX_PAUSE] = [10, 60];

/** One run's view of the queue. */
export class Roster {
  /** By identifier. */
  readonly batches = new Map<string, Batch>();
  private states = new Map<string, ElementState>();
  private listed = new Set<Batch>();
  private listedAt = -Infinity;
  private pause = MIN_PAUSE;
  private next = Infinity;
  private failingSince?: number;

  constructor(private readonly store: Store, private readonly run: string) {}

  /** Notes a batch that has just been offered to Slurm. */
  add(batch: Batch): void {
    this.batches.set(batch.id, batch);
    this.pause = MIN_PAUSE;
    this.next = Math.min(this.next, now() + MIN_PAUSE);
  }

  /** Notes the batches that other runs have written. */
  discover(): void {
    for (const batch of Batch.others(this.store, new Set(this.batches.keys()))) {
      this.batches.set(batch.id, batch);
    }
  }

  /** Whether it is time to ask Slurm again. */
  get isDue(): boolean {
    return now() >= this.next;
  }

  /** Whether what is known of a batch is recent enough to decide on waiting for it. */
  isCurrent(batch: Batch): boolean {
    return this.listed.has(batch) && (now() - this.listedAt < MIN_PAUSE || !this.hasAlive(batch));
  }

  /**
   * Asks Slurm, and returns whether it answered.
   * @throws SlurmError once it has been failing for too long.
   */
  async refresh(): Promise<boolean> {
    if (this.failingSince !== undefined && !this.isDue) return false;
    const batches = [...this.batches.values()];
    try {
      const onlyMine = batches.every(({ run }) => run === this.run);
      this.states = await listElements(batches.map(({ name }) => name), onlyMine);
      [this.listed, this.listedAt, this.failingSince] = [new Set(batches), now(), undefined];
      return true;
    } catch (error) {
      if (error instanceof SlurmError && now() - (this.failingSince ??= now()) < OUTAGE) {
        return false;
      }
      throw error;
    } finally {
      this.next = now() + this.pause;
      this.pause = Math.min(MAX_PAUSE, 1.5 * this.pause);
    }
  }

  /** What Slurm last said of an element. */
  stateOf(batch: Batch, index: number): ElementState | undefined {
    return this.states.get(`${batch.name} ${index}`);
  }

  /** Whether an element is queued or running, for all that is known. */
  isAlive(batch: Batch, index: number): boolean {
    return !this.listed.has(batch) || isAlive(this.stateOf(batch, index));
  }

  /** Whether any element of a batch is. */
  hasAlive(batch: Batch): boolean {
    return batch.keys.some((_, index) => this.isAlive(batch, index));
  }
}
