/** Systematic sampling with probability proportional to size. */

/** An item that was drawn. */
export interface Draw {
  index: number;
  /** The inverse of its probability: sums over the draws with these factors estimate the total. */
  factor: number;
}

/**
 * At most `count` items, in order. Those too large to be missed are taken with the factor 1. The
 * rest are cut into stretches of equal total size, and the item in the middle of each is taken, so
 * the sample is best if neighbours in the list are alike.
 * @param sizes All above zero.
 */
export function drawBySize(sizes: Float64Array, count: number): Draw[] {
  if (count >= sizes.length) return Array.from(sizes, (_, index) => ({ index, factor: 1 }));
  const descending = sizes.toSorted().reverse();
  let rest = descending.reduce((a, b) => a + b, 0);
  let certain = 0;
  while (certain < count - 1 && descending[certain] * (count - certain) >= rest) {
    rest -= descending[certain++];
  }
  const least = descending[certain - 1] ?? Infinity;
  const stretch = rest / (count - certain);
  const draws: Draw[] = [];
  let ahead = stretch / 2;
  sizes.forEach((size, index) => {
    if (size >= least) return draws.push({ index, factor: 1 });
    if ((ahead -= size) >= 0) return;
    ahead += stretch;
    draws.push({ index, factor: stretch / size });
  });
  return draws;
}

/**
 * The indices of some numbers that are not negative, largest first, and of equals the first first.
 * Each is sorted as one integer with its single-precision bits, which needs no comparing function.
 */
export function ranking(values: Float32Array): Uint32Array {
  const bits = new Uint32Array(values.buffer, values.byteOffset, values.length);
  const keys = new BigUint64Array(values.length);
  const halves = new Uint32Array(keys.buffer);
  for (let index = 0; index < bits.length; index++) {
    halves[2 * index] = index;
    halves[2 * index + 1] = ~bits[index];
  }
  keys.sort();
  return bits.map((_, rank) => halves[2 * rank]);
}
