/** A mesh of solid elements with their materials and states, ready to be assembled. */
import type { Mesh, Shape } from "../geometry/mesh.ts";
import { SHAPES } from "../geometry/shapes.ts";
import { type Elements, listElements } from "../geometry/topology.ts";
import type { Material } from "../materials/material.ts";
import type { Layout } from "../numerics/sparse/solver.ts";
import { InputError } from "../schema/errors.ts";
import type { AssemblyPlan } from "./assembly_plan.ts";
import type { DofMap } from "./constraints.ts";
import { type Domain, ElementGeometry, firstPoints, isOnePoint } from "./element_geometry.ts";
import type { States } from "./solid_element.ts";

/** How an element samples its strain. */
export type Integration = "full" | "bbar" | "fbar" | "reduced";

/** Refuses an integration that some of the mesh's elements do not have. */
export function requireIntegration(
  blocks: { shape: Shape }[],
  integration: Integration,
  input: string,
): void {
  for (const { shape } of integration === "full" ? [] : blocks) {
    const { simplex, order, dimension } = SHAPES[shape];
    const fits = integration === "reduced"
      ? !simplex && dimension > 1 && shape !== "quad9"
      : dimension > 1 && !(simplex && order === 1);
    if (fits) continue;
    throw new InputError(`does not apply to ${shape} elements; remove it or change the mesh`, [
      input,
    ]);
  }
}

/** The same, for the input `macroIntegration` of a structure that has cells at its points. */
export function requireMacroIntegration(
  blocks: { shape: Shape }[],
  integration: Integration = "full",
): void {
  requireIntegration(blocks, integration, "macroIntegration");
  if (!blocks.some(({ shape }) => isOnePoint(shape, integration === "reduced"))) return;
  throw new InputError("is reduced, which here has no hourglass control; use bbar", [
    "macroIntegration",
  ]);
}

/** The domain of a mesh. */
export function domainOf(
  { dimension, coordinates, blocks }: Mesh,
  elements: Elements,
  { reduced = false, section = 1 } = {},
): Domain {
  const shapes = blocks.map((block) => block.shape);
  return { dimension, coordinates, elements, shapes, reduced, section };
}

/** The length, area or volume of a mesh. */
export function volumeOf(mesh: Mesh): number {
  const geometry = new ElementGeometry(domainOf(mesh, listElements(mesh)));
  let volume = 0;
  for (let e = 0; e < geometry.domain.elements.count; e++) volume += geometry.select(e).volume();
  return volume;
}

/** Where the unknowns are, for the sparse solver. */
export function layoutOf(
  { coordinates }: Pick<Mesh, "coordinates">,
  { components, nodeCount }: AssemblyPlan,
  { dofOf }: DofMap,
): Layout {
  const nodal = components * nodeCount;
  return {
    coordinates,
    nodeOf: Int32Array.from(dofOf, (dof) => (dof < nodal ? Math.floor(dof / components) : -1)),
    componentOf: Uint8Array.from(dofOf, (dof) => (dof < nodal ? dof % components : 3)),
  };
}

/** Each measure of the committed states at each integration point; zero where its law has none. */
export function pointMeasures(
  domain: Domain,
  materials: Material[],
  { start, committed }: States,
): Record<string, Float64Array> {
  const { count, regionOf } = domain.elements;
  const first = firstPoints(domain);
  const lists = materials.map((material) => Object.entries(material.measures ?? {}));
  const fields: Record<string, Float64Array> = {};
  for (const [name] of lists.flat()) fields[name] ??= new Float64Array(first[count]);
  for (let e = 0; e < count; e++) {
    const { stateSize } = materials[regionOf[e]];
    for (const [name, measure] of lists[regionOf[e]]) {
      for (let point = first[e], at = start[e]; point < first[e + 1]; point++, at += stateSize) {
        fields[name][point] = measure(committed.subarray(at, at + stateSize));
      }
    }
  }
  return fields;
}

/** The plastic strain at the elastic limit. */
export const YIELDED = 1e-4;

/** Whether each region has a point beyond its elastic limit. */
export function yieldedRegions(
  { elements: { count, regionOf } }: Domain,
  materials: (Material | undefined)[],
  { start, committed }: States,
): boolean[] {
  const yielded = materials.map(() => false);
  for (let e = 0; e < count; e++) {
    const { stateSize = 0, measures } = materials[regionOf[e]] ?? {};
    const flow = measures?.plasticStrain ?? measures?.slip;
    for (let at = start[e]; flow && !yielded[regionOf[e]] && at < start[e + 1]; at += stateSize) {
      yielded[regionOf[e]] = flow(committed.subarray(at, at + stateSize)) > YIELDED;
    }
  }
  return yielded;
}

/** Each element's mean of those measures. */
export function elementMeasures(
  domain: Domain,
  materials: Material[],
  states: States,
): Record<string, Float64Array> {
  const fields = Object.entries(pointMeasures(domain, materials, states));
  if (fields.length === 0) return {};
  const geometry = new ElementGeometry(domain);
  const means = fields.map(() => new Float64Array(domain.elements.count));
  for (let e = 0, first = 0; e < domain.elements.count; e++, first += geometry.points) {
    const { points, data } = geometry.select(e);
    fields.forEach(([, values], m) => {
      for (let q = 0; q < points; q++) means[m][e] += data[geometry.at(q)] * values[first + q];
      means[m][e] /= geometry.volume();
    });
  }
  return Object.fromEntries(fields.map(([name], m) => [name, means[m]]));
}
