/** The size of time steps from their estimated error, after Grafenhorst et al. (2017), (99)–(102). */
import { boundsOf } from "../../geometry/topology.ts";
import { dot } from "../../numerics/dense.ts";
import type { Dimension } from "../../schema/dimension.ts";
import { number, quantity } from "../../schema/fields.ts";
import { z } from "../../schema/zod.ts";
import type { Integrator, Step } from "./integrators.ts";
import type { CoupledSystem, Snapshot } from "./system.ts";

function allowance(dimension: Dimension, absolute: number | string, relative: number) {
  return z.strictObject({
    absolute: quantity(dimension, { above: 0 }).prefault(absolute),
    relative: number({ min: 0, below: 1 }).prefault(relative),
  });
}

type Allowance = Record<"absolute" | "relative", number>;

/** The error of one fixed step, relative to the field's peak, above which a solve warns. */
const TOO_LARGE = 0.05;

/** The schema of the settings of adaptive steps. */
export const adaptiveSchema = z.strictObject({
  displacement: allowance("length", "0.01 mm", 1e-3).optional().describe(
    "The error allowed in a step, as a root mean square over the nodes. Without it, the allowance " +
      "follows the size of the displacements.",
  ),
  velocity: allowance([1, 0, -1, 0], "1 mm/s", 1e-3).optional()
    .describe("The same for velocities, which are not controlled by default."),
  temperature: allowance("temperature", 1e-2, 1e-3).prefault({ absolute: 1e-3, relative: 1e-5 })
    .describe("The same for temperatures; absolute is in kelvin."),
  internal: allowance("none", 1e-5, 1e-5).prefault({})
    .describe("The largest error allowed in any internal variable."),
  controller: z.enum(["standard", "pi"]).default("standard")
    .describe("pi also heeds the error of the step before, which smooths the sizes."),
  firstStep: quantity("time", { above: 0 }).optional().describe(
    "The size at the start and after each corner of the loads; by default 1% of the step asked for.",
  ),
  minFactor: number({ above: 0, below: 1 }).prefault(0.3).describe("The most that a step shrinks."),
  maxFactor: number({ above: 1 }).prefault(2.5).describe("The most that a step grows."),
  safety: number({ above: 0, below: 1 }).prefault(0.85).describe("A factor on each new size."),
});

/** The settings of adaptive steps. */
export type Adaptive = z.output<typeof adaptiveSchema>;

/** The settings for steps that the user left open, by the order of the integrator. */
export function automaticSteps(order: number): Adaptive {
  if (order > 1) return adaptiveSchema.parse({});
  return adaptiveSchema.parse({
    displacement: { absolute: 1e-4, relative: 5e-3 },
    temperature: { absolute: 0.02, relative: 0 },
    internal: { absolute: 1e-3, relative: 1e-2 },
  });
}

/** The root mean square of one field's part of a vector of dofs. */
function rms({ fieldOf, loads }: CoupledSystem, x: Float64Array, field: number): number {
  let [squares, count] = [0, 0];
  for (const dof of loads.map.dofOf) {
    if (fieldOf[dof] !== field) continue;
    squares += x[dof] ** 2;
    count++;
  }
  return Math.sqrt(squares / (count || 1));
}

/** The largest displacements and changes of temperature so far, and the errors of fixed steps. */
export class Peaks {
  private readonly size = [0, 0];
  private readonly error = [0, 0];
  private readonly energy = { kinetic: 0, elastic: 0 };
  private readonly extent: number;

  constructor(private readonly system: CoupledSystem) {
    this.extent = boundsOf(system.settings.mesh.coordinates).extent;
  }

  /** Takes in an accepted step, at whose end the system was last evaluated. */
  add({ end, error }: Step, isFixed: boolean): void {
    const { energy, system: { physics, hasInertia, elements } } = this;
    if (hasInertia) {
      const stored = elements.means[physics.measures.indexOf("elasticEnergy")];
      energy.kinetic = Math.max(energy.kinetic, elements.kineticEnergies.reduce((a, b) => a + b));
      energy.elastic = Math.max(energy.elastic, dot(stored, elements.volumes));
    }
    for (const field of [0, 1]) {
      this.size[field] = Math.max(this.size[field], rms(this.system, end.x, field));
      if (isFixed) {
        this.error[field] = Math.max(this.error[field], rms(this.system, error.x, field));
      }
    }
  }

  /** The share of the displacements that is vibration, judging by the energies. */
  private get vibration(): number {
    return Math.min(Math.sqrt(this.energy.kinetic / this.energy.elastic) || 0, 1);
  }

  /** The default allowance for displacements. A vibration adds up the errors of all its cycles. */
  get allowance(): Allowance {
    const share = Math.min(4e-5 / this.vibration, 1e-3);
    return { absolute: Math.max(share * this.size[0], 1e-10 * this.extent), relative: share / 2 };
  }

  /** The warning for fixed steps that do not resolve the vibration or the flow of heat. */
  doubt({ boldness = 1 }: Integrator): string | undefined {
    const { size, error, system: { settings: { thermal } } } = this;
    const shares = {
      displacements: this.vibration > 0.05 ? boldness * error[0] / size[0] : 0,
      "change of temperature": thermal === "conducting"
        ? boldness * error[1] / Math.max(size[1], 1)
        : 0,
    };
    const [name, share] = Object.entries(shares).find(([, share]) => share > TOO_LARGE) ?? [];
    return name &&
      `the steps are too few: one alone errs by about ${Math.round(100 * share!)}% of the ` +
        `${name}; take more, or remove steps to have them chosen`;
  }
}

/** The largest of the fields' errors over what is allowed: (99) and (100). */
export function errorMeasure(
  { fieldOf, inertial, loads, settings }: CoupledSystem,
  { from, error }: { from: Snapshot; error: Step["error"] },
  { displacement, velocity, temperature, internal }: Adaptive & { displacement: Allowance },
): number {
  const ratio = (allowed: Allowance, estimate: number, value: number): number =>
    Math.abs(estimate) / (allowed.absolute + allowed.relative * Math.abs(value));
  const [u, v, T]: number[][] = [[], [], []];
  for (const dof of loads.map.dofOf) {
    if (fieldOf[dof] === 0) u.push(ratio(displacement, error.x[dof], from.x[dof]));
    else T.push(ratio(temperature, error.x[dof], settings.temperature + from.x[dof]));
    if (velocity && inertial[dof]) v.push(ratio(velocity, error.v[dof], from.v[dof]));
  }
  const means = [u, v, T].map((all) =>
    Math.sqrt(all.reduce((sum, e) => sum + e * e / all.length, 0))
  );
  return error.q.reduce(
    (most, e, k) => Math.max(most, ratio(internal, e, from.q[k])),
    Math.max(...means),
  );
}

/**
 * The factor on the step after an error measure: (101), or (102) with Gustafsson's gains.
 * @param before The measure of the last accepted step, if there was no rejection since.
 */
export function stepFactor(
  { controller, minFactor, maxFactor, safety }: Adaptive,
  order: number,
  { measure, before }: { measure: number; before?: number },
): number {
  const standard = safety * measure ** (-1 / order);
  const factor = controller === "pi" && before && measure <= 1
    ? standard ** 0.3 * (before / measure) ** (0.4 / order)
    : standard;
  return Math.min(maxFactor, Math.max(minFactor, factor));
}
