/** The isotropic generalised Maxwell solid: Liu et al. (2020), equations 15 to 23. */
import { z } from "../schema/zod.ts";
import { addSpherical, deviator, trace } from "../numerics/mandel.ts";
import { InputError } from "../schema/errors.ts";
import { bulkAndShear, isotropicConstants } from "./elasticity.ts";
import { NEARLY_INCOMPRESSIBLE } from "./law.ts";
import type { Point } from "./material.ts";
import { PronySeries, type PronyTerm, pronyTerms, reducedStep, wlfShift } from "./prony.ts";

/** The parameters of a viscoelastic solid, as fields of a law's. */
export const viscoelasticParameters = {
  E: isotropicConstants.E.describe("The long-term Young's modulus."),
  nu: isotropicConstants.nu.describe("The long-term Poisson's ratio."),
  prony: pronyTerms.optional().describe(
    "Maxwell branches of Young's modulus, with the same Poisson's ratio.",
  ),
  times: z.enum(["equal", "viscous"]).optional().describe(
    "How prony's times pass to shear and bulk: unchanged (the default), which keeps E(t), or so " +
      "that each branch has one viscosity, modulus times time.",
  ),
  shear: pronyTerms.optional().describe("Maxwell branches of the shear modulus."),
  bulk: pronyTerms.optional().describe("Maxwell branches of the bulk modulus."),
  wlf: wlfShift,
};

/** Those parameters. */
export type ViscoelasticParameters = z.output<z.ZodObject<typeof viscoelasticParameters>>;

/** Refuses settings that would have no effect. */
export function requireBranches<T extends ViscoelasticParameters>(given: T): T {
  const { prony, times, shear, bulk, wlf } = given;
  if (times && !prony) throw new InputError("has no effect without prony; remove it", ["times"]);
  if (wlf && !prony && !shear && !bulk) {
    throw new InputError("has no effect without Maxwell branches; remove it", ["wlf"]);
  }
  return given;
}

/** The shear and bulk branches, those of Young's modulus converted by equations 42 and 43. */
export function branchesOf(given: ViscoelasticParameters): Record<"G" | "K", PronyTerm[]> {
  const { nu, prony = [], times, shear = [], bulk = [] } = given;
  const shares = bulkAndShear({ E: 1, nu });
  const converted = (share: number): PronyTerm[] =>
    prony.map(({ modulus, time }) => ({
      modulus: share * modulus,
      time: times === "viscous" ? time / share : time,
    }));
  return { G: [...converted(shares.G), ...shear], K: [...converted(shares.K), ...bulk] };
}

/** Young's modulus and Poisson's ratio before anything has relaxed. */
export function instantaneousConstants(given: ViscoelasticParameters): { E: number; nu: number } {
  const [longTerm, branches] = [bulkAndShear(given), branchesOf(given)];
  const [K, G] = (["K", "G"] as const).map((name) =>
    branches[name].reduce((sum, { modulus }) => sum + modulus, longTerm[name])
  );
  return { E: 9 * K * G / (3 * K + G), nu: (3 * K - 2 * G) / (6 * K + 2 * G) };
}

/** Whether the shear modulus can relax to a small part of the bulk modulus. */
export function relaxesAtConstantVolume(given: ViscoelasticParameters): boolean {
  const { K, G } = bulkAndShear(given);
  return (given.bulk ?? []).reduce((sum, { modulus }) => sum + modulus, K) >
    NEARLY_INCOMPRESSIBLE * G;
}

/** The state holds the viscoelastic strain, then the shear branches, then the bulk branches. */
export class MaxwellSolid {
  readonly stateSize: number;
  /** The bulk and shear moduli of the last `trial`'s step. */
  K = 0;
  G = 0;
  private readonly longTerm: { K: number; G: number };
  private readonly shear: PronySeries;
  private readonly bulk: PronySeries;
  private readonly increment = new Float64Array(6);

  constructor(private readonly parameters: ViscoelasticParameters) {
    const { G, K } = branchesOf(parameters);
    this.longTerm = bulkAndShear(parameters);
    this.shear = new PronySeries(G, 6, 6);
    this.bulk = new PronySeries(K, 1, 6 + this.shear.stateSize);
    this.stateSize = 6 + this.shear.stateSize + this.bulk.stateSize;
  }

  /** Sets `increment` to the deviator of the step's strain, and returns its change of volume. */
  private split(strain: Float64Array, state: Float64Array): number {
    const { increment } = this;
    for (let i = 0; i < 6; i++) increment[i] = strain[i] - state[i];
    const swelling = trace(increment);
    deviator(increment, increment);
    return swelling;
  }

  /** out = the stress at the end of the point's step, if the viscoelastic strain is then `strain`. */
  trial(out: Float64Array, strain: Float64Array, { state, dt, temperature }: Point): void {
    const { shear, bulk, longTerm, increment } = this;
    const step = reducedStep(dt, temperature, this.parameters.wlf);
    shear.begin(step);
    bulk.begin(step);
    this.G = longTerm.G + shear.modulus;
    this.K = longTerm.K + bulk.modulus;
    const swelling = this.split(strain, state);
    deviator(out, strain);
    for (let i = 0; i < 6; i++) {
      out[i] = 2 * (longTerm.G * out[i] + shear.modulus * increment[i] + shear.remainder(state, i));
    }
    addSpherical(
      out,
      longTerm.K * trace(strain) + bulk.modulus * swelling + bulk.remainder(state, 0),
    );
  }

  /** Takes a copy of the committed state through the last `trial`'s step, to `strain`. */
  advance(state: Float64Array, strain: Float64Array): void {
    this.bulk.advance(state, 0, this.split(strain, state));
    for (let i = 0; i < 6; i++) {
      this.shear.advance(state, i, this.increment[i]);
      state[i] = strain[i];
    }
  }
}
