// deno-lint-ignore-file prefer-const
/** Set by each thread before any call; `layout.ts` and `workspace.ts` explain them. */
export let nx: usize = 0, ny: usize = 0, nz: usize = 0, components: usize = 0;
export let line: usize = 0, plane: usize = 0, pairs: usize = 0;
export let points: usize = 0, strains: usize = 0, entries: usize = 0;
export let averagesVolume: bool = false, singleTable: usize = 0;
export let labels: usize = 0, table: usize = 0, lame: usize = 0, regionStress: usize = 0;
export let blocks: usize = 0, field: usize = 0, gradients: usize = 0, macro: usize = 0;
export let modes: usize = 0, pointStrain: usize = 0, pointStress: usize = 0, merged: usize = 0;
export let sums: usize = 0, couplings: usize = 0, firstMixed: usize = 0;
export let onePoint: usize = 0;

/** A quarter of the inverse voxel length along each axis. */
export let slopeX: f64 = 0, slopeY: f64 = 0, slopeZ: f64 = 0;
/** The Gauss points' natural coordinate in the x–y plane and along z; zero for one point. */
export let gaussXY: f64 = 0, gaussZ: f64 = 0;
