/** A resolved cell that notes what a network is trained on. */
import { onPieces, piecesOf } from "../../fullfield/pieces.ts";
import type { ResolvedCell } from "../../fullfield/resolved_cell.ts";
import type { Cell } from "../../geometry/cell.ts";
import type { Load, Specimen } from "../../materials/specimen.ts";
import { norm } from "../../numerics/dense.ts";
import type { Run, TrainingRun } from "./data.ts";
import type { Group } from "./samples.ts";

/** How many of a run's strain fields are kept. */
const SNAPSHOTS = 3;

/** Takes the steps of a path, and keeps every increment. */
export class Recorder implements Specimen {
  readonly kinematics = "small";
  readonly strain: Float64Array;
  readonly stress: Float64Array;

  private readonly lists: Record<keyof Run, number[]> = {
    time: [],
    dt: [],
    temperature: [],
    strain: [],
    stress: [],
    phaseStress: [],
  };
  private readonly snapshots: Float32Array[] = [];
  private readonly elements: number[];
  private readonly phaseOf: Uint32Array;
  private readonly shares: Float64Array;
  private strainField: Float64Array = new Float64Array();

  constructor(
    private readonly resolved: ResolvedCell,
    private readonly cell: Cell,
    groups: Group[],
  ) {
    ({ strain: this.strain, stress: this.stress } = resolved);
    this.elements = groups.flatMap(({ elements }) => elements);
    const { regions, volumes, total } = piecesOf(cell);
    this.phaseOf = Uint32Array.from(regions, (region) => cell.phaseOf[region]);
    this.shares = volumes.map((volume) => volume / total);
  }

  advance(load: Load): void {
    const { resolved, lists, phaseOf, shares } = this;
    resolved.advance(load);
    const fields = resolved.fields();
    const stress = onPieces(fields, "stress");
    this.strainField = onPieces(fields, "strain");
    const parts = new Float64Array(6 * this.cell.phases.length);
    for (let e = 0; e < shares.length; e++) {
      for (let i = 0; i < 6; i++) parts[6 * phaseOf[e] + i] += shares[e] * stress[6 * e + i];
    }
    lists.time.push(load.time);
    lists.dt.push(load.dt);
    lists.temperature.push(load.temperature);
    lists.strain.push(...resolved.strain);
    lists.stress.push(...resolved.stress);
    lists.phaseStress.push(...parts);
  }

  measures(): Record<string, number> {
    return this.resolved.measures();
  }

  /** Hears that a part of the path is done, and keeps the field at each of a few equal parts. */
  reached(done: number): void {
    if (done * SNAPSHOTS < this.snapshots.length + 1 - 1e-9) return;
    const { elements, strainField, strain } = this;
    const fluctuation = new Float64Array(6 * elements.length)
      .map((_, at) => strainField[6 * elements[Math.floor(at / 6)] + at % 6] - strain[at % 6]);
    const size = Math.max(norm(strain), norm(fluctuation) / Math.sqrt(elements.length));
    this.snapshots.push(Float32Array.from(fluctuation, (entry) => entry && entry / size));
  }

  /** What has been noted. */
  recorded(): TrainingRun {
    const list = (name: keyof Run): Float64Array => Float64Array.from(this.lists[name]);
    return {
      time: list("time"),
      dt: list("dt"),
      temperature: list("temperature"),
      strain: list("strain"),
      stress: list("stress"),
      phaseStress: list("phaseStress"),
      snapshots: this.snapshots,
    };
  }
}
