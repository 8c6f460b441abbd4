/**
 * Quadratic displacements with a continuous linear pressure (Taylor–Hood), at small strain. The
 * law sees the element's distortion, with the change of volume θ at which it has that pressure;
 * the pressure's equations make θ equal the element's own in the mean. So any law can be used.
 */
import {
  copyConditions,
  createPoint,
  initialTangent,
  type Material,
  type Point,
  type Response,
  traitsOf,
} from "../materials/material.ts";
import type { Mesh } from "../geometry/mesh.ts";
import { SHAPES } from "../geometry/shapes.ts";
import { boundsOf, type Lists } from "../geometry/topology.ts";
import { maxAbs } from "../numerics/dense.ts";
import { addSpherical, trace } from "../numerics/mandel.ts";
import { newton, type NewtonProblem } from "../numerics/newton.ts";
import { fromMandel } from "../numerics/tensor.ts";
import type { Conditions, ElementModel, Local } from "./assembly.ts";
import { type Domain, ElementGeometry, firstPoints, pointsOf } from "./element_geometry.ts";
import { GradientOperator } from "./gradient_operator.ts";
import type { RecordArrays } from "./point_record.ts";
import { cornerShape, shapeFunctions } from "./shape_functions.ts";

/** Nodes beyond the mesh's, whose first dof is a further unknown and whose others are unused. */
export interface ExtraNodes {
  /** Each element's own nodes, then its extra ones. */
  elements: Lists;
  /** Of the mesh's nodes and the extra ones. */
  coordinates: Float64Array;
  /** Flags the extra nodes' prescribed dofs; by default all but each node's first. */
  fixed?: Uint8Array;
  /** What their dofs are, in a message; "the pressure" by default. */
  name?: string;
}

/** An extra node for the pressure at each corner. Each region has its own, since pressure jumps between materials. */
export function pressureNodes({ coordinates }: Mesh, { elements, shapes }: Domain): ExtraNodes {
  const numbers = new Map<string, number>();
  const [start, items, places]: number[][] = [[0], [], []];
  for (let e = 0; e < elements.count; e++) {
    const nodes = [...elements.items.subarray(elements.start[e], elements.start[e + 1])];
    const extras = nodes.slice(0, SHAPES[shapes[elements.blockOf[e]]].corners).map((node) => {
      const id = `${node} ${elements.regionOf[e]}`;
      if (!numbers.has(id)) {
        numbers.set(
          id,
          (coordinates.length + places.push(...coordinates.subarray(3 * node, 3 * node + 3))) / 3 -
            1,
        );
      }
      return numbers.get(id)!;
    });
    start.push(items.push(...nodes, ...extras));
  }
  return {
    elements: { start: Uint32Array.from(start), items: Uint32Array.from(items) },
    coordinates: Float64Array.from([...coordinates, ...places]),
  };
}

/** One integration point's pressure, and what follows from it. */
class PressurePoint {
  pressure = 0;
  /** θ less the trace of the strain, and its derivatives by pressure and strain. */
  misfit = 0;
  misfitByPressure = 0;
  readonly misfitByStrain = new Float64Array(6);
  readonly stressByPressure = new Float64Array(6);
}

const SETTINGS = { tolerance: 1e-12, maxHalvings: 0 };

/** The mean of a tangent's normal block: the derivative of the mean stress by θ. */
function bulkModulus(C: Float64Array): number {
  return (C[0] + C[1] + C[2] + C[6] + C[7] + C[8] + C[12] + C[13] + C[14]) / 9;
}

/** Holds a material at the pressure of one point after another. */
class AtPressure implements NewtonProblem {
  private readonly local: Point;
  private response!: Response;
  private at!: PressurePoint;
  private step = 0;

  constructor(private readonly inner: Material, private readonly nextPoint: () => PressurePoint) {
    this.local = createPoint(inner);
  }

  evaluate(): number {
    const { stress, tangent } = this.response;
    this.inner.update(this.local, this.response);
    const excess = trace(stress) / 3 + this.at.pressure;
    this.step = -excess / bulkModulus(tangent);
    return excess &&
      Math.abs(this.step) /
        Math.max(
          maxAbs(this.local.strain),
          maxAbs(stress) / maxAbs(tangent),
          1e-3 * Math.abs(this.step),
        );
  }

  direct(): void {}

  move(length: number): void {
    addSpherical(this.local.strain, length * this.step / 3);
  }

  update(point: Point, response: Response): void {
    const { local } = this;
    const at = this.at = this.nextPoint();
    this.response = response;
    copyConditions(local, point);
    local.needsTangent = true;
    local.state.set(point.state);
    local.strain.set(point.strain);
    newton(this, SETTINGS);

    // Condenses θ out of the tangent. The stress no longer depends on the trace of the strain.
    const C = response.tangent;
    const bulk = bulkModulus(C);
    at.misfit = trace(local.strain) - trace(point.strain);
    at.misfitByPressure = -1 / bulk;
    for (let i = 0; i < 6; i++) {
      at.stressByPressure[i] = -(C[6 * i] + C[6 * i + 1] + C[6 * i + 2]) / (3 * bulk);
      at.misfitByStrain[i] = -(C[i] + C[6 + i] + C[12 + i]) / (3 * bulk);
    }
    for (let i = 0; i < 6; i++) {
      for (let j = 0; j < 6; j++) {
        C[6 * i + j] -= bulk * at.stressByPressure[i] * at.misfitByStrain[j];
      }
    }
  }
}

/** Adds the pressure's equations to those of displacement elements. */
export class MixedElements implements ElementModel {
  private readonly solid: ElementModel;
  private readonly operator: GradientOperator;
  private readonly points = Array.from({ length: 27 }, () => new PressurePoint());
  /** For each block and point, the pressure's shape functions. */
  private readonly weights: ArrayLike<number>[][];
  /** Pressure for each unit of its unknown, which then is a length like the others. */
  private readonly scales: number[];
  private readonly inner: Local = {
    size: 0,
    values: new Float64Array(60),
    forces: new Float64Array(60),
    tangent: new Float64Array(3600),
  };
  private readonly tensor = new Float64Array(9);
  private readonly coupling = [new Float64Array(60), new Float64Array(60)];
  private next = 0;
  private recorded?: { gradient: Float64Array; first: Uint32Array };

  /** @param createSolid Makes the displacement elements, which update their points in order. */
  constructor(
    private readonly domain: Domain,
    materials: Material[],
    createSolid: (materials: Material[]) => ElementModel,
  ) {
    this.solid = createSolid(materials.map((material) => {
      const held = new AtPressure(material, () => this.points[this.next++]);
      return { ...traitsOf(material), update: (point, response) => held.update(point, response) };
    }));
    this.operator = new GradientOperator(new ElementGeometry(domain), domain.dimension, []);
    this.weights = domain.shapes.map((shape) =>
      pointsOf(shape, false).map(({ xi }) => shapeFunctions(cornerShape(shape), xi).values)
    );
    const length = boundsOf(domain.coordinates).extent /
      domain.elements.count ** (1 / domain.dimension);
    this.scales = materials.map((material) => initialTangent(material)[35] / length);
  }

  /** From now on, gives the points' recorded gradients the change of volume that their laws saw. */
  recordIn({ points }: RecordArrays): this {
    this.recorded = points && { gradient: points.gradient, first: firstPoints(this.domain) };
    return this;
  }

  evaluate(element: number, local: Local, conditions: Conditions): number {
    const { inner, operator, coupling: [column, row], tensor, domain: { dimension: d, elements } } =
      this;
    const { nodes, points, data } = operator.geometry.select(element);
    const weights = this.weights[elements.blockOf[element]];
    const scale = this.scales[elements.regionOf[element]];
    const n = inner.size = d * nodes;
    const { size, values, forces, tangent } = local;
    for (let q = 0; q < points; q++) {
      this.points[q].pressure = 0;
      for (let c = 0; c < weights[q].length; c++) {
        this.points[q].pressure += scale * weights[q][c] * values[n + d * c];
      }
    }
    for (let a = 0; a < n; a++) inner.values[a] = values[a];
    inner.forces.fill(0);
    inner.tangent.fill(0, 0, n * n);
    this.next = 0;
    this.solid.evaluate(element, inner, conditions);
    for (let a = 0; a < n; a++) {
      forces[a] += inner.forces[a];
      for (let b = 0; conditions.needsTangent && b < n; b++) {
        tangent[size * a + b] += inner.tangent[n * a + b];
      }
    }

    for (let q = 0; q < points; q++) {
      const at = this.points[q];
      for (let a = 0; this.recorded && a < 9; a += 4) {
        this.recorded.gradient[9 * (this.recorded.first[element] + q) + a] += at.misfit / 3;
      }
      const N = weights[q];
      const volume = data[operator.geometry.at(q)];
      operator.addForces(column.fill(0), q, fromMandel(tensor, at.stressByPressure));
      operator.addForces(row.fill(0), q, fromMandel(tensor, at.misfitByStrain));
      for (let c = 0, own = n; c < N.length; c++, own += d) {
        forces[own] += scale * N[c] * volume * at.misfit;
        if (!conditions.needsTangent) continue;
        for (let a = 0; a < n; a++) {
          tangent[size * a + own] += scale * N[c] * column[a];
          tangent[size * own + a] += scale * N[c] * row[a];
        }
        for (let k = 0; k < N.length; k++) {
          tangent[size * own + n + d * k] += scale ** 2 * N[c] * N[k] * volume *
            at.misfitByPressure;
        }
      }
    }
    return 0;
  }
}
