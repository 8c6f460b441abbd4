/** Keeps the histories of a structure's integration points: all of them, and a sample. */
import { formatBytes } from "../schema/errors.ts";
import { type Domain, ElementGeometry, firstPoints, pointPositions } from "./element_geometry.ts";
import type { Equilibrium } from "./equilibrium.ts";
import { MAX_SAMPLED_INCREMENTS, type Paths, type Sample } from "./paths.ts";
import type { RecordArrays } from "./point_record.ts";
import { PointSampler } from "./point_sampler.ts";
import type { SolveSettings } from "./settings.ts";
import { Strokes } from "./strokes.ts";
import type { Structure } from "./structure.ts";

const MAX_PATH_BYTES = 1e9;

function joined(parts: Float64Array[]): Float64Array {
  const all = new Float64Array(parts.length * (parts[0]?.length ?? 0));
  parts.forEach((part, i) => all.set(part, i * part.length));
  return all;
}

/** The volume and the region of each integration point. */
function pointsOf(domain: Domain): { volumes: Float64Array; regionOf: Uint32Array } {
  const first = firstPoints(domain);
  const [volumes, regionOf] = [new Float64Array(first.at(-1)!), new Uint32Array(first.at(-1)!)];
  const geometry = new ElementGeometry(domain);
  for (let e = 0; e < domain.elements.count; e++) {
    const { points, data } = geometry.select(e);
    for (let q = 0; q < points; q++) volumes[first[e] + q] = data[geometry.at(q)];
    regionOf.fill(domain.elements.regionOf[e], first[e], first[e + 1]);
  }
  return { volumes, regionOf };
}

/** What a sample is made from as the solve goes. */
interface Sampling {
  sampler: PointSampler;
  strokes: Strokes;
  work: number[];
  materialOf: Uint32Array;
  startTemperature: number;
}

/** Follows the accepted increments of a solve. */
export class PointHistories {
  private readonly time: number[] = [];
  private readonly temperature: number[] = [];
  private readonly regionOf: Uint32Array = new Uint32Array();
  private all?: RecordArrays[];
  private sampling?: Sampling;

  constructor(
    private readonly equilibrium: Equilibrium,
    private readonly problem: { structure: Structure; settings: SolveSettings },
    private readonly warn: (message: string) => void,
  ) {
    const { structure: { domain, record, sampled }, settings: { fields, kinematics } } = problem;
    if (!record.points) return;
    const { volumes, regionOf } = pointsOf(domain);
    this.regionOf = regionOf;
    if (fields === "all") this.all = [];
    if (!sampled) return;
    const materialOf = regionOf.map((region) => sampled.materialOf[region]);
    const [materials, finite] = [sampled.materials.length, kinematics === "finite"];
    this.sampling = {
      sampler: new PointSampler(
        { volumes, materialOf, materials, finite },
        this.all && MAX_PATH_BYTES / 2,
      ),
      strokes: new Strokes(equilibrium),
      work: [],
      materialOf,
      startTemperature: equilibrium.conditions.temperature,
    };
  }

  /** Adds the increment that has just been accepted. */
  add(): void {
    const { points } = this.problem.structure.record;
    if (!points) return;
    this.time.push(this.equilibrium.conditions.time);
    this.temperature.push(this.equilibrium.conditions.temperature);
    if (this.time.length > MAX_SAMPLED_INCREMENTS) this.sampling = undefined;
    this.sampling?.work.push(this.sampling.sampler.add(points));
    this.sampling?.strokes.add();
    if (!this.all) return;
    this.all.push({ gradient: points.gradient.slice(), stress: points.stress.slice() });
    if (2 * points.gradient.byteLength * this.all.length <= MAX_PATH_BYTES) return;
    this.all = undefined;
    this.warn(
      `the histories of the integration points exceed ${formatBytes(MAX_PATH_BYTES)} and are not ` +
        "all kept, so solve/recover cannot take at, nor train/paths this solve; take fewer steps or elements",
    );
  }

  /** The histories of some points, given their gradients and stresses. */
  private paths(points: number[], { gradient, stress }: RecordArrays): Paths {
    const { structure: { domain, axes, sampled }, settings: { kinematics } } = this.problem;
    const positions = pointPositions(domain);
    const grading = sampled?.grading;
    return {
      kinematics,
      dimension: domain.dimension,
      positions: joined(points.map((point) => positions.subarray(3 * point, 3 * point + 3))),
      time: Float64Array.from(this.time),
      temperature: Float64Array.from(this.temperature),
      gradient,
      stress,
      ...axes && { axes: joined(points.map((point) => axes[this.regionOf[point]])) },
      ...grading && { grading: Float64Array.from(points, (point) => grading[point]) },
    };
  }

  private sample({ sampler, strokes, work, materialOf, startTemperature }: Sampling): Sample {
    const { materials, relaxed } = this.problem.structure.sampled!;
    const { kept, ...histories } = sampler.finish();
    const peaks = (scores: Float64Array): Float64Array => {
      const highest = new Float64Array(materials.length);
      materialOf.forEach((m, point) => highest[m] = Math.max(highest[m], scores[point]));
      return highest;
    };
    return {
      ...this.paths(kept.map(({ point }) => point), histories),
      materials,
      relaxed,
      materialOf: Uint32Array.from(kept, ({ point }) => materialOf[point]),
      volumes: Float64Array.from(kept, ({ volume }) => volume),
      peakStress: peaks(sampler.scores.stress),
      peakStrain: peaks(sampler.scores.strain),
      startTemperature,
      stroke: Float64Array.from(strokes.stroke),
      alignment: Float64Array.from(strokes.alignment),
      work: Float64Array.from(work),
    };
  }

  /** The outputs of the solve that hold histories. */
  outputs(): { paths?: Paths; sample?: Sample } {
    const { all, sampling } = this;
    const paths = all && this.paths([...this.regionOf.keys()], {
      gradient: joined(all.map(({ gradient }) => gradient)),
      stress: joined(all.map(({ stress }) => stress)),
    });
    return { ...paths && { paths }, ...sampling && { sample: this.sample(sampling) } };
  }
}
