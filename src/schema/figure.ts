/** Figures as data. The report draws them, and labels them in the pipeline's units. */
import type { Dimension } from "./dimension.ts";

/** What an axis or a colour bar measures. */
export interface Axis {
  label: string;
  dimension?: Dimension;
  log?: boolean;
}

/** One curve. A "reference" is drawn dashed and dark. */
export interface Series {
  name?: string;
  x: ArrayLike<number>;
  y: ArrayLike<number>;
  style?: "line" | "points" | "both" | "reference";
}

/** Curves or points on two axes. */
export interface Curves {
  kind: "curves";
  title: string;
  x: Axis;
  y: Axis;
  series: Series[];
  /** Whether a unit is as long on both axes, as in a polar plot. */
  equalAxes?: boolean;
}

/** How often values occur. */
export interface Histogram {
  kind: "histogram";
  title: string;
  x: Axis;
  values: ArrayLike<number>;
  /** Whether to draw the normal distribution with the values' mean and deviation. */
  normal?: boolean;
}

/**
 * Colours for a quantity, or for indices into `names`. Pictures of one quantity in the two stages
 * of a comparison share a colour bar.
 */
export type Colouring = Axis | { names: string[] };

/** A value for each voxel, x varying fastest; NaN is empty. A 3D grid is drawn cut open. */
export interface Voxels {
  kind: "voxels";
  title: string;
  grid: readonly number[];
  size: readonly number[];
  values: ArrayLike<number>;
  colour: Colouring;
}

/** A value for each convex polygon. A polygon of two points is a line, and of one a dot. */
export interface Polygons {
  kind: "polygons";
  title: string;
  /** x, y and z of each point. If all z are equal, the view is along z. */
  points: ArrayLike<number>;
  polygons: ArrayLike<number>[];
  values: ArrayLike<number>;
  /** Whether `values` has one for each point instead, to be blended across the polygons. */
  smooth?: boolean;
  /** The point with the highest value, to be ringed. Unless it is singular, the colours reach it. */
  peak?: { point: number; singular: boolean };
  colour: Colouring;
}

/** Rows of text, shown among the results. */
export interface TextTable {
  kind: "table";
  title: string;
  columns: string[];
  rows: string[][];
}

/** A figure. */
export type Figure = Curves | Histogram | Voxels | Polygons | TextTable;
