// Liebermeister's z depends only on how many subjects are lesioned, and how many of those are impaired. Each subject's
// value is a move through a table of z, so a patch's sum is its place there.
import { offer } from './candidates';
import { search, STATISTIC_UNIT } from './search';
import { BLOCK, blocks, sumAt, sumBlock, tabulate } from './walk';

let table: usize = 0;
let zValues: usize = 0;

/** `row` bounds the correlation. Entry j of `envelope` (i16) bounds z wherever that bound times `toEntry` rounds down to j. */
export function rankLiebermeister(
  moves: usize,
  row: usize,
  toEntry: f64,
  keep: f64,
  envelope: usize,
  lastEntry: u32,
  zAt: usize,
  tableAt: usize,
): i32 {
  zValues = zAt;
  tabulate(moves, (table = tableAt));
  const scale = <u64>ceil(toEntry * 65536);
  for (let at = row, stop = row + 2 * blocks; at < stop; at += 2) {
    const entry = min<u64>((<u64>load<u16>(at) * scale) >> 16, lastEntry);
    store<i16>(at, load<i16>(envelope + ((<usize>entry) << 1)));
  }
  return search(row, STATISTIC_UNIT, keep, 0, visit);
}

function visit(block: usize): void {
  const walked = sumBlock(block, table);
  for (let patch = block * BLOCK, stop = patch + BLOCK; patch < stop; patch++) {
    inline.always(offer(patch, load<f64>(zValues + ((<usize>(<i32>inline.always(sumAt(walked, patch)))) << 3))));
  }
}
