/** How far the traces of running a user's code may reach, and so what the next task needs afresh. */

/**
 * From least to most: it leaves nothing; its modules may hold state; it may change what its whole
 * process shares; it may also start programs.
 */
const REACHES = ["nothing", "modules", "process", "programs"] as const;

/** One of `REACHES`. */
export type Reach = typeof REACHES[number];

/** The furthest of several. Undefined stands for built-in code, which keeps no state. */
export function furthest(reaches: (Reach | undefined)[]): Reach | undefined {
  return REACHES.findLast((reach) => reaches.includes(reach));
}
