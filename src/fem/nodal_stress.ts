/** A structure's stress, strain and measures at its nodes, from those at its integration points. */
import type { Mesh } from "../geometry/mesh.ts";
import { withoutCauses } from "../materials/extrapolation.ts";
import { load } from "../numerics/dense.ts";
import { vonMises, WEIGHTS } from "../numerics/mandel.ts";
import { toMandel } from "../numerics/tensor.ts";
import type { Domain } from "./element_geometry.ts";
import { type NodalFields, strainOf } from "./fields.ts";
import type { Tensors } from "./point_record.ts";
import { Recovery, type Sampled } from "./recovery.ts";

/** What is known of the integration points in the accepted state. */
export interface PointSource {
  mesh: Mesh;
  domain: Domain;
  samples: Tensors;
  finite: boolean;
  /** The laws' measures at each point. */
  pointMeasures?(): Record<string, Float64Array>;
  /** Whether each region has yielded anywhere. */
  yielded?(): boolean[];
}

/** The von Mises stress in one row of a field of Mandel vectors. */
export function vonMisesAt(stress: Float64Array, row: number): number {
  load(mandel, stress, 6 * row);
  return vonMises(mandel);
}

const mandel = new Float64Array(6);
const tensor = new Float64Array(9);

/** Recovers the accepted state. */
export class NodalStress {
  readonly recovery: Recovery;
  /** The stress of the points, as Mandel vectors. */
  readonly sampled: Sampled;

  constructor(private readonly source: PointSource) {
    this.recovery = new Recovery(source.mesh, source.domain);
    this.sampled = {
      width: 6,
      read(out, point): void {
        load(tensor, source.samples.stress, 9 * point);
        toMandel(out, tensor);
      },
    };
  }

  /** The highest von Mises stress among each element's points. */
  highest(): Float64Array {
    const { count } = this.source.domain.elements;
    const { firstPoint } = this.recovery;
    const highest = new Float64Array(count);
    for (let e = 0; e < count; e++) {
      for (let point = firstPoint[e]; point < firstPoint[e + 1]; point++) {
        this.sampled.read(mandel, point);
        highest[e] = Math.max(highest[e], vonMises(mandel));
      }
    }
    return highest;
  }

  /**
   * The recovered Mandel stress, at all nodes or at those within `some` elements. Extrapolation
   * overshoots a yield surface, so a region that has yielded stays below its highest point.
   */
  stress(some?: number[]): Float64Array {
    const stress = this.recovery.recover(this.sampled, some);
    const yielded = this.source.yielded?.();
    if (!yielded?.includes(true)) return stress;
    const { regionOf } = this.source.domain.elements;
    const highest = yielded.map(() => 0);
    this.highest().forEach((level, e) =>
      highest[regionOf[e]] = Math.max(highest[regionOf[e]], level)
    );
    this.recovery.nodes.regionOf.forEach((region, row) => {
      const factor = yielded[region] ? highest[region] / vonMisesAt(stress, row) : 1;
      for (let i = 0; factor < 1 && i < 6; i++) stress[6 * row + i] *= factor;
    });
    return stress;
  }

  /** The L2 norms of the pressure, and of the gap between its recovered and raw values. */
  pressureNorms(without: Set<number>): { whole: number; gap: number } {
    const { stress } = this.source.samples;
    const pressure: Sampled = {
      width: 1,
      read: (out, point) =>
        out[0] = (stress[9 * point] + stress[9 * point + 4] + stress[9 * point + 8]) / Math.sqrt(3),
    };
    return this.recovery.norms(pressure, this.recovery.recover(pressure), without);
  }

  private strain(): Float64Array {
    const { samples, finite } = this.source;
    const read = (out: Float64Array, point: number): void => {
      load(tensor, samples.gradient, 9 * point);
      if (finite) return out.set(strainOf(tensor, true));
      toMandel(out, tensor);
      for (let i = 3; i < 6; i++) out[i] *= WEIGHTS[i];
    };
    return this.recovery.recover({ width: 6, read });
  }

  /** A measure stays within its range at the points, so that no damage exceeds 1. */
  private measure(values: Float64Array): Float64Array {
    const low = values.reduce((a, b) => Math.min(a, b));
    const high = values.reduce((a, b) => Math.max(a, b));
    return this.recovery.recover({ width: 1, read: (out, point) => out[0] = values[point] })
      .map((value) => Math.min(Math.max(value, low), high));
  }

  /** All recovered fields. */
  fields(): NodalFields {
    const stress = this.stress();
    const equivalent = new Float64Array(stress.length / 6).map((_, row) => vonMisesAt(stress, row));
    const measures = Object.entries(withoutCauses(this.source.pointMeasures?.() ?? {}))
      .map(([name, values]) => [name, this.measure(values)]);
    return {
      stress: stress.map((value, at) => value / WEIGHTS[at % 6]),
      strain: this.strain(),
      measures: { vonMises: equivalent, ...Object.fromEntries(measures) },
    };
  }
}
