import { FROM_MANDEL, MANDEL_OF } from "../numerics/tensor.ts";
import { initialTangent, type Material } from "./material.ts";

/** The initial stiffness as a Mandel matrix, at small or finite strain. */
export function initialStiffness(material: Material): Float64Array {
  const tangent = initialTangent(material);
  if (material.kinematics === "small") return tangent;
  const C = new Float64Array(36);
  tangent.forEach((entry, at) => {
    const [a, b] = [Math.floor(at / 9), at % 9];
    C[6 * MANDEL_OF[a] + MANDEL_OF[b]] += FROM_MANDEL[a] * FROM_MANDEL[b] * entry;
  });
  return C;
}
