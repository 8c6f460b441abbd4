/** Solves a structure under its loading, whatever its elements. */
import type { Mesh } from "../geometry/mesh.ts";
import { boundsOf, type Topology } from "../geometry/topology.ts";
import { warnOfExtrapolation } from "../materials/extrapolation.ts";
import { hasThermalStrain, startTemperatureWarning } from "../materials/start_temperature.ts";
import { createSolver } from "../numerics/sparse/solver.ts";
import { InputError } from "../schema/errors.ts";
import type { StageContext } from "../schema/stage.ts";
import { followPath } from "./arc_length.ts";
import { Assembly, type Crew, type ElementModel } from "./assembly.ts";
import { planAssembly } from "./assembly_plan.ts";
import { eliminate } from "./constraints.ts";
import { describePoint, type Domain } from "./element_geometry.ts";
import { Equilibrium } from "./equilibrium.ts";
import { type Load, Loads } from "./loads.ts";
import type { ExtraNodes } from "./mixed_element.ts";
import type { RecordArrays } from "./point_record.ts";
import { Results } from "./results.ts";
import type { SampledMaterials } from "./sampled_materials.ts";
import type { RecoveredSolution, Solution, SolveSettings, Stresses } from "./settings.ts";
import { layoutOf } from "./solid.ts";
import type { Solved } from "./stress_report.ts";
import { AXES, requireHeld } from "./supports.ts";
import { stepThroughTime } from "./time_stepping.ts";
import { Timeline } from "./timeline.ts";
import { type Laws, structureStepError } from "./witnesses.ts";

/** A mesh with its elements' equations. */
export interface Structure
  extends Pick<Solved, "pointMeasures" | "yielded" | "weaknesses" | "isResolved"> {
  mesh: Mesh;
  topology: Topology;
  domain: Domain;
  /** What a porous mesh stands for; see `LoadSettings`. */
  envelope?: Mesh;
  model: ElementModel;
  /** Given these, the solve checks its steps and the temperature at its start. */
  laws?: Laws;
  extraNodes?: ExtraNodes;
  /** Loads that only these elements can take. */
  extraLoads?: Load[];
  /** Sees the last equilibrium. */
  finished?(equilibrium: Equilibrium): void;
  /** Absent where threads would cost more than they save. */
  crew?: Omit<Crew<unknown>, "threads">;
  /** How many global dofs the elements have. All are unknowns without a load. */
  globals: number;
  symmetric: boolean;
  linear: boolean;
  record: RecordArrays;
  /** The rotation of each region's material, if any is turned. */
  axes?: Float64Array[];
  /** Present if a sample of the recorded points is to be kept. */
  sampled?: SampledMaterials & { relaxed: boolean; grading?: Float64Array };
  /** Accepts the states of the last evaluation. */
  commit(): void;
  /** Element fields of the accepted states. */
  measures(): Record<string, Float64Array>;
}

/** What a solve needs of its stage. */
export type SolveContext = Pick<StageContext, "threads" | "progress" | "warn">;

/** Runs the whole loading. */
export async function solveStructure(
  structure: Structure,
  settings: SolveSettings & { switchBranches?: boolean },
  context: SolveContext,
): Promise<Solution & Partial<Stresses>> {
  const { mesh, topology, domain: { section }, envelope, globals, crew } = structure;
  const { loading, tolerance, solver: { method, extrapolate, ...iteration } } = settings;
  const { threads } = context;
  const { dimension: components, coordinates } = mesh;
  const finite = settings.kinematics === "finite";

  const loads = new Loads(structure, loading, { section, finite, envelope });
  requireHeld(mesh, topology, loads.fixed);
  loads.loads.push(...structure.extraLoads ?? []);
  const nodes: ExtraNodes = structure.extraNodes ?? { elements: topology.elements, coordinates };
  const nodeCount = nodes.coordinates.length / 3;
  const isExtra = (dof: number): boolean =>
    dof >= loads.fixed.length && dof < components * nodeCount;
  const fixed = new Uint8Array(components * nodeCount + globals).map((_, dof) =>
    Number(isExtra(dof) && dof % components > 0)
  );
  fixed.set(loads.fixed);
  fixed.set(nodes.fixed ?? [], loads.fixed.length);
  const map = eliminate(fixed);
  const plan = planAssembly({ elements: nodes.elements, nodeCount, components, globals, map });
  using assembly = new Assembly(plan, map, structure.model);
  const hired = crew && threads > 1 && assembly.hire({ ...crew, threads });
  const symmetric = structure.symmetric && !loads.hasFollower;
  if (settings.switchBranches && !symmetric) {
    throw new InputError(
      "needs a symmetric tangent, which a following pressure or one of the laws spoils; set it " +
        "to false and add an imperfection",
      ["switchBranches"],
    );
  }
  const settle = settings.switchBranches
    ? (await import("./branch_switching.ts")).switchBranches
    : undefined;
  const layout = layoutOf(nodes, plan, map);
  map.dofOf.forEach((dof, unknown) => isExtra(dof) && (layout.componentOf[unknown] = 3));
  const [made] = await Promise.all([
    createSolver(plan.matrix, { symmetric, threads, layout, method: settle ? "direct" : method }),
    hired,
  ]);
  using solver = made;

  const equilibrium = new Equilibrium({
    assembly,
    solver,
    loads,
    linear: structure.linear && !finite,
    roundingLength: finite ? boundsOf(coordinates, topology.nodesOf(0)).extent : 0,
    extent: boundsOf(coordinates).extent,
    commit: structure.commit,
    describe: (dof) =>
      dof >= loads.fixed.length
        ? isExtra(dof) ? nodes.name ?? "the pressure" : "the strain across the structure"
        : `the node at ${describePoint(coordinates, Math.floor(dof / components), components)} ` +
          `along ${AXES[dof % components]}`,
  }, { ...iteration, tolerance });
  const timeline = new Timeline(loading);
  equilibrium.conditions.temperature = timeline.temperature(0);
  const results = new Results(equilibrium, { structure, settings }, context);
  const specs = [...new Set(structure.laws?.specs)];
  const cold = startTemperatureWarning(specs, timeline.temperature(0));
  if (cold) context.warn(cold);
  if (loading.arcLength) {
    const doubt = followPath(equilibrium, loading, results);
    if (doubt) context.warn(doubt);
  } else {
    const error = structure.linear
      ? undefined
      : await structureStepError(structure, settings.kinematics);
    const displaces = loads.loads.map(({ prescribed }) => prescribed.values().some((u) => u !== 0));
    const watch = error &&
      { error, displaces, heated: hasThermalStrain(specs, timeline.temperature(0)) };
    stepThroughTime(equilibrium, { timeline, extrapolate, settle, watch }, results);
    const doubt = error?.doubt();
    if (doubt) context.warn(doubt);
  }
  structure.finished?.(equilibrium);
  warnOfExtrapolation(structure.measures(), context.warn);
  return results.solution();
}

/** The same, for a structure whose record has samples. */
export function solveAndRecover(
  ...given: Parameters<typeof solveStructure>
): Promise<RecoveredSolution> {
  return solveStructure(...given) as Promise<RecoveredSolution>;
}
