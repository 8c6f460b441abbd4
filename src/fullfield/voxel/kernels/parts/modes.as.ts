/**
 * A voxel's eight nodal values in the sum-and-difference basis, for two voxels at a time. The bits
 * of mode m say along which axes it is a difference: 1 for x, 2 for y and 4 for z. A row's modes
 * are stored as [pair][component][mode].
 */
import { V } from "../../../../numerics/fft/kernels/parts/lanes.as";
import { modes } from "./settings.as";

/** Bytes of one component's modes, and of one pair's. */
export const COMPONENT: usize = 128, PAIR: usize = 384;

class Row {
  /** The second lane of `a` and the first of `b`. */
  @inline
  static between(a: v128, b: v128): v128 {
    return v128.shuffle<f64>(a, b, 1, 2);
  }

  @inline
  static accumulate(at: usize, value: v128): void {
    v128.store(at, f64x2.add(v128.load(at), value));
  }
}

/** Finds one component's modes in some pairs, from their nodes at (y, z) = 00, 10, 01 and 11. */
export function gather<T>(pairs: usize, c: usize, a: usize, b: usize, d: usize, e: usize): void {
  let S = f64x2.splat(0), Y = S, Z = S, YZ = S;
  // The first turn only fills the registers; it writes to the spare pair before the row.
  let to = modes + c * COMPONENT - PAIR;
  for (let x: usize = 0, end = pairs * 2 * sizeof<T>(); x <= end; x += 2 * sizeof<T>()) {
    const n00 = V.pair<T>(a + x), n10 = V.pair<T>(b + x);
    const n01 = V.pair<T>(d + x), n11 = V.pair<T>(e + x);
    const s0 = f64x2.add(n10, n00), d0 = f64x2.sub(n10, n00);
    const s1 = f64x2.add(n11, n01), d1 = f64x2.sub(n11, n01);
    const nextS = f64x2.add(s1, s0), nextY = f64x2.add(d1, d0);
    const nextZ = f64x2.sub(s1, s0), nextYZ = f64x2.sub(d1, d0);
    const y = Row.between(Y, nextY), z = Row.between(Z, nextZ), yz = Row.between(YZ, nextYZ);
    v128.store(to, f64x2.sub(Row.between(S, nextS), S), 16);
    v128.store(to, f64x2.add(y, Y), 32);
    v128.store(to, f64x2.sub(y, Y), 48);
    v128.store(to, f64x2.add(z, Z), 64);
    v128.store(to, f64x2.sub(z, Z), 80);
    v128.store(to, f64x2.add(yz, YZ), 96);
    v128.store(to, f64x2.sub(yz, YZ), 112);
    S = nextS;
    Y = nextY;
    Z = nextZ;
    YZ = nextYZ;
    to += PAIR;
  }
}

/** The transpose of `gather`: adds modal forces to the nodes. The pair after the last is zero. */
export function scatter(pairs: usize, c: usize, a: usize, b: usize, d: usize, e: usize): void {
  let lastS = f64x2.splat(0), lastY = lastS, lastZ = lastS, lastYZ = lastS;
  let from = modes + c * COMPONENT;
  for (let x: usize = 0, end = pairs * 16; x <= end; x += 16, from += PAIR) {
    const f1 = v128.load(from, 16), S = f64x2.sub(Row.between(lastS, f1), f1);
    const f2 = v128.load(from, 32), f3 = v128.load(from, 48), y = f64x2.add(f2, f3);
    const Y = f64x2.add(Row.between(lastY, y), f64x2.sub(f2, f3));
    const f4 = v128.load(from, 64), f5 = v128.load(from, 80), z = f64x2.add(f4, f5);
    const Z = f64x2.add(Row.between(lastZ, z), f64x2.sub(f4, f5));
    const f6 = v128.load(from, 96), f7 = v128.load(from, 112), yz = f64x2.add(f6, f7);
    const YZ = f64x2.add(Row.between(lastYZ, yz), f64x2.sub(f6, f7));
    lastS = f1;
    lastY = y;
    lastZ = z;
    lastYZ = yz;
    const s0 = f64x2.sub(S, Z), s1 = f64x2.add(S, Z), d0 = f64x2.sub(Y, YZ), d1 = f64x2.add(Y, YZ);
    Row.accumulate(a + x, f64x2.sub(s0, d0));
    Row.accumulate(b + x, f64x2.add(s0, d0));
    Row.accumulate(d + x, f64x2.sub(s1, d1));
    Row.accumulate(e + x, f64x2.add(s1, d1));
  }
}
