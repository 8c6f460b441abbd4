/** The figures that several stages show. */
import type { Mesh } from "../../src/geometry/mesh.ts";
import { SHAPES } from "../../src/geometry/shapes.ts";
import { listElements } from "../../src/geometry/topology.ts";
import type { VoxelCell } from "../../src/geometry/voxel_cell.ts";
import { columnDimension } from "../../src/schema/columns.ts";
import type { Dimension } from "../../src/schema/dimension.ts";
import type { Table } from "../../src/schema/fields.ts";
import type { Colouring, Curves, Figure } from "../../src/schema/figure.ts";

type Geometry = Mesh | Pick<VoxelCell, "grid" | "size">;

/** A plane element as convex polygons: with nodes on its sides, its middle and each corner. */
function convexParts(nodes: number[], corners: number): number[][] {
  if (nodes.length === corners) return [nodes];
  const middles = nodes.slice(corners, 2 * corners);
  return [middles, ...middles.map((middle, k) => [nodes[k], middle, middles.at(k - 1)!])];
}

/** What can be seen of a mesh: its elements, or for a solid their faces that no other shares. */
function visibleSides(mesh: Mesh): { nodes: number[]; element: number }[] {
  const { count, start, items, blockOf } = listElements(mesh);
  const sides = new Map<string | number, { nodes: number[]; element: number }>();
  for (let element = 0; element < count; element++) {
    const { dimension, corners, faces, faceShape } = SHAPES[mesh.blocks[blockOf[element]].shape];
    const node = (local: number): number => items[start[element] + local];
    if (dimension === 1) sides.set(element, { nodes: [node(0), node(1)], element });
    if (dimension === 2) {
      const parts = convexParts([...items.subarray(start[element], start[element + 1])], corners);
      parts.forEach((nodes, part) => sides.set(8 * element + part, { nodes, element }));
    }
    for (const face of dimension === 3 ? faces : []) {
      const nodes = face.slice(0, SHAPES[faceShape!].corners).map(node);
      const id = nodes.toSorted((a, b) => a - b).join();
      if (!sides.delete(id)) sides.set(id, { nodes, element });
    }
  }
  return [...sides.values()];
}

/** Makes pictures of a geometry from one value for each voxel or element. */
export function painter(
  geometry: Geometry,
): (title: string, values: ArrayLike<number>, colour: Colouring) => Figure {
  if ("grid" in geometry) {
    const { grid, size } = geometry;
    return (title, values, colour) => ({ kind: "voxels", title, grid, size, values, colour });
  }
  const sides = visibleSides(geometry);
  const shape = { points: geometry.coordinates, polygons: sides.map(({ nodes }) => nodes) };
  return (title, values, colour) => ({
    kind: "polygons",
    title,
    ...shape,
    values: sides.map(({ element }) => values[element]),
    colour,
  });
}

/** A cell's or mesh's phases; the grains of a single phase each get a colour. */
export function geometryFigures(geometry: Partial<VoxelCell & Mesh>): Figure[] {
  const paint = painter(geometry.blocks ? geometry as Mesh : geometry as VoxelCell);
  const labels = geometry.labels ?? listElements(geometry as Mesh).regionOf;
  const regions = geometry.regions ??
    Array.from(geometry.phaseOf!, (phase) => geometry.phases![phase]);
  const names = [...new Set(regions)];
  if (names.length === 1 && regions.length > 1) {
    return [paint("grains", labels, { names: regions.map((name, i) => `${name} ${i + 1}`) })];
  }
  const indices = regions.map((
    name,
  ) => (/^(void|pore|hole)s?$/.test(name) ? NaN : names.indexOf(name)));
  return [
    paint(
      geometry.phases ? "phases" : "regions",
      new Float32Array(labels).map((label) => indices[label]),
      { names },
    ),
  ];
}

const MEASURES: [string[], string, Dimension][] = [
  [["vonMises", "mises"], "von Mises stress", "stress"],
  [["P11"], "first Piola stress P11", "stress"],
  [["slip"], "accumulated slip", "none"],
  [["plasticStrain"], "equivalent plastic strain", "none"],
  [["amplitude1"], "amplitude of the first pattern", "length"],
  [["equivalentStrain"], "equivalent Green–Lagrange strain", "none"],
  [["higherStress"], "higher-order stress", "force per length"],
];

/** The measures of a geometry's elements that are worth a picture. */
export function measureFigures(
  geometry: Geometry,
  measures: Record<string, Float64Array>,
  paint?: ReturnType<typeof painter>,
): Figure[] {
  return MEASURES.flatMap(([names, label, dimension]) => {
    const values = names.map((name) => measures[name]).find(Boolean);
    return values?.some((value) => value !== 0)
      ? (paint ??= painter(geometry))(label, values, { label, dimension })
      : [];
  });
}

/** One column of a history against another. */
export function historyFigure(history: Table, [x, y]: string[]): Curves {
  const axis = (label: string): Curves["x"] => ({ label, dimension: columnDimension(label) });
  const style = history[x].length > 40 ? "line" : "both";
  return {
    kind: "curves",
    title: `${y} against ${x}`,
    x: axis(x),
    y: axis(y),
    series: [{ x: history[x], y: history[y], style }],
  };
}
