/** A plane structure whose elements take their stresses from enriched cells. */
import type { Conditions, ElementModel, Local } from "../../fem/assembly.ts";
import { type Domain, ElementGeometry } from "../../fem/element_geometry.ts";
import { createRecord, type RecordArrays } from "../../fem/point_record.ts";
import { sectionOf, type SolveSettings } from "../../fem/settings.ts";
import { domainOf, elementMeasures } from "../../fem/solid.ts";
import type { SolveContext, Structure } from "../../fem/structure.ts";
import type { Mesh } from "../../geometry/mesh.ts";
import { Topology, withoutStrayNodes } from "../../geometry/topology.ts";
import { addScaled, apply, dot, load, maxAbs } from "../../numerics/dense.ts";
import { Team } from "../../numerics/team.ts";
import { determinant, timesTranspose, UNIT } from "../../numerics/tensor.ts";
import type { CellRecipe, EnrichedCell } from "./cell.ts";
import { addProduct, type SampledElement } from "./operators.ts";
import { createPoints, type Points } from "./points.ts";

/** The structure's mesh. */
export type Body = Pick<Structure, "mesh" | "topology" | "domain">;

/** The body of a mesh, whose elements are checked. */
export function bodyOf(given: Mesh, settings: SolveSettings): Body {
  const mesh = withoutStrayNodes(given);
  const topology = new Topology(mesh);
  const domain = domainOf(mesh, topology.elements, { section: sectionOf(settings) });
  const geometry = new ElementGeometry(domain);
  for (let e = 0; e < domain.elements.count; e++) geometry.select(e);
  return { mesh, topology, domain };
}

/** The elements, those of the mesh first, and the library of their cells. */
export interface Discretization {
  elements: SampledElement[];
  recipes: CellRecipe[];
  cells: EnrichedCell[];
}

/** The places in a 3×3 tensor of the first four strains. */
const IN_PLANE = [0, 1, 3, 4];

/** All cells take their Newton step together before each assembly. */
export class EnrichedElements implements ElementModel, Disposable {
  /** The work done on the cells in all accepted increments, by the trapezoidal rule. */
  work = 0;
  private readonly record: RecordArrays;
  private readonly first = [0];
  private readonly strains: number;
  private readonly accepted: { strain: Float64Array; stress: Float64Array };
  private time = 0;
  /** When the cells were first unstable, and how many. */
  private instability?: { time: number; count: number };
  private values: Float64Array = new Float64Array();

  private constructor(
    private readonly domain: Domain,
    private readonly parts: Discretization,
    readonly points: Points,
    private readonly team: Team,
  ) {
    for (const { samples } of parts.elements) this.first.push(this.first.at(-1)! + samples.length);
    this.record = createRecord(domain);
    this.strains = parts.cells[0].stress.length;
    this.accepted = { strain: points.strain.slice(), stress: points.stress.slice() };
  }

  static async create(
    domain: Domain,
    parts: Discretization,
    threads: number,
  ): Promise<EnrichedElements> {
    const cellOf = parts.elements.flatMap(({ samples }) => samples.map(({ cell }) => cell));
    const points = createPoints(parts.recipes, parts.cells, cellOf);
    const size = Math.min(threads, Math.ceil(cellOf.length / 8));
    const team = await Team.start(new URL("./points.ts", import.meta.url), points, size);
    return new EnrichedElements(domain, parts, points, team);
  }

  /** An element's dofs at the last evaluation. */
  dofsOf({ nodes }: SampledElement): Float64Array {
    return new Float64Array(2 * nodes.length).map((_, a) => this.values[2 * nodes[a >> 1] + a % 2]);
  }

  prepare(values: Float64Array, { time, dt, temperature, fresh }: Conditions): void {
    const { points, team } = this;
    this.values = values;
    this.time = time;
    let at = 0;
    for (const element of this.parts.elements) {
      const dofs = this.dofsOf(element);
      for (const { B } of element.samples) {
        for (const row of B) points.strain[at++] = dot(row, dofs);
      }
    }
    team.args.set([time, dt, temperature, Number(fresh)]);
    points.next[0] = 0;
    team.run(0);
  }

  evaluate(element: number, local: Local): number {
    const { strains: m, points: { stress, tangent, residual }, domain: { section } } = this;
    const { samples, stiffness } = this.parts.elements[element];
    const forces = local.forces.subarray(0, local.size);
    if (stiffness) {
      apply(forces, stiffness, local.values.subarray(0, local.size));
      local.tangent.set(stiffness);
    }
    let squares = 0;
    samples.forEach(({ B, W, weight }, q) => {
      const p = this.first[element] + q;
      W.forEach((row, g) => addScaled(forces, weight * stress[m * p + g], row));
      addProduct(local.tangent, weight, [W, tangent.subarray(m * m * p), B]);
      // As a force on the point's own cross-section, the residual is independent of the cell's size.
      squares += residual[p] ** 2 * Math.abs(weight) * section;
    });
    return squares;
  }

  /** Each of the mesh's elements' mean of a quantity at its points. */
  mean(at: (point: number) => number): Float64Array {
    return new Float64Array(this.domain.elements.count).map((_, e) => {
      const { samples } = this.parts.elements[e];
      const sum = samples.reduce((sum, { weight }, q) => sum + weight * at(this.first[e] + q), 0);
      return sum / samples.reduce((volume, { weight }) => volume + weight, 0);
    });
  }

  private writeRecord(): void {
    const { record, strains: m, points: { strain, stress, across } } = this;
    this.parts.elements.slice(0, this.domain.elements.count).forEach(({ samples }, e) => {
      const H = record.gradient.subarray(9 * e, 9 * e + 9).fill(0);
      const cauchy = record.stress.subarray(9 * e, 9 * e + 9).fill(0);
      let [volume, deformed] = [0, 0];
      samples.forEach(({ weight }, q) => {
        const p = this.first[e] + q;
        const [F, P] = [UNIT.slice(), new Float64Array(9)];
        IN_PLANE.forEach((a, g) => {
          H[a] += weight * strain[m * p + g];
          F[a] += this.finite ? strain[m * p + g] : 0;
          P[a] = stress[m * p + g];
        });
        P[8] = across[p];
        addScaled(cauchy, weight, timesTranspose(new Float64Array(9), P, F));
        volume += weight;
        deformed += weight * determinant(F);
      });
      H.set(H.map((h) => h / volume));
      cauchy.set(cauchy.map((tau) => tau / deformed));
    });
  }

  private commit(): void {
    const { accepted, strains: m, points: { strain, stress } } = this;
    this.points.committed.set(this.points.trial);
    this.writeRecord();
    this.parts.elements.slice(0, this.domain.elements.count).forEach(({ samples }, e) =>
      samples.forEach(({ weight }, q) => {
        const p = this.first[e] + q;
        for (let k = m * p; k < m * (p + 1); k++) {
          const mean = (stress[k] + accepted.stress[k]) / 2;
          this.work += weight * mean * (strain[k] - accepted.strain[k]);
        }
      })
    );
    const count = this.points.unstable.reduce((a, b) => a + b);
    if (count > 0) this.instability ??= { time: this.time, count };
    accepted.strain.set(strain);
    accepted.stress.set(stress);
  }

  /** Warns if a cell has passed a bifurcation of its own. */
  warnIfUnstable({ warn }: SolveContext, remedy: string): void {
    if (!this.instability) return;
    const { time, count } = this.instability;
    warn(
      `${count} of the ${this.points.cellOf.length} cells are unstable at time ` +
        `${Number(time.toPrecision(4))}, so later forces may be too high; ${remedy}`,
    );
  }

  private get finite(): boolean {
    return this.parts.cells[0].equations.finite;
  }

  /** For each of the laws' measures, the cells' mean and, as `…Peak`, their largest local value. */
  private cellMeasures(): Record<string, Float64Array> {
    const { cellOf, start, committed } = this.points;
    const { cells } = this.parts;
    const historyAt = (p: number): [EnrichedCell["equations"], Float64Array] => {
      const { group, equations } = cells[cellOf[p]];
      load(group.state, committed, start[p]);
      return [equations, group.historyAt(0)];
    };
    return Object.fromEntries(
      cells[0].equations.measureNames().flatMap((name) => {
        const peakAt = (p: number): number => {
          const [{ domain, materials, states }, history] = historyAt(p);
          const local = elementMeasures(domain, materials, { ...states, committed: history });
          return maxAbs(local[name]);
        };
        const means = this.mean((p) => {
          const [equations, history] = historyAt(p);
          return equations.measure(name, history);
        });
        const peaks = means.map((_, e) =>
          Math.max(...this.parts.elements[e].samples.map((_, q) => peakAt(this.first[e] + q)))
        );
        return [[name, means], [`${name}Peak`, peaks]];
      }),
    );
  }

  /** The structure, given the nodes that the method adds to the mesh's and its own fields. */
  structure(
    body: Body,
    extra: { coordinates: number[]; fixed: number[]; name: string },
    measures: () => Record<string, Float64Array>,
  ): Structure {
    const { elements, cells, recipes } = this.parts;
    const start = [0];
    for (const { nodes } of elements) start.push(start.at(-1)! + nodes.length);
    const items = Uint32Array.from(elements.flatMap(({ nodes }) => nodes));
    return {
      ...body,
      model: this,
      laws: {
        specs: recipes[0].materials.specs.map(({ spec }) => spec),
        inCells: true,
        refresh: () => this.writeRecord(),
      },
      extraNodes: {
        elements: { start: Uint32Array.from(start), items },
        coordinates: Float64Array.from([...body.mesh.coordinates, ...extra.coordinates]),
        fixed: Uint8Array.from(extra.fixed),
        name: extra.name,
      },
      globals: 0,
      symmetric: cells[0].equations.symmetric,
      linear: false,
      record: this.record,
      commit: () => this.commit(),
      measures: () => ({ ...measures(), ...this.cellMeasures() }),
    };
  }

  [Symbol.dispose](): void {
    this.team[Symbol.dispose]();
  }
}
