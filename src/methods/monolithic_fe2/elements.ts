/** The structure's elements, with a condensed cell problem in place of a law. */
import type { Expression } from "../../expression/formula.ts";
import {
  assemblyJob,
  type Conditions,
  type CrewSetup,
  type ElementModel,
  type Local,
} from "../../fem/assembly.ts";
import { type Domain, ElementGeometry, firstPoints } from "../../fem/element_geometry.ts";
import { GradientOperator } from "../../fem/gradient_operator.ts";
import { createPointValues, MeanDilatation } from "../../fem/mean_dilatation.ts";
import { PointRecord, type RecordArrays } from "../../fem/point_record.ts";
import { createMaterials, type MaterialRecipe } from "../../fem/solid_job.ts";
import { CellEquations } from "../../fullfield/mesh/equations.ts";
import type { MeshSettings } from "../../fullfield/settings.ts";
import type { Mesh } from "../../geometry/mesh.ts";
import { initialTangent, type Material } from "../../materials/material.ts";
import { load, maxAbs } from "../../numerics/dense.ts";
import type { Job } from "../../numerics/team.ts";
import { MANDEL_OF, UNIT } from "../../numerics/tensor.ts";
import { type Basis, basisValues } from "./basis.ts";
import { Condensation, type Coupling } from "./condensation.ts";

/** Both scales, as plain data. */
export interface TwoScales extends Coupling, Pick<MeshSettings, "boundary" | "integration"> {
  domain: Domain;
  cell: Mesh;
  materials: MaterialRecipe;
  grading?: Expression;
  basis: Basis;
  /** Whether each of the structure's points takes its element's mean change of volume. */
  meanDilatation?: boolean;
}

/** The states of all groups, in shared memory, and where evaluations leave their fields. */
export interface Storage {
  /** Where each element's groups begin. */
  start: Float64Array;
  committed: Float64Array;
  trial: Float64Array;
  record: RecordArrays;
}

const COMPONENTS = [...UNIT.keys()];

/** Whether a strain in the structure's plane gives no shear stress across it. */
export function keepsToPlane(material: Material, d: number): boolean {
  const C = initialTangent(material);
  const entry = (a: number, b: number): number =>
    C.length === 81 ? C[9 * a + b] : C[6 * MANDEL_OF[a] + MANDEL_OF[b]];
  const inPlane = COMPONENTS.filter((a) => a < 3 * d && a % 3 < d);
  return COMPONENTS.filter((a) => a >= 3 * d && a % 4 !== 0)
    .every((a) => inPlane.every((b) => Math.abs(entry(a, b)) <= 1e-12 * maxAbs(C)));
}

/** One thread's elements. */
export class TwoScaleElements implements ElementModel {
  private readonly geometry: ElementGeometry;
  private readonly operator: GradientOperator;
  private readonly firstPoint: Uint32Array;
  private readonly values = createPointValues();
  private readonly coupling = { q: 0, by: 0, half: false };
  private readonly dilatation?: MeanDilatation;
  /** The stress of each point once its cell is balanced, which is what loads the structure. */
  private readonly balanced = this.values.P.map((P) => P.slice());
  private readonly between = new Float64Array(81);
  private storage!: Storage;
  private record!: PointRecord;
  /** The conditions for which the workspace holds the answer of an unloaded cell. */
  private unloaded = "";

  private constructor(
    readonly cell: CellEquations,
    /** The workspace for each block of the structure. */
    readonly groups: Condensation[],
    /** The cell's components of H, of which the structure sets the first `active`. */
    readonly gradient: { uniform: number[]; active: number },
    { domain, meanDilatation }: TwoScales,
  ) {
    this.geometry = new ElementGeometry(domain);
    this.operator = new GradientOperator(this.geometry, domain.dimension, []);
    this.firstPoint = firstPoints(domain);
    if (!meanDilatation) return;
    this.dilatation = new MeanDilatation(
      this.operator,
      { ...this.values, P: this.balanced },
      cell.finite,
    );
  }

  /** A cell that stays in the structure's plane is solved without the motion across it. */
  static async create(scales: TwoScales): Promise<TwoScaleElements> {
    const { domain, cell: mesh, materials: { specs, rotations } } = scales;
    const d = domain.dimension;
    const materials = await createMaterials(scales.materials);
    const planar = mesh.dimension <= d && !rotations &&
      specs.every(({ spec }) => !spec.orientation) && materials.every((m) => keepsToPlane(m, d));
    // The mean change of volume also stretches a point across the plane.
    const inPlane = COMPONENTS.filter((a) =>
      (a < 3 * d && a % 3 < d) || (scales.meanDilatation && a % 4 === 0)
    );
    const across = COMPONENTS.filter((a) => !inPlane.includes(a) && (!planar || a % 4 === 0));
    const gradient = { uniform: [...inPlane, ...across], active: inPlane.length };
    const cell = new CellEquations(mesh, materials, {
      ...scales,
      components: planar ? d : 3,
      uniform: gradient.uniform,
    });
    const groups = await Promise.all(domain.shapes.map((shape) =>
      Condensation.create(cell, {
        ...scales,
        basis: basisValues(scales.basis, shape),
        active: gradient.active,
      })
    ));
    return new TwoScaleElements(cell, groups, gradient, scales);
  }

  /** Gives the elements their storage, which they need before any evaluation. */
  storeIn(storage: Storage): this {
    this.storage = storage;
    this.record = new PointRecord(storage.record, this.geometry, this.cell.finite);
    return this;
  }

  evaluate(element: number, local: Local, conditions: Conditions): number {
    const { geometry, operator, values: { H }, storage: { start, committed, trial } } = this;
    const { points, data, domain } = geometry.select(element);
    const group = this.groups[domain.elements.blockOf[element]];
    const { uniform, active } = this.gradient;
    const { state, shares } = group;
    let squares = 0;
    for (let q = 0; q < points; q++) operator.gradient(H[q], q, local.values);
    this.dilatation?.project();
    for (let first = 0, at = start[element]; first < points; first += shares.length) {
      let volume = 0;
      for (let k = 0; k < shares.length; k++) volume += shares[k] = data[geometry.at(first + k)];
      for (let k = 0; k < shares.length; k++) {
        shares[k] /= volume;
        for (let g = 0; g < active; g++) group.gradients[active * k + g] = H[first + k][uniform[g]];
      }
      this.advance(group, committed.subarray(at, at + state.length), at, conditions);
      trial.set(state, at);
      at += state.length;
      this.addGroup(group, first, local);
      // As a force on the group's own cross-section, the residual is independent of the cell's size.
      const area = domain.section * (volume / domain.section) ** (1 - 1 / domain.dimension);
      squares += (group.residual * area) ** 2;
    }
    this.record.write(element, this.firstPoint[element], this.values);
    this.dilatation?.pullBack(true);
    for (let q = 0; q < points; q++) {
      this.coupling.q = this.coupling.by = q;
      operator.addForces(local.forces, q, this.balanced[q]);
      operator.addTangent(local, this.values.A[q], this.coupling);
    }
    this.dilatation?.addCoupling(local);
    return squares;
  }

  /** Single points that have never been loaded all have the same answer, so it is found once. */
  private advance(group: Condensation, committed: Float64Array, at: number, now: Conditions): void {
    const idle = now.fresh && now.time <= now.dt && this.groups.length === 1 &&
      group.shares.length === 1 && maxAbs(group.gradients) === 0;
    const key = idle ? `${now.time} ${now.dt} ${now.temperature}` : "";
    if (idle && key === this.unloaded) return;
    this.unloaded = "";
    load(group.state, now.fresh ? this.storage.committed : this.storage.trial, at);
    group.advance(committed, now);
    this.unloaded = key;
  }

  /** Keeps the stresses and tangents of the group from the point `first`, and adds those between its points. */
  private addGroup(group: Condensation, first: number, local: Local): void {
    const { operator, coupling, gradient: { uniform, active } } = this;
    const points = group.shares.length;
    for (let k = 0; k < points; k++) {
      const [P, balanced] = [this.values.P[first + k], this.balanced[first + k].fill(0)];
      for (let g = 0; g < active; g++) balanced[uniform[g]] = group.balanced[active * k + g];
      for (let g = 0; g < uniform.length; g++) P[uniform[g]] = group.stress[uniform.length * k + g];
      for (let l = 0; l < points; l++) {
        const A = l === k ? this.values.A[first + k].fill(0) : this.between;
        for (let g = 0; g < active; g++) {
          const row = points * active * (active * k + g) + active * l;
          for (let h = 0; h < active; h++) A[9 * uniform[g] + uniform[h]] = group.tangent[row + h];
        }
        if (l === k) continue;
        coupling.q = first + k;
        coupling.by = first + l;
        operator.addTangent(local, A, coupling);
      }
    }
  }
}

/** What another thread needs. */
export interface TwoScaleRecipe {
  scales: TwoScales;
  storage: Storage;
}

export default function twoScaleJob({ plan, recipe }: CrewSetup<TwoScaleRecipe>): Promise<Job> {
  return assemblyJob(
    plan,
    async () => (await TwoScaleElements.create(recipe.scales)).storeIn(recipe.storage),
  );
}
