/** The part of an F-bar voxel's tangent that acts through its volume; `f_bar.ts` has the layout. */
import { V } from "../../../../numerics/fft/kernels/parts/lanes.as";
import { POINT } from "./points.as";
import { couplings, macro, points, pointStrain, pointStress } from "./settings.as";

/** Adds to `pointStress`, given the address of a pair's coupling vectors. */
export function addCoupling(vectors: usize): void {
  const stride = couplings * POINT, left = stride - POINT, end = vectors + points * stride;
  const weight = f64x2.splat(1.0 / (points as f64)), E = macro;
  let volume = f64x2.splat(0), pressure = volume;
  for (let at = vectors, e = pointStrain; at < end; at += stride, e += POINT) {
    for (let i: usize = 0; i < POINT; i += 16) {
      const strain = f64x2.add(v128.load(e + i), v128.load(E + i));
      volume = V.madd<f64>(v128.load(at + i), strain, volume);
      pressure = V.madd<f64>(v128.load(at + left + i), strain, pressure);
    }
  }
  volume = f64x2.mul(weight, volume);
  pressure = V.madd<f64>(v128.load(end), volume, f64x2.mul(weight, pressure));
  for (let at = vectors, to = pointStress; at < end; at += stride, to += POINT) {
    for (let i: usize = 0; i < POINT; i += 16) {
      const stress = V.madd<f64>(v128.load(at + i), pressure, v128.load(to + i));
      v128.store(to + i, V.madd<f64>(v128.load(at + i, POINT), volume, stress));
    }
  }
}
