/** One-step methods for coupled fields. Equations are those of Grafenhorst et al. (2017). */
import { addScaled } from "../../numerics/dense.ts";
import type { CoupledSystem, Snapshot } from "./system.ts";

/** The end of a step, and the embedded estimate of its error in dofs, rates and internal variables. */
export interface Step {
  end: Snapshot;
  error: Pick<Snapshot, "x" | "v" | "q">;
}

/** A method. After a step, the system was last evaluated at its end. */
export interface Integrator {
  /** The power of the step with which the estimate falls. */
  estimateOrder: number;
  /** About how many times smaller the estimate is than those of other methods of its order. */
  boldness?: number;
  step(system: CoupledSystem, from: Snapshot, time: number): Step;
}

type Term = [weight: number, vector: Float64Array];

function sum(...terms: Term[]): Float64Array {
  const out = new Float64Array(terms[0][1].length);
  for (const [weight, vector] of terms) addScaled(out, weight, vector);
  return out;
}

/** A stiffly accurate, diagonally implicit Runge–Kutta method: its last row is b. */
interface Tableau {
  /** An explicit first stage is the row [0]. */
  rows: number[][];
  /** b̂ − b, for the rates at the start and then those of each stage. */
  estimate: number[];
  estimateOrder: number;
  boldness?: number;
  /** Whether the internal variables take one backward Euler step instead. */
  eulerInside?: boolean;
}

function rungeKutta({ rows, estimate, estimateOrder, boldness, eulerInside }: Tableau): Integrator {
  return {
    estimateOrder,
    boldness,
    step(system, from, end) {
      const dt = end - from.time;
      const stages: Snapshot[] = [];
      for (const row of rows) {
        const h = dt * row.at(-1)!;
        if (h === 0) {
          stages.push(from);
          continue;
        }
        // The starting values (32).
        const start = (value: "x" | "v" | "q", rate: "v" | "a" | "r"): Float64Array =>
          sum([1, from[value]], ...stages.map((stage, j): Term => [dt * row[j], stage[rate]]));
        const [x, v] = [start("x", "v"), start("v", "a")];
        const time = row === rows.at(-1) ? end : from.time + dt * row.reduce((c, a) => c + a);
        const last = stages.at(-1) ?? from;
        stages.push(system.solve({
          time,
          side: -dt,
          h,
          x,
          h2: h * h,
          u: sum([1, x], [h, v]),
          v,
          ...eulerInside ? { hq: dt, q: from.q } : { hq: h, q: start("q", "r") },
          guess: system.loads.prescribe(sum([1, last.x], [time - last.time, last.v]), time),
        }));
      }
      const error = (rate: "v" | "a" | "r"): Float64Array =>
        // (97)
        sum(...[from, ...stages].map((stage, i): Term => [dt * estimate[i], stage[rate]]));
      return { end: stages.at(-1)!, error: { x: error("v"), v: error("a"), q: error("r") } };
    },
  };
}

/** The parameters (36) for a spectral radius at infinite frequency. */
export function alphaParameters(
  rho: number,
): Record<"alphaF" | "alphaM" | "gamma" | "beta", number> {
  const [alphaF, alphaM] = [1 / (1 + rho), (2 - rho) / (1 + rho)];
  return { alphaF, alphaM, gamma: 0.5 + alphaM - alphaF, beta: (1 + alphaM - alphaF) ** 2 / 4 };
}

/** One stage inside the step, which solves (44), (51) and (52). */
function generalizedAlpha(rho: number): Integrator {
  const { alphaF, alphaM, gamma, beta } = alphaParameters(rho);
  return {
    estimateOrder: 2,
    step(system, from, time) {
      const { x, v, a, q, r } = from;
      const dt = time - from.time;
      const h = alphaF * gamma * dt / alphaM;
      const h2 = alphaF * beta * dt * dt / alphaM;
      const lead = alphaF * dt - h;
      const ahead = system.loads.prescribe(sum([1, x], [dt, v]), time);
      const middle = system.solve({
        time: from.time + alphaF * dt,
        side: -dt,
        h,
        x: sum([1, x], [lead, v]), // (50)
        h2,
        u: sum([1, x], [alphaF * dt, v], [alphaF * dt * dt / 2 - h2, a]),
        v: sum([1, v], [lead, a]),
        hq: h,
        q: sum([1, q], [lead, r]), // (53)
        guess: sum([1 - alphaF, x], [alphaF, ahead]),
      });
      const beyond = (name: Exclude<keyof Snapshot, "time">, alpha: number): Float64Array =>
        sum([1 / alpha, middle[name]], [1 - 1 / alpha, from[name]]); // (37), (45)
      const velocity = beyond("v", alphaF);
      const end = {
        time,
        x: system.loads.prescribe(beyond("x", alphaF), time),
        v: beyond("v", alphaM).map((rate, dof) => (system.inertial[dof] ? velocity[dof] : rate)),
        a: beyond("a", alphaM),
        q: beyond("q", alphaF),
        r: beyond("r", alphaM),
      };
      if (system.hasInertia) system.loads.accelerate(end.a, time, -dt);
      system.observe(end);
      const error = (value: "x" | "v" | "q", rate: "v" | "a" | "r"): Float64Array =>
        sum([1, from[value]], [dt, end[rate]], [-1, end[value]]); // (98)
      return { end, error: { x: error("x", "v"), v: error("v", "a"), q: error("q", "r") } };
    },
  };
}

const ELLSIEPEN = 1 - Math.SQRT1_2;
const ELLSIEPEN_GAP = 2 - 5 * Math.SQRT2 / 4 - ELLSIEPEN;

/** Alexander's third-order method: g is a root of 6g³ − 18g² + 9g − 1. */
const G = 0.43586652150845899942;
const B = [(16 * G - 6 * G * G - 1) / 4, (6 * G * G - 20 * G + 5) / 4, G];
/** The second weight of the second-order method on its first two stages. */
const CASH = (1 - 2 * G) / (1 - G);

const trapezoidal = { rows: [[0], [0.5, 0.5]], estimate: [0, -0.5, 0.5], estimateOrder: 2 };

const TABLEAUS = {
  "backward-euler": { rows: [[1]], estimate: [0.5, -0.5], estimateOrder: 2 },
  trapezoidal,
  "trapezoidal-euler": { ...trapezoidal, eulerInside: true },
  "ellsiepen": {
    rows: [[ELLSIEPEN], [1 - ELLSIEPEN, ELLSIEPEN]],
    estimate: [0, -ELLSIEPEN_GAP, ELLSIEPEN_GAP],
    boldness: 4,
    estimateOrder: 2,
  },
  "cash": {
    rows: [[G], [(1 - G) / 2, G], B],
    estimate: [0, 1 - CASH - B[0], CASH - B[1], -G],
    estimateOrder: 3,
  },
} satisfies Record<string, Tableau>;

/** The methods of the paper's Table 5. */
export type IntegratorName = keyof typeof TABLEAUS | "generalized-alpha";

/** The method of a name. */
export function createIntegrator(name: IntegratorName, spectralRadius = 0.8): Integrator {
  return name === "generalized-alpha"
    ? generalizedAlpha(spectralRadius)
    : rungeKutta(TABLEAUS[name]);
}

/** The length of each of the two steps of `restart`, as a part of the step that follows. */
const RESTART = 1e-3;

/**
 * Finds rates that fit the loads after a corner, by two very short backward Euler steps. The first
 * takes up any jump, so that the second sees only the slopes.
 */
export function restart(system: CoupledSystem, from: Snapshot, dt: number): Snapshot {
  const h = RESTART * dt;
  return [1, 2].reduce(({ x, v, q }, count) => {
    const time = from.time + count * h;
    const u = sum([1, x], [h, v]);
    const guess = system.loads.prescribe(
      u.map((ahead, dof) => system.inertial[dof] ? ahead : x[dof]),
      time,
    );
    return system.solve({ time, side: dt, h, x, h2: h * h, u, v, hq: h, q, guess });
  }, from);
}
