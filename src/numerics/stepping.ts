import { SolverFailure } from "./failure.ts";

/**
 * Crosses one load step, halving it where the solver fails and growing it back afterwards.
 * @param attempt Solves from one fraction of the step to another and commits the result, or throws
 * a `SolverFailure` and leaves the committed state as it was.
 * @param place Names a fraction of the step for the error: "step 3 of 10 (time 0.25)".
 */
export function crossStep(
  attempt: (from: number, to: number) => void,
  place: (fraction: number) => string,
  maxCuts = 10,
): void {
  let reached = 0;
  let cuts = 0;
  while (reached < 1) {
    const target = reached + 2 ** -cuts;
    try {
      attempt(reached, target);
    } catch (error) {
      if (!(error instanceof SolverFailure)) throw error;
      if (++cuts <= maxCuts) continue;
      const halved = `even with the step halved ${maxCuts} times`;
      throw new SolverFailure(`no solution in ${place(reached)}, ${halved}: ${error.message}`);
    }
    reached = target;
    if (cuts > 0 && reached % 2 ** (1 - cuts) === 0) cuts--;
  }
}

/** Thrown for an increment that was solved but is too inexact, with the history left as it was. */
export class StepTooLong extends Error {}

/**
 * Crosses a step in substeps, each as `crossStep` does. `attempt` may also throw `StepTooLong`.
 * @param longest The largest fraction of the step that is worth trying next.
 */
export function crossInSubsteps(
  attempt: (from: number, to: number) => void,
  place: (fraction: number) => string,
  longest: () => number,
): void {
  for (let reached = 0; reached < 1;) {
    const start = reached;
    // Equal substeps leave no sliver at the end.
    const parts = Math.ceil((1 - start) / longest() - 1e-6);
    const end = parts > 1 ? start + (1 - start) / parts : 1;
    const at = (part: number): number => (part === 1 ? end : start + part * (end - start));
    try {
      crossStep((_, to) => {
        attempt(reached, at(to));
        reached = at(to);
      }, (part) => place(at(part)));
    } catch (error) {
      if (!(error instanceof StepTooLong)) throw error;
    }
  }
}
