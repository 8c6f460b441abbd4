/** Runs of the resolved cell that keep their fluctuations: the columns of (17). */
import { isOnePoint } from "../../fem/element_geometry.ts";
import { createNonlinearCell } from "../../fullfield/cells.ts";
import type { ResolvedCell } from "../../fullfield/resolved_cell.ts";
import { type CellChoices, type Element, meshSettings } from "../../fullfield/settings.ts";
import { type Cell, isMeshCell } from "../../geometry/cell.ts";
import type { Kinematics } from "../../materials/material.ts";
import type { MaterialSpec } from "../../materials/spec.ts";
import type { Load, Specimen } from "../../materials/specimen.ts";
import { Polar } from "../../numerics/polar.ts";
import { toMandel, transposeTimes, UNIT } from "../../numerics/tensor.ts";
import { InputError } from "../../schema/errors.ts";
import { fingerprint } from "../../schema/fingerprint.ts";
import type { Origin, Run } from "./data.ts";

/** A cell with its laws. */
export interface Microstructure {
  cell: Cell;
  phases: Record<string, MaterialSpec>;
}

/** How the resolved cell is solved. */
export interface RunSettings extends CellChoices {
  element: Element;
  tolerance: number;
  kinematics: Kinematics;
  threads: number;
}

/**
 * What a run will say of itself.
 * @throws InputError for a cell that cannot be reduced.
 */
export function originOf({ cell, phases }: Microstructure, settings: RunSettings): Origin {
  const { kinematics, element } = settings;
  const { boundary, integration } = meshSettings(settings);
  const onePoint = isMeshCell(cell) &&
    cell.blocks.some(({ shape }) => isOnePoint(shape, integration === "reduced"));
  const input = [isMeshCell(cell) ? "integration" : "element"];
  if (onePoint || element === "spectral" || element === "hex8-reduced") {
    throw new InputError("cannot be hyper-reduced; use full or B-bar integration", input);
  }
  if (kinematics === "finite" && integration.endsWith("bar")) {
    throw new InputError("cannot be hyper-reduced at finite strain; remove it", input);
  }
  if (boundary === "taylor") {
    throw new InputError("is taylor, which leaves no fluctuation to reduce; remove it", [
      "boundary",
    ]);
  }
  const heated = cell.phases.find((name) => phases[name]?.expansion);
  if (heated !== undefined) {
    throw new InputError(
      "cannot be trained; remove it, and give law: hyper-reduced the cell's expansion instead",
      ["phases", heated, "expansion"],
    );
  }
  const prints = { cell: fingerprint(cell), phases: fingerprint(phases) };
  return { ...prints, kinematics, boundary, integration };
}

/** A resolved cell that remembers each increment, with the mean rotation taken out. */
export class SnapshotCell implements Specimen, Disposable {
  readonly kinematics: Kinematics;
  readonly strain: Float64Array;
  readonly stress: Float64Array;
  private readonly snapshots: Float64Array[] = [];
  private readonly steps: Record<keyof Run["steps"], number[]> = {
    time: [],
    dt: [],
    strain: [],
    stress: [],
  };

  private constructor(readonly resolved: ResolvedCell, private readonly origin: Origin) {
    this.kinematics = resolved.kinematics;
    this.strain = resolved.strain;
    this.stress = resolved.stress;
  }

  static async create(micro: Microstructure, settings: RunSettings): Promise<SnapshotCell> {
    const origin = originOf(micro, settings);
    const solver = { ...settings, tangents: false };
    return new SnapshotCell(await createNonlinearCell(micro.cell, micro.phases, solver), origin);
  }

  advance(load: Load): void {
    this.resolved.advance(load);
    const w = this.resolved.fluctuation();
    let { strain, stress } = this.resolved;
    if (this.kinematics === "finite") {
      const { R, U } = new Polar().of(strain);
      strain = toMandel(new Float64Array(6), U.map((u, a) => u - UNIT[a]));
      stress = toMandel(new Float64Array(6), transposeTimes(new Float64Array(9), R, stress));
      for (let at = 0; at < w.length; at += 3) {
        const [x, y, z] = w.subarray(at, at + 3);
        for (let i = 0; i < 3; i++) w[at + i] = R[i] * x + R[3 + i] * y + R[6 + i] * z;
      }
    }
    this.snapshots.push(w);
    this.steps.time.push(load.time);
    this.steps.dt.push(load.dt);
    this.steps.strain.push(...strain);
    this.steps.stress.push(...stress);
  }

  measures(): Record<string, number> {
    return this.resolved.measures();
  }

  /** The run so far. */
  recorded(): Run {
    const [time, dt, strain, stress] = Object.values(this.steps).map((x) => Float64Array.from(x));
    return { origin: this.origin, steps: { time, dt, strain, stress }, snapshots: this.snapshots };
  }

  [Symbol.dispose](): void {
    this.resolved[Symbol.dispose]();
  }
}
