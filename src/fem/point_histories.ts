/** Keeps the histories of a structure's integration points: all of them, and a sample. */
import { formatBytes } from "../schema/errors.ts";
import { firstPoints, pointPositions } from "./element_geometry.ts";
import type { Equilibrium } from "./equilibrium.ts";
import type { Paths, Sample } from "./paths.ts";
import type { RecordArrays } from "./point_record.ts";
import type { SolveSettings } from "./settings.ts";
import type { Structure } from "./structure.ts";

const MAX_PATH_BYTES = 1e9;

function joined(parts: Float64Array[]): Float64Array {
  const all = new Float64Array(parts.length * (parts[0]?.length ?? 0));
  parts.forEach((part, i) => all.set(part, i * part.length));
  return all;
}

/** Follows the accepted increments of a solve. */
export class PointHistories {
  private readonly time: number[] = [];
  private readonly temperature: number[] = [];
  private all?: RecordArrays[];

  constructor(
    private readonly equilibrium: Equilibrium,
    private readonly problem: { structure: Structure; settings: SolveSettings },
    private readonly warn: (message: string) => void,
  ) {
    if (problem.structure.record.points && problem.settings.fields === "all") this.all = [];
  }

  /** Adds the increment that has just been accepted. */
  add(): void {
    const { points } = this.problem.structure.record;
    if (!points) return;
    this.time.push(this.equilibrium.conditions.time);
    this.temperature.push(this.equilibrium.conditions.temperature);
    if (!this.all) return;
    this.all.push({ gradient: points.gradient.slice(), stress: points.stress.slice() });
    if (2 * points.gradient.byteLength * this.all.length <= MAX_PATH_BYTES) return;
    this.all = undefined;
    this.warn(
      `the histories of the integration points exceed ${formatBytes(MAX_PATH_BYTES)} and are not ` +
        "kept, so solve/recover cannot use this solve; take fewer steps or elements",
    );
  }

  /** The outputs of the solve that hold histories. */
  outputs(): { paths?: Paths; sample?: Sample } {
    const { all, problem: { structure: { domain, axes }, settings: { kinematics } } } = this;
    if (!all) return {};
    const first = firstPoints(domain);
    const turned = axes &&
      Array.from(domain.elements.regionOf).flatMap((region, e) =>
        Array<Float64Array>(first[e + 1] - first[e]).fill(axes[region])
      );
    const paths = {
      kinematics,
      dimension: domain.dimension,
      positions: pointPositions(domain),
      time: Float64Array.from(this.time),
      temperature: Float64Array.from(this.temperature),
      gradient: joined(all.map(({ gradient }) => gradient)),
      stress: joined(all.map(({ stress }) => stress)),
      ...turned && { axes: joined(turned) },
    };
    return { paths };
  }
}
