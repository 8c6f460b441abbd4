/** What stages and laws need from a nonlinear cell, whatever its discretization. */
import type { Load, Specimen } from "../materials/specimen.ts";

/** Means over each element of a cell, one element after the other. */
export interface LocalFields {
  /** Mandel strain and stress, or F and P. */
  strain: Float64Array;
  stress: Float64Array;
  measures: Record<string, Float64Array>;
  /** In a smooth cell, the same over each layer of its mixed voxels. */
  layers?: Pick<LocalFields, "strain" | "stress">;
}

/** A periodic cell of any laws. All of its history fits in one vector. */
export interface ResolvedCell extends Specimen, Disposable {
  readonly symmetric: boolean;
  readonly stateSize: number;
  /** Means over the cell's volume, read from a state vector. */
  readonly measureReaders: Record<string, (state: Float64Array) => number>;
  /** Replaces the committed history. */
  readState(state: Float64Array): void;
  /** Writes the committed history. */
  writeState(state: Float64Array): void;
  /**
   * Like `advance`, and also writes the derivative of mean stress by mean strain, row-major.
   * @throws SolverFailure, leaving the history as it was.
   */
  advance(load: Load, tangent?: Float64Array): void;
  /** The fields after the last step. */
  fields(): LocalFields;
  /**
   * On voxels, how far the pressure after the last step strays from each one's mean, over the
   * deviatoric stress. Voxels that lock make it swing.
   */
  pressureSwing?(): number;
  /**
   * The fluctuation of each node of `cellMesh` after the last step, along x, y and z. On voxels it
   * means nothing within a void, nor for Fourier series.
   */
  fluctuation(): Float64Array;
}
