/** The inputs and outputs that all solves of coupled fields share. */
import { type Mesh, mesh } from "../../geometry/mesh.ts";
import { SHAPES } from "../../geometry/shapes.ts";
import { listElements } from "../../geometry/topology.ts";
import { ROOM_TEMPERATURE } from "../../materials/material.ts";
import { columnDimension } from "../../schema/columns.ts";
import { InputError, suggest } from "../../schema/errors.ts";
import { quantity, table, typedArray } from "../../schema/fields.ts";
import { z } from "../../schema/zod.ts";
import {
  checkStructure,
  outlineRecovered,
  requireInTime,
  solveInputs,
  solveOutputs,
  type SolveSettings,
  stressOutputs,
} from "../settings.ts";
import { placeName } from "../supports.ts";
import { Timeline } from "../timeline.ts";
import { heatCondition, prescribedTemperatures } from "./heat_conditions.ts";

const { loading, thickness, tolerance, fields, solver } = solveInputs;

/** The inputs besides the materials. */
export const coupledInputs = {
  mesh: mesh(),
  loading,
  thermal: z.enum(["conducting", "adiabatic", "isothermal"]).default("conducting")
    .describe("Whether heat flows, stays where it arises, or is left out."),
  temperature: quantity("temperature", { above: 0 }).prefault(ROOM_TEMPERATURE)
    .describe("The temperature at the start, at which the structure is free of stress."),
  heat: z.array(heatCondition).default([])
    .describe("Temperatures and heat flows on sets of nodes. Other surfaces are insulated."),
  thickness,
  tolerance,
  fields,
};

/** How coupled fields are loaded and solved. */
export type CoupledSettings = z.output<z.ZodObject<typeof coupledInputs>>;

const floats = typedArray(Float64Array);

/** The schema of all unknowns at each requested step, one step after another. */
export const trajectorySchema = z.object({
  time: floats,
  displacement: floats,
  velocity: floats,
  temperature: floats,
  internal: floats,
});

/** The outputs of a coupled solve. */
export const coupledOutputs = {
  ...solveOutputs,
  ...stressOutputs,
  history: table(columnDimension).describe(
    "For each step, SET.ux, SET.fx, SET.temperature and SET.heatFlow (inwards), the mean and " +
      "peak temperature, and energies.",
  ),
  convergence: table(columnDimension)
    .describe("The relative residuals of the last Newton solve of each requested step."),
  steps: z.int().describe("The accepted time steps."),
  rejected: z.int().describe("The time steps that were tried again with a smaller size."),
  meanTemperature: quantity("temperature").describe("The final mean temperature."),
  peakTemperature: quantity("temperature").describe("The highest final temperature of a node."),
  trajectory: trajectorySchema.optional()
    .describe("With fields: all, the unknowns at each requested step, for compare/trajectories."),
};

/** The results of a coupled solve. */
export type CoupledSolution = z.output<z.ZodObject<typeof coupledOutputs>>;

function asStructure(settings: CoupledSettings): SolveSettings {
  return { ...settings, kinematics: "small", solver: solver.parse({}) };
}

/** A stand-in for the results, whose history also has the columns `totals`. */
export function outlineCoupled(settings: CoupledSettings, totals: string[]): CoupledSolution {
  const { paths: _, ...solution } = outlineRecovered(settings.mesh, asStructure(settings));
  const { loading: { boundary, watch }, heat } = settings;
  const columns = [
    ...[...[...boundary, ...heat].map(({ at }) => at), ...watch]
      .map((at) => `${placeName(at)}.temperature`),
    ...heat.map(({ at }) => `${placeName(at)}.heatFlow`),
    ...["meanTemperature", "peakTemperature", ...totals],
  ];
  const none = new Float64Array();
  return {
    ...solution,
    history: { ...solution.history, ...Object.fromEntries(columns.map((name) => [name, [0, 1]])) },
    steps: 1,
    rejected: 1,
    meanTemperature: 1,
    peakTemperature: 1,
    ...settings.fields === "all" && {
      trajectory: {
        time: none,
        displacement: none,
        velocity: none,
        temperature: none,
        internal: none,
      },
    },
  };
}

/** One material for all, and others for regions or sets by name. */
export interface Materials<M> {
  material?: M;
  materials: Record<string, M>;
}

/** The inputs that give such materials. */
export function materialInputs<M>(schema: z.ZodType<M>) {
  return {
    material: schema.optional().describe("The material wherever materials gives none."),
    materials: z.record(z.string(), schema).default({}).describe(
      "Materials by the name of a region, or of a set, which takes the elements wholly inside it.",
    ),
  };
}

/** Each element's material as `make` turns it, which is called once for each with its path. */
export function assignMaterials<M, Made>(
  { mesh, material, materials }: Materials<M> & { mesh: Mesh },
  make: (material: M, path: string[]) => Made,
): Made[] {
  const { count, start, items, regionOf } = listElements(mesh);
  const made = Array<Made | undefined>(count).fill(undefined);
  const isRegion = (name: string): number => Number(mesh.regions.includes(name));
  for (const name of Object.keys(materials).sort((a, b) => isRegion(b) - isRegion(a))) {
    const path = ["materials", name];
    if (!isRegion(name) && !Object.hasOwn(mesh.sets, name)) {
      const remedy = suggest(name, [...mesh.regions, ...Object.keys(mesh.sets)]);
      throw new InputError(`is neither a region nor a set of the mesh; ${remedy}`, path);
    }
    const nodes = new Set(isRegion(name) ? [] : mesh.sets[name]);
    const inside = [...made.keys()].filter((e) =>
      mesh.regions[regionOf[e]] === name ||
      items.subarray(start[e], start[e + 1]).every((node) => nodes.has(node))
    );
    if (inside.length === 0) throw new InputError("holds no whole element; widen the set", path);
    const own = make(materials[name], path);
    for (const e of inside) made[e] = own;
  }
  if (made.includes(undefined) === !material) {
    const message = material
      ? "has no effect, as materials covers every element; remove it"
      : "is missing; give one for the elements that materials does not cover";
    throw new InputError(message, ["material"]);
  }
  const common = material && make(material, ["material"]);
  return made.map((own) => own ?? common!);
}

/** Refuses a material that lacks one of the properties which the solve needs. */
export function requireProperties<M>(
  material: M,
  path: string[],
  { thermal, inertia }: { thermal: CoupledSettings["thermal"]; inertia?: boolean },
): void {
  const needs = [
    ["density", inertia ? "inertia" : thermal !== "isothermal" && `thermal: ${thermal}`],
    ["heatCapacity", thermal !== "isothermal" && `thermal: ${thermal}`],
    ["conductivity", thermal === "conducting" && "thermal: conducting"],
  ] as const;
  for (const [name, user] of needs) {
    if (!user || material[name as keyof M] !== undefined) continue;
    throw new InputError(`is missing; give it, since ${user} needs it`, [...path, name]);
  }
}

/** Refuses meshes and loadings that coupled fields do not have. */
export function checkCoupled(settings: CoupledSettings): void {
  const { mesh, loading, heat, thermal } = settings;
  const unfit = mesh.blocks.find(({ shape }) => SHAPES[shape].simplex || mesh.dimension === 1);
  if (unfit) {
    throw new InputError(
      `has ${unfit.shape} elements, but coupled fields need quadrilaterals or hexahedra; remesh it`,
      ["mesh"],
    );
  }
  if (loading.temperature) {
    throw new InputError("cannot be given here; use temperature and heat beside loading", [
      "loading",
      "temperature",
    ]);
  }
  if (loading.arcLength) {
    throw new InputError("cannot be used in a solve over time; remove it", [
      "loading",
      "arcLength",
    ]);
  }
  if (heat.length > 0 && thermal !== "conducting") {
    throw new InputError(`has no effect with thermal: ${thermal}; remove one of them`, ["heat"]);
  }
  checkStructure(mesh, asStructure(settings));
  prescribedTemperatures(mesh, heat);
  const { period } = new Timeline(loading);
  heat.forEach(({ amplitude }, i) => requireInTime(amplitude, period, ["heat", i, "amplitude"]));
}
