/** A structure whose points share the cells solved at a few strains (Algorithm 1). */
import type { ElementModel } from "../../fem/assembly.ts";
import {
  type Domain,
  ElementGeometry,
  firstPoints,
  pointPositions,
} from "../../fem/element_geometry.ts";
import { GradientOperator } from "../../fem/gradient_operator.ts";
import { unlockedIntegration, weaknessesOf } from "../../fem/integration.ts";
import { cellLockingWarning } from "../../fem/locking.ts";
import { createPointValues, MeanDilatation } from "../../fem/mean_dilatation.ts";
import { createRecord } from "../../fem/point_record.ts";
import { type RecoveredSolution, sectionOf, type SolveSettings } from "../../fem/settings.ts";
import { domainOf, type Integration } from "../../fem/solid.ts";
import { createStates, SolidElements } from "../../fem/solid_element.ts";
import { solveAndRecover, type SolveContext } from "../../fem/structure.ts";
import type { Mesh } from "../../geometry/mesh.ts";
import { Topology, withoutStrayNodes } from "../../geometry/topology.ts";
import { canLock } from "../../materials/locking.ts";
import { SolverFailure } from "../../numerics/failure.ts";
import { Polar } from "../../numerics/polar.ts";
import { UNIT } from "../../numerics/tensor.ts";
import { InputError } from "../../schema/errors.ts";
import type { Table } from "../../schema/fields.ts";
import { TwoScaleElements, type TwoScales } from "../monolithic_fe2/elements.ts";
import { type Approximation, Library, strainOf } from "./library.ts";
import { Micro } from "./micro.ts";
import { deformedCell, errorsAt } from "./probe.ts";

/** The cell, and how it is solved. */
export type CellProblem = Omit<TwoScales, "domain" | "scheme" | "basis">;

/** How the centroids are used. */
export interface CentroidSettings extends Approximation {
  /** Mandel strains at which the first centroids stand. */
  centroids: Float64Array[];
  /** Near which point the blend is checked. */
  at?: number[];
}

/** The results, with those of the centroids. */
export interface CentroidSolution extends RecoveredSolution {
  centroids: number;
  evaluations: Table;
  probe?: { position: number[]; stressError: number; tangentError: number; nodes: Float64Array };
}

/** An empty library for the cells of a structure. */
export async function createLibrary(
  problem: CellProblem & { domain: Domain },
  approximation: Approximation,
): Promise<Library> {
  const scales = await TwoScaleElements.create({ ...problem, scheme: "staggered", basis: "dirac" });
  const { specs, specOf } = problem.materials;
  const inelastic = scales.cell.materials.findIndex((law) => law.stateSize > 0 || !law.symmetric);
  if (inelastic < 0) return new Library(new Micro(scales), approximation);
  throw new InputError(
    "is not hyperelastic, so points at one strain cannot share a cell; use law: hyper-reduced",
    specs[specOf[inelastic]].path,
  );
}

/** F, or F-bar, at every integration point. */
function gradients(operator: GradientOperator, u: Float64Array, isBar: boolean): Float64Array[] {
  const { geometry, components: d } = operator;
  const { count, start, items } = geometry.domain.elements;
  const all: Float64Array[] = [];
  const local = new Float64Array(81);
  const values = createPointValues();
  const bar = isBar ? new MeanDilatation(operator, values, true) : undefined;
  for (let e = 0; e < count; e++) {
    const { points, nodes } = geometry.select(e);
    for (let k = 0; k < d * nodes; k++) {
      local[k] = u[d * items[start[e] + Math.floor(k / d)] + k % d];
    }
    for (let q = 0; q < points; q++) operator.gradient(values.H[q].fill(0), q, local);
    bar?.project();
    for (let q = 0; q < points; q++) all.push(values.H[q].map((h, a) => UNIT[a] + h));
  }
  return all;
}

function nearestPoint(domain: Domain, at: number[]): { index: number; position: number[] } {
  const positions = pointPositions(domain);
  const gap = (p: number): number => Math.hypot(...at.map((x, i) => x - positions[3 * p + i]));
  let index = 0;
  for (let p = 1; 3 * p < positions.length; p++) if (gap(p) < gap(index)) index = p;
  return { index, position: at.map((_, i) => positions[3 * index + i]) };
}

/** The library grows between evaluations, in a fixed order, so the results are reproducible. */
export async function solveWithCentroids(
  { mesh: structure, ...problem }: Omit<CellProblem, "integration"> & { mesh: Mesh },
  settings:
    & SolveSettings
    & CentroidSettings
    & Partial<Record<"integration" | "macroIntegration", Integration>>,
  context: SolveContext,
): Promise<CentroidSolution> {
  const mesh = withoutStrayNodes(structure);
  const topology = new Topology(mesh);
  const constraint = await canLock(
    problem.materials.specs.map(({ spec }) => spec),
    settings.kinematics,
  );
  const integration = settings.integration ?? unlockedIntegration(problem.cell, constraint);
  const macro = settings.macroIntegration ??
    unlockedIntegration(mesh, !settings.integration && constraint);
  const domain = domainOf(mesh, topology.elements, {
    section: sectionOf(settings),
    reduced: macro === "reduced",
  });
  const meanDilatation = macro.endsWith("bar");
  const offer = { input: "integration", choices: ["bbar", "reduced"] };
  const inCell = weaknessesOf(problem.cell, { integration, constraint }, offer);
  const doubt = cellLockingWarning(problem.cell, inCell, () => ({}));
  if (doubt) context.warn(doubt);
  const library = await createLibrary(
    { ...problem, integration, domain, meanDilatation },
    settings,
  );
  for (const e of settings.centroids) library.add(e);

  const materials = mesh.regions.map(() => library.asMaterial());
  const record = createRecord(domain, { points: settings.fields === "all" });
  const components = mesh.dimension;
  const formulation = { domain, components, uniform: [], meanDilatation, hourglass: 0 };
  const solid = new SolidElements(formulation, materials, createStates(domain, materials));
  solid.recordIn(record);
  const operator = new GradientOperator(new ElementGeometry(domain), components, []);
  const probed = settings.at && nearestPoint(domain, settings.at);
  const evaluations: Table = {};
  const note = (name: string, value: number): number => (evaluations[name] ??= []).push(value);
  const polar = new Polar();
  let [F, overlaps] = [[] as Float64Array[], [] as number[]];

  const model: ElementModel = {
    prepare(u, { time }) {
      F = gradients(operator, u, meanDilatation);
      const strains = F.map((one) => strainOf(new Float64Array(6), polar.of(one))); // (34)
      library.cover(strains); // (35)
      overlaps = strains.map((e) => library.around(e).length);
      const errors = probed && errorsAt(library, F[probed.index]); // (49)
      note("time", time);
      note("added", library.centroids.length - (evaluations.total?.at(-1) ?? 0));
      note("total", library.centroids.length);
      note("perPoint", overlaps.reduce((a, b) => a + b) / overlaps.length);
      for (const [name, error] of Object.entries(errors ?? {})) {
        note(`${name}Error`, error);
        note(`${name}Cumulative`, error + (evaluations[`${name}Cumulative`]?.at(-1) ?? 0)); // (50)
      }
    },
    evaluate: (element, local, conditions) => solid.evaluate(element, local, conditions), // (36)
  };
  const first = firstPoints(domain);
  const measures = (): Record<string, Float64Array> => ({
    centroids: new Float64Array(domain.elements.count).map((_, e) =>
      overlaps.slice(first[e], first[e + 1]).reduce((a, b) => a + b, 0) / (first[e + 1] - first[e])
    ),
  });
  const traits = { globals: 0, symmetric: true, linear: false, commit() {} };
  const weaknesses = weaknessesOf(mesh, { integration: macro, constraint }, {
    ...offer,
    input: "macroIntegration",
  });
  const parts = { mesh, topology, domain, model, record, measures, weaknesses, ...traits };
  const solution = await solveAndRecover(parts, settings, context).catch((error) => {
    if (!(error instanceof SolverFailure)) throw error;
    throw new SolverFailure(`${error.message}; a smaller radius or a higher order may help`);
  });
  const probe = probed && {
    position: probed.position,
    stressError: evaluations.stressError.at(-1)!,
    tangentError: evaluations.tangentError.at(-1)!,
    nodes: deformedCell(library, F[probed.index], problem.cell.coordinates),
  };
  return { ...solution, centroids: library.centroids.length, evaluations, ...probe && { probe } };
}
