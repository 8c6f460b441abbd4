// The dense algebra of a network of points. Matrices are row-major doubles, and `width`, the number
// of modes, is a multiple of 4. Each point has six rows of the operator B and a 6×6 tangent.

const TANGENT_BYTES: usize = 288;

/** out = Σₖ xₖ Aₖ, for `count` rows Aₖ whose `length` is a multiple of 4. */
export function combine(out: usize, A: usize, x: usize, count: i32, length: i32): void {
  const row = usize(length) << 3, end = x + (usize(count) << 3), zero = f64x2.splat(0);
  let j: usize = 0;
  for (; j + 96 <= row; j += 96) {
    let s0 = zero, s1 = zero, s2 = zero, s3 = zero, s4 = zero, s5 = zero;
    for (let k = x, a = A + j; k < end; k += 8, a += row) {
      const factor = v128.load64_splat(k);
      s0 = f64x2.relaxed_madd(factor, v128.load(a, 0), s0);
      s1 = f64x2.relaxed_madd(factor, v128.load(a, 16), s1);
      s2 = f64x2.relaxed_madd(factor, v128.load(a, 32), s2);
      s3 = f64x2.relaxed_madd(factor, v128.load(a, 48), s3);
      s4 = f64x2.relaxed_madd(factor, v128.load(a, 64), s4);
      s5 = f64x2.relaxed_madd(factor, v128.load(a, 80), s5);
    }
    v128.store(out + j, s0, 0);
    v128.store(out + j, s1, 16);
    v128.store(out + j, s2, 32);
    v128.store(out + j, s3, 48);
    v128.store(out + j, s4, 64);
    v128.store(out + j, s5, 80);
  }
  for (; j < row; j += 32) {
    let s0 = zero, s1 = zero;
    for (let k = x, a = A + j; k < end; k += 8, a += row) {
      const factor = v128.load64_splat(k);
      s0 = f64x2.relaxed_madd(factor, v128.load(a, 0), s0);
      s1 = f64x2.relaxed_madd(factor, v128.load(a, 16), s1);
    }
    v128.store(out + j, s0, 0);
    v128.store(out + j, s1, 16);
  }
}

/**
 * Lists the points whose tangent differs from their `reference`, and writes the differences one
 * after another.
 * @returns How many there are.
 */
export function listChanged(
  list: usize,
  changes: usize,
  tangents: usize,
  reference: usize,
  points: i32,
): i32 {
  let count = 0;
  for (let q = 0; q < points; q++, tangents += TANGENT_BYTES, reference += TANGENT_BYTES) {
    let any = f64x2.splat(0);
    for (let k: usize = 0; k < TANGENT_BYTES; k += 16) {
      const change = f64x2.sub(v128.load(tangents + k), v128.load(reference + k));
      v128.store(changes + k, change);
      any = v128.or(any, f64x2.abs(change));
    }
    if (!v128.any_true(any)) continue;
    store<i32>(list + (usize(count++) << 2), q);
    changes += TANGENT_BYTES;
  }
  return count;
}

/** For the k-th listed point q, out[k] = C[k] B[q]. */
export function stiffen(out: usize, C: usize, B: usize, list: usize, count: i32, width: i32): void {
  const row = usize(width) << 3;
  for (let k = 0; k < count; k++) {
    const first = B + usize(load<i32>(list + (usize(k) << 2))) * 6 * row;
    for (let i = 0; i < 6; i += 2, C += 96, out += 2 * row) {
      const c0 = v128.load64_splat(C, 0), c1 = v128.load64_splat(C, 8);
      const c2 = v128.load64_splat(C, 16), c3 = v128.load64_splat(C, 24);
      const c4 = v128.load64_splat(C, 32), c5 = v128.load64_splat(C, 40);
      const d0 = v128.load64_splat(C, 48), d1 = v128.load64_splat(C, 56);
      const d2 = v128.load64_splat(C, 64), d3 = v128.load64_splat(C, 72);
      const d4 = v128.load64_splat(C, 80), d5 = v128.load64_splat(C, 88);
      for (let j: usize = 0; j < row; j += 16) {
        let at = first + j;
        let b = v128.load(at);
        let upper = f64x2.mul(c0, b), lower = f64x2.mul(d0, b);
        b = v128.load(at += row);
        upper = f64x2.relaxed_madd(c1, b, upper);
        lower = f64x2.relaxed_madd(d1, b, lower);
        b = v128.load(at += row);
        upper = f64x2.relaxed_madd(c2, b, upper);
        lower = f64x2.relaxed_madd(d2, b, lower);
        b = v128.load(at += row);
        upper = f64x2.relaxed_madd(c3, b, upper);
        lower = f64x2.relaxed_madd(d3, b, lower);
        b = v128.load(at += row);
        upper = f64x2.relaxed_madd(c4, b, upper);
        lower = f64x2.relaxed_madd(d4, b, lower);
        b = v128.load(at + row);
        v128.store(out + j, f64x2.relaxed_madd(c5, b, upper));
        v128.store(out + row + j, f64x2.relaxed_madd(d5, b, lower));
      }
    }
  }
}

/**
 * out = base + Σₖ B[q]ᵀ T[k] over the listed points. With `upper`, only on and above the diagonal.
 */
export function addProducts(
  out: usize,
  base: usize,
  B: usize,
  T: usize,
  list: usize,
  count: i32,
  width: i32,
  upper: bool,
): void {
  const row = usize(width) << 3, last = list + (usize(count) << 2);
  for (let i: usize = 0; i < row; i += 32) {
    for (let j: usize = upper ? i : 0; j < row; j += 32) {
      const at = i * usize(width) + j;
      let s00 = v128.load(base + at), s01 = v128.load(base + at, 16);
      let s10 = v128.load(base + at + row), s11 = v128.load(base + at + row, 16);
      let s20 = v128.load(base + at + 2 * row), s21 = v128.load(base + at + 2 * row, 16);
      let s30 = v128.load(base + at + 3 * row), s31 = v128.load(base + at + 3 * row, 16);
      let right = T + j;
      for (let k = list; k < last; k += 4) {
        let left = B + usize(load<i32>(k)) * 6 * row + i;
        const end = right + 6 * row;
        do {
          const t0 = v128.load(right), t1 = v128.load(right, 16);
          const b0 = v128.load64_splat(left, 0);
          s00 = f64x2.relaxed_madd(b0, t0, s00);
          s01 = f64x2.relaxed_madd(b0, t1, s01);
          const b1 = v128.load64_splat(left, 8);
          s10 = f64x2.relaxed_madd(b1, t0, s10);
          s11 = f64x2.relaxed_madd(b1, t1, s11);
          const b2 = v128.load64_splat(left, 16);
          s20 = f64x2.relaxed_madd(b2, t0, s20);
          s21 = f64x2.relaxed_madd(b2, t1, s21);
          const b3 = v128.load64_splat(left, 24);
          s30 = f64x2.relaxed_madd(b3, t0, s30);
          s31 = f64x2.relaxed_madd(b3, t1, s31);
          left += row;
          right += row;
        } while (right < end);
      }
      v128.store(out + at, s00);
      v128.store(out + at, s01, 16);
      v128.store(out + at + row, s10);
      v128.store(out + at + row, s11, 16);
      v128.store(out + at + 2 * row, s20);
      v128.store(out + at + 2 * row, s21, 16);
      v128.store(out + at + 3 * row, s30);
      v128.store(out + at + 3 * row, s31, 16);
    }
  }
}

/**
 * Gaussian elimination without pivoting: A = Lᵀ D⁻¹ U, with the diagonal D in both triangles. U
 * replaces the upper triangle of A. If L is at the address of A, A is symmetric and L is U.
 * @returns Whether no pivot vanished.
 */
export function eliminate(A: usize, L: usize, reciprocals: usize, width: i32): bool {
  const row = usize(width) << 3, symmetric = A === L;
  for (let k: usize = 0; k < row; k += 8) {
    const top = A + k * usize(width), column = L + k * usize(width);
    const reciprocal = 1 / load<f64>(top + k);
    if (!isFinite(reciprocal)) return false;
    store<f64>(reciprocals + k, reciprocal);
    for (let i = k + 8, own = top + row; i < row; i += 8, own += row) {
      if (!symmetric) store<f64>(column + i, load<f64>(own + k));
      const factor = f64x2.splat(-reciprocal * load<f64>(column + i));
      // Whole vectors are updated, which only spoils entries that are no longer read.
      for (let j = (symmetric ? i : k + 8) & ~31; j < row; j += 32) {
        v128.store(own + j, f64x2.relaxed_madd(factor, v128.load(top + j), v128.load(own + j)));
        const next = f64x2.relaxed_madd(factor, v128.load(top + j, 16), v128.load(own + j, 16));
        v128.store(own + j, next, 16);
      }
    }
  }
  return true;
}

/** Overwrites x with the solution of Lᵀ D⁻¹ U x = x. With L and U exchanged, of the transpose. */
export function substitute(x: usize, L: usize, U: usize, reciprocals: usize, width: i32): void {
  const row = usize(width) << 3;
  for (let k: usize = 0; k < row; k += 8, L += row) {
    const factor = load<f64>(x + k) * load<f64>(reciprocals + k);
    for (let j = k + 8; j < row; j += 8) {
      store<f64>(x + j, load<f64>(x + j) - factor * load<f64>(L + j));
    }
  }
  for (let k = row; k > 0;) {
    k -= 8;
    const own = U + k * usize(width);
    let sum = load<f64>(x + k);
    for (let j = row - 8; j > k; j -= 8) sum -= load<f64>(own + j) * load<f64>(x + j);
    store<f64>(x + k, sum * load<f64>(reciprocals + k));
  }
}

/** out[i] += aᵢ x + bᵢ y, for `count` rows. */
export function addOuterPair(
  out: usize,
  a: usize,
  x: usize,
  b: usize,
  y: usize,
  count: i32,
  width: i32,
): void {
  const row = usize(width) << 3;
  for (let i: usize = 0; i < usize(count) << 3; i += 8, out += row) {
    const first = v128.load64_splat(a + i), second = v128.load64_splat(b + i);
    for (let j: usize = 0; j < row; j += 16) {
      const half = f64x2.relaxed_madd(first, v128.load(x + j), v128.load(out + j));
      v128.store(out + j, f64x2.relaxed_madd(second, v128.load(y + j), half));
    }
  }
}
