/** The product (f64) of each of `count` rows (f32) with a vector (f64). `length` is a multiple of four. */
export function dots(rows: usize, count: usize, length: usize, vector: usize, products: usize): void {
  let at = rows;
  for (let row: usize = 0; row < count; row++) {
    let front = f64x2.splat(0);
    let back = f64x2.splat(0);
    for (let own = vector, stop = vector + (length << 3); own < stop; own += 32, at += 16) {
      front = f64x2.add(front, f64x2.mul(f64x2.promote_low_f32x4(v128.load64_zero(at)), v128.load(own)));
      back = f64x2.add(back, f64x2.mul(f64x2.promote_low_f32x4(v128.load64_zero(at, 8)), v128.load(own, 16)));
    }
    const both = f64x2.add(front, back);
    store<f64>(products + (row << 3), f64x2.extract_lane(both, 0) + f64x2.extract_lane(both, 1));
  }
}

/** The sum (f64) of the same rows, each times its weight (f64). */
export function weightedSum(rows: usize, count: usize, length: usize, weights: usize, total: usize): void {
  memory.fill(total, 0, length << 3);
  for (let row: usize = 0; row < count; row++) {
    if (load<f64>(weights + (row << 3)) == 0) continue;
    const weight = v128.load64_splat(weights + (row << 3));
    let at = rows + ((row * length) << 2);
    for (let own = total, stop = total + (length << 3); own < stop; own += 32, at += 16) {
      const front = f64x2.mul(f64x2.promote_low_f32x4(v128.load64_zero(at)), weight);
      const back = f64x2.mul(f64x2.promote_low_f32x4(v128.load64_zero(at, 8)), weight);
      v128.store(own, f64x2.add(v128.load(own), front));
      v128.store(own, f64x2.add(v128.load(own, 16), back), 16);
    }
  }
}
