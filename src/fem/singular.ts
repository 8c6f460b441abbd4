/** Finds the places where elasticity has no finite stress, so that refining a mesh only raises it. */
import type { Mesh } from "../geometry/mesh.ts";
import { SHAPES } from "../geometry/shapes.ts";
import type { Topology } from "../geometry/topology.ts";
import type { Loads } from "./loads.ts";
import { surfaceOf, SurfacePatch } from "./surface.ts";

/** Faces that meet at less than 50° are taken as facets of one curved surface. */
const SMOOTH = Math.cos(50 * Math.PI / 180);
/** The same for a face and its mirror image, which meet at twice its slope: 40°. */
const NOTCH = Math.sin(40 * Math.PI / 180);
/** A component of a unit normal below which the face lies along that axis. */
const ALONG = 0.1;

/** A face, and the directions in which it is held. */
interface Side {
  nodes: number[];
  region: number;
  normal: number[];
  centre: number[];
  held: boolean[];
}

function sideOf(patch: SurfacePatch, { mesh, topology }: Body, fixed: Uint8Array): Side {
  const { nodes } = patch;
  const axes = Array.from({ length: mesh.dimension }, (_, i) => i);
  const normals = patch.normals();
  const area = axes.map((i) => normals.reduce((sum, normal) => sum + normal[i], 0));
  return {
    nodes,
    region: topology.elements.regionOf[patch.element],
    normal: area.map((part) => part / Math.hypot(...area)),
    centre: axes.map((i) =>
      nodes.reduce((sum, node) => sum + mesh.coordinates[3 * node + i], 0) / nodes.length
    ),
    held: axes.map((i) => nodes.every((node) => fixed[mesh.dimension * node + i])),
  };
}

const dot = (a: number[], b: number[]): number => a.reduce((sum, x, i) => sum + x * b[i], 0);

/** Whether a face is held only along its normal, as on a plane of symmetry. */
const isMirror = ({ held, normal }: Side): boolean =>
  held.includes(true) && held.every((is, i) => !is || Math.abs(normal[i]) > 1 - ALONG);

/** Whether the edge from one face to another is singular. */
function isSharp(from: Side, to: Side): boolean {
  const cosine = dot(from.normal, to.normal);
  const rises = dot(from.normal, to.centre) > dot(from.normal, from.centre);
  if (rises && cosine < SMOOTH) return true;
  if (from.region !== to.region && !isMirror(from) && !isMirror(to)) return true;
  const supportEnds = from.held.some((is, i) => is && !to.held[i]);
  return supportEnds && (!isMirror(from) || cosine > NOTCH);
}

/** A mesh with its neighbours. */
interface Body {
  mesh: Mesh;
  topology: Topology;
}

/** The elements that touch some nodes, each once. */
export function elementsAt({ around }: Topology, nodes: Iterable<number>): number[] {
  const lists = [...nodes].map((n) => around.items.subarray(around.start[n], around.start[n + 1]));
  return [...new Set(lists.flatMap((list) => [...list]))];
}

/** The faces that some elements have towards other regions. */
function interfaces({ mesh, topology }: Body, elements: number[]): SurfacePatch[] {
  const { regionOf } = topology.elements;
  return elements.flatMap((element) => {
    const { faces, faceShape: shape } = SHAPES[topology.shapeOf(element)];
    return faces.map((face) => face.map((a) => topology.nodesOf(element)[a]))
      .filter((nodes) =>
        elementsAt(topology, [nodes[0]]).some((other) =>
          regionOf[other] !== regionOf[element] &&
          nodes.every((node) => topology.nodesOf(other).includes(node))
        )
      )
      .map((nodes) => new SurfacePatch(mesh, { topology, face: { element, shape, nodes } }, 1));
  });
}

/**
 * Whether an element at `node` touches the edge of a support, a load or support on a point or
 * line, a sharp inner corner, or an interface where it has a corner or comes to the surface.
 */
export function isNearSingularity(body: Body, loads: Loads, node: number): boolean {
  const { topology, mesh: { dimension } } = body;
  if (dimension === 1) return false;
  const near = topology.nodesIn(elementsAt(topology, [node]));
  const elements = elementsAt(topology, near);
  const [outer, inner] = [
    surfaceOf({ ...body, section: 1 }, topology.nodesIn(elements)),
    interfaces(body, elements),
  ].map((patches) => patches.map((patch) => sideOf(patch, body, loads.fixed)));
  const pointLoads = loads.loads.filter(({ place, forces }) =>
    forces.size > 0 && place?.surface.length === 0
  );
  return near.some((other) => {
    const [meeting, joints] = [outer, inner].map((sides) =>
      sides.filter(({ nodes }) => nodes.includes(other))
    );
    const kinked = joints.some((from) =>
      joints.some((to) => from.region === to.region && dot(from.normal, to.normal) < SMOOTH)
    );
    const pinned = loads.fixed.subarray(dimension * other, dimension * (other + 1))
      .some((is, i) => is && !meeting.some(({ held }) => held[i]));
    return kinked || pinned || pointLoads.some(({ place }) => place!.shares.has(other)) ||
      meeting.some((from) => meeting.some((to) => isSharp(from, to)));
  });
}
