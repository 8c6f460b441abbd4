/** Integrals over outer faces, and the pressure that acts on them. */
import type { Mesh } from "../geometry/mesh.ts";
import type { Face, Topology } from "../geometry/topology.ts";
import { cross } from "../numerics/rotation.ts";
import { determinant, UNIT } from "../numerics/tensor.ts";
import { quadrature, type QuadraturePoint } from "./quadrature.ts";

/** The end of a line, as a face with one node. */
const END: QuadraturePoint[] = [
  { xi: [], weight: 1, values: Float64Array.of(1), derivatives: new Float64Array(3) },
];

const AXES = [[1, 0, 0], [0, 1, 0], [0, 0, 1]];

/** A face's integration point, with the tangents whose cross product is its area vector. */
interface SurfacePoint extends QuadraturePoint {
  tangents: number[][];
}

/** An outer face. */
export class SurfacePatch {
  readonly nodes: number[];
  readonly element: number;
  private readonly rule: QuadraturePoint[];
  /** The section, negative where the node order makes the normal point inwards. */
  private readonly scale: number;

  constructor(
    private readonly mesh: Mesh,
    { topology, face }: { topology: Topology; face: Face },
    section: number,
  ) {
    this.nodes = face.nodes;
    this.element = face.element;
    this.rule = face.shape ? quadrature(face.shape, 1) : END;
    const around = topology.nodesOf(face.element);
    const [{ derivatives }] = quadrature(topology.shapeOf(face.element));
    const jacobian = UNIT.map((one, at) => {
      const [i, j] = [Math.floor(at / 3), at % 3];
      if (i >= mesh.dimension) return one;
      return around.reduce(
        (x, n, a) => x + mesh.coordinates[3 * n + i] * derivatives[3 * a + j],
        0,
      );
    });
    const backwards = !face.shape && face.nodes[0] === around[0];
    this.scale = section * Math.sign(determinant(jacobian)) * (backwards ? -1 : 1);
  }

  /** The points of the face, moved by `u` if that is given. */
  private points(u?: Float64Array): SurfacePoint[] {
    const { coordinates, dimension } = this.mesh;
    const position = (node: number, i: number): number =>
      coordinates[3 * node + i] + (u && i < dimension ? u[dimension * node + i] : 0);
    return this.rule.map((point) => ({
      ...point,
      weight: point.weight * this.scale,
      tangents: [0, 1].map((k) =>
        k >= dimension - 1 ? AXES[k + 1] : [0, 1, 2].map((i) =>
          this.nodes.reduce(
            (x, node, a) => x + position(node, i) * point.derivatives[3 * a + k],
            0,
          )
        )
      ),
    }));
  }

  /** The shape functions and the undeformed area at each integration point. */
  samples(): { values: Float64Array; area: number }[] {
    return this.points().map(({ tangents: [s, t], values, weight }) => ({
      values,
      area: Math.abs(weight) * Math.hypot(...cross(s, t)),
    }));
  }

  /** Each node's share of the undeformed area. */
  areas(): number[] {
    const areas = this.nodes.map(() => 0);
    for (const { values, area } of this.samples()) values.forEach((N, a) => areas[a] += N * area);
    return areas;
  }

  /** Each node's share of the integral of position over the undeformed area. */
  firstMoments(): number[][] {
    const moments = this.nodes.map(() => [0, 0, 0]);
    for (const { tangents: [s, t], values, weight } of this.points()) {
      const area = Math.abs(weight) * Math.hypot(...cross(s, t));
      for (let i = 0; i < 3; i++) {
        const x = this.nodes.reduce(
          (x, n, a) => x + values[a] * this.mesh.coordinates[3 * n + i],
          0,
        );
        values.forEach((N, a) => moments[a][i] += N * area * x);
      }
    }
    return moments;
  }

  /** Each node's share of the outward area vector, after a displacement `u`. */
  normals(u?: Float64Array): number[][] {
    const normals = this.nodes.map(() => [0, 0, 0]);
    for (const { tangents: [s, t], values, weight } of this.points(u)) {
      cross(s, t).forEach((n, i) => values.forEach((N, a) => normals[a][i] += N * weight * n));
    }
    return normals;
  }

  /** The derivative of `normals` by the face's dofs, row-major. */
  normalsTangent(u: Float64Array): Float64Array {
    const d = this.mesh.dimension;
    const size = d * this.nodes.length;
    const tangent = new Float64Array(size * size);
    for (const { tangents: [s, t], values, derivatives: D, weight } of this.points(u)) {
      for (let k = 0; k < d; k++) {
        const [byS, byT] = [cross(AXES[k], t), cross(s, AXES[k])];
        for (let b = 0; b < values.length; b++) {
          for (let row = 0; row < size; row++) {
            const change = D[3 * b] * byS[row % d] + D[3 * b + 1] * byT[row % d];
            tangent[size * row + d * b + k] += weight * values[Math.floor(row / d)] * change;
          }
        }
      }
    }
    return tangent;
  }
}

/** The outer faces whose nodes are all in a set. */
export function surfaceOf(
  { mesh, topology, section }: { mesh: Mesh; topology: Topology; section: number },
  set?: Uint32Array,
): SurfacePatch[] {
  return topology.outerFaces(set).map((face) =>
    new SurfacePatch(mesh, { topology, face }, section)
  );
}

/** Each node's share of the area of some faces. */
export function nodalAreas(surface: SurfacePatch[]): Map<number, number> {
  const areas = new Map<number, number>();
  for (const patch of surface) {
    patch.areas().forEach((area, a) => {
      areas.set(patch.nodes[a], (areas.get(patch.nodes[a]) ?? 0) + area);
    });
  }
  return areas;
}
