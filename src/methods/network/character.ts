/** Tells how far a network's phases are from those that it was trained with. */
import { createMaterial } from "../../materials/create.ts";
import { createPoint, createResponse, isVoid, type Material } from "../../materials/material.ts";
import type { MaterialSpec } from "../../materials/spec.ts";
import { norm } from "../../numerics/dense.ts";
import { crossStep } from "../../numerics/stepping.ts";
import { InputError } from "../../schema/errors.ts";
import type { Character } from "./data.ts";

/** A shear with a part in every plane, and a change of volume. */
const DIRECTIONS = [[2, -1, -1, 1, 1, 1], [1, 1, 1, 0, 0, 0]];

/** A share of the trained strain at which laws are still elastic. */
const SLIGHT = 1e-4;

/** By what factor the ratio of two moduli may change before the measured error no longer holds. */
const TRUSTED_FACTOR = 2;

/** The secant modulus after straining for one unit of time. */
function secantModulus(material: Material, direction: number[], size: number): number {
  const [point, response] = [createPoint(material), createResponse(material)];
  const length = Math.hypot(...direction);
  crossStep((from, to) => {
    point.strain.set(direction.map((entry) => entry * to * size / length));
    Object.assign(point, { time: to, dt: to - from });
    material.update(point, response);
    point.state.set(response.state);
  }, () => "a trial of a phase's law");
  return norm(response.stress) / size;
}

/** A phase without its thermal strain. */
export function isothermal(spec: MaterialSpec): MaterialSpec {
  const { expansion: _alpha, stressFreeTemperature: _T, ...rest } = spec;
  return rest;
}

/** How a phase behaves up to a norm of strain. */
export async function characterOf(spec: MaterialSpec, strain: number): Promise<Character> {
  const material = await createMaterial(isothermal(spec));
  if (isVoid(material)) return { kind: "void", moduli: [] };
  const moduli = [SLIGHT * strain, strain].flatMap((size) =>
    DIRECTIONS.map((direction) => secantModulus(material, direction, size))
  );
  return { kind: material.stiffness ? "linear" : "nonlinear", moduli };
}

/**
 * Refuses a phase for which training left too few points, or none.
 * @throws InputError
 */
export function requireLike(now: Character, trained: Character): void {
  if (now.kind === trained.kind || (now.kind === "linear" && trained.kind === "nonlinear")) return;
  const words = { void: "a void", linear: "linear", nonlinear: "not linear" };
  throw new InputError(
    `is ${words[now.kind]}, but was ${words[trained.kind]} when the network was trained; ` +
      "train it with these phases",
  );
}

/**
 * How far the ratios of the phases' moduli have moved beyond what is trusted, as a share of that.
 * A factor on all of them changes nothing but the unit of stress.
 */
export function drift(now: Character[], trained: Character[]): number {
  const ratios = now.flatMap(({ moduli }, p) =>
    moduli.map((modulus, k) => modulus / trained[p].moduli[k])
  ).filter((ratio) => ratio > 0 && ratio < Infinity);
  return Math.max(0, Math.max(...ratios) / Math.min(...ratios) / TRUSTED_FACTOR - 1);
}
