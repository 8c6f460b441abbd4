/**
 * Looks in a solution for the marks of elements that are too stiff, or too soft. Elements that can
 * lock need not do so, in uniform tension say, so only what the solution shows earns a warning.
 */
import type { Mesh } from "../geometry/mesh.ts";
import { SHAPES } from "../geometry/shapes.ts";
import { dot, load } from "../numerics/dense.ts";
import { inverseTranspose, MANDEL_OF, times, UNIT } from "../numerics/tensor.ts";
import { ElementGeometry, pointsOf } from "./element_geometry.ts";
import { strainOf } from "./fields.ts";
import { isMultilinear, type Weaknesses } from "./integration.ts";
import type { NodalStress, PointSource } from "./nodal_stress.ts";
import { YIELDED } from "./solid.ts";

/** How strongly a solution shows each weakness. */
export interface Symptoms {
  /** The gap between raw and recovered pressure, relative to the stress: held volume makes it swing. */
  volume: number;
  /** The same relative to the deviatoric stress, since a high pressure in confined rubber hides it. */
  confined: number;
  /** The share of the work that is done by the false shear of elements that cannot curve. */
  bending: number;
  /** The share of the work that is done by hourglass control. */
  hourglass: number;
}

/** The symptoms above which the stiffness is off by about a tenth. */
const SERIOUS: Symptoms = { volume: 0.2, confined: 0.3, bending: 0.06, hourglass: 0.1 };

const [H, cauchy, F, G, P] = Array.from({ length: 5 }, () => new Float64Array(9));

/** The unit normal to the planes of constant ξ along one axis, after the deformation F. */
function normalAcross(geometry: ElementGeometry, axis: number, deformed: boolean): number[] {
  const { nodes } = SHAPES[geometry.nodes === 4 ? "quad4" : "hex8"];
  const normal = [0, 0, 0];
  for (let a = 0, at = 1; a < nodes.length; a++) {
    for (let i = 0; i < 3; i++) normal[i] += nodes[a][axis] * geometry.data[at++];
  }
  const turned = deformed ? along(G, normal) : normal;
  const length = Math.hypot(turned[0], turned[1], turned[2]);
  return turned.map((x) => x / length);
}

const along = (A: Float64Array, n: number[]): number[] =>
  [0, 3, 6].map((i) => A[i] * n[0] + A[i + 1] * n[1] + A[i + 2] * n[2]);

const inner = (a: number[], b: number[]): number => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];

/** A bent quad4 or hex8 has a shear across each axis that grows along it, where none should be. */
export function falseShear(
  { domain, samples, finite }: PointSource,
  { recovery }: NodalStress,
): number {
  const { elements: { count, blockOf }, shapes, dimension } = domain;
  const geometry = new ElementGeometry(domain);
  const rules = shapes.map((shape) => pointsOf(shape, false));
  const slopes = Array.from(
    { length: dimension },
    () => [new Float64Array(9), new Float64Array(9)],
  );
  let [shearWork, work] = [0, 0];
  for (let e = 0; e < count; e++) {
    const rule = rules[blockOf[e]];
    const volume = recovery.volumes[e];
    for (const pair of slopes) for (const slope of pair) slope.fill(0);
    rule.forEach(({ xi }, q) => {
      const at = 9 * (recovery.firstPoint[e] + q);
      load(cauchy, samples.stress, at);
      load(H, samples.gradient, at);
      if (finite) toLogarithmicStrain();
      work += Math.abs(dot(cauchy, H)) * volume / rule.length;
      for (let axis = 0; axis < dimension; axis++) {
        const weight = Math.sign(xi[axis]) / rule.length;
        const [stress, shear] = slopes[axis];
        for (let a = 0; a < 9; a++) {
          stress[a] += weight * cauchy[a];
          shear[a] += weight * (H[a] + H[TRANSPOSED[a]]);
        }
      }
    });
    if (!isMultilinear(shapes[blockOf[e]])) continue;
    slopes.forEach(([stress, shear], axis) => {
      const n = normalAcross(geometry.select(e), axis, finite);
      const [traction, slip] = [along(stress, n), along(shear, n)];
      shearWork += volume * (inner(traction, slip) - inner(traction, n) * inner(slip, n));
    });
  }
  return shearWork / work;
}

const TRANSPOSED = [0, 3, 6, 1, 4, 7, 2, 5, 8];

/** Replaces H by ln V, and leaves F⁻ᵀ in G. */
function toLogarithmicStrain(): void {
  invertDeformation();
  const voigt = strainOf(H, true);
  for (let a = 0; a < 9; a++) H[a] = voigt[MANDEL_OF[a]] / (a % 4 === 0 ? 1 : 2);
}

/** Leaves F⁻ᵀ in G, and returns J. */
function invertDeformation(): number {
  for (let a = 0; a < 9; a++) F[a] = UNIT[a] + H[a];
  return inverseTranspose(G, F);
}

/** The share of `all` the elements' work that is not done at their one point. */
export function hourglassWork(
  { samples, finite }: PointSource,
  { recovery: { volumes } }: NodalStress,
  all: number,
): number {
  let [work, size] = [0, 0];
  volumes.forEach((volume, e) => {
    load(cauchy, samples.stress, 9 * e);
    load(H, samples.gradient, 9 * e);
    const own = volume *
      (finite ? invertDeformation() * dot(times(P, cauchy, G), H) : dot(cauchy, H));
    work += own;
    size += Math.abs(own);
  });
  return (all - work) / (size + all - work);
}

const CAUSES = { elastic: "is nearly incompressible", flow: "flows at constant volume" };

/** Whether the laws have flowed. Those that do not say are taken to have. */
function hasFlowed(measures: Record<string, Float64Array>): boolean {
  const flows = Object.entries(measures).filter(([name]) =>
    /(^|\.)(plasticStrain|slip)$/.test(name)
  );
  return flows.length === 0 || flows.some(([, field]) => field.some((strain) => strain > YIELDED));
}

/** The warning for a cell whose elements are known to lock badly, since its stresses are not seen. */
export function cellLockingWarning(
  cell: Mesh,
  { volume }: Weaknesses,
  measures: () => Record<string, Float64Array>,
): string | undefined {
  if (!volume || cell.blocks.every(({ shape }) => SHAPES[shape].order === 2)) return undefined;
  if (volume.constraint === "flow" && !hasFlowed(measures())) return undefined;
  return `the cell's elements lock, since a material ${CAUSES[volume.constraint]}, so stresses ` +
    `may come out far too high; ${volume.remedy}`;
}

/** The warning for the worst weakness that shows, given the last measures of the elements. */
export function lockingWarning(
  { volume, bending, hourglass }: Weaknesses,
  symptoms: Symptoms,
  measures: () => Record<string, Float64Array>,
): string | undefined {
  const percent = (share: number): string => `${Math.round(100 * share)}%`;
  const isConfined = volume?.constraint === "elastic" && symptoms.confined > SERIOUS.confined;
  if (volume && (symptoms.volume > SERIOUS.volume || isConfined)) {
    const cause = CAUSES[volume.constraint];
    const swing = symptoms.volume > SERIOUS.volume
      ? `${percent(symptoms.volume)} of the stress`
      : `${percent(symptoms.confined)} of the deviatoric stress`;
    if (volume.constraint === "elastic" || hasFlowed(measures())) {
      return `the elements lock, since a material ${cause}: forces come out too high, and the ` +
        `pressure swings by ${swing}; ${volume.remedy}`;
    }
  }
  if (bending && symptoms.bending > SERIOUS.bending) {
    return `the elements are too stiff in bending: ${percent(symptoms.bending)} of the work goes ` +
      `into shear that is not real; ${bending}`;
  }
  if (!hourglass || !(symptoms.hourglass > SERIOUS.hourglass)) return undefined;
  return `${percent(symptoms.hourglass)} of the work goes into hourglass control, so the ` +
    `stiffness is not the material's; ${hourglass}`;
}
