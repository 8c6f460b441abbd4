/** A voxel cell of any laws, solved by an inexact Newton–Krylov method. */
import type { VoxelCell } from "../geometry/voxel_cell.ts";
import type { VolumeConstraint } from "../materials/locking.ts";
import { createPoint, type Kinematics } from "../materials/material.ts";
import type { MaterialSpec } from "../materials/spec.ts";
import type { Load } from "../materials/specimen.ts";
import { addScaled, dot, maxAbs, norm } from "../numerics/dense.ts";
import { SolverFailure } from "../numerics/failure.ts";
import { newton } from "../numerics/newton.ts";
import { InputError } from "../schema/errors.ts";
import type { LocalFields, ResolvedCell } from "./resolved_cell.ts";
import { type CellSettings, requireElementFor } from "./settings.ts";
import { Volume } from "./voxel/f_bar.ts";
import { GaussPoints } from "./voxel/gauss_points.ts";
import { HomogenizedTangent } from "./voxel/homogenized_tangent.ts";
import { Krylov } from "./voxel/krylov.ts";
import { couplingVectors, Source } from "./voxel/layout.ts";
import type { VoxelSystem } from "./voxel/system.ts";

/** How a nonlinear cell is solved. */
export interface NonlinearSettings extends CellSettings {
  kinematics: Kinematics;
  /** Whether `advance` will be asked for the homogenized tangent. */
  tangents: boolean;
  /**
   * Iterations of the basic fixed-point scheme before Newton's method; with Infinity, instead of
   * it. The whole mean strain must then be prescribed.
   */
  fixedPoint?: number;
  /** Why the phases keep their volume, if they do. */
  constraint?: VolumeConstraint | false;
}

/** One-point voxels of rubber have lost their stability, which no smaller step restores. */
export class HourglassInstability extends InputError {
  constructor() {
    super(
      "is hex8-reduced, whose voxels buckle in a nearly incompressible phase at this strain; " +
        "remove it, or use hex8-fbar",
      ["element"],
    );
  }
}

/** A voxel cell, whose law can also be linearized along single directions. */
export interface LinearizableCell extends ResolvedCell {
  /** Takes a step. Until the next, the result gives the change in stress for one in strain. */
  advanceLinearized(load: Load): (change: Float64Array) => Float64Array;
}

/** The factor by which a linear solve reduces the residual: at least this, and for a first guess. */
const FORCING = 1e-2;
const PREDICTION = 1e-4;

/** Newton's method leaves about this many times the square of a relative residual. */
const CURVATURE = 5;
const MAX_ITERATIONS = 5000;
const MAX_FIXED_POINT = 20000;

/** One-point voxels that meet negative stiffness get this many iterations to finish a step. */
const PATIENCE = 1500;

/** Forces this small beside stiffness times strain are rounding error. */
const ROUNDING = 1e-14;

/** A fluctuation with its macro strain and mean stress, or a change in all three. */
interface Configuration {
  u: Float64Array;
  strain: Float64Array;
  stress: Float64Array;
}

class NonlinearCell implements LinearizableCell {
  readonly kinematics: Kinematics;
  readonly symmetric: boolean;
  readonly stateSize: number;
  readonly strain: Float64Array;
  readonly stress: Float64Array;
  readonly measureReaders: ResolvedCell["measureReaders"];

  private readonly system: VoxelSystem;
  private readonly krylov: Krylov;
  private readonly committed: Configuration;
  private readonly lastStep: Configuration;
  private readonly trial: Configuration;
  /** The Newton direction. Its stress is the mean stress less what is prescribed. */
  private readonly direction: Configuration;
  /** The state vector holds these, and then the points' history. */
  private readonly history: Float64Array[];
  private readonly isFBar: boolean;
  private hasTangents = false;
  private readonly tangent: HomogenizedTangent;

  /** @param edge The shortest edge of a voxel, which is the system's unit of length. */
  constructor(
    private readonly points: GaussPoints,
    private readonly settings: NonlinearSettings,
    private readonly edge: number,
  ) {
    const system = this.system = points.system;
    const configuration = (): Configuration => ({
      u: system.createField(),
      strain: new Float64Array(system.layout.strains),
      stress: new Float64Array(system.layout.strains),
    });
    this.kinematics = settings.kinematics;
    this.symmetric = system.layout.packed;
    this.isFBar = couplingVectors(system.layout) > 0;
    this.krylov = new Krylov(system);
    const limits = {
      tolerance: settings.tolerance,
      rounding: ROUNDING,
      maxIterations: MAX_ITERATIONS,
    };
    this.tangent = new HomogenizedTangent(points, this.krylov, limits);
    this.committed = configuration();
    this.lastStep = configuration();
    this.trial = configuration();
    this.direction = configuration();
    ({ strain: this.strain, stress: this.stress } = this.committed);
    this.strain.set(createPoint({ kinematics: this.kinematics, stateSize: 0 }).strain);
    this.history = [this.committed, this.lastStep].flatMap((c) => [c.strain, c.stress, c.u]);
    const start = this.history.reduce((sum, part) => sum + part.length, 0);
    this.stateSize = start + points.committed.length;
    this.measureReaders = Object.fromEntries(
      points.measureNames().map((name) => [
        name,
        (state: Float64Array) => points.measure(name, state.subarray(start)),
      ]),
    );
  }

  advance(load: Load, tangent?: Float64Array): void {
    this.solve(load, tangent !== undefined);
    if (tangent) this.tangent.write(tangent);
    this.commit();
  }

  advanceLinearized(load: Load): (change: Float64Array) => Float64Array {
    this.solve(load, true);
    this.commit();
    return (change) => this.tangent.respond(change);
  }

  private solve(load: Load, needsTangents: boolean): void {
    const { fixedPoint = 0 } = this.settings;
    const volume = this.predict(load);
    if (fixedPoint === 0) this.balance(load, volume);
    else if (!this.iterate(load, fixedPoint)) this.balance(load, Volume.exact);
    if (needsTangents && !this.hasTangents) this.evaluate(load, true);
  }

  /**
   * The basic scheme, F ← F − Γ P, with a reference medium over half as stiff as any point.
   * @returns Whether it has converged within `count` iterations.
   */
  private iterate(load: Load, count: number): boolean {
    const { points, system, trial: { u, strain } } = this;
    const { kernel, workspace: { p, q, r } } = system;
    const shear = 0.6 * points.modulus * Math.max(1, 1 / system.referenceBulk);
    const rounding = ROUNDING * points.modulus * maxAbs(strain);
    for (let iteration = 0; iteration < count; iteration++) {
      this.evaluate(load, false);
      const largest = kernel.largest(r.byteOffset, r.length);
      if (iteration === MAX_FIXED_POINT || !Number.isFinite(largest + maxAbs(this.trial.stress))) {
        throw new SolverFailure("the fixed-point iteration does not converge; use Newton's method");
      }
      if (largest <= Math.max(this.settings.tolerance * points.largestStress, rounding)) {
        return true;
      }
      system.descend(0, q, 1 / largest);
      system.precondition();
      system.redirect(0);
      kernel.addSingles(u.byteOffset, -largest / shear, p.byteOffset, u.length);
    }
    return false;
  }

  private commit(): void {
    const { committed, lastStep, trial } = this;
    this.points.commit();
    for (const part of ["u", "strain", "stress"] as const) {
      lastStep[part].set(trial[part]);
      addScaled(lastStep[part], -1, committed[part]);
      committed[part].set(trial[part]);
    }
  }

  /** Updates the points at the trial configuration, and finds its unbalanced forces. */
  private evaluate(load: Load, needsTangent: boolean, volume: number = Volume.exact): void {
    const { system, trial, direction } = this;
    system.setMacroStrain(trial.strain);
    this.points.evaluate(trial.u, load, { needsTangent, volume });
    this.hasTangents = needsTangent;
    system.sweep(Source.field, system.workspace.r);
    trial.stress.set(system.meanStress);
    direction.stress.set(trial.stress.map((s, i) => (load.free[i] ? s - load.values[i] : 0)));
  }

  /** Solves the linearized problem for the direction, until no force is above `target`. */
  private direct(free: readonly boolean[], target: (initial: number) => number): void {
    this.direction.u.fill(0);
    this.direction.strain.fill(0);
    this.krylov.solve({
      ...this.direction,
      source: Source.tangent,
      symmetric: this.points.symmetric,
      free,
      target,
      maxIterations: MAX_ITERATIONS,
    });
    if (maxAbs(this.direction.strain) > 1e3) {
      throw new SolverFailure("the cell cannot carry the prescribed stress");
    }
  }

  private move(length: number, along: Configuration): void {
    const { u, strain } = this.trial;
    this.system.kernel.addDoubles(u.byteOffset, length, along.u.byteOffset, u.length);
    addScaled(strain, length, along.strain);
  }

  /**
   * Finds a first guess. A step in the direction of the last one continues it; any other is
   * linearized about the committed state.
   * @returns The `Volume` that suits the guess.
   */
  private predict(load: Load): number {
    const { committed, lastStep, trial, system: { kernel, workspace: { q, r } } } = this;
    const { free, values } = load;
    const inStrainUnits = ({ strain, stress }: Configuration): Float64Array =>
      strain.map((e, i) => (free[i] ? stress[i] / this.points.modulus : e));
    const reached = inStrainUnits(committed);
    const wanted = inStrainUnits({ ...committed, strain: values, stress: values });
    const [change, last] = [wanted.map((value, i) => value - reached[i]), inStrainUnits(lastStep)];
    const ratio = dot(change, last) / dot(last, last);
    trial.u.set(committed.u);
    trial.strain.set(committed.strain);
    let volume: number = Volume.exact;
    if (ratio < 3 && dot(change, last) > 0.95 * norm(change) * norm(last)) {
      if (this.isFBar) {
        this.system.setMacroStrain(trial.strain);
        this.points.evaluate(trial.u, load, { needsTangent: false, volume: Volume.noted });
        volume = Volume.held;
      }
      this.move(ratio, lastStep);
    } else if (change.some((value, i) => !free[i] && value !== 0)) {
      this.evaluate(load, true);
      const imposed = change.map((value, i) => (free[i] ? 0 : value));
      addScaled(this.direction.stress, 1, this.system.linearForces(imposed, q));
      kernel.addDoubles(r.byteOffset, 1, q.byteOffset, r.length);
      const least = ROUNDING * this.points.modulus * (maxAbs(trial.strain) + maxAbs(imposed));
      this.direct(free, (initial) => Math.max(PREDICTION * initial, least));
      this.move(1, this.direction);
      if (this.isFBar) volume = Volume.linearized;
    }
    trial.strain.set(values.map((value, i) => (free[i] ? trial.strain[i] : value)));
    return volume;
  }

  /** Iterates until no unbalanced force is above the tolerance times the largest local stress. */
  private balance(load: Load, volume: number): void {
    const { points, direction, system: { kernel, workspace: { r } } } = this;
    const { tolerance, element, constraint } = this.settings;
    const reach = Math.max(maxAbs(this.trial.strain), maxAbs(this.strain));
    let first: { size: number; rounding: number } | undefined;
    let allowed = 0;
    let finishing = false;
    const { iterations, unstable } = this.krylov;
    const mayBuckle = element === "hex8-reduced" && constraint === "elastic" &&
      this.kinematics === "finite";
    const evaluate = (): number => {
      // Close to the solution the tangents hardly change, and probably are not needed again.
      if (finishing) volume = Volume.exact;
      this.evaluate(load, !finishing, volume);
      const nodal = kernel.dot(r.byteOffset, r.byteOffset, r.length) / this.system.voxels;
      const size = Math.sqrt(nodal + dot(direction.stress, direction.stress));
      if (!Number.isFinite(size + maxAbs(this.trial.stress))) {
        throw new SolverFailure("a law returned a stress that is not a number");
      }
      first ??= {
        size,
        rounding: ROUNDING * Math.max(points.modulus * reach, points.largestStress),
      };
      allowed = Math.max(tolerance * points.largestStress, first.rounding);
      const largest = Math.max(kernel.largest(r.byteOffset, r.length), maxAbs(direction.stress));
      if (largest > allowed) return tolerance + size / first.size;
      if (volume === Volume.exact) return 0;
      volume = Volume.exact;
      return evaluate();
    };
    newton({
      evaluate,
      direct: () => {
        const isStalled = this.krylov.iterations > iterations + PATIENCE;
        if (mayBuckle && isStalled && this.krylov.unstable > unstable) {
          throw new HourglassInstability();
        }
        if (this.isFBar) volume = Volume.linearized;
        const mayFinish = !finishing;
        this.direct(load.free, (initial) => {
          const useful = initial * Math.min(FORCING, CURVATURE * initial / points.largestStress);
          const last = useful < 10 * allowed;
          finishing = last && mayFinish;
          return last ? 0.7 * allowed : useful;
        });
      },
      move: (length) => this.move(length, direction),
    }, { tolerance, maxIterations: 40 });
  }

  readState(state: Float64Array): void {
    let at = 0;
    for (const part of [...this.history, this.points.committed]) {
      part.set(state.subarray(at, at += part.length));
    }
  }

  writeState(state: Float64Array): void {
    let at = 0;
    for (const part of [...this.history, this.points.committed]) {
      state.set(part, at);
      at += part.length;
    }
  }

  measures(): Record<string, number> {
    const { points } = this;
    return Object.fromEntries(
      points.measureNames().map((name) => [name, points.measure(name, points.committed)]),
    );
  }

  fields(): LocalFields {
    const { points, system } = this;
    const stress = points.stressField();
    const measures = points.measureNames().map((name) => {
      const values = new Float64Array(system.voxels);
      points.measure(name, points.committed, values);
      return [name, values];
    });
    const strain = system.strainField(
      new Float64Array(stress.length),
      this.committed.u,
      this.strain,
    );
    const layers = points.layerFields({ strain, stress });
    return { strain, stress, measures: Object.fromEntries(measures), ...layers && { layers } };
  }

  pressureSwing(): number {
    return this.points.pressureSwing();
  }

  fluctuation(): Float64Array {
    const { edge, committed: { u }, system: { layout: { nx, ny, nz, line, plane } } } = this;
    const planes = nz > 1 ? nz + 1 : 1;
    const out = new Float64Array(3 * (nx + 1) * (ny + 1) * planes);
    for (let z = 0, at = 0; z < planes; z++) {
      for (let y = 0; y <= ny; y++) {
        const row = (z % nz) * plane + 3 * (y % ny) * line;
        for (let x = 0; x <= nx; x++) {
          for (let i = 0; i < 3; i++) out[at++] = edge * u[row + i * line + x % nx];
        }
      }
    }
    return out;
  }

  [Symbol.dispose](): void {
    this.system[Symbol.dispose]();
  }
}

/** Prepares a cell in its unloaded state. Dispose of it to stop its threads. */
export async function createResolvedCell(
  cell: VoxelCell,
  phases: Record<string, MaterialSpec>,
  settings: NonlinearSettings,
): Promise<LinearizableCell> {
  const { kinematics, element, tangents } = settings;
  requireElementFor(kinematics, element);
  const regions = { phases: cell.phases, phaseOf: cell.phaseOf, rotations: cell.rotations };
  const points = await GaussPoints.create(cell, [regions, phases, { kinematics }], {
    ...settings,
    exactTangents: tangents,
  });
  const edges = cell.size.map((length, axis) => length / cell.grid[axis]);
  const divided = edges.filter((_, axis) => cell.grid[axis] > 1);
  return new NonlinearCell(points, settings, divided.length > 0 ? Math.min(...divided) : 1);
}
