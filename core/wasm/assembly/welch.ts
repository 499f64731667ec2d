// Welch's t from a patch's sum of scores S and of centred squares Q. The scores are centred and of unit length, so with
// r the correlation, t² = r²/(G + B·Q − D·r²), where G, B and D follow from the size of the group.
import { freedom, offer } from './candidates';
import { loadBounds, search, STATISTIC_UNIT, storeRatios } from './search';
import { BLOCK, blocks, subjects, sumAt, sumBlock, tabulate } from './walk';

/** Where neither group varies, the statistic is large and finite. */
const LEAST_VARIANCE: f64 = 1e-14;

/** Lesioned subjects in each patch (f64). */
let lesioned: usize = 0;
/** For each block, the least G and the greatest D (f32). */
let leastG: usize = 0;
let greatestD: usize = 0;
let scoreTable: usize = 0;
let squareTable: usize = 0;
/** The sums of one block's patches (f64). */
let sums: usize = 0;

export function attachWelch(
  lesionedAt: usize,
  leastGAt: usize,
  greatestDAt: usize,
  scoreTableAt: usize,
  squareTableAt: usize,
  sumsAt: usize,
): void {
  lesioned = lesionedAt;
  leastG = leastGAt;
  greatestD = greatestDAt;
  scoreTable = scoreTableAt;
  squareTable = squareTableAt;
  sums = sumsAt;
}

/** `row` bounds r. `lower` and `upper` bound −B·Q where B is positive, and where it is negative. */
export function rankWelch(
  scores: usize,
  squares: usize,
  row: usize,
  unit: f64,
  lower: usize,
  lowerUnit: f64,
  upper: usize,
  upperUnit: f64,
  keep: f64,
): i32 {
  tabulate(scores, scoreTable);
  tabulate(squares, squareTable);
  for (let at: usize = 0, stop = blocks << 1; at < stop; at += 8) {
    const r = inline.always(loadBounds(row + at, unit));
    const lost = f32x4.pmax(
      inline.always(loadBounds(lower + at, lowerUnit)),
      inline.always(loadBounds(upper + at, upperUnit)),
    );
    const variance = f32x4.sub(
      f32x4.sub(v128.load(leastG + 2 * at), lost),
      f32x4.mul(v128.load(greatestD + 2 * at), f32x4.mul(r, r)),
    );
    inline.always(storeRatios(row + at, r, variance));
  }
  return search(row, STATISTIC_UNIT, keep, lesioned, visit);
}

function visit(block: usize): void {
  const first = block * BLOCK;
  let walked = sumBlock(block, scoreTable);
  for (let i: usize = 0; i < BLOCK; i++) store<f64>(sums + (i << 3), inline.always(sumAt(walked, first + i)));
  walked = sumBlock(block, squareTable);
  const total = <f64>subjects;
  for (let patch = first; patch < first + BLOCK; patch++) {
    const n = load<f64>(lesioned + (patch << 3));
    const rest = total - n;
    const sum = load<f64>(sums + ((patch - first) << 3));
    const squares = inline.always(sumAt(walked, patch)) + n / total;
    const own = (n * squares - sum * sum) / (n * n * (n - 1));
    const other = (rest * (1 - squares) - sum * sum) / (rest * rest * (rest - 1));
    const a = own > LEAST_VARIANCE ? own : LEAST_VARIANCE;
    const b = other > LEAST_VARIANCE ? other : LEAST_VARIANCE;
    store<f64>(freedom + (patch << 3), inline.always(satterthwaite(a, n, b, rest)));
    inline.always(offer(patch, (sum * total) / (n * rest * sqrt(a + b))));
  }
}

/** The degrees of freedom of a sum of two variances, from groups of n and m. */
export function satterthwaite(a: f64, n: f64, b: f64, m: f64): f64 {
  return ((a + b) * (a + b) * (n - 1) * (m - 1)) / (a * a * (m - 1) + b * b * (n - 1));
}
