/** One thread's share of a nonlinear cell: the linear operations, and the laws at Gauss points. */
import {
  createPoint,
  createResponse,
  type Material,
  type Response,
} from "../../materials/material.ts";
import { regionMaterials } from "../../materials/regions.ts";
import type { Job, Member } from "../../numerics/team.ts";
import { laminateMaterials } from "../laminate/material.ts";
import type { Treated } from "../laminate/treatment.ts";
import createLinearJob from "./job.ts";
import { FBar, Volume } from "./f_bar.ts";
import { couplingVectors, entryPlaces, Operation, voigtFactors } from "./layout.ts";
import { isSymmetric } from "./tangents.ts";
import { operatorKernel, type Workspace } from "./workspace.ts";

/** What the threads of a nonlinear cell share. */
export interface LawSetup {
  workspace: Workspace;
  /** The arguments of `regionMaterials`. */
  materials: Parameters<typeof regionMaterials>;
  mixed?: Treated;
  /** The address of each pair's tangents in `tangents`, or 0 if it has none. */
  blocks: Uint32Array;
  tangents: Float32Array | Float64Array;
  /** The stress at every point. */
  field: Float64Array;
  /** The committed and the trial history of every point; the two take turns. */
  states: Float64Array[];
  /** Where each row's history starts. */
  rowStates: Float64Array;
  /** The `RowReport` of each row. */
  reports: Float64Array;
  /** The next row that no thread has taken. */
  nextRow: Int32Array;
}

/** What an evaluation notes for each row. */
export const RowReport = { largestStress: 0, unsymmetric: 1, size: 2 } as const;

/** Fills in the stresses, states and tangents of a row, given the fluctuation at `u`. */
type RowEvaluation = (row: number, args: Float64Array) => void;

function copyResponse(to: Response, from: Response): void {
  to.stress.set(from.stress);
  to.tangent.set(from.tangent);
  to.state.set(from.state);
}

function createEvaluation(setup: LawSetup, materials: Material[], rank: number): RowEvaluation {
  const { workspace, blocks, tangents, field, states, rowStates, reports } = setup;
  const { layout, labels } = workspace;
  const { pairs, points, strains: n, entries, packed } = layout;
  const kernel = operatorKernel(workspace, rank);
  const places = entryPlaces(layout);
  const single = workspace.coefficients.singleTable !== 0;
  const factors = single ? voigtFactors() : new Float64Array(entries).fill(1);
  const lanes = single ? 4 : 2;
  const rowLength = 2 * pairs * points * n;
  // Materials with equally long states can share their buffers.
  const bySize = new Map(materials.map((material) => [material.stateSize, material]));
  const buffers = new Map([...bySize].map(([size, material]) => [
    size,
    { point: createPoint(material), response: createResponse(material) },
  ]));
  const buffersOf = materials.map((material) => buffers.get(material.stateSize)!);
  const fBar = couplingVectors(layout) > 0 ? new FBar(layout, field, tangents) : undefined;
  const firstMixed = materials.length - (setup.mixed?.voxels.length ?? 0);

  return (row, args) => {
    const [old, fresh] = [states[args[1]], states[1 - args[1]]];
    const needsTangent = args[2] === 1;
    const address = field.byteOffset + 8 * row * rowLength;
    kernel.rowStrains(args[0], row, address, true);
    let stateAt = rowStates[row];
    let unsymmetric = false;
    for (let voxel = 2 * pairs * row; voxel < 2 * pairs * (row + 1); voxel++) {
      const block = blocks[voxel >> 1];
      if (block === 0) continue;
      const lane = voxel & 1;
      let at = (voxel - lane) * points * n + lane;
      const tangentAt = (block - tangents.byteOffset) / tangents.BYTES_PER_ELEMENT + lane;
      if (labels[voxel] === materials.length) {
        for (let i = 0; i < points * n; i++) field[at + 2 * i] = 0;
        continue;
      }
      const material = materials[labels[voxel]];
      const { point, response: own } = buffersOf[labels[voxel]];
      const { strain, state } = point;
      const first = at;
      // The shape of a void means nothing.
      const responses = material.stiffness ? undefined : fBar?.responsesFor(material);
      const isEven = labels[voxel] >= firstMixed &&
        setup.mixed!.parallel[labels[voxel] - firstMixed] === 0;
      if (responses) fBar!.project(first, tangentAt, args[6]);
      if (args[6] === Volume.noted) continue;
      const size = state.length;
      point.needsTangent = needsTangent;
      point.time = args[3];
      point.dt = args[4];
      point.temperature = args[5];
      for (let g = 0; g < points; g++, at += 2 * n, stateAt += size) {
        for (let i = 0; i < n; i++) strain[i] = field[at + 2 * i];
        for (let i = 0; i < size; i++) state[i] = old[stateAt + i];
        const response = responses ? responses[g] : own;
        const { stress, tangent, state: updated } = response;
        if (g === 0 || !isEven) material.update(point, response);
        else if (responses) copyResponse(response, responses[0]);
        for (let i = 0; i < n; i++) field[at + 2 * i] = stress[i];
        for (let i = 0; i < size; i++) fresh[stateAt + i] = updated[i];
        if (!needsTangent) continue;
        if (!packed && !material.symmetric) unsymmetric ||= !isSymmetric(tangent);
        if (responses) continue;
        let to = tangentAt + (single ? 4 * entries * (g >> 1) + 2 * (g & 1) : 2 * entries * g);
        for (let i = 0; i < entries; i++, to += lanes) {
          tangents[to] = factors[i] * tangent[places[i]];
        }
      }
      if (responses) fBar!.pullBack(responses, first, needsTangent ? tangentAt : undefined);
    }
    const report = RowReport.size * row;
    reports[report + RowReport.largestStress] = kernel.largest(address, rowLength);
    if (needsTangent) reports[report + RowReport.unsymmetric] = Number(unsymmetric);
  };
}

/**
 * `Operation.evaluate` takes the address of the fluctuation, which of the states is committed,
 * whether to write tangents, the time, the time step, the temperature and the `Volume`.
 */
export default async function createJob(setup: LawSetup, member: Member): Promise<Job> {
  const linear = createLinearJob(setup.workspace, member);
  const whole = await regionMaterials(...setup.materials);
  const materials = whole.concat(setup.mixed ? laminateMaterials(setup.mixed, whole) : []);
  const evaluate = createEvaluation(setup, materials, member.rank);
  const rows = setup.rowStates.length;
  return (operation, args) => {
    if (operation !== Operation.evaluate) return linear(operation, args);
    // Rows differ in cost and write nothing in common, so they go to whichever thread is free.
    for (let row; (row = Atomics.add(setup.nextRow, 0, 1)) < rows;) evaluate(row, args);
  };
}
