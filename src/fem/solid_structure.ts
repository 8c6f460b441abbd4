/** A structure of solid elements. */
import { evaluateAt, type Expression } from "../expression/formula.ts";
import type { Mesh } from "../geometry/mesh.ts";
import { SHAPES } from "../geometry/shapes.ts";
import { keepElements, Topology, withoutStrayNodes } from "../geometry/topology.ts";
import { canLock, type VolumeConstraint } from "../materials/locking.ts";
import { isVoid, type Material } from "../materials/material.ts";
import { identity, product } from "../numerics/dense.ts";
import { sharedFloats } from "../numerics/team.ts";
import { InputError, under } from "../schema/errors.ts";
import type { ElementModel } from "./assembly.ts";
import { firstPoints, pointPositions } from "./element_geometry.ts";
import { unlockedIntegration, weaknessesOf } from "./integration.ts";
import { MixedElements, pressureNodes } from "./mixed_element.ts";
import { createRecord } from "./point_record.ts";
import { sampledMaterials } from "./sampled_materials.ts";
import { sectionOf, type SolidSettings } from "./settings.ts";
import { domainOf, elementMeasures, pointMeasures, yieldedRegions } from "./solid.ts";
import { createStates } from "./solid_element.ts";
import { createMaterials, type MaterialPlan, solidModel, type SolidRecipe } from "./solid_job.ts";
import type { Structure } from "./structure.ts";

/** What a solid structure is made from. */
export interface SolidParts {
  mesh: Mesh;
  materials: MaterialPlan;
  /** A factor on the stress, in the coordinates x, y and z. */
  grading?: Expression;
  /** Whether to record every integration point. */
  points?: boolean;
  /** Applied to the mesh once its voids are gone. */
  prune?(mesh: Mesh): Mesh;
}

/** Points and state numbers below which starting threads costs more than it saves. */
const WORTH_THREADS = 20_000;

/** The components of the gradient that are uniform in generalised plane strain. */
const ACROSS = { 1: [4, 8], 2: [8], 3: [] };

/** Each region's rotation, followed by its material's own orientation. */
function axesOf({ specs, specOf, rotations }: MaterialPlan): Float64Array[] | undefined {
  if (!rotations && specs.every(({ spec }) => !spec.orientation)) return undefined;
  return Array.from(specOf, (index, region) =>
    product(
      rotations?.subarray(9 * region, 9 * region + 9) ?? identity(3),
      Float64Array.from(specs[index].spec.orientation ?? identity(3)),
    ));
}

/** Mixed elements cost several times as much, which pays only where locking starts with the first load. */
function defaultIntegration(
  mesh: Mesh,
  constraint: VolumeConstraint | false,
  canMix: boolean,
): NonNullable<SolidSettings["integration"]> {
  const integration = unlockedIntegration(mesh, constraint);
  const isQuadratic = mesh.dimension > 1 &&
    mesh.blocks.every(({ shape }) => SHAPES[shape].order === 2);
  return integration === "full" && constraint === "elastic" && isQuadratic && canMix
    ? "mixed"
    : integration;
}

/** Builds the structure, leaving out void elements. */
export async function solidStructure(
  parts: SolidParts,
  settings: SolidSettings,
): Promise<Structure> {
  const { dimension } = parts.mesh;
  const { kinematics, hourglass = 0.01 } = settings;
  const plane = settings.plane ?? (dimension === 1 ? "stress" : "strain");
  const relaxed = plane === "stress" ? dimension as 1 | 2 : undefined;
  const materialRecipe = { ...parts.materials, kinematics, relaxed };
  const materials = await createMaterials(materialRecipe);

  let mesh = withoutStrayNodes(parts.mesh);
  const voids = materials.map(isVoid);
  if (voids.includes(true)) {
    mesh = keepElements(mesh, (_, region) => !voids[region]);
    if (mesh.blocks.length === 0) throw new InputError("the whole structure is void");
  }
  mesh = parts.prune?.(mesh) ?? mesh;
  const topology = new Topology(mesh);
  const { specs, specOf } = parts.materials;
  const constraint = !relaxed && await canLock(specs.map(({ spec }) => spec), kinematics);
  const canMix = kinematics === "small" && plane === "strain" &&
    settings.solver.method !== "multigrid";
  const integration = settings.integration ?? defaultIntegration(mesh, constraint, canMix);
  const choices = ["bbar", "reduced", "incompatible", ...canMix ? ["mixed"] : []];
  const domain = domainOf(mesh, topology.elements, {
    reduced: integration === "reduced",
    section: sectionOf(settings),
  });
  const formulation = {
    domain,
    components: dimension,
    uniform: plane === "generalised" ? ACROSS[dimension] : [],
    meanDilatation: integration.endsWith("bar"),
    hourglass,
    grading: parts.grading &&
      under(["grading"], () => evaluateAt(parts.grading!, pointPositions(domain))),
  };
  const states = createStates(domain, materials);
  const record = createRecord(domain, { points: parts.points });
  const modes = (): Float64Array => sharedFloats(dimension ** 2 * domain.elements.count);
  const amplitudes = integration === "incompatible"
    ? { committed: modes(), trial: modes() }
    : undefined;
  const recipe: SolidRecipe = {
    formulation,
    materials: materialRecipe,
    states,
    record,
    amplitudes,
  };

  const linear = materials.every((material) => material.stiffness);
  // A composite whose matrix has yielded may still be far from any limit.
  const plain = materials.map((own, region) =>
    "phases" in specs[specOf[region]].spec ? undefined : own
  );
  const nested = plain.includes(undefined);
  const work = firstPoints(domain).at(-1)! + states.trial.length / 8;
  const threaded = linear ? work > 20 * WORTH_THREADS : nested || work > WORTH_THREADS;
  const solid = (own: Material[]): ElementModel => solidModel(recipe, own);
  const mixed = integration === "mixed";
  return {
    mesh,
    topology,
    domain,
    model: mixed ? new MixedElements(domain, materials, solid).recordIn(record) : solid(materials),
    laws: { specs: Array.from(specOf, (index) => specs[index].spec), relaxed },
    extraNodes: mixed ? pressureNodes(mesh, domain) : undefined,
    crew: threaded && !mixed
      ? { module: new URL("./solid_job.ts", import.meta.url), recipe }
      : undefined,
    globals: formulation.uniform.length,
    // A saddle point has negative pivots, which in a symmetric solve would mean instability.
    symmetric: !mixed && materials.every((material) => material.symmetric),
    linear,
    record,
    axes: axesOf(parts.materials),
    sampled: parts.points
      ? {
        ...sampledMaterials(mesh.regions, parts.materials),
        relaxed: relaxed !== undefined,
        grading: formulation.grading,
      }
      : undefined,
    weaknesses: weaknessesOf(mesh, { integration, constraint }, { input: "integration", choices }),
    commit(): void {
      states.committed.set(states.trial);
      amplitudes?.committed.set(amplitudes.trial);
    },
    measures: () => elementMeasures(domain, materials, states),
    pointMeasures: () => pointMeasures(domain, materials, states),
    yielded: () => yieldedRegions(domain, plain, states),
  };
}
