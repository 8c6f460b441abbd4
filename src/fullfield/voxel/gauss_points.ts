/** The laws at a voxel cell's Gauss points: their history, stresses and tangents. */
import { createPoint, createResponse, isVoid, type Material } from "../../materials/material.ts";
import { regionMaterials } from "../../materials/regions.ts";
import type { Load } from "../../materials/specimen.ts";
import { maxAbs } from "../../numerics/dense.ts";
import { SolverFailure } from "../../numerics/failure.ts";
import { sharedFloats, Team } from "../../numerics/team.ts";
import { Arena } from "../../numerics/wasm.ts";
import { Laminate, laminateMaterials, type LayerMeans } from "../laminate/material.ts";
import { treated } from "../laminate/treatment.ts";
import { type CellSettings, requireSolid } from "../settings.ts";
import { type LawSetup, RowReport } from "./law_job.ts";
import { Volume } from "./f_bar.ts";
import { couplingVectors, createLayout, Operation, type VoxelGrid } from "./layout.ts";
import { balancedRatio, contrast } from "./reference.ts";
import { VoxelSystem } from "./system.ts";
import { storeOnePoint, storeSingleTangents, storeTangents } from "./tangents.ts";
import { createWorkspace, padLabels } from "./workspace.ts";

/** Fewer points than this for each thread are not worth the wait between operations. */
const POINTS_PER_THREAD = 2000;

/** Beyond this, a rotated cell would be badly preconditioned by the unrotated medium. */
const FINITE_STRAIN_RATIO = 10;

/** The widest range of elastic moduli at which single precision still gives good directions. */
const SINGLE_CONTRAST = 1e3;

/** The tangent at rest, over a time step that the law accepts. It only sets scales. */
function startingTangent(material: Material): Float64Array {
  const [point, response] = [createPoint(material), createResponse(material)];
  for (;; point.dt /= 10) {
    try {
      material.update(point, response);
      return response.tangent;
    } catch (error) {
      if (!(error instanceof SolverFailure) || point.dt < 1e-12) throw error;
    }
  }
}

/** The points of a cell, and the linear system of their tangents. */
export class GaussPoints {
  /** The largest stress component at any point in the last evaluation. */
  largestStress = 0;
  /** Whether the stored tangents are symmetric. */
  symmetric = true;
  /** The largest entry of any phase's initial tangent. */
  readonly modulus: number;
  private turn = 0;

  private constructor(
    readonly system: VoxelSystem,
    private readonly materials: Material[],
    private readonly setup: LawSetup,
    initial: Float64Array[],
  ) {
    this.modulus = maxAbs(initial.map(maxAbs));
    const limit = system.layout.strains === 9 ? FINITE_STRAIN_RATIO : Infinity;
    system.referenceBulk = Math.min(balancedRatio(initial), limit);
    this.forEachVoxel((material, _, at) => {
      for (let g = 0; material.initialState && g < system.layout.points; g++) {
        this.committed.set(material.initialState, at + g * material.stateSize);
      }
    });
  }

  /**
   * @param laws The arguments of `regionMaterials`.
   * @param settings Without `exactTangents`, tangents may be kept in single precision, at half the
   * memory and time. That is plenty for Newton's method, and does not touch the solution.
   */
  static async create(
    cell: VoxelGrid,
    laws: LawSetup["materials"],
    { element, threads, exactTangents }: CellSettings & { exactTangents: boolean },
  ): Promise<GaussPoints> {
    const whole = await regionMaterials(...laws);
    const { phaseOf } = laws[0];
    const byPhase = new Map(whole.map((material, region) => [phaseOf[region], material]));
    const starting = new Map([...byPhase].map(([phase, own]) => [phase, startingTangent(own)]));
    const initial = [...starting.values()];
    const mixed = treated(cell, whole.map((_, region) => starting.get(phaseOf[region])!));
    const materials = whole.concat(mixed ? laminateMaterials(mixed, whole) : []);
    requireSolid(element, whole.some(isVoid));
    const strains = materials[0].kinematics === "small" ? 6 : 9;
    const packed = materials.every((material) => material.symmetric);
    const layout = createLayout(cell, element, { strains, packed });
    const { ny, nz, pairs, points, entries } = layout;
    const single = !exactTangents && entries === 21 && points > 1 &&
      contrast(initial) < SINGLE_CONTRAST;
    const arena = new Arena();
    const labels = padLabels(arena, cell, materials.length);

    const isNonlinear = (voxel: number): boolean =>
      labels[voxel] < materials.length && !materials[labels[voxel]].stiffness;
    const blocks = arena.allocate(Uint32Array, labels.length / 2);
    let stored = 0;
    for (let pair = 0; pair < blocks.length; pair++) {
      if (isNonlinear(2 * pair) || isNonlinear(2 * pair + 1)) blocks[pair] = ++stored;
    }
    const vectors = couplingVectors(layout);
    const blockLength = 2 * points * (entries + 9 * vectors) + (vectors && 4);
    const tangents = arena.allocate<Float32Array | Float64Array>(
      single ? Float32Array : Float64Array,
      stored * blockLength,
    );
    const rowStates = sharedFloats(ny * nz);
    let stateSize = 0;
    blocks.forEach((count, pair) => {
      if (pair % pairs === 0) rowStates[pair / pairs] = stateSize;
      if (count === 0) return;
      blocks[pair] = tangents.byteOffset + (count - 1) * blockLength * tangents.BYTES_PER_ELEMENT;
      for (const lane of [0, 1]) {
        stateSize += points * (materials[labels[2 * pair + lane]]?.stateSize ?? 0);
      }
    });

    const field = arena.allocate(Float64Array, labels.length * points * strains);
    const constant = materials.map((material) => material.stiffness);
    const coefficients = {
      table: storeTangents(arena, layout, constant),
      lame: 0,
      firstMixed: 0,
      onePoint: storeOnePoint(arena, whole.length, mixed),
      regionStress: 0,
      blocks: blocks.byteOffset,
      singleTable: single ? storeSingleTangents(arena, constant) : 0,
      field: field.byteOffset,
    };
    const size = Math.min(threads, Math.floor(labels.length * points / POINTS_PER_THREAD) || 1);
    const setup: LawSetup = {
      workspace: createWorkspace(arena, { layout, labels, coefficients }, size),
      materials: laws,
      mixed,
      blocks,
      tangents,
      field,
      states: [sharedFloats(stateSize), sharedFloats(stateSize)],
      rowStates,
      reports: sharedFloats(RowReport.size * ny * nz),
      nextRow: arena.allocate(Int32Array, 1),
    };
    const team = await Team.start(new URL("./law_job.ts", import.meta.url), setup, size);
    return new GaussPoints(
      new VoxelSystem(arena, setup.workspace, team),
      materials,
      setup,
      initial,
    );
  }

  /** The history of every point at the start of the step. */
  get committed(): Float64Array {
    return this.setup.states[this.turn];
  }

  /** The tangents of the points that have their own. */
  get tangents(): Float32Array | Float64Array {
    return this.setup.tangents;
  }

  /** Accepts the history of the last evaluation. */
  commit(): void {
    this.turn = 1 - this.turn;
  }

  /**
   * Updates every point to the fluctuation `u` and the macro strain that the system holds.
   * @param request F-bar voxels can have another `Volume` than the exact one only with tangents.
   */
  evaluate(
    u: Float64Array,
    { time, dt, temperature }: Load,
    { needsTangent, volume = Volume.exact }: { needsTangent: boolean; volume?: number },
  ): void {
    const { system, setup: { reports, nextRow } } = this;
    system.prepareStrains(u);
    system.team.args.set([u.byteOffset, this.turn, Number(needsTangent), time, dt, temperature]);
    system.team.args[6] = volume;
    nextRow[0] = 0;
    system.team.run(Operation.evaluate);
    let [largest, unsymmetric] = [0, 0];
    for (let at = 0; at < reports.length; at += RowReport.size) {
      largest = Math.max(largest, reports[at + RowReport.largestStress]);
      unsymmetric += reports[at + RowReport.unsymmetric];
    }
    this.largestStress = largest;
    this.symmetric = unsymmetric === 0;
  }

  /** Each voxel's mean stress in the last evaluation. */
  stressField(): Float64Array {
    const { system, setup: { field, rowStates: { length: rows } } } = this;
    const out = new Float64Array(system.voxels * system.layout.strains);
    for (let row = 0; row < rows; row++) {
      system.averageRow(out, row, field, row * field.length / rows);
    }
    return out;
  }

  /** The means of each layer of the mixed voxels, given those of each voxel after the last step. */
  layerFields(voxels: LayerMeans): LayerMeans | undefined {
    const { committed, setup: { mixed }, system: { layout: { points, strains: n } } } = this;
    if (!mixed) return undefined;
    const stateAt = new Map<number, number>();
    this.forEachVoxel((own, voxel, at) => own instanceof Laminate && stateAt.set(voxel, at));
    const [strain, stress] = [0, 1].map(() => new Float64Array(n * mixed.regions.length));
    mixed.voxels.forEach((voxel, m, { length }) => {
      const laminate = this.materials.at(m - length) as Laminate;
      const state = new Float64Array(laminate.stateSize);
      for (let i = 0, at = stateAt.get(voxel)!; i < points * state.length; i++) {
        state[i % state.length] += committed[at + i] / points;
      }
      const of = (field: Float64Array): Float64Array => field.subarray(n * voxel, n * (voxel + 1));
      laminate.split({ strain: of(voxels.strain), stress: of(voxels.stress) }, state)
        .forEach((layer, k) => {
          strain.set(layer.strain, n * (mixed.starts[m] + k));
          stress.set(layer.stress, n * (mixed.starts[m] + k));
        });
    });
    return { strain, stress };
  }

  /** The root mean square of the pressure less its voxel's mean, over that of the deviator. */
  pressureSwing(): number {
    const { system: { layout: { points, strains: n } }, setup: { field } } = this;
    const step = n === 6 ? 2 : 8;
    let [swing, deviator] = [0, 0];
    for (let voxel = 0; voxel < field.length / (points * n); voxel++) {
      let [sum, squares] = [0, 0];
      let at = (voxel & ~1) * points * n + (voxel & 1);
      for (let g = 0; g < points; g++, at += 2 * n) {
        const pressure = (field[at] + field[at + step] + field[at + 2 * step]) / 3;
        sum += pressure;
        squares += pressure ** 2;
        for (let i = 0; i < n; i++) deviator += field[at + 2 * i] ** 2;
      }
      deviator -= 3 * squares;
      swing += squares - sum ** 2 / points;
    }
    return Math.sqrt(swing / (deviator + 1e-9 * field.length * this.largestStress ** 2)) || 0;
  }

  /** The names of the measures that any phase reports. */
  measureNames(): string[] {
    const whole = this.materials.slice(0, this.setup.materials[0].phaseOf.length);
    return [...new Set(whole.flatMap((material) => Object.keys(material.measures ?? {})))];
  }

  /** A measure's mean over the cell and, in `out`, over each voxel; 0 in phases without it. */
  measure(name: string, states: Float64Array, out?: Float64Array): number {
    const { layout: { points }, voxels } = this.system;
    let total = 0;
    let state = new Float64Array(0);
    this.forEachVoxel(({ measures, stateSize }, voxel, at) => {
      const read = measures?.[name];
      if (!read) return;
      if (state.length !== stateSize) state = new Float64Array(stateSize);
      let sum = 0;
      for (let g = 0; g < points; g++) {
        for (let i = 0; i < stateSize; i++) state[i] = states[at++];
        sum += read(state);
      }
      if (out) out[voxel] = sum / points;
      total += sum / points;
    });
    return total / voxels;
  }

  /** Visits the voxels whose laws are evaluated, with the start of each one's history. */
  private forEachVoxel(visit: (material: Material, voxel: number, at: number) => void): void {
    const { layout: { nx, ny, nz, pairs, points }, workspace: { labels } } = this.system;
    for (let row = 0, at = 0; row < ny * nz; row++) {
      for (let x = 0; x < nx; x++) {
        if (this.setup.blocks[pairs * row + (x >> 1)] === 0) continue;
        const material = this.materials[labels[2 * pairs * row + x]];
        visit(material, nx * row + x, at);
        at += points * material.stateSize;
      }
    }
  }
}
