/** The inputs that every stage and law with a resolved cell shares. */
import { z } from "../schema/zod.ts";
import { type Integration, requireIntegration } from "../fem/solid.ts";
import { type Cell, isMeshCell } from "../geometry/cell.ts";
import type { Kinematics } from "../materials/material.ts";
import { InputError } from "../schema/errors.ts";
import { number } from "../schema/fields.ts";

/** The ways to discretize a voxel cell. */
export const ELEMENTS = ["hex8", "hex8-bbar", "hex8-fbar", "hex8-reduced", "spectral"] as const;

/** One of those. */
export type Element = typeof ELEMENTS[number];

/** The relative residual at which a cell counts as solved, unless the user says otherwise. */
export const DEFAULT_TOLERANCE = 1e-8;

/** The input `element`. */
export function element(): z.ZodType<Element | undefined> {
  return z.enum(ELEMENTS).optional().describe(
    "Trilinear voxels with full, B-bar, F-bar or one-point integration, or Fourier series. By " +
      "default hex8, or if a phase can lock that, hex8-bbar, or at finite strain hex8-fbar.",
  );
}

/** The input `tolerance`. */
export function tolerance(usual = DEFAULT_TOLERANCE): z.ZodType<number> {
  return number({ min: 1e-14, max: 0.1 }).default(usual)
    .describe("The largest unbalanced force, relative to the load, at which the cell is solved.");
}

/** How a cell is solved. */
export interface CellSettings {
  element: Element;
  tolerance: number;
  /** The most threads to use. Small cells use one whatever this says. */
  threads: number;
}

/** Refuses Fourier series for a cell with voids, in which they have no unique solution. */
export function requireSolid(element: Element | undefined, hasVoid: boolean): void {
  if (element !== "spectral" || !hasVoid) return;
  throw new InputError(
    "is spectral, which does not converge in a cell with a void or a perfect insulator; use hex8",
    ["element"],
  );
}

/** Refuses an element that cannot represent the kinematics. */
export function requireElementFor(kinematics: Kinematics, element?: Element): void {
  if (kinematics === "small" || element !== "hex8-bbar") return;
  throw new InputError(
    "is hex8-bbar, which is for small strain only; at finite strain use hex8-fbar",
    ["element"],
  );
}

const BOUNDARIES = ["periodic", "affine", "traction", "taylor"] as const;

/** The condition on a cell's fluctuation. */
export type Boundary = typeof BOUNDARIES[number];

/** The inputs that the mesh solver adds. */
export const meshCellInputs = {
  boundary: z.enum(BOUNDARIES).default("periodic").describe(
    "The cell's sides are periodic, move with the mean strain (affine), or carry a uniform " +
      "traction; with taylor the whole cell strains uniformly.",
  ),
  integration: z.enum(["full", "bbar", "fbar", "reduced"]).optional()
    .describe(
      "For a mesh cell, how its elements are integrated; by default so that they do not lock.",
    ),
};

/** What those inputs choose. */
export interface CellChoices {
  boundary?: Boundary;
  integration?: Integration;
}

/** How a cell is solved on a mesh. */
export type MeshSettings = Required<CellChoices> & Omit<CellSettings, "element">;

const INTEGRATIONS = {
  "hex8": "full",
  "hex8-bbar": "bbar",
  "hex8-fbar": "fbar",
  "hex8-reduced": "reduced",
} as const;

/** Whether the mesh solver is needed: the voxel solver is for periodic voxel cells. */
export function needsMesh(cell: Cell, { boundary = "periodic" }: CellChoices): boolean {
  return isMeshCell(cell) || boundary !== "periodic";
}

/** The settings of the mesh solver. */
export function meshSettings(settings: CellSettings & CellChoices): MeshSettings {
  const { element, tolerance, threads, boundary = "periodic" } = settings;
  const integration = settings.integration ?? INTEGRATIONS[element as keyof typeof INTEGRATIONS];
  return { boundary, integration, tolerance, threads };
}

/** Refuses choices that do not apply to the kind of cell. */
export function requireChoicesFit(cell: Cell, choices: CellChoices & { element?: Element }): void {
  const { element = "hex8", integration } = choices;
  if (isMeshCell(cell)) {
    if (element === "hex8") {
      return requireIntegration(cell.blocks, integration ?? "full", "integration");
    }
    throw new InputError("is for voxel cells; for a mesh, set integration instead", ["element"]);
  }
  if (integration) {
    throw new InputError("is for mesh cells; for voxels, set element instead", ["integration"]);
  }
  if (cell.mixed && needsMesh(cell, choices)) {
    throw new InputError("must be periodic for a smooth cell; remove it, or the cell's smooth", [
      "boundary",
    ]);
  }
  if (element === "spectral" && needsMesh(cell, choices)) {
    throw new InputError("is spectral, which is always periodic; choose hex8", ["element"]);
  }
}
