/**
 * The error of a solve's time steps, estimated without solving again. A few witnesses, which are
 * single points of its laws, follow the strains that it finds twice: in its own increments, and in
 * their halves. The laws integrate to first order, so the error is twice the gap between the two.
 */
import { maxAbs, norm } from "../numerics/dense.ts";
import { SolverFailure } from "../numerics/failure.ts";
import { Polar } from "../numerics/polar.ts";
import { crossStep, StepTooLong } from "../numerics/stepping.ts";
import { InputError } from "../schema/errors.ts";
import { createMaterial } from "./create.ts";
import {
  createPoint,
  createResponse,
  initialTangent,
  type Kinematics,
  type Material,
  type Point,
  type Response,
} from "./material.ts";
import { partsOf } from "./parts.ts";
import type { MaterialSpec } from "./spec.ts";

/** The error that substeps aim at, and that above which a solve warns, relative to the stress. */
const [TOLERANCE, TOO_LARGE] = [0.004, 0.05];

/** An error that any increment may add. */
const NEGLIGIBLE = 2e-5;

/** A stress that has fallen is followed to the tolerance down to this share of its peak. */
const FALLEN = 0.15;

/** The shortest substep as a part of its stretch, and the most substeps in one. */
const [SHORTEST, MAX_SUBSTEPS] = [2 ** -30, 3000];

/** A stretch starts with this part of itself, or with that of the whole loading if that is more. */
const FIRST = { ofStretch: 1 / 8, ofWhole: 1 / 24 };

/** How many increments keep their size after one was too long. */
const PATIENCE = 3;

/** The most laws that stand witness for one cell. */
const MAX_LAWS = 4;

/** The laws with a history that stand witness for materials. For a cell's model, its phases do. */
export async function witnessLaws(
  specs: MaterialSpec[],
  kinematics: Kinematics,
): Promise<Material[]> {
  const laws: Material[] = [];
  for (const { $validity: _, ...spec } of specs) {
    if (laws.length >= MAX_LAWS) break;
    if ("phases" in spec) {
      laws.push(...await witnessLaws(partsOf(spec.phases), kinematics));
      continue;
    }
    const law = await createMaterial(spec, { kinematics }).catch((error) => {
      // The solve reports a faulty material, with its place.
      if (!(error instanceof InputError)) throw error;
    });
    if (law && law.stateSize > 0) laws.push(law);
  }
  return laws;
}

/** The conditions at an instant. */
interface Instant {
  strain: Float64Array;
  time: number;
  temperature: number;
}

/** The size of the deviator of a Mandel or a full tensor. */
function deviatorSize(A: Float64Array): number {
  const stride = A.length === 6 ? 1 : 4;
  const trace = A[0] + A[stride] + A[2 * stride];
  return Math.sqrt(Math.max(norm(A) ** 2 - trace * trace / 3, 0));
}

const polar = new Polar();

/** One law at one place, in whole increments and in halves. */
export class Witness {
  /** Of the last trial: the gap between the two stresses, and the stress to measure it by. */
  gap = 0;
  stress = 0;

  private readonly point: Point;
  private readonly response: Response;
  private readonly states: Record<"whole" | "halves", Record<"kept" | "trial", Float64Array>>;
  private readonly start: Float64Array;
  private readonly middle: Float64Array;
  private readonly end: Float64Array;
  private readonly lastRate: Float64Array;
  private readonly wholeStress: Float64Array;
  private readonly modulus: number;
  private solvedStress = 0;
  private lost = false;

  /** @param read Writes the solve's strain or F at the place, and returns the size of its stress. */
  constructor(
    private readonly law: Material,
    private readonly read: (strain: Float64Array) => number,
  ) {
    const { state, strain } = this.point = { ...createPoint(law), needsTangent: false };
    this.response = createResponse(law);
    const pair = () => ({ kept: state.slice(), trial: state.slice() });
    this.states = { whole: pair(), halves: pair() };
    [this.start, this.middle, this.end, this.lastRate, this.wholeStress] = [0, 1, 2, 3, 4]
      .map(() => strain.slice());
    this.modulus = maxAbs(initialTangent(law));
  }

  /** Takes the end of the increment from the solve, less its rotation, which has no straight path. */
  observe(): void {
    this.solvedStress = this.read(this.end);
    if (this.end.length === 9) this.end.set(polar.of(this.end).U);
  }

  /** Keeps only the first half of the increment. */
  shorten(): void {
    const { start, end } = this;
    for (let i = 0; i < end.length; i++) end[i] = (start[i] + end[i]) / 2;
  }

  /** Puts the middle on the parabola through the increment before, if that says anything. */
  private bend(dt: number, course: Course): void {
    const { start, middle, end, lastRate } = this;
    let [bow, chord] = [0, 0];
    for (let i = 0; i < end.length; i++) {
      const change = end[i] - start[i];
      middle[i] = "lead" in course
        ? course.lead * change
        : (lastRate[i] * dt - change) * dt / (4 * (dt + course.lastDt));
      bow += middle[i] ** 2;
      chord += change ** 2;
    }
    const kept = "lead" in course || 16 * bow <= chord ? 1 : Math.sqrt(chord / bow) / 4;
    for (let i = 0; i < end.length; i++) middle[i] = (start[i] + end[i]) / 2 + kept * middle[i];
  }

  private advance(from: Instant, to: Instant, dt: number): void {
    const { point, response } = this;
    const attempt = (a: number, b: number): void => {
      for (let i = 0; i < to.strain.length; i++) {
        point.strain[i] = to.strain[i] + (1 - b) * (from.strain[i] - to.strain[i]);
      }
      point.time = to.time - (1 - b) * dt;
      point.dt = (b - a) * dt;
      point.temperature = to.temperature + (1 - b) * (from.temperature - to.temperature);
      this.law.update(point, response);
      if (!Number.isFinite(norm(response.stress))) throw new SolverFailure("no finite stress");
      point.state.set(response.state);
    };
    crossStep(attempt, () => "a witness", 6);
  }

  /** Follows the increment both ways. A law that cannot is no longer heard. */
  try({ time, dt, temperatures: [before, after] }: Increment, course: Course): void {
    this.gap = this.stress = 0;
    if (this.lost) return;
    const { point, response: { stress }, states: { whole, halves }, wholeStress } = this;
    this.bend(dt, course);
    const start = { strain: this.start, time: time - dt, temperature: before };
    const middle = { strain: this.middle, time: time - dt / 2, temperature: (before + after) / 2 };
    const end = { strain: this.end, time, temperature: after };
    try {
      point.state.set(whole.kept);
      this.advance(start, end, dt);
      whole.trial.set(point.state);
      wholeStress.set(stress);
      point.state.set(halves.kept);
      this.advance(start, middle, dt / 2);
      this.advance(middle, end, dt / 2);
      halves.trial.set(point.state);
    } catch (error) {
      if (!(error instanceof SolverFailure)) throw error;
      this.gap = NaN;
      return;
    }
    let squares = 0;
    for (let i = 0; i < stress.length; i++) squares += (stress[i] - wholeStress[i]) ** 2;
    this.gap = Math.sqrt(squares);
    const rounding = 1e-5 * this.modulus * maxAbs(this.end);
    this.stress = Math.max(deviatorSize(wholeStress), this.solvedStress, rounding);
  }

  commit(dt: number): void {
    const { start, end, lastRate, states: { whole, halves } } = this;
    this.lost ||= Number.isNaN(this.gap);
    whole.kept.set(whole.trial);
    halves.kept.set(halves.trial);
    for (let i = 0; i < end.length; i++) lastRate[i] = (end[i] - start[i]) / dt;
    start.set(end);
  }
}

/** An increment that a solve has found. */
export interface Increment {
  /** At its end. */
  time: number;
  dt: number;
  temperatures: [start: number, end: number];
  /** Whether prescribed strains jump at its start. */
  sudden?: boolean;
  /** Whether it only takes up a jump, which no shorter one would divide. */
  instant?: boolean;
}

/** How the strain runs: on from the last increment, or ahead of a straight line by this share. */
type Course = { lastDt: number } | { lead: number };

/** A part of a loading that has no corner. */
export interface Stretch {
  duration: number;
  /** Whether the solve chooses its own increments. */
  automatic: boolean;
  /** Its share of the whole loading. */
  share: number;
}

/** Follows the increments of a solve, and sizes them where the user has not. */
export class StepError {
  private stretch: Stretch = { duration: 1, automatic: false, share: 1 };
  private lastDt?: number;
  private limit = Infinity;
  private substeps = 0;
  private waiting = 0;
  /** The error and the stress after the last increment, and the largest of each so far. */
  private last = { error: 0, stress: 0 };
  private readonly peak = { error: 0, stress: 0, time: 0, automatic: false };

  /** @param refresh Brings what the witnesses read up to date with the solve. */
  constructor(private readonly witnesses: Witness[], private readonly refresh?: () => void) {}

  /** Starts a stretch. Its first increment is short, since its bend is seen only by the second. */
  begin(stretch: Stretch): void {
    this.stretch = stretch;
    this.lastDt = undefined;
    this.limit = this.first;
    this.substeps = this.waiting = 0;
  }

  /** The longest increment worth trying next. */
  get longest(): number {
    return this.controls ? this.limit : Infinity;
  }

  private get first(): number {
    const { duration, share } = this.stretch;
    return duration * Math.max(FIRST.ofStretch, FIRST.ofWhole / share);
  }

  private get controls(): boolean {
    return this.stretch.automatic && this.substeps < MAX_SUBSTEPS;
  }

  private estimate(increment: Increment): { error: number; stress: number } {
    const { lastDt, controls } = this;
    // With no increment before, a solve that can still shorten this one assumes a strong bend.
    const lead = increment.sudden ? 0.5 : controls ? 0.25 : 0;
    let [gaps, stresses] = [0, 0];
    for (const witness of this.witnesses) {
      witness.try(increment, lastDt && !increment.sudden ? { lastDt } : { lead });
      gaps += (witness.gap || 0) ** 2;
      stresses += witness.stress ** 2;
    }
    return { error: 2 * Math.sqrt(gaps), stress: Math.sqrt(stresses) };
  }

  /** Errors that fade may stay at the tolerance; those that last may grow by as much again. */
  private passes({ error, stress }: { error: number; stress: number }, dt: number): boolean {
    const { last, peak, stretch: { duration, share } } = this;
    const scale = Math.max(stress, last.stress, FALLEN * peak.stress);
    const growth = Math.max(TOLERANCE * share * dt / duration, NEGLIGIBLE);
    return error <= Math.max(TOLERANCE * scale, last.error + growth * scale) ||
      dt <= 2 * SHORTEST * duration;
  }

  /**
   * Takes in an increment that has been solved.
   * @throws StepTooLong if it is to be solved again, no longer than `longest`.
   */
  accept(increment: Increment): void {
    const { witnesses, peak } = this;
    this.refresh?.();
    for (const witness of witnesses) witness.observe();
    const found = this.estimate(increment);
    if (this.controls && !increment.instant && !this.passes(found, increment.dt)) {
      this.shorten(increment);
      throw new StepTooLong();
    }
    for (const witness of witnesses) witness.commit(increment.dt);
    [this.last, this.lastDt] = [found, increment.dt];
    peak.stress = Math.max(peak.stress, found.stress);
    if (found.error > peak.error) {
      Object.assign(peak, { error: found.error, time: increment.time, automatic: this.controls });
    }
    this.substeps++;
    if (--this.waiting > 0) return;
    this.limit = Math.min(Math.max(this.limit, 2 * increment.dt), 2 * this.first);
  }

  /** Halves the increment until the witnesses pass it, which spares the solve those trials. */
  private shorten({ time, dt, temperatures: [before, after] }: Increment): void {
    do {
      for (const witness of this.witnesses) witness.shorten();
      dt /= 2;
      time -= dt;
      after = (before + after) / 2;
    } while (!this.passes(this.estimate({ time, dt, temperatures: [before, after] }), dt));
    this.limit = dt;
    this.waiting = PATIENCE;
  }

  /** The warning, if the error has been too large. */
  doubt(): string | undefined {
    const { error, stress, time, automatic } = this.peak;
    const share = error / stress;
    if (!(share > TOO_LARGE)) return undefined;
    const found = `an error of about ${Math.round(100 * share)}% of the peak stress at time ` +
      Number(time.toPrecision(4));
    if (automatic) {
      return `even substeps leave ${found}; give steps, and raise them until it settles`;
    }
    return `the steps are too few, and leave ${found}; take at least ` +
      `${Math.ceil(100 * share)} times as many, or remove steps to have them chosen`;
  }
}
