/** Elements whose nodes carry scalar fields beside the displacement, differentiated automatically. */
import type { VolumeConstraint } from "../../materials/locking.ts";
import { type Dual, Duals } from "../../numerics/dual.ts";
import type { Conditions, ElementModel, Local } from "../assembly.ts";
import { type Domain, ElementGeometry, firstPoints, pointsOf } from "../element_geometry.ts";
import { createRecord, type RecordArrays } from "../point_record.ts";
import type { QuadraturePoint } from "../quadrature.ts";

/**
 * Where the parts of a point's `strain` and `flux` begin: the displacement gradient, its mean over
 * the element, and for each scalar field its value and then its gradient.
 */
export const [GRADIENT, MEAN_GRADIENT, SCALARS] = [0, 9, 18];

/** An integration point, as its law sees it. */
export interface CoupledPoint {
  readonly duals: Duals;
  readonly strain: Dual[];
  /** The time derivative of an entry of `strain`. */
  rateOf(slot: number): Dual;
  /** The internal variables are `start` plus `dt` times their rate at the end. */
  readonly start: Float64Array;
  dt: number;

  /** The law writes the rest. This is what works on each entry of `strain` in the weak form. */
  readonly flux: Dual[];
  readonly state: Float64Array;
  readonly stateRate: Float64Array;
  /** Row-major Cauchy stress. */
  readonly stress: Float64Array;
  readonly measures: Float64Array;
}

/** The equations at a point of one material. */
export interface CoupledLaw {
  /** Mass per undeformed volume, or 0 without inertia. */
  readonly density: number;
  update(point: CoupledPoint): void;
}

/** The scalar field of the rise in temperature. */
export const TEMPERATURE = { name: "temperature", small: 0.01 };

/** What all laws of a structure have in common. */
export interface Physics {
  /** The scalar fields, each with a change that is small for it. Temperature, if any, is first. */
  scalars: { name: string; small: number }[];
  finite: boolean;
  /** Whether the laws read the mean gradient. */
  meanGradient: boolean;
  /** Why a material keeps its volume; by default, because it flows. */
  constraint?: VolumeConstraint | false;
  /** The internal variables start at zero. */
  stateSize: number;
  measures: string[];
  /** The measures that are densities, whose integrals enter the history. */
  totals: string[];
  lawOf: CoupledLaw[];
}

/** The time derivatives of all dofs at the iterate, and how they change with it. */
export interface Rates {
  first: Float64Array;
  second: Float64Array;
  /** For each component of a node. */
  firstSlopes: Float64Array;
  secondSlope: number;
}

/** The model of all elements. It keeps what the last evaluation found. */
export class CoupledElements implements ElementModel {
  readonly components: number;
  readonly rates: Rates;
  /** The internal variables of all points. */
  readonly start: Float64Array;
  readonly state: Float64Array;
  readonly stateRate: Float64Array;
  readonly record: RecordArrays;
  /** Each element's mean of each measure, and then of each scalar field. */
  readonly means: Float64Array[];
  readonly volumes: Float64Array;
  readonly kineticEnergies: Float64Array;
  /** Each element's sum of squared nodal forces. */
  readonly forceSquares: Float64Array;

  private readonly geometry: ElementGeometry;
  private readonly rules: QuadraturePoint[][];
  private readonly first: Uint32Array;
  /** The entries of `strain` in use, with the nodal component and the row of `basis` of each. */
  private readonly slots: { slot: number; component: number; row: number }[] = [];
  /** By node: the three derivatives, their means over the element, and the shape functions. */
  private readonly basis = Array.from({ length: 7 }, () => new Float64Array(27));
  private readonly point: CoupledPoint;
  private readonly line: Float64Array;
  private nodes: Uint32Array = new Uint32Array();

  constructor(readonly domain: Domain, private readonly physics: Physics) {
    const { dimension: d, elements: { count }, shapes, coordinates } = domain;
    const { scalars, stateSize, measures, meanGradient } = physics;
    const floats = (length: number): Float64Array => new Float64Array(length);
    this.components = d + scalars.length;
    this.geometry = new ElementGeometry(domain);
    this.rules = shapes.map((shape) => pointsOf(shape, false));
    this.first = firstPoints(domain);
    for (let component = 0; component < this.components; component++) {
      const at = component < d ? GRADIENT + 3 * component : SCALARS + 4 * (component - d) + 1;
      if (component >= d) this.slots.push({ slot: at - 1, component, row: 6 });
      for (let j = 0; j < d; j++) {
        this.slots.push({ slot: at + j, component, row: j });
        if (component >= d || !meanGradient) continue;
        this.slots.push({ slot: MEAN_GRADIENT + at + j, component, row: 3 + j });
      }
    }
    const dofs = this.components * coordinates.length / 3;
    this.rates = {
      first: floats(dofs),
      second: floats(dofs),
      firstSlopes: floats(this.components),
      secondSlope: 0,
    };
    [this.start, this.state, this.stateRate] = [0, 1, 2].map(() =>
      floats(stateSize * this.first[count])
    );
    this.record = createRecord(domain, {});
    this.means = [...measures, ...scalars].map(() => floats(count));
    [this.volumes, this.kineticEnergies, this.forceSquares] = [0, 1, 2].map(() => floats(count));
    this.line = floats(27 * this.components);
    const duals = new Duals(this.slots.length);
    const blank = (): Dual[] => Array(SCALARS + 4 * scalars.length).fill(duals.zero);
    const bySlot = blank().map((_, slot) => this.slots.find((entry) => entry.slot === slot));
    this.point = {
      duals,
      strain: blank(),
      flux: blank(),
      rateOf: (slot) => {
        const entry = bySlot[slot];
        if (!entry) return duals.zero;
        const rate = this.interpolate(this.rates.first, entry.component, entry.row);
        return duals.apply(this.point.strain[slot], rate, this.rates.firstSlopes[entry.component]);
      },
      dt: 0,
      start: floats(stateSize),
      state: floats(stateSize),
      stateRate: floats(stateSize),
      stress: floats(9),
      measures: floats(measures.length),
    };
  }

  private interpolate(dofs: Float64Array, component: number, row: number): number {
    const { nodes, components } = this;
    const shape = this.basis[row];
    let sum = 0;
    for (let a = 0; a < nodes.length; a++) {
      sum += shape[a] * dofs[components * nodes[a] + component];
    }
    return sum;
  }

  private averageGradients(volume: number): void {
    const { geometry: { data, nodes, points }, geometry, basis } = this;
    for (let k = 0; k < 3 * nodes; k++) {
      let sum = 0;
      for (let q = 0; q < points; q++) sum += data[geometry.at(q)] * data[geometry.at(q) + 1 + k];
      basis[3 + k % 3][Math.floor(k / 3)] = sum / volume;
    }
  }

  evaluate(element: number, local: Local, { dt }: Conditions): number {
    const { geometry, point, basis, record, physics, domain: { elements, dimension } } = this;
    const { data, nodes, points } = geometry.select(element);
    const law = physics.lawOf[element];
    const volume = this.volumes[element] = geometry.volume();
    this.nodes = elements.items.subarray(elements.start[element], elements.start[element + 1]);
    if (physics.meanGradient) this.averageGradients(volume);
    for (const mean of this.means) mean[element] = 0;
    record.stress.fill(0, 9 * element, 9 * element + 9);
    record.gradient.fill(0, 9 * element, 9 * element + 9);
    this.kineticEnergies[element] = 0;
    point.dt = dt;
    for (let q = 0; q < points; q++) {
      const at = geometry.at(q);
      for (let a = 0; a < nodes; a++) {
        for (let j = 0; j < 3; j++) basis[j][a] = data[at + 1 + 3 * a + j];
      }
      basis[6].set(this.rules[elements.blockOf[element]][q].values);
      const offset = physics.stateSize * (this.first[element] + q);
      for (let i = 0; i < physics.stateSize; i++) point.start[i] = this.start[offset + i];
      this.setStrain(local);
      law.update(point);
      this.state.set(point.state, offset);
      this.stateRate.set(point.stateRate, offset);
      this.addFlux(local, data[at]);
      if (law.density > 0) this.addInertia(element, local, law.density * data[at]);
      this.addMeans(element, data[at] / volume);
      this.keepSample(this.first[element] + q);
    }
    let squares = 0;
    for (let a = 0; a < local.size; a++) {
      if (a % this.components < dimension) squares += local.forces[a] ** 2;
    }
    this.forceSquares[element] = squares;
    return 0;
  }

  private setStrain({ values }: Local): void {
    const { slots, basis, components, nodes, point: { duals, strain } } = this;
    duals.clear();
    for (let k = 0; k < slots.length; k++) {
      const { slot, component, row } = slots[k];
      const shape = basis[row];
      let sum = 0;
      for (let a = 0; a < nodes.length; a++) sum += shape[a] * values[components * a + component];
      strain[slot] = duals.input(sum, k);
    }
  }

  /** Adds Bᵀ flux and Bᵀ (∂flux/∂strain) B, one row of B at a time. */
  private addFlux({ size, forces, tangent }: Local, weight: number): void {
    const { slots, basis, components, line, point: { duals, flux } } = this;
    const count = this.nodes.length;
    for (const { slot, component, row } of slots) {
      if (flux[slot] === duals.zero) continue;
      for (let b = 0; b < size; b++) line[b] = 0;
      for (let k = 0; k < slots.length; k++) {
        const slope = duals.slope(flux[slot], k);
        const shape = basis[slots[k].row];
        for (let b = 0, at = slots[k].component; slope !== 0 && b < count; b++, at += components) {
          line[at] += slope * shape[b];
        }
      }
      for (let a = 0; a < count; a++) {
        const test = weight * basis[row][a];
        const dof = components * a + component;
        forces[dof] += test * duals.value(flux[slot]);
        for (let b = 0, at = size * dof; b < size; b++) tangent[at + b] += test * line[b];
      }
    }
  }

  /** The terms of the consistent mass matrix. */
  private addInertia(element: number, { size, forces, tangent }: Local, mass: number): void {
    const { rates, components, nodes } = this;
    const N = this.basis[6];
    for (let i = 0; i < this.domain.dimension; i++) {
      const acceleration = this.interpolate(rates.second, i, 6);
      this.kineticEnergies[element] += mass * this.interpolate(rates.first, i, 6) ** 2 / 2;
      for (let a = 0; a < nodes.length; a++) {
        const dof = components * a + i;
        forces[dof] += mass * N[a] * acceleration;
        for (let b = 0; b < nodes.length; b++) {
          tangent[size * dof + components * b + i] += mass * N[a] * N[b] * rates.secondSlope;
        }
      }
    }
  }

  private keepSample(at: number): void {
    const { record: { samples }, point: { duals, strain, stress } } = this;
    for (let a = 0; a < 9; a++) {
      samples!.gradient[9 * at + a] = duals.value(strain[GRADIENT + a]);
      samples!.stress[9 * at + a] = stress[a];
    }
  }

  private addMeans(element: number, share: number): void {
    const { means, record, point: { duals, strain, stress, measures } } = this;
    for (let a = 0; a < 9; a++) {
      record.gradient[9 * element + a] += share * duals.value(strain[GRADIENT + a]);
      record.stress[9 * element + a] += share * stress[a];
    }
    for (let m = 0; m < means.length; m++) {
      const scalar = m - measures.length;
      const value = scalar < 0 ? measures[m] : duals.value(strain[SCALARS + 4 * scalar]);
      means[m][element] += share * value;
    }
  }
}
