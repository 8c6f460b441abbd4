/** The stress at watched places, the peak, and how far the mesh lets one trust them. */
import { boundsOf, type Topology } from "../geometry/topology.ts";
import { addScaled, dot, norm } from "../numerics/dense.ts";
import { COMPONENTS, stressToVoigt, vonMises } from "../numerics/mandel.ts";
import type { Table } from "../schema/fields.ts";
import { describePoint } from "./element_geometry.ts";
import type { Weaknesses } from "./integration.ts";
import type { Loads, Place } from "./loads.ts";
import { falseShear, hourglassWork, lockingWarning, type Symptoms } from "./locking.ts";
import { NodalStress, type PointSource, vonMisesAt } from "./nodal_stress.ts";
import type { Stresses } from "./settings.ts";
import { quadraticShape } from "./shape_functions.ts";
import { elementsAt, isNearSingularity } from "./singular.ts";
import { placeName } from "./supports.ts";

/** Gaps between recovered and raw stress that earn a warning: of the deviator over the mesh, and at one place. */
const DOUBTFUL = { mesh: 0.25, place: 0.08 };

/** A stress counts as real once its force on a cross-section is this many times the rounding. */
const ABOVE_ROUNDING = 1e4;

/** A structure in the course of its solve. */
export interface Solved extends PointSource {
  topology: Topology;
  loads: Loads;
  /** The out-of-balance force that rounding alone may cause. */
  rounding(): number;
  /** The internal forces and the displacements, by dof. */
  dofs?: Record<"forces" | "u", Float64Array>;
  measures(): Record<string, Float64Array>;
  weaknesses?: Weaknesses;
  /** Whether the mesh is that of a cell, on which the user cannot choose where to refine. */
  isResolved?: boolean;
}

/** A watched place. */
interface Gauge {
  name: string;
  /** The elements at its nodes. */
  elements: number[];
  /** The rows of the recovered field with their shares; of a list of rows, the highest counts. */
  parts: { rows: number[]; share: number }[];
}

/** A node, and the largest gap between recovered and raw stress in the elements there. */
interface Spot {
  node: number;
  gap: number;
}

/** The step with the highest stress so far. */
interface Worst {
  /** Its highest von Mises stress at an integration point. */
  level: number;
  time: number;
  row: number;
  stress: Float64Array;
  meshError: number;
  symptoms: Symptoms;
  peak: Spot;
  watched: (Spot & { name: string })[];
}

const percent = (share: number): string => `${Math.round(100 * share)}%`;

/** Follows a solve, step by step. */
export class StressReport {
  readonly nodal: NodalStress;
  private readonly gauges: Gauge[];
  private readonly crossSection: number;
  /** The elements at loads and supports on points or lines, where the norm has no limit. */
  private readonly pierced: Set<number>;
  private worst?: Worst;

  /** Adds columns to the history's `table`, which must hold only the unloaded state. */
  constructor(
    private readonly source: Solved,
    watch: string[][],
    private readonly table: Table,
  ) {
    this.nodal = new NodalStress(source);
    const volume = this.nodal.recovery.volumes.reduce((a, b) => a + b);
    this.crossSection = volume / boundsOf(source.mesh.coordinates).extent;
    const points = source.loads.loads.flatMap(({ place }) =>
      place?.surface.length === 0 && source.mesh.dimension > 1 ? [...place.shares.keys()] : []
    );
    this.pierced = new Set(elementsAt(source.topology, points));
    const names = watch.map(placeName);
    this.gauges = source.loads.places.filter(({ name }) => names.includes(name))
      .map((place) => this.gauge(place));
    for (const { name } of this.gauges) for (const ij of COMPONENTS) table[`${name}.s${ij}`] = [0];
  }

  private rowOf(element: number, node: number): number {
    const { topology } = this.source;
    const at = topology.elements.start[element] + topology.nodesOf(element).indexOf(node);
    return this.nodal.recovery.nodes.rows[at];
  }

  private gauge({ name, surface, area, shares }: Place): Gauge {
    const { topology } = this.source;
    const parts = surface.length > 0
      ? surface.flatMap((patch) =>
        patch.areas().map((part, a) => ({
          rows: [this.rowOf(patch.element, patch.nodes[a])],
          share: part / area,
        }))
      )
      : [...shares].map(([node, share]) => ({
        rows: [...new Set(elementsAt(topology, [node]).map((e) => this.rowOf(e, node)))],
        share,
      }));
    return { name, elements: elementsAt(topology, shares.keys()), parts };
  }

  /** Takes the accepted state at the end of a step. */
  addRow(time: number): void {
    const { nodal, gauges, table } = this;
    const levels = nodal.highest();
    const level = levels.reduce((a, b) => Math.max(a, b));
    const isWorst = level >= (1 - 1e-6) * (this.worst?.level ?? 0);
    if (!isWorst && gauges.length === 0) return;
    const some = isWorst ? undefined : [...new Set(gauges.flatMap(({ elements }) => elements))];
    const stress = nodal.stress(some);
    for (const { name, parts } of gauges) {
      const mean = new Float64Array(6);
      for (const { rows, share } of parts) {
        const row = highestRow(stress, rows);
        addScaled(mean, share, stress.subarray(6 * row, 6 * row + 6));
      }
      stressToVoigt(mean).forEach((value, i) => table[`${name}.s${COMPONENTS[i]}`].push(value));
    }
    if (isWorst) this.worst = this.examine(stress, levels, time);
  }

  private examine(stress: Float64Array, levels: Float64Array, time: number): Worst {
    const { nodal, gauges } = this;
    const level = levels.reduce((a, b) => Math.max(a, b));
    const { nodeOf, regionOf } = nodal.recovery.nodes;
    const row = this.peakRow(stress, levels);
    // Free expansion leaves only noise, and where a region has yielded its law bounds the stress.
    const noise = ABOVE_ROUNDING * this.source.rounding();
    const isReal = level * this.crossSection > noise;
    const yielded = this.source.yielded?.();
    const spot = (row: number): Spot => ({
      node: nodeOf[row],
      gap: isReal && !yielded?.[regionOf[row]] ? this.gapAround(stress, row) : 0,
    });
    const { whole, gap } = nodal.recovery.norms(nodal.sampled, stress, this.pierced);
    const { dofs, weaknesses = {} } = this.source;
    const isStressed = isReal && whole > 0;
    const pressure = nodal.pressureNorms(this.pierced);
    const shear = Math.sqrt(Math.max(whole ** 2 - pressure.whole ** 2, 1e-4 * whole ** 2));
    const symptoms = {
      volume: isStressed ? pressure.gap / whole : 0,
      confined: isStressed ? pressure.gap / shear : 0,
      bending: isStressed && weaknesses.bending ? falseShear(this.source, nodal) : 0,
      hourglass: dofs && weaknesses.hourglass && norm(dofs.forces) > noise
        ? hourglassWork(this.source, nodal, dot(dofs.forces, dofs.u))
        : 0,
    };
    return {
      level,
      time,
      row,
      stress: stress.slice(6 * row, 6 * row + 6),
      meshError: isStressed ? gap / whole : 0,
      symptoms,
      peak: spot(row),
      watched: gauges.filter(({ parts }) => parts.length === 1)
        .map(({ name, parts }) => ({ name, ...spot(highestRow(stress, parts[0].rows)) })),
    };
  }

  /** Of rows that share the highest stress, as on a yield surface, that amid the highest elements. */
  private peakRow(stress: Float64Array, levels: Float64Array): number {
    const { nodeOf } = this.nodal.recovery.nodes;
    const highest = vonMisesAt(stress, highestRow(stress, nodeOf.keys()));
    let [best, bestLevel] = [0, -1];
    for (let row = 0; row < nodeOf.length; row++) {
      if (vonMisesAt(stress, row) < (1 - 1e-12) * highest) continue;
      const around = elementsAt(this.source.topology, [nodeOf[row]]);
      const level = around.reduce((sum, element) => sum + levels[element], 0) / around.length;
      if (level > bestLevel) [best, bestLevel] = [row, level];
    }
    return best;
  }

  /** A node on the surface may have one element, and so no gap of its own: its neighbours count. */
  private gapAround(stress: Float64Array, row: number): number {
    const { recovery, sampled } = this.nodal;
    const { topology } = this.source;
    const { start, regionOf } = topology.elements;
    const [node, region] = [recovery.nodes.nodeOf[row], recovery.nodes.regionOf[row]];
    let gap = 0;
    for (const element of elementsAt(topology, [node])) {
      if (regionOf[element] !== region) continue;
      const own = recovery.extrapolate(element, sampled);
      recovery.nodes.rows.subarray(start[element], start[element + 1]).forEach((other, a) => {
        const difference = COMPONENTS.map((_, i) => own[6 * a + i] - stress[6 * other + i]);
        gap = Math.max(gap, vonMises(difference));
      });
    }
    return gap;
  }

  /** The outputs. */
  outputs(): Stresses {
    const { table, source, source: { mesh } } = this;
    const { time, row, stress, meshError, peak: { node, gap } } = this.worst!;
    const last = ({ name }: Gauge): number[] =>
      COMPONENTS.map((ij) => table[`${name}.s${ij}`].at(-1)!);
    return {
      stresses: Object.fromEntries(this.gauges.map((gauge) => [gauge.name, last(gauge)])),
      peak: {
        vonMises: vonMises(stress),
        position: [...mesh.coordinates.subarray(3 * node, 3 * node + 3)],
        singular: isNearSingularity(source, source.loads, node),
        error: gap && gap / vonMises(stress),
        stress: stressToVoigt(stress),
        region: mesh.regions[this.nodal.recovery.nodes.regionOf[row]],
        time,
      },
      meshError,
    };
  }

  /** What is most wrong with the elements or the mesh, if anything is. */
  doubt(): string | undefined {
    const { weaknesses, measures, isResolved } = this.source;
    const { symptoms } = this.worst!;
    const locking = weaknesses && lockingWarning(weaknesses, symptoms, measures);
    return locking ?? (isResolved ? undefined : this.coarseness());
  }

  /** Refining does not help at a singularity. */
  private coarseness(): string | undefined {
    const { source, source: { mesh } } = this;
    const { stress, meshError, symptoms, peak, watched } = this.worst!;
    const remedy = quadraticRemedy(mesh);
    // Elements that do not lock may have a rough pressure, which does no work and so no harm.
    if (meshError ** 2 - symptoms.volume ** 2 > DOUBTFUL.mesh ** 2) {
      return `the mesh is too coarse: its stresses are uncertain by about ${percent(meshError)} ` +
        `overall, which also tells on its stiffness; refine it${remedy}`;
    }
    const spots = [
      ...watched.map((spot) => ({ ...spot, what: `the stress at "${spot.name}"` })),
      {
        ...peak,
        what: `the peak stress at ${describePoint(mesh.coordinates, peak.node, mesh.dimension)}`,
      },
    ];
    const rough = spots.find(({ node, gap }) =>
      gap > DOUBTFUL.place * vonMises(stress) && !isNearSingularity(source, source.loads, node)
    );
    return rough &&
      `${rough.what} is uncertain by about ${percent(rough.gap / vonMises(stress))} of the peak; ` +
        `refine the mesh there${remedy}`;
  }
}

function highestRow(stress: Float64Array, rows: Iterable<number>): number {
  let [best, highest] = [0, -1];
  for (const row of rows) {
    const value = vonMisesAt(stress, row);
    if (value > highest) [best, highest] = [row, value];
  }
  return best;
}

function quadraticRemedy({ blocks }: PointSource["mesh"]): string {
  const better = blocks.map(({ shape }) => quadraticShape(shape))
    .find((shape, b) => shape !== blocks[b].shape);
  return better ? `, or use ${better} elements` : "";
}
