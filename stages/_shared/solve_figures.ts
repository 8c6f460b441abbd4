/** The figures of a structure's solve. */
import type { Fields } from "../../src/fem/fields.ts";
import { pickRows, regionNodes } from "../../src/fem/region_nodes.ts";
import type { Solution, Stresses } from "../../src/fem/settings.ts";
import type { Mesh } from "../../src/geometry/mesh.ts";
import { SHAPES } from "../../src/geometry/shapes.ts";
import { listElements, Topology } from "../../src/geometry/topology.ts";
import type { Figure, Polygons } from "../../src/schema/figure.ts";
import { historyFigure, measureFigures, painter } from "./figures.ts";

/** The nodes of a plane shape in their order round its edge. */
function outline(nodes: number[], corners: number): number[] {
  if (nodes.length === corners) return nodes;
  return nodes.slice(0, corners).flatMap((node, k) => [node, nodes[corners + k]]);
}

/** What can be seen of a mesh, with a point for each row of its recovered fields. */
function recoveredSurface(mesh: Mesh): Pick<Polygons, "points" | "polygons"> {
  const topology = new Topology(mesh);
  const { count, start } = topology.elements;
  const { rows, nodeOf } = regionNodes(mesh, topology.elements);
  const sides = mesh.dimension === 3 ? topology.outerFaces() : Array.from(
    { length: count },
    (_, element) => ({
      element,
      shape: topology.shapeOf(element),
      nodes: [...topology.nodesOf(element)],
    }),
  );
  const polygons = sides.map(({ element, shape, nodes }) => {
    const own = nodes.map((node) => rows[start[element] + topology.nodesOf(element).indexOf(node)]);
    return mesh.dimension === 1 ? own.slice(0, 2) : outline(own, SHAPES[shape!].corners);
  });
  return { points: pickRows(mesh.coordinates, 3, nodeOf), polygons };
}

/** The row of the recovered fields that holds the peak. */
function rowAt(mesh: Mesh, { position, region }: Stresses["peak"]): number {
  const { nodeOf, regionOf } = regionNodes(mesh, listElements(mesh));
  return nodeOf.findIndex((node, row) =>
    mesh.regions[regionOf[row]] === region &&
    position.every((x, i) => x === mesh.coordinates[3 * node + i])
  );
}

/** The last fields of a structure or a cell, on its deformed shape. */
export function fieldFigures(fields?: Fields, peak?: Stresses["peak"]): Figure[] {
  const frame = fields?.frames.at(-1);
  if (!frame) return [];
  const coordinates = fields!.mesh.coordinates.map((x, at) => x + (frame.displacement?.[at] ?? 0));
  const mesh = { ...fields!.mesh, coordinates };
  if (!frame.nodal) return measureFigures(mesh, frame.measures);
  const { measures } = frame.nodal;
  const surface = recoveredSurface(mesh);
  const ringed = peak?.time === frame.time && {
    point: rowAt(fields!.mesh, peak),
    singular: peak.singular,
  };
  return measureFigures(mesh, { ...frame.measures, ...measures }, (title, values, colour) => {
    if (!Object.values<ArrayLike<number>>(measures).includes(values)) {
      return painter(mesh)(title, values, colour);
    }
    const mark = values === measures.vonMises && ringed && { peak: ringed };
    return { kind: "polygons", title, ...surface, values, colour, smooth: true, ...mark };
  });
}

/** The load–deflection curve and the fields of a structure's solve. */
export function solveFigures(
  { history, curve, fields, peak }:
    & Pick<Solution, "history" | "curve" | "fields">
    & Partial<Stresses>,
): Figure[] {
  return [historyFigure(history, [curve.x, curve.y]), ...fieldFigures(fields, peak)];
}
