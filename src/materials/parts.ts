import type { MaterialSpec } from "./spec.ts";

/** The materials among a law's parameters: its phases, or its matrix and inclusions. */
export function partsOf(value: unknown): MaterialSpec[] {
  if (typeof value !== "object" || value === null || ArrayBuffer.isView(value)) return [];
  return Object.values(value)
    .flatMap((item) => (Object(item).$law ? [item as MaterialSpec] : partsOf(item)));
}
