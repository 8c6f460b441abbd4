/** Seconds on a clock that nobody sets. */
export const now = (): number => performance.now() / 1000;

/** How long Slurm may refuse everything before a run gives up. */
export const OUTAGE = 900;
