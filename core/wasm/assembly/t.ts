import { floor, offer, twoTails } from './candidates';
import { search } from './search';
import { BLOCK, reached, sumAt, sumBlock, tabulate } from './walk';

let table: usize = 0;
/** For each patch, what turns its sum of scores into a partial correlation (f64). That rises with t. */
let constants: usize = 0;

export function rankT(scores: usize, row: usize, unit: f64, keep: f64, constantsAt: usize, tableAt: usize): i32 {
  constants = constantsAt;
  tabulate(scores, (table = tableAt));
  return search(row, unit, keep, constants, visit);
}

/** Two patches at a time, since most are below the floor. */
function visit(block: usize): void {
  const walked = inline.always(sumBlock(block, table));
  const first = block * BLOCK;
  const own = constants + (first << 3);
  const least = f64x2.splat(floor);
  const sign = i64x2.splat(twoTails ? i64.MIN_VALUE : 0);
  const marks = reached + (first << 2);
  let passing = 0;
  for (let i: usize = 0; i < BLOCK; i += 2) {
    const sums = v128.load64_lane(
      walked + ((<usize>load<u32>(marks + (i << 2), 4)) << 3),
      v128.load64_zero(walked + ((<usize>load<u32>(marks + (i << 2))) << 3)),
      1,
    );
    passing |=
      i64x2.bitmask(f64x2.ge(v128.andnot(f64x2.mul(sums, v128.load(own + (i << 3))), sign), least)) << (<i32>i);
  }
  for (; passing; passing &= passing - 1) {
    const i = <usize>ctz(passing);
    inline.always(offer(first + i, inline.always(sumAt(walked, first + i)) * load<f64>(own + (i << 3))));
  }
}
