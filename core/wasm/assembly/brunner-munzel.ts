// Brunner and Munzel (2000), with mid-ranks. Let R be twice a subject's mid-rank, less one, and h twice the number of
// lesioned subjects below it, ties counting half. The statistic needs Σ(R − h)² over the lesioned and Σh² over the
// spared. Both follow from sums that the walk can carry, and from one that it cannot: Σ R·h over the lesioned.
import { floor, freedom, offer, twoTails } from './candidates';
import { loadBounds, search, STATISTIC_UNIT, storeRatios } from './search';
import { BLOCK, blocks, startOf, steps, stepsTo, subjects, sumAt, sumBlock, tabulate } from './walk';
import { satterthwaite } from './welch';

/** What one pair of tied scores at the border of two otherwise separate groups gives; complete separation gets it too. */
const LEAST_VARIANCE: f64 = 0.5;

/** For each block, a u16 a subject, whose bit j says that it is lesioned in patch j. */
let columns: usize = 0;
/** In rank order, 32 bytes a place: R in four lanes, then the offset of the subject's column. */
let order: usize = 0;
/** Four i32 a subject: R, the size of its group of ties, and the address of that group's count among `tallies`. */
let ranked: usize = 0;
let tallies: usize = 0;
/** For each patch of a block, Σ R·(the lesioned subjects so far) over its lesioned subjects (f64). */
let products: usize = 0;
/** For each block (f32): the root of its largest group, and the most variance that ties can take away. */
let rootSizes: usize = 0;
let tieLosses: usize = 0;
/** Lesioned subjects in each patch (u16). */
let sizes: usize = 0;
/** For each number of lesioned subjects, the six f64 that `mayReachFloor` names. */
let bySize: usize = 0;
/** R and R² of each subject (f64), as `tabulate` has readied them. */
let rankTable: usize = 0;
let squareTable: usize = 0;

export function attachBrunnerMunzel(
  columnsAt: usize,
  orderAt: usize,
  rankedAt: usize,
  talliesAt: usize,
  productsAt: usize,
  rootSizesAt: usize,
  tieLossesAt: usize,
  sizesAt: usize,
  bySizeAt: usize,
  rankTableAt: usize,
  squareTableAt: usize,
): void {
  columns = columnsAt;
  order = orderAt;
  ranked = rankedAt;
  tallies = talliesAt;
  products = productsAt;
  rootSizes = rootSizesAt;
  tieLosses = tieLossesAt;
  sizes = sizesAt;
  bySize = bySizeAt;
  rankTable = rankTableAt;
  squareTable = squareTableAt;
}

/**
 * `row` bounds d, by which the share of pairs that the lesioned win exceeds ½. That share is an area under the groups'
 * ROC curve, and the two placement variances add up to least when it is a triangle: with q = ½ − d, to at least
 * ⅔(2q)^1.5 − 2q². So W is at most d·√(the larger group / that).
 */
export function rankBrunnerMunzel(row: usize, unit: f64, keep: f64, ranksAt: usize, squaresAt: usize): i32 {
  tabulate(ranksAt, rankTable);
  tabulate(squaresAt, squareTable);
  for (let at: usize = 0, stop = blocks << 1; at < stop; at += 8) {
    const d = inline.always(loadBounds(row + at, unit));
    const twiceQ = f32x4.pmax(f32x4.splat(0), f32x4.sub(f32x4.splat(1), f32x4.add(d, d)));
    const least = f32x4.mul(
      twiceQ,
      f32x4.sub(f32x4.mul(f32x4.splat(2.0 / 3), f32x4.sqrt(twiceQ)), f32x4.mul(f32x4.splat(0.5), twiceQ)),
    );
    inline.always(
      storeRatios(
        row + at,
        f32x4.mul(d, v128.load(rootSizes + 2 * at)),
        f32x4.sub(least, v128.load(tieLosses + 2 * at)),
      ),
    );
  }
  return search(row, STATISTIC_UNIT, keep, 0, visit);
}

// Over the lesioned: 1, R and R². Over the groups of ties, each of size m with a lesioned: m·a² and a³.
let count: i64 = 0;
let ranks: i64 = 0;
let squaredRanks: i64 = 0;
let tiedSquares: i64 = 0;
let tiedCubes: i64 = 0;

function take(step: usize): void {
  const entry = ranked + ((step >> 1) << 4);
  const sign = 1 - 2 * <i64>(step & 1);
  const rank = <i64>load<i32>(entry);
  const tally = load<usize>(entry, 8);
  const before = <i64>load<u16>(tally);
  const after = before + sign;
  store<u16>(tally, <u16>after);
  count += sign;
  ranks += sign * rank;
  squaredRanks += sign * rank * rank;
  tiedSquares += sign * <i64>load<i32>(entry, 4) * (before + after);
  tiedCubes += sign * (3 * before * after + 1);
}

/**
 * A second bound, from the sums of R and R² alone. Both variances fall as Σ R·h rises, and Cauchy and Schwarz bound that
 * closely, since R and h rise together. It spares most blocks the pass in rank order.
 */
function mayReachFloor(block: usize): bool {
  const first = block * BLOCK;
  let walked = inline.always(sumBlock(block, rankTable));
  for (let i: usize = 0; i < BLOCK; i++) store<f64>(products + (i << 3), inline.always(sumAt(walked, first + i)));
  walked = inline.always(sumBlock(block, squareTable));
  const total = <f64>subjects;
  const needed = floor * floor * (1 - 1e-6);
  for (let i: usize = 0; i < BLOCK; i++) {
    const size = <usize>load<u16>(sizes + ((first + i) << 1));
    const own = bySize + 48 * size;
    const inverse = load<f64>(own);
    const rootSquaresOfH = load<f64>(own, 8);
    const forLesioned = load<f64>(own, 16);
    const forSpared = load<f64>(own, 24);
    const inverseOfRest = load<f64>(own, 32);
    const leastWithoutCross = load<f64>(own, 40);
    const n = <f64>size;
    const sum = load<f64>(products + (i << 3));
    const root = sqrt(abs(inline.always(sumAt(walked, first + i)) - sum * sum * inverse));
    const lead = sum - n * total;
    const others = n * (total - n) - lead;
    const gap = root - rootSquaresOfH;
    const spared = leastWithoutCross - 2 * (sum * n + root * rootSquaresOfH) - others * others * inverseOfRest;
    // Four times the variance; x + |x| is twice what x has above zero.
    const variance = 0.5 * ((gap + abs(gap)) * gap * forLesioned + (spared + abs(spared)) * forSpared);
    if (lead * (twoTails ? lead : abs(lead)) >= needed * variance) return true;
  }
  return false;
}

function visit(block: usize): void {
  if (floor > 0 && !inline.always(mayReachFloor(block))) return;
  sumProducts(columns + 2 * block * subjects);
  memory.fill(tallies, 0, 2 * subjects);
  count = ranks = squaredRanks = tiedSquares = tiedCubes = 0;
  for (let subject: usize = 0; subject < subjects; subject += 32) {
    for (let bits = load<u32>(startOf(block) + (subject >> 3)); bits; bits &= bits - 1)
      inline.always(take(2 * (subject + ctz(bits))));
  }
  const total = <f64>subjects;
  for (let patch = block * BLOCK, step = stepsTo(patch); patch < (block + 1) * BLOCK; patch++) {
    for (const stop = stepsTo(patch); step < stop; step++) inline.always(take(load<u16>(steps + (step << 1))));
    const n = <f64>count;
    const rest = total - n;
    const placements = <f64>ranks - n * n;
    const others = 2 * n * rest - placements;
    const cross = 2 * load<f64>(products + ((patch % BLOCK) << 3)) - <f64>ranks;
    const own = (4 * n * n * n - <f64>tiedCubes) / 3;
    const a = (n * (<f64>squaredRanks - 2 * cross + own) - placements * placements) / (4 * (n - 1));
    const b = (rest * (4 * total * n * n - 2 * cross - <f64>tiedSquares - own) - others * others) / (4 * (rest - 1));
    const separate = a + b < LEAST_VARIANCE;
    store<f64>(freedom + (patch << 3), inline.always(satterthwaite(separate ? 1 : a, n, separate ? 1 : b, rest)));
    inline.always(offer(patch, (placements - n * rest) / (2 * sqrt(separate ? LEAST_VARIANCE : a + b))));
  }
}

/** One pass in rank order, with the block's patches in the lanes. */
function sumProducts(column: usize): void {
  const zero = i32x4.splat(0);
  const bitsA = i32x4(1, 2, 4, 8);
  const bitsB = i32x4.shl(bitsA, 4);
  const bitsC = i32x4.shl(bitsA, 8);
  const bitsD = i32x4.shl(bitsA, 12);
  const finalPlace = order + (subjects << 5);
  // A term is below 2N², and the lanes are emptied before they can overflow.
  const stretch = (<usize>min<u64>(subjects, 0x7fffffff / (2 * <u64>subjects * <u64>subjects))) << 5;
  memory.fill(products, 0, BLOCK << 3);
  let countA = zero;
  let countB = zero;
  let countC = zero;
  let countD = zero;
  for (let place = order; place < finalPlace;) {
    let sumA = zero;
    let sumB = zero;
    let sumC = zero;
    let sumD = zero;
    for (const stop = place + stretch < finalPlace ? place + stretch : finalPlace; place < stop; place += 32) {
      const bits = v128.load16_splat(column + load<usize>(place, 16));
      const rank = v128.load(place);
      const inA = i32x4.eq(v128.and(bits, bitsA), bitsA);
      const inB = i32x4.eq(v128.and(bits, bitsB), bitsB);
      const inC = i32x4.eq(v128.and(bits, bitsC), bitsC);
      const inD = i32x4.eq(v128.and(bits, bitsD), bitsD);
      sumA = i32x4.add(sumA, i32x4.dot_i16x8_s(v128.and(rank, inA), (countA = i32x4.sub(countA, inA))));
      sumB = i32x4.add(sumB, i32x4.dot_i16x8_s(v128.and(rank, inB), (countB = i32x4.sub(countB, inB))));
      sumC = i32x4.add(sumC, i32x4.dot_i16x8_s(v128.and(rank, inC), (countC = i32x4.sub(countC, inC))));
      sumD = i32x4.add(sumD, i32x4.dot_i16x8_s(v128.and(rank, inD), (countD = i32x4.sub(countD, inD))));
    }
    inline.always(empty(products, sumA));
    inline.always(empty(products + 32, sumB));
    inline.always(empty(products + 64, sumC));
    inline.always(empty(products + 96, sumD));
  }
}

function empty(to: usize, sums: v128): void {
  v128.store(to, f64x2.add(v128.load(to), f64x2.convert_low_i32x4_s(sums)));
  v128.store(to, f64x2.add(v128.load(to, 16), f64x2.convert_low_i32x4_s(v128.shuffle<i64>(sums, sums, 1, 1))), 16);
}
