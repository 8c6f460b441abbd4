/** Nodal forces of a voxel cell, row by row, without a matrix. */
import { clear, V } from "../../../numerics/fft/kernels/parts/lanes.as";
import { addCoupling } from "./parts/coupling.as";
import { isotropicRow } from "./parts/isotropic.as";
import { COMPONENT, gather, PAIR, scatter } from "./parts/modes.as";
import { forcesFromStresses, POINT, strainsFromModes, uniformForces } from "./parts/points.as";
import {
  blocks,
  components,
  couplings,
  entries,
  field,
  firstMixed,
  gradients,
  labels,
  line,
  macro,
  merged,
  modes,
  nx,
  ny,
  nz,
  onePoint,
  pairs,
  plane,
  points,
  pointStrain,
  pointStress,
  regionStress,
  singleTable,
  strains,
  sums,
  table,
} from "./parts/settings.as";
import { singleForces } from "./parts/single.as";
import { multiply } from "./parts/tangents.as";

export * from "./parts/settings.as";

/** Where the stress comes from; the same numbers as `Source` in `layout.ts`. */
const ISOTROPIC = 0, TANGENT = 1, REGION = 2, ROUGH_ISOTROPIC = 4;

/** The index of the first node of a row. */
function rowStart(y: usize, z: usize): usize {
  return z * plane + y * components * line;
}

/** Copies between the first-order modes and the three gradient fields of the spectral scheme. */
function exchangeGradients(start: usize, reads: bool): void {
  if (reads) clear(modes, pairs * PAIR);
  for (let axis: usize = 0; axis < 3; axis++) {
    for (let c: usize = 0; c < components; c++) {
      let at = gradients + 8 * (axis * nz * plane + start + c * line);
      let mode = modes + c * COMPONENT + (16 << axis);
      for (const end = at + 16 * pairs; at < end; at += 16, mode += PAIR) {
        if (reads) v128.store(mode, v128.load(at));
        else v128.store(at, v128.load(mode));
      }
    }
  }
}

function gatherRow<T>(u: usize, row: usize): void {
  const y = row % ny, z = row / ny, y1 = y + 1 === ny ? 0 : y + 1, z1 = z + 1 === nz ? 0 : z + 1;
  if (gradients !== 0) return exchangeGradients(rowStart(y, z), true);
  const size = sizeof<T>();
  const a = size * rowStart(y, z), b = size * rowStart(y1, z);
  const d = size * rowStart(y, z1), e = size * rowStart(y1, z1);
  for (let c: usize = 0; c < components; c++, u += size * line) {
    gather<T>(pairs, c, u + a, u + b, u + d, u + e);
  }
}

/** The first lane from the array at `left` and the second from that at `right`. */
function merge(to: usize, left: usize, right: usize, count: usize): usize {
  for (let i: usize = 0; i < count * 16; i += 16) {
    v128.store(to + i, v128.shuffle<f64>(v128.load(left + i), v128.load(right + i), 0, 3));
  }
  return to;
}

/** The address of a pair's stored tangents, or 0 if both its voxels are linear. */
function blockOf(pair: usize): usize {
  return blocks === 0 ? 0 : load<u32>(blocks + 4 * pair);
}

function applyTangents(pair: usize): void {
  const block = blockOf(pair);
  if (block !== 0) {
    multiply(block, 16 * entries);
    if (couplings !== 0) addCoupling(block + 16 * entries * points);
    return;
  }
  const left = table + 16 * entries * load<u32>(labels + 8 * pair);
  const right = table + 16 * entries * load<u32>(labels + 8 * pair, 4);
  multiply(left === right ? left : merge(merged, left, right, entries), 0);
}

/** Takes the way through single precision, unless the pair has two different linear voxels. */
function applySingles(X: usize, pair: usize): bool {
  const block = blockOf(pair), region = load<u32>(labels + 8 * pair);
  if (block === 0 && region !== load<u32>(labels + 8 * pair, 4)) return false;
  singleForces(X, block === 0 ? singleTable + region * 336 : block, block === 0 ? 0 : 336);
  return true;
}

function copyPoints(to: usize, toStride: usize, from: usize, fromStride: usize): void {
  const bytes = strains * 16;
  for (const end = to + points * toStride; to < end; to += toStride, from += fromStride) {
    for (let i: usize = 0; i < bytes; i += 48) {
      v128.store(to + i, v128.load(from + i));
      v128.store(to + i, v128.load(from + i, 16), 16);
      v128.store(to + i, v128.load(from + i, 32), 32);
    }
  }
}

/**
 * Takes the modes of uneven strain from a pair's one-point voxels. All their points then have one
 * stress, which has no force on those modes.
 */
function flatten(X: usize, pair: usize): void {
  if (onePoint === 0) return;
  const left = load<u8>(onePoint + load<u32>(labels + 8 * pair));
  const right = load<u8>(onePoint + load<u32>(labels + 8 * pair, 4));
  if (left + right === 0) return;
  const kept = i64x2((left as i64) - 1, (right as i64) - 1);
  for (const end = X + components * COMPONENT; X < end; X += COMPONENT) {
    v128.store(X, v128.and(kept, v128.load(X, 48)), 48);
    v128.store(X, v128.and(kept, v128.load(X, 80)), 80);
    v128.store(X, v128.and(kept, v128.load(X, 96)), 96);
    v128.store(X, v128.and(kept, v128.load(X, 112)), 112);
  }
}

/** Leaves the modal forces of a row in `modes`. */
function rowForces(source: i32, p: usize, row: usize): void {
  if (source === TANGENT) gatherRow<f32>(p, row);
  const bytes = strains * 16;
  for (let pair = row * pairs, end = pair + pairs, X = modes; pair < end; pair++, X += PAIR) {
    if (source === REGION) {
      const left = regionStress + bytes * load<u32>(labels + 8 * pair);
      const right = regionStress + bytes * load<u32>(labels + 8 * pair, 4);
      uniformForces(X, left === right ? left : merge(merged, left, right, strains), sums);
      continue;
    }
    if (source === TANGENT) {
      flatten(X, pair);
      if (singleTable !== 0 && applySingles(X, pair)) continue;
      strainsFromModes(X);
      applyTangents(pair);
    } else copyPoints(pointStress, POINT, field + pair * points * bytes, bytes);
    forcesFromStresses(X, sums);
  }
}

function isMixed(pair: usize): bool {
  return max(load<u32>(labels + 8 * pair), load<u32>(labels + 8 * pair, 4)) >= (firstMixed as u32);
}

/** Adds what `isotropicRow` leaves out, with its arguments: the forces of each run of mixed pairs. */
function mixedRow(
  row: usize,
  p: usize,
  alongY: usize,
  alongZ: usize,
  q: usize,
  toY: usize,
  toZ: usize,
): void {
  for (let from: usize = 0, first = row * pairs; from < pairs; from++) {
    let count: usize = 0;
    while (from + count < pairs && isMixed(first + from + count)) count++;
    if (count === 0) continue;
    for (let c: usize = 0, u = p + 8 * from; c < 3; c++, u += 4 * line) {
      gather<f32>(count, c, u, u + alongY, u + alongZ, u + alongY + alongZ);
    }
    let X = modes;
    for (let pair = first + from, end = pair + count; pair < end; pair++, X += PAIR) {
      flatten(X, pair);
      strainsFromModes(X);
      applyTangents(pair);
      forcesFromStresses(X, sums);
    }
    clear(X, PAIR);
    for (let c: usize = 0, to = q + 16 * from; c < 3; c++, to += 8 * line) {
      scatter(count, c, to, to + toY, to + toZ, to + toY + toZ);
    }
    from += count;
  }
}

/** Adds the forces of a row to the layer of nodes at `lower` and to the next one, at `upper`. */
export function addRow(source: i32, p: usize, row: usize, lower: usize, upper: usize): void {
  const y = row % ny, z = row / ny, start = rowStart(y, z);
  const alongY = rowStart(y + 1 === ny ? 0 : y + 1, z) - start;
  const alongZ = rowStart(y, z + 1 === nz ? 0 : z + 1) - start;
  // The layers of a 2D cell are its rows.
  const flat = nz === 1, toY = flat ? upper - lower : alongY * 8, toZ = flat ? 0 : upper - lower;
  let q = flat ? lower : lower + rowStart(y, 0) * 8;
  if (firstMixed !== 0 && (source === ISOTROPIC || source === ROUGH_ISOTROPIC)) {
    mixedRow(row, p + start * 4, alongY * 4, alongZ * 4, q, toY, toZ);
  }
  if (source === ISOTROPIC) {
    return isotropicRow<f64>(row, p + start * 4, alongY * 4, alongZ * 4, q, toY, toZ);
  }
  if (source === ROUGH_ISOTROPIC) {
    return isotropicRow<f32>(row, p + start * 4, alongY * 4, alongZ * 4, q, toY, toZ);
  }
  rowForces(source, p, row);
  if (gradients !== 0) return exchangeGradients(start, false);
  for (let c: usize = 0; c < components; c++, q += 8 * line) {
    scatter(pairs, c, q, q + toY, q + toZ, q + toY + toZ);
  }
}

/** Writes a row's strains to `to`, as [pair][point][component]; for linear pairs, if asked, stresses. */
export function rowStrains(u: usize, row: usize, to: usize, stresses: bool): void {
  gatherRow<f64>(u, row);
  const bytes = strains * 16;
  for (let pair = row * pairs, end = pair + pairs, X = modes; pair < end; pair++, X += PAIR) {
    flatten(X, pair);
    strainsFromModes(X);
    if (stresses && blockOf(pair) === 0) {
      applyTangents(pair);
      copyPoints(to, bytes, pointStress, POINT);
      to += points * bytes;
      continue;
    }
    for (let e = pointStrain, last = e + points * POINT; e < last; e += POINT, to += bytes) {
      for (let i: usize = 0; i < bytes; i += 16) {
        v128.store(to + i, f64x2.add(v128.load(e + i), v128.load(macro + i)));
      }
    }
  }
}

/** Folds the periodic images of `lines` lines of forces into their nodes, and returns p · q. */
export function finish(q: usize, p: usize, lines: usize): f64 {
  const used = nx * 8, length = line;
  let first = f64x2.splat(0), second = first;
  for (; lines > 0; lines--, q += 8 * length, p += 4 * length) {
    store<f64>(q, load<f64>(q) + load<f64>(q + used));
    store<f64>(q + used, 0);
    for (let x: usize = 0; x * 2 < used; x += 16) {
      first = V.madd<f64>(v128.load(q + 2 * x), V.pair<f32>(p + x), first);
      second = V.madd<f64>(v128.load(q + 2 * x, 16), V.pair<f32>(p + x + 8), second);
    }
  }
  return V.total(f64x2.add(first, second));
}

/** Zeroes `count` doubles. */
export function zero(at: usize, count: usize): void {
  clear(at, 8 * count);
}

function addScaled<T>(to: usize, factor: f64, from: usize, count: usize): void {
  const scale = f64x2.splat(factor);
  for (const end = to + 8 * count; to < end; to += 16, from += 2 * sizeof<T>()) {
    v128.store(to, V.madd<f64>(scale, V.pair<T>(from), v128.load(to)));
  }
}

/** to += factor · from, for doubles. */
export function addDoubles(to: usize, factor: f64, from: usize, count: usize): void {
  addScaled<f64>(to, factor, from, count);
}

/** to += factor · from, where `from` is in single precision. */
export function addSingles(to: usize, factor: f64, from: usize, count: usize): void {
  addScaled<f32>(to, factor, from, count);
}

/** The largest magnitude among `count` doubles. */
export function largest(at: usize, count: usize): f64 {
  let most = f64x2.splat(0);
  for (const end = at + 8 * count; at < end; at += 16) {
    most = f64x2.pmax(most, f64x2.abs(v128.load(at)));
  }
  return max(f64x2.extract_lane(most, 0), f64x2.extract_lane(most, 1));
}

/** The scalar product of `count` doubles. */
export function dot(a: usize, b: usize, count: usize): f64 {
  let first = f64x2.splat(0), second = first;
  for (const end = a + 8 * count; a < end; a += 32, b += 32) {
    first = V.madd<f64>(v128.load(a), v128.load(b), first);
    second = V.madd<f64>(v128.load(a, 16), v128.load(b, 16), second);
  }
  return V.total(f64x2.add(first, second));
}
