import { ROOM_TEMPERATURE } from "./material.ts";
import { partsOf } from "./parts.ts";
import type { MaterialSpec } from "./spec.ts";

/** Whether a material, or one that it is made of, expands from a temperature that nobody gave. */
function assumesRoom(spec: MaterialSpec): boolean {
  const expands = spec.expansion?.some((alpha) => alpha !== 0);
  return (expands && spec.stressFreeTemperature === undefined) || partsOf(spec).some(assumesRoom);
}

/** Whether any of the materials has a thermal strain at a temperature. */
export function hasThermalStrain(specs: MaterialSpec[], temperature: number): boolean {
  return specs.some((spec) =>
    (spec.expansion && (spec.stressFreeTemperature ?? ROOM_TEMPERATURE) !== temperature) ||
    hasThermalStrain(partsOf(spec), temperature)
  );
}

/** The warning for a solve that starts away from a stress-free temperature that was never given. */
export function startTemperatureWarning(specs: MaterialSpec[], start: number): string | undefined {
  if (Math.abs(start - ROOM_TEMPERATURE) < 0.5 || !specs.some(assumesRoom)) return undefined;
  const kelvin = `${Number(start.toPrecision(6))} K`;
  return `the solve starts at ${kelvin}, but a material with expansion is taken to be free of ` +
    `stress at ${ROOM_TEMPERATURE} K; give each such material a stressFreeTemperature: ${kelvin} ` +
    `if it starts free of stress, as after a cure, or ${ROOM_TEMPERATURE} K to keep this result`;
}
