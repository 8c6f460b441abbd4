/** Hardening as a function of the equivalent plastic strain p. */
import { z } from "../schema/zod.ts";
import { InputError } from "../schema/errors.ts";
import { checked, number, quantity, rows } from "../schema/fields.ts";

const stress = quantity("stress", { min: 0 });
const point = z.strictObject({ strain: number({ min: 0 }), stress });

function requireCurve(points: z.output<typeof point>[]): z.output<typeof point>[] {
  if (points[0].strain !== 0) {
    throw new InputError("must start at strain 0, since it lists plastic strain, not total", [0]);
  }
  const bad = points.findIndex((row, i) => i > 0 && row.strain <= points[i - 1].strain);
  if (bad > 0) throw new InputError("must have a larger strain than the row before it", [bad]);
  return points;
}

const saturating = z.strictObject({ stress, rate: number({ above: 0 }) });

const terms = z.strictObject({
  linear: stress.default(0).describe("H in H·p."),
  power: z.strictObject({
    coefficient: stress,
    exponent: number({ above: 0 }),
    until: number({ above: 0 }).optional().describe("The p beyond which this term is constant."),
  }).optional().describe("coefficient·p^exponent."),
  saturation: z.union([saturating, z.array(saturating).min(1)]).optional()
    .describe("stress·(1 − exp(−rate·p)), or a list of such terms."),
  table: rows(point).transform(checked(requireCurve)).optional()
    .describe("Flow stress against plastic strain, as rows or a CSV file; constant past the end."),
});

/** The terms of a hardening curve, which add up. */
export type HardeningTerms = z.output<typeof terms>;

/** A linear modulus, or any sum of linear, power, saturating and tabulated terms. */
export const hardening: z.ZodType<HardeningTerms> = z.union([
  stress.transform((linear) => ({ linear })),
  terms,
]);

/** Whether a curve has no term but the linear one. */
export function isLinear({ power, saturation, table }: HardeningTerms): boolean {
  return !power && !saturation && !table;
}

/** A curve that is zero at p = 0. */
export class HardeningCurve {
  /** The derivative at the last evaluated p. */
  slope = 0;

  private readonly saturations: z.output<typeof saturating>[];

  constructor(private readonly terms: HardeningTerms) {
    this.saturations = [terms.saturation ?? []].flat();
  }

  /** The gain in stress at `p`. */
  evaluate(p: number): number {
    const { linear, power, table } = this.terms;
    let value = linear * p;
    this.slope = linear;
    if (power?.until !== undefined && p >= power.until) {
      value += power.coefficient * power.until ** power.exponent;
    } else if (power && power.coefficient > 0) {
      value += power.coefficient * p ** power.exponent;
      this.slope += power.coefficient * power.exponent * p ** (power.exponent - 1);
    }
    for (let i = 0; i < this.saturations.length; i++) {
      const saturation = this.saturations[i];
      value -= saturation.stress * Math.expm1(-saturation.rate * p);
      this.slope += saturation.stress * saturation.rate * Math.exp(-saturation.rate * p);
    }
    if (table) {
      let low = 0;
      for (let high = table.length; high - low > 1;) {
        const middle = (low + high) >> 1;
        if (table[middle].strain <= p) low = middle;
        else high = middle;
      }
      const from = table[low];
      const to = table[Math.min(low + 1, table.length - 1)];
      const slope = to === from ? 0 : (to.stress - from.stress) / (to.strain - from.strain);
      value += from.stress - table[0].stress + slope * (p - from.strain);
      this.slope += slope;
    }
    return value;
  }
}
