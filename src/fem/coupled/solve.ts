/** Takes coupled fields through their loading, with fixed or adaptive steps. */
import { Topology, withoutStrayNodes } from "../../geometry/topology.ts";
import { SolverFailure } from "../../numerics/failure.ts";
import { crossStep } from "../../numerics/stepping.ts";
import type { Table } from "../../schema/fields.ts";
import type { StageContext } from "../../schema/stage.ts";
import type { Frame } from "../fields.ts";
import type { Physics } from "./element.ts";
import { type Integrator, restart, type Step } from "./integrators.ts";
import { appendRow, CoupledResults } from "./results.ts";
import type { CoupledSettings, CoupledSolution } from "./settings.ts";
import { type Adaptive, errorMeasure, Peaks, stepFactor } from "./step_control.ts";
import { CoupledSystem, type Snapshot } from "./system.ts";

/** What is solved, and how. */
export interface CoupledProblem {
  physics: Physics;
  integrator: Integrator;
  adaptive?: Adaptive;
  /** Without `adaptive`, these divide the steps that the user left open, and add no rows. */
  automatic?: Adaptive;
  /** Sees the fields after each requested step. */
  watch?(frame: Frame): void;
}

/** The smallest adaptive step as a part of the time reached, and the most steps that are tried. */
const [SMALLEST_STEP, MAX_ATTEMPTS] = [1e-11, 2e6];

const rounded = (time: number): number => Number(time.toPrecision(5));

class March {
  state: Snapshot;
  readonly peaks: Peaks;
  steps = 0;
  rejected = 0;
  /** Every adaptive step that was accepted. */
  readonly sizes: Table = { time: [], size: [], error: [] };
  /** The size of the next adaptive step, and the error measure of the one before. */
  private size = 0;
  private before?: number;
  /** Whether the rates of `state` do not fit the loads that follow. */
  private cornered = true;

  constructor(
    private readonly system: CoupledSystem,
    private readonly problem: CoupledProblem,
    private readonly results: CoupledResults,
  ) {
    this.state = system.rest();
    this.peaks = new Peaks(system);
  }

  private attempt(time: number): Step & { from: Snapshot } {
    const { system, state } = this;
    const from = this.cornered ? restart(system, state, time - state.time) : state;
    return { from, ...this.problem.integrator.step(system, from, time) };
  }

  private accept(step: Step, isFixed: boolean): void {
    this.peaks.add(step, isFixed);
    this.state = step.end;
    this.cornered = false;
    this.steps++;
  }

  /** Goes on to a time before which the loads have no known corner. */
  reach(end: number, name: string, isOpen: boolean): void {
    const adaptive = this.problem.adaptive ?? (isOpen ? this.problem.automatic : undefined);
    const start = this.state.time;
    this.cornered ||= this.system.loads.hasCorner(start, Math.min(end - start, this.size || start));
    if (adaptive) return this.adapt(end, adaptive);
    const timeAt = (part: number): number => (part === 1 ? end : start + part * (end - start));
    crossStep((_, to) => {
      this.rejected++;
      this.accept(this.attempt(timeAt(to)), true);
      this.rejected--;
    }, (part) => `${name} (time ${rounded(timeAt(part))})`);
  }

  private adapt(end: number, adaptive: Adaptive): void {
    if (this.cornered || this.size === 0) {
      this.size = adaptive.firstStep ?? (end - this.state.time) / 100;
      this.before = undefined;
    }
    while (this.state.time < end) {
      const left = end - this.state.time;
      // Two equal steps are better than a whole one and a sliver.
      const size = left <= this.size ? left : Math.min(this.size, left / 2);
      let cause = "the error stays above what adaptive allows; allow more";
      try {
        const step = this.attempt(size === left ? end : this.state.time + size);
        const { displacement = this.peaks.allowance } = adaptive;
        const measure = errorMeasure(this.system, step, { ...adaptive, displacement });
        const { before, problem: { integrator } } = this;
        this.size = size * stepFactor(adaptive, integrator.estimateOrder, { measure, before });
        if (measure <= 1) {
          this.before = measure;
          this.accept(step, false);
          if (this.problem.adaptive) this.results.addRow(step.end);
          appendRow(this.sizes, { time: step.end.time, size, error: measure });
        } else this.reject();
      } catch (error) {
        if (!(error instanceof SolverFailure)) throw error;
        this.size = size * adaptive.minFactor;
        this.reject();
        cause = error.message;
      }
      if (this.size > SMALLEST_STEP * end && this.steps + this.rejected < MAX_ATTEMPTS) continue;
      throw new SolverFailure(
        `no solution beyond time ${rounded(this.state.time)}, after ${this.steps} steps and with ` +
          `a step of ${size.toExponential(1)}: ${cause}`,
      );
    }
  }

  private reject(): void {
    this.rejected++;
    this.before = undefined;
  }
}

/** Runs the whole loading. `stepSizes` has rows only for adaptive steps. */
export async function solveCoupled(
  given: CoupledSettings,
  problem: CoupledProblem,
  { progress, warn }: Pick<StageContext, "progress" | "warn">,
): Promise<CoupledSolution & { stepSizes: Table }> {
  const mesh = withoutStrayNodes(given.mesh);
  const topology = new Topology(mesh);
  using system = new CoupledSystem({ ...given, mesh }, problem.physics, topology);
  const results = new CoupledResults(system, topology);
  await system.open();
  const march = new March(system, problem, results);
  const { timeline } = system.loads;
  const count = timeline.times.length;
  for (let step = 0; step < count; step++) {
    const name = `step ${step + 1} of ${count}`;
    for (const end of timeline.stops(step)) march.reach(end, name, timeline.kinds[step].automatic);
    if (!problem.adaptive) results.addRow(march.state);
    results.finish(step + 1, march.state);
    problem.watch?.(results.frame(march.state));
    progress((step + 1) / count, name);
  }
  for (const doubt of [march.peaks.doubt(problem.integrator), results.stresses.doubt()]) {
    if (doubt) warn(doubt);
  }
  const { state, steps, rejected, sizes } = march;
  return { ...results.solution(state), steps, rejected, stepSizes: sizes };
}
