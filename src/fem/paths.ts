/** The histories of a structure's integration points, as its solve hands them on. */
import { z } from "../schema/zod.ts";
import { typedArray } from "../schema/fields.ts";

/** A solve of more increments keeps no sample, since no cell could be taken through them. */
export const MAX_SAMPLED_INCREMENTS = 2000;

const floats = typedArray(Float64Array);
const indices = typedArray(Uint32Array);

/** The schema of the strain histories of integration points. */
export const pathsSchema = z.object({
  kinematics: z.enum(["small", "finite"]),
  dimension: z.int(),
  /** x, y and z of each point. */
  positions: floats,
  /** For each accepted increment, its end and temperature. */
  time: floats,
  temperature: floats,
  /** For each increment, each point's displacement gradient and Cauchy stress, row-major. */
  gradient: floats,
  stress: floats,
  /** Where materials are turned, each point's rotation, whose columns are the material's axes. */
  axes: floats.optional(),
  /** Where the material is graded, the factor that each point's stress holds. */
  grading: floats.optional(),
});

/** The strain histories of integration points. */
export type Paths = z.output<typeof pathsSchema>;

/** The output that holds those of all points. */
export const pathsOutput = pathsSchema.optional()
  .describe("With fields: all, the history of every integration point, for solve/recover.");

const sampledMaterial = z.object({
  /** The regions that have it. */
  regions: z.array(z.string()),
  /** Whether its law has phases. */
  homogenized: z.boolean(),
  /** The thermal strain that it adds to its law's. */
  thermal: z.object({ expansion: z.array(z.number()), stressFree: z.number() }).optional(),
});

/** What a sample says of one material of the structure. */
export type SampledMaterial = z.output<typeof sampledMaterial>;

/** The schema of a weighted sample of the histories. */
export const sampleSchema = pathsSchema.extend({
  materials: z.array(sampledMaterial),
  /** Whether the structure is free of stress across itself. */
  relaxed: z.boolean(),
  /** Of each point: its material, and the volume that it stands for. */
  materialOf: indices,
  volumes: floats,
  /** Of each material: the highest von Mises stress and norm of strain at any of its points. */
  peakStress: floats,
  peakStrain: floats,
  /** The temperature at time 0. */
  startTemperature: z.number(),
  /** Of each increment: how far the loads moved, 0 in a hold, and the integral of P : ΔF. */
  stroke: floats,
  work: floats,
  /** The cosine between the motion of the loads in it and their last motion; 1 in a hold. */
  alignment: floats,
});

/** A weighted sample of the histories. */
export type Sample = z.output<typeof sampleSchema>;

/** The output that holds it. */
export const sampleOutput = sampleSchema.optional().describe(
  "The histories of the hottest integration points and of a weighted " +
    "spread of the others, for compare/resolved and solve/recover.",
);

/** A stand-in for the histories. */
export function outlinePaths(kinematics: Paths["kinematics"], dimension: number): Paths {
  const none = new Float64Array();
  const record = { positions: none, time: none, temperature: none, gradient: none, stress: none };
  return { kinematics, dimension, ...record };
}

/** A stand-in for a sample. */
export function outlineSample(paths: Paths, materials: SampledMaterial[]): Sample {
  const [none, nobody] = [new Float64Array(), new Uint32Array()];
  return {
    ...paths,
    materials,
    relaxed: false,
    materialOf: nobody,
    volumes: none,
    peakStress: none,
    peakStrain: none,
    startTemperature: 0,
    stroke: none,
    work: none,
    alignment: none,
  };
}
