/** Chooses how elements are integrated, from their shapes and from what their materials can do. */
import type { Mesh, Shape } from "../geometry/mesh.ts";
import { SHAPES } from "../geometry/shapes.ts";
import { Topology } from "../geometry/topology.ts";
import type { VolumeConstraint } from "../materials/locking.ts";
import { cornerShape, quadraticShape } from "./shape_functions.ts";
import type { Integration } from "./solid.ts";

/** Whether a shape is quad4 or hex8. */
export function isMultilinear(shape: Shape): boolean {
  return shape === "quad4" || shape === "hex8";
}

const isSerendipity = (shape: Shape): boolean => shape === "quad8" || shape === "hex20";

/** Whether an element lacks the neighbours that hold the spurious modes of reduced integration. */
function hasLoneRow(mesh: Mesh): boolean {
  const { elements: { count, start, items }, around } = new Topology(mesh);
  const { corners } = SHAPES[mesh.blocks[0].shape];
  // In 3D the elements of a row share no edge among three; in 2D one neighbour is enough.
  const enough = mesh.dimension;
  for (let e = 0; e < count; e++) {
    const middles = items.subarray(start[e] + corners, start[e + 1]);
    if (middles.every((node) => around.start[node + 1] - around.start[node] < enough)) return true;
  }
  return false;
}

/**
 * The integration that does not lock. Other quadratic elements keep the full one: they lock mildly,
 * which a solve can see, while one pressure for each would make them as much too soft, unseen.
 */
export function unlockedIntegration(mesh: Mesh, constraint: VolumeConstraint | false): Integration {
  const shapes = mesh.blocks.map(({ shape }) => shape);
  if (!constraint || mesh.dimension === 1) return "full";
  if (shapes.some(isMultilinear)) return "bbar";
  return shapes.every(isSerendipity) && !hasLoneRow(mesh) ? "reduced" : "full";
}

/** The ways in which a structure's elements may go wrong, each with its remedy. */
export interface Weaknesses {
  volume?: { constraint: VolumeConstraint; remedy: string };
  bending?: string;
  hourglass?: string;
}

/** What a solve lets the user choose. */
export interface Offer {
  /** The input that names the integration, if there is one. */
  input?: string;
  choices: string[];
}

function volumeRemedy(shape: Shape, { input, choices }: Offer): string {
  const set = (choice: string): string => `set ${input}: ${choice}`;
  if (shape === "tri3" || shape === "tet4") return `use ${quadraticShape(shape)} elements`;
  const wanted = isMultilinear(shape)
    ? ["bbar"]
    : isSerendipity(shape)
    ? ["reduced", "mixed", "bbar"]
    : ["mixed", "bbar"];
  const choice = wanted.find((one) => choices.includes(one));
  if (choice === "bbar" && !isMultilinear(shape)) {
    const better = shape === "quad9" ? ", or better use quad8 elements" : "";
    return `refine the mesh, or ${set(choice)}, which errs on the soft side${better}`;
  }
  if (choice) return set(choice);
  return shape === cornerShape(shape) ? `use ${quadraticShape(shape)} elements` : "refine the mesh";
}

/** The weaknesses of a mesh's elements under an integration. */
export function weaknessesOf(
  { blocks, dimension }: Mesh,
  { integration, constraint }: { integration: string; constraint: VolumeConstraint | false },
  offer: Offer,
): Weaknesses {
  if (dimension === 1) return {};
  const shapes = blocks.toSorted((a, b) => b.regionOf.length - a.regionOf.length).map(({ shape }) =>
    shape
  );
  const locking = integration === "full" || shapes[0] === "tri3" || shapes[0] === "tet4";
  const brick = shapes.find(isMultilinear);
  const curving = offer.choices.includes("incompatible") && shapes.every(isMultilinear)
    ? `set ${offer.input}: incompatible, or use ${quadraticShape(shapes[0])} elements`
    : brick && `use ${quadraticShape(brick)} elements, or more and shorter ones`;
  return {
    ...constraint && locking && { volume: { constraint, remedy: volumeRemedy(shapes[0], offer) } },
    ...brick && ["full", "bbar", "fbar"].includes(integration) && { bending: curving },
    ...shapes.every(isMultilinear) && integration === "reduced" && { hourglass: curving },
  };
}
