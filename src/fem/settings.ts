/** The inputs and outputs that all solves of a structure share. */
import { z } from "../schema/zod.ts";
import type { Mesh, Shape } from "../geometry/mesh.ts";
import { SHAPES } from "../geometry/shapes.ts";
import { Topology } from "../geometry/topology.ts";
import { COMPONENTS } from "../numerics/mandel.ts";
import { columnDimension } from "../schema/columns.ts";
import { InputError, type Path } from "../schema/errors.ts";
import { number, quantity, type Table, table } from "../schema/fields.ts";
import { isOnePoint } from "./element_geometry.ts";
import { fieldsSchema } from "./fields.ts";
import { isMultilinear } from "./integration.ts";
import { type Amplitude, loading } from "./loading.ts";
import { Loads } from "./loads.ts";
import { outlinePaths, type Paths, type Sample } from "./paths.ts";
import { requireIntegration } from "./solid.ts";
import { AXES, placeName, requireHeld } from "./supports.ts";
import { Timeline } from "./timeline.ts";

/** The inputs that say how a structure is loaded and solved, whatever its elements. */
export const solveInputs = {
  loading: loading(),
  kinematics: z.enum(["small", "finite"]).default("small").describe("Small or finite strain."),
  thickness: quantity("length", { above: 0 }).optional()
    .describe("The thickness of a 2D structure; 1 by default."),
  area: quantity("area", { above: 0 }).optional()
    .describe("The cross-section of a 1D structure; 1 by default."),
  tolerance: number({ min: 1e-14, max: 0.1 }).prefault(1e-7)
    .describe(
      "The out-of-balance force at which a step is solved, relative to loads and reactions.",
    ),
  solver: z.strictObject({
    maxIterations: z.int().min(1).default(20).describe("Newton iterations before a step is cut."),
    lineSearch: z.union([z.boolean(), z.literal("auto")]).default("auto")
      .describe("Whether to backtrack; auto does so once full Newton steps have failed."),
    extrapolate: z.boolean().default(true)
      .describe("Whether a step starts from the extrapolated last increment."),
    method: z.enum(["direct", "multigrid"]).optional()
      .describe("The linear solver; by default the size of the problem decides."),
  }).prefault({}).describe("Settings of Newton's method."),
  fields: z.enum(["final", "all", "none"]).default("final")
    .describe("At which steps the fields are kept."),
};

/** The inputs that choose among solid elements. */
export const solidInputs = {
  plane: z.enum(["strain", "stress", "generalised"]).optional().describe(
    "Across a 2D structure: no strain (the default), no stress, or a uniform strain without " +
      "net force. A 1D structure is stress-free by default.",
  ),
  integration: z.enum(["full", "bbar", "fbar", "reduced", "mixed", "incompatible"]).optional()
    .describe(
      "bbar and fbar give each element its mean change of volume, against locking; reduced " +
        "uses fewer points, with hourglass control where one is left; mixed gives quadratic " +
        "elements a continuous linear pressure; incompatible lets quad4 and hex8 bend. By default " +
        "it is full, unless the materials would lock the elements.",
    ),
  hourglass: number({ above: 0 }).optional()
    .describe("Hourglass stiffness as a fraction of the shear modulus; 0.01 by default."),
};

/** How a structure is loaded and solved. */
export type SolveSettings = z.output<z.ZodObject<typeof solveInputs>>;

/** The same, for solid elements. */
export type SolidSettings = SolveSettings & z.output<z.ZodObject<typeof solidInputs>>;

/** The outputs of a structure's solve. */
export const solveOutputs = {
  reactions: z.record(z.string(), z.array(quantity("force")))
    .describe("The final force on each supported or loaded set, along x, y and z."),
  displacements: z.record(z.string(), z.array(quantity("length")))
    .describe("The final mean displacement of those sets and the watched ones."),
  history: table(columnDimension)
    .describe(
      "For each step, the mean displacement and total force of each set: SET.ux, SET.fx, …",
    ),
  curve: z.object({ x: z.string(), y: z.string() })
    .describe("The two columns of the history that make the load–deflection curve."),
  unknowns: z.int().describe("The size of the system."),
  iterations: z.int().describe("Newton iterations in all accepted increments."),
  convergence: table(columnDimension).describe("The residual at each of those iterations."),
  fields: fieldsSchema.optional()
    .describe("The mesh with its displacement, stress, strain and measures."),
};

const voigt = z.array(quantity("stress"));

/** The further outputs of a solve that recovers the stress at its nodes. */
export const stressOutputs = {
  stresses: z.record(z.string(), voigt)
    .describe("The final stress at each watched place, in Voigt order; see SET.s11, … too."),
  peak: z.object({
    vonMises: quantity("stress"),
    position: z.array(quantity("length")),
    singular: z.boolean(),
    error: z.number(),
    stress: voigt,
    region: z.string(),
    time: quantity("time"),
  }).describe(
    "The node with the highest von Mises stress, in the most stressed step. Where it is singular, " +
      "as at the edge of a clamp, a finer mesh only raises it.",
  ),
  meshError: z.number()
    .describe("The gap between recovered and raw stress in that step, in the relative L2 norm."),
};

/** What a solve says of the stress at its nodes. */
export type Stresses = z.output<z.ZodObject<typeof stressOutputs>>;

/** The results of a structure's solve. */
export type Solution = z.output<z.ZodObject<typeof solveOutputs>> & {
  paths?: Paths;
  sample?: Sample;
};

/** The same, with the stress at the nodes. */
export type RecoveredSolution = Solution & Stresses;

/** A stand-in for the results, with their sets, columns and kinds of field. */
export function outlineSolution(
  mesh: Mesh,
  { loading, kinematics, fields }: SolveSettings,
): Solution {
  const { dimension } = mesh;
  const loaded = loading.boundary.map(({ at }) => placeName(at));
  const all = [...loaded, ...loading.watch.map(placeName)];
  const vectors = (names: string[]): Record<string, number[]> =>
    Object.fromEntries(names.map((name) => [name, [1, 1, 1]]));
  const columns = (names: string[], kind: string): string[] =>
    names.flatMap((name) => AXES.slice(0, dimension).map((axis) => `${name}.${kind}${axis}`));
  const rising = (names: string[]): Table =>
    Object.fromEntries(names.map((name) => [name, [0, 1]]));
  const leading = loading.arcLength ? ["time", "loadFactor"] : ["time"];
  return {
    reactions: vectors(loaded),
    displacements: vectors(all),
    history: rising([...leading, ...columns(all, "u"), ...columns(loaded, "f")]),
    curve: { x: "time", y: "time" },
    unknowns: 1,
    iterations: 1,
    convergence: rising(["step", "time", "iteration", "residual", "innerResidual", "relative"]),
    ...fields !== "none" && { fields: { mesh, frames: [] } },
    ...fields === "all" && { paths: outlinePaths(kinematics, dimension) },
  };
}

/** The same, for a solve that recovers the stress at its nodes. */
export function outlineRecovered(mesh: Mesh, settings: SolveSettings): RecoveredSolution {
  const solution = outlineSolution(mesh, settings);
  const watched = settings.loading.watch.map(placeName);
  const stress = COMPONENTS.map(() => 1);
  for (const name of watched) {
    for (const ij of COMPONENTS) solution.history[`${name}.s${ij}`] = [0, 1];
  }
  const place = { position: [1, 1, 1], singular: false, region: mesh.regions[0] };
  return {
    ...solution,
    stresses: Object.fromEntries(watched.map((name) => [name, stress])),
    peak: { vonMises: 1, error: 1, stress, time: 1, ...place },
    meshError: 1,
  };
}

/** The thickness in 2D, or the cross-section in 1D. */
export function sectionOf({ thickness, area }: SolveSettings): number {
  return thickness ?? area ?? 1;
}

function requireTablesInTime({ loading }: SolveSettings): void {
  const { period } = new Timeline(loading);
  const tables = [
    ...loading.boundary.map(({ amplitude }, i) => ({
      amplitude,
      at: ["boundary", i, "amplitude"],
    })),
    { amplitude: loading.body?.amplitude, at: ["body", "amplitude"] },
    { amplitude: loading.temperature, at: ["temperature"] },
  ];
  for (const { amplitude, at } of tables) requireInTime(amplitude, period, ["loading", ...at]);
}

/** Refuses a table that goes on beyond one cycle of the loading. */
export function requireInTime(amplitude: Amplitude, period: number, path: Path): void {
  const end = Array.isArray(amplitude) ? amplitude.at(-1)!.time : 0;
  if (end <= period * (1 + 1e-9)) return;
  throw new InputError(
    `goes on until time ${end}, but the loading ends at ${period}; give the loading more time`,
    path,
  );
}

/** Refuses settings that do not fit the mesh, and supports that do not hold it. */
export function checkStructure(mesh: Mesh, settings: SolveSettings): void {
  const { dimension } = mesh;
  for (const [name, own] of [["thickness", 2], ["area", 1]] as const) {
    if (settings[name] === undefined || dimension === own) continue;
    throw new InputError(`is for ${own}D meshes, but this one is ${dimension}D; remove it`, [name]);
  }
  requireTablesInTime(settings);
  const topology = new Topology(mesh);
  const loads = new Loads({ mesh, topology }, settings.loading, { section: 1, finite: true });
  requireHeld(mesh, topology, loads.fixed);
}

/** The input that lets a perfect structure buckle. */
export const switchBranchesInput = z.boolean().optional()
  .describe("Whether an unstable equilibrium is left along its buckling mode for a stable one.");

/** Refuses branch switching where it cannot act. */
export function checkSwitching(settings: SolveSettings & { switchBranches?: boolean }): void {
  const { switchBranches, loading, kinematics, solver } = settings;
  const obstacle = loading.arcLength
    ? "loading.arcLength"
    : kinematics === "small"
    ? "small kinematics"
    : solver.method === "multigrid" && "the multigrid solver";
  if (!switchBranches || !obstacle) return;
  throw new InputError(`cannot act with ${obstacle}; change one of them`, ["switchBranches"]);
}

/** Refuses a choice of elements that the mesh does not allow. */
export function checkElements(
  mesh: { dimension: number; blocks: { shape: Shape }[] },
  settings: SolidSettings,
): void {
  const { plane, integration = "full", hourglass } = settings;
  if (plane && mesh.dimension === 3) {
    throw new InputError("is for 1D and 2D meshes, but this one is 3D; remove it", ["plane"]);
  }
  if (integration === "incompatible") {
    const other = mesh.blocks.find(({ shape }) => !isMultilinear(shape));
    if (other) {
      throw new InputError(`is for quad4 and hex8, not for ${other.shape} elements; remove it`, [
        "integration",
      ]);
    }
  } else if (integration !== "mixed") requireIntegration(mesh.blocks, integration, "integration");
  else if (
    settings.kinematics === "finite" || (plane ?? "strain") !== "strain" ||
    mesh.blocks.some(({ shape }) => SHAPES[shape].order < 2 || SHAPES[shape].dimension < 2)
  ) {
    throw new InputError(
      "is mixed, which needs quadratic elements at small strain, in plane strain or 3D; use bbar",
      ["integration"],
    );
  }
  if (plane === "stress" && integration.endsWith("bar")) {
    throw new InputError("has no use in plane stress, which does not lock; remove it", [
      "integration",
    ]);
  }
  const onePoint = mesh.blocks.some(({ shape }) => isOnePoint(shape, integration === "reduced"));
  if (hourglass !== undefined && !onePoint) {
    throw new InputError("acts only on quad4 and hex8 with integration: reduced; remove it", [
      "hourglass",
    ]);
  }
}
