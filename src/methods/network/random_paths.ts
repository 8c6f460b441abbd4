/** The paths that a network is trained and validated on. They prescribe all six strains. */
import { EigenvalueDecomposition, Matrix } from "ml-matrix";
import type { Leg, LoadPath } from "../../materials/load_path.ts";
import { gaussian, seededRandom } from "../../numerics/random.ts";
import { type Run, vectorAt } from "./data.ts";

const STEPS = 4;

/** The share of the expected strain at which the stiffness is found. */
const SLIGHT = 1e-4;

/**
 * Structures strain most where they are soft. So along each principal direction of the stiffness,
 * the strain scatters with the modulus to one of these powers, which the paths take in turn.
 */
const POWERS = [-1.25, -1, -1.25, 0, -1, -1.25, -1, 0.75];

/** No direction counts as softer than this share of the stiffest. */
const SOFTEST = 0.03;

/** Of this many paths, one turns straight back at its first corner. */
const REVERSING = 5;

const ALL = [0, 1, 2, 3, 4, 5];
const PLANES = [[0, 1, 5], [0, 2, 4], [1, 2, 3]];

/**
 * Shears and tensions along the cell's axes. They are the commonest loads, and bands of flow form
 * most easily under them, yet a random direction is never close to one.
 */
const SIMPLE_STRESSES = [
  [0, 0, 0, 0, 0, 1],
  [1, -1, 0, 0, 0, 0],
  [0, 0, 0, 1, 0, 0],
  [0, 0, 0, 0, 1, 0],
  [1, 0, -1, 0, 0, 0],
  [0, 1, -1, 0, 0, 0],
  [1, 0, 0, 0, 0, 0],
  [0, 1, 0, 0, 0, 0],
  [0, 0, 1, 0, 0, 0],
];

function legTo(strain: ArrayLike<number>, timing: Pick<Leg, "steps" | "duration">): Leg {
  const targets = Array.from(strain, (value, index) => ({ index, isStress: false, value }));
  return { targets, ...timing };
}

/** One step of a slight strain in each component. */
export function stiffnessPaths(strain: number): LoadPath[] {
  return Array.from({ length: 6 }, (_, i) => {
    const end = new Float64Array(6).map((_, j) => (i === j ? SLIGHT * strain : 0));
    return { kinematics: "small", legs: [legTo(end, { steps: 1, duration: 1 })] };
  });
}

/** C to a power, on some of its components; zero on the others. */
function scatterOf(C: Matrix, components: number[], power: number): Matrix {
  const { realEigenvalues: moduli, eigenvectorMatrix: axes } = new EigenvalueDecomposition(
    C.selection(components, components),
    { assumeSymmetric: true },
  );
  const factors = moduli.map((c) => Math.max(c / moduli.at(-1)! || 0, SOFTEST) ** power);
  const placed = Matrix.eye(6).subMatrixColumn(components).mmul(axes);
  return placed.mmul(Matrix.diag(factors)).mmul(placed.transpose());
}

/**
 * Gives the path of any number: three legs to random strains of between half and all of `strain`,
 * each of which takes between a tenth and ten units of time. Of three paths, one starts with a
 * simple load, one keeps to a plane for two legs, and one is free.
 * @param stiffness The runs along `stiffnessPaths`.
 * @param isFlat Whether the cell varies only in the plane of x and y.
 */
export function randomPaths(
  stiffness: Run[],
  { strain, seed, isFlat }: { strain: number; seed: number; isFlat: boolean },
): (number: number) => LoadPath {
  const C = new Matrix(stiffness.map((run) => [...vectorAt(run.stress, run.time.length - 1)]));
  C.add(C.transpose());
  const compliance = scatterOf(C, ALL, -1);
  return (number) => {
    const random = seededRandom(seed ^ Math.imul(number + 1, 0x9e3779b1));
    const [kind, turn] = [number % 3, Math.floor(number / 3)];
    const power = POWERS[number % POWERS.length];
    const scaled = (direction: number[]): number[] => {
      const factor = strain * (1 + random()) / 2 / Math.hypot(...direction);
      return direction.map((entry) => entry * factor);
    };
    const through = (scatter: Matrix, vector: number[]): number[] =>
      scaled(scatter.mmul(Matrix.columnVector(vector)).to1DArray());
    const corner = (components: number[]): number[] =>
      through(scatterOf(C, components, power), ALL.map(() => gaussian(random)));

    const start = kind === 1 ? PLANES[isFlat ? 0 : turn % 3] : ALL;
    const first = kind === 0
      ? through(compliance, SIMPLE_STRESSES[turn % SIMPLE_STRESSES.length])
      : corner(start);
    const second = number % REVERSING === 0 ? scaled(first.map((entry) => -entry)) : corner(start);
    const legs = [first, second, corner(ALL)].map((end) =>
      legTo(end, { steps: STEPS, duration: 10 ** (2 * random() - 1) })
    );
    return { kinematics: "small", legs };
  };
}
