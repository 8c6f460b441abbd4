/**
 * A network from the cell's own strain fields: the modes are their principal components, and the
 * points are clusters of elements that strain alike in those modes (Wulfinghoff and Hauck 2025).
 */
import { kmeans } from "ml-kmeans";
import { EigenvalueDecomposition, Matrix } from "ml-matrix";
import type { Cell } from "../../geometry/cell.ts";
import { addScaled, dot } from "../../numerics/dense.ts";
import type { Character, Points } from "./data.ts";
import type { Group } from "./samples.ts";

/** How large a network is. `points` counts those of the phases that are not linear. */
export interface Size {
  points: number;
  modes: number;
}

/** The points of a linear phase, and the fewest of any other. */
const FEW = 4;

/** A component this small, beside the mean strain or the largest one, is the solver's error. */
const NOISE = 2e-3;

/**
 * A cluster's centre varies less than its members, which makes the network too stiff. The centres
 * are spread to make up for that, but by no more than this factor.
 */
const MOST_SPREAD = 1.4;

/** The samples' strains in one mode, with a mean square of 1, and the mode's usual amplitude. */
interface Mode {
  shape: Float64Array;
  amplitude: number;
}

/** The principal components, by the method of snapshots. */
function principalModes(snapshots: Float32Array[], groups: Group[], count: number): Mode[] {
  const roots = groups.flatMap(({ volume, elements }) =>
    Array<number>(elements.length).fill(Math.sqrt(volume / elements.length))
  );
  const rows = snapshots.map((field) =>
    Float64Array.from(field, (entry, at) => entry * roots[Math.floor(at / 6)])
  );
  const gram = new Matrix(rows.length, rows.length);
  rows.forEach((a, i) => {
    for (let j = 0; j <= i; j++) gram.set(i, j, dot(a, rows[j])).set(j, i, gram.get(i, j));
  });
  const { realEigenvalues: squares, eigenvectorMatrix } = new EigenvalueDecomposition(gram, {
    assumeSymmetric: true,
  });
  const floor = NOISE ** 2 * squares.at(-1)! + 1e-12;
  return [...squares.keys()].reverse().slice(0, count).filter((k) => squares[k] > floor).map(
    (k) => {
      const shape = new Float64Array(6 * roots.length);
      rows.forEach((row, i) => addScaled(shape, eigenvectorMatrix.get(i, k), row));
      return {
        shape: shape.map((entry, at) =>
          entry / (Math.sqrt(squares[k]) * roots[Math.floor(at / 6)])
        ),
        amplitude: Math.sqrt(squares[k] / rows.length),
      };
    },
  );
}

/** How many points each group gets: by the root of volume between phases, by volume within one. */
function allot(groups: Group[], characters: Character[], points: number): number[] {
  const fractions = characters.map((_, p) =>
    groups.reduce((sum, { phase, volume }) => sum + (phase === p ? volume : 0), 0)
  );
  const claims = fractions.map((c, p) => (characters[p].kind === "nonlinear" ? Math.sqrt(c) : 0));
  const total = claims.reduce((a, b) => a + b, 0) || 1;
  return groups.map(({ phase, volume }) => {
    const ofPhase = Math.max(FEW, points * claims[phase] / total);
    return Math.max(1, Math.round(ofPhase * volume / fractions[phase]));
  });
}

function squaredDistance(a: number[], b: number[]): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += (a[i] - b[i]) ** 2;
  return sum;
}

function centreOf(rows: number[][]): number[] {
  return rows[0].map((_, i) => rows.reduce((sum, row) => sum + row[i], 0) / rows.length);
}

/** Splits rows into at most `count` clusters, and gives the indices in each. */
function cluster(rows: number[][], count: number, seed: number): number[][] {
  const starts: number[][] = [];
  const stride = rows.length / count;
  // Rows that differ only by noise, as in a layer of a laminate, stay together.
  for (let k = 0; k < rows.length && starts.length < count; k++) {
    const row = rows[(Math.floor(k * stride + k / count) + seed) % rows.length];
    if (starts.every((start) => squaredDistance(start, row) > NOISE ** 2)) starts.push(row);
  }
  if (starts.length === 1) return [[...rows.keys()]];
  const { clusters } = kmeans(rows, starts.length, { initialization: starts, maxIterations: 10 });
  return [...Map.groupBy(rows.keys(), (i) => clusters[i]).values()];
}

/** One point of the guess. Its `row` holds B, with each mode scaled as for clustering. */
interface Centre {
  phase: number;
  region: number;
  weight: number;
  row: number[];
}

function centresOf(group: Group, rows: number[][], clusters: number[][]): Centre[] {
  const middle = centreOf(rows);
  const centres = clusters.map((members) => centreOf(members.map((i) => rows[i])));
  const scatter = rows.reduce((sum, row) => sum + squaredDistance(row, middle), 0);
  const kept = centres.reduce(
    (sum, c, k) => sum + clusters[k].length * squaredDistance(c, middle),
    0,
  );
  const spread = kept > 0 ? Math.min(MOST_SPREAD, Math.sqrt(scatter / kept)) : 1;
  return clusters.map((members, k) => {
    const distances = members.map((i) => squaredDistance(rows[i], centres[k]));
    return {
      phase: group.phase,
      region: group.regions[members[distances.indexOf(Math.min(...distances))]],
      weight: group.volume * members.length / rows.length,
      row: centres[k].map((entry, i) => middle[i] + spread * (entry - middle[i])),
    };
  });
}

/** What a guess is made from. */
export interface Evidence {
  cell: Cell;
  characters: Character[];
  groups: Group[];
  snapshots: Float32Array[];
}

/** The network that fitting starts from. It is smaller than asked if the fields are simple. */
export function firstGuess(evidence: Evidence, size: Size, seed: number): Points {
  const { cell: { phases, rotations }, characters, groups, snapshots } = evidence;
  const counts = allot(groups, characters, size.points);
  // More modes than deviatoric strains would leave some that no point resists.
  const most = Math.max(6, 3 * counts.reduce((a, b) => a + b, 0));
  const modes = principalModes(snapshots, groups, Math.min(size.modes, most));
  const scales = modes.map(({ amplitude }) => Math.sqrt(amplitude));
  let sample = 0;
  const centres = groups.flatMap((group, g) => {
    const rows = group.elements.map(() => {
      const at = 6 * sample++;
      return [0, 1, 2, 3, 4, 5].flatMap((i) =>
        modes.map(({ shape }, j) => shape[at + i] * scales[j])
      );
    });
    return centresOf(group, rows, cluster(rows, counts[g], seed));
  });
  const axesOf = (
    { region }: Centre,
  ): number[] => [...rotations!.subarray(9 * region, 9 * region + 9)];
  return {
    phases,
    phaseOf: Uint32Array.from(centres, ({ phase }) => phase),
    ...rotations && { rotations: Float64Array.from(centres.flatMap(axesOf)) },
    modes: modes.length,
    weights: Float64Array.from(centres, ({ weight }) => weight),
    operator: Float64Array.from(
      centres.flatMap(({ row }) => row.map((entry, at) => entry / scales[at % modes.length])),
    ),
  };
}
