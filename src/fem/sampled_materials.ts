/** What a sample of a structure's points must know of its materials. */
import { ROOM_TEMPERATURE } from "../materials/material.ts";
import { fingerprint } from "../schema/fingerprint.ts";
import type { SampledMaterial } from "./paths.ts";
import type { MaterialPlan } from "./solid_job.ts";

/** The materials of a structure, and that of each region. */
export interface SampledMaterials {
  materials: SampledMaterial[];
  materialOf: number[];
}

/** Materials that differ only in their orientation count as one. */
export function sampledMaterials(
  regions: readonly string[],
  { specs, specOf }: MaterialPlan,
): SampledMaterials {
  const prints = specs.map(({ spec }) =>
    specs.length > 1 ? fingerprint({ ...spec, orientation: undefined }) : ""
  );
  const distinct = [...new Set(prints)];
  const materialOf = Array.from(specOf, (index) => distinct.indexOf(prints[index]));
  const materials = distinct.map((print, m) => {
    const { spec } = specs[prints.indexOf(print)];
    const { expansion, stressFreeTemperature: stressFree = ROOM_TEMPERATURE } = spec;
    return {
      regions: [...new Set(regions.filter((_, region) => materialOf[region] === m))],
      homogenized: "phases" in spec,
      ...expansion && { thermal: { expansion, stressFree } },
    };
  });
  return { materials, materialOf };
}
