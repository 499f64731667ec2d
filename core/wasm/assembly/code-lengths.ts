// Many sets of code lengths are equally short. These are the ones that zlib would choose, ties and all.

export const LONGEST_CODE = 15;

/** A node is one number: its weight, then its height, then its index. Ties of the first two are left to the heap. */
const INDEX_BITS = 10;
const HEIGHT_BITS = 6;

const heap = changetype<StaticArray<i32>>(memory.data(4 << INDEX_BITS));
/** The nodes as they leave the heap, lightest first. */
const order = changetype<StaticArray<u16>>(memory.data(2 << INDEX_BITS));
const parents = changetype<StaticArray<u16>>(memory.data(2 << INDEX_BITS));
const depths = changetype<StaticArray<u8>>(memory.data(1 << INDEX_BITS));
const ofLength = changetype<StaticArray<i32>>(memory.data(4 * (LONGEST_CODE + 2)));

function rankOf(node: i32): i32 {
  return node >> INDEX_BITS;
}

function indexOf(node: i32): i32 {
  return node & ((1 << INDEX_BITS) - 1);
}

function sink(node: i32, from: i32, size: i32): void {
  let at = from;
  for (let child = 2 * at; child <= size; at = child, child *= 2) {
    child += (<i32>(child < size)) & (<i32>(rankOf(heap[child + 1]) <= rankOf(heap[child])));
    if (rankOf(node) <= rankOf(heap[child])) break;
    heap[at] = heap[child];
  }
  heap[at] = node;
}

/** Builds Huffman's tree into `order` and `parents`, and gives the number of nodes below its root. */
function buildTree(counts: StaticArray<i32>, symbols: i32): i32 {
  let size = 0;
  for (let symbol = 0; symbol < symbols; symbol++)
    if (counts[symbol]) heap[++size] = (counts[symbol] << (INDEX_BITS + HEIGHT_BITS)) | symbol;
  // A code needs two symbols.
  if (size == 1) heap[++size] = (1 << (INDEX_BITS + HEIGHT_BITS)) | (indexOf(heap[1]) < 2 ? indexOf(heap[1]) + 1 : 0);
  for (let at = size >> 1; at; at--) sink(heap[at], at, size);
  let taken = 0;
  for (let next = symbols; size > 1; next++) {
    const first = heap[1];
    size--;
    sink(heap[size + 1], 1, size);
    const second = heap[1];
    order[taken++] = <u16>indexOf(first);
    order[taken++] = <u16>indexOf(second);
    parents[indexOf(first)] = <u16>next;
    parents[indexOf(second)] = <u16>next;
    const weight = (rankOf(first) >> HEIGHT_BITS) + (rankOf(second) >> HEIGHT_BITS);
    const height = 1 + max(rankOf(first) % (1 << HEIGHT_BITS), rankOf(second) % (1 << HEIGHT_BITS));
    sink((((weight << HEIGHT_BITS) | height) << INDEX_BITS) | next, 1, size);
    depths[next] = 0;
  }
  return taken;
}

/** The counts must add up to less than 2¹⁵. */
export function findLengths(counts: StaticArray<i32>, symbols: i32, longest: i32, lengths: StaticArray<u8>): void {
  const nodes = buildTree(counts, symbols);
  memory.fill(changetype<usize>(lengths), 0, symbols);
  memory.fill(changetype<usize>(ofLength), 0, 4 * (LONGEST_CODE + 2));
  let tooDeep = 0;
  for (let i = nodes - 1; i >= 0; i--) {
    const node = <i32>order[i];
    const above = <i32>depths[parents[node]];
    if (above == longest) tooDeep++;
    depths[node] = <u8>min(longest, above + 1);
    if (node >= symbols) continue;
    lengths[node] = depths[node];
    ofLength[depths[node]] += 1;
  }
  if (tooDeep == 0) return;
  // A shorter code is split in two, to make room for one that was cut. The lengths are then dealt again, by weight.
  for (; tooDeep > 0; tooDeep -= 2) {
    let length = longest - 1;
    while (ofLength[length] == 0) length--;
    ofLength[length] -= 1;
    ofLength[length + 1] += 2;
    ofLength[longest] -= 1;
  }
  for (let i = 0, length = longest; i < nodes; i++) {
    if (<i32>order[i] >= symbols) continue;
    while (ofLength[length] == 0) length--;
    lengths[order[i]] = <u8>length;
    ofLength[length] -= 1;
  }
}

/** Each symbol's code, first bit lowest, and in the lowest five bits its length. */
export function findCodes(lengths: StaticArray<u8>, symbols: i32, codes: StaticArray<i32>): void {
  const next = ofLength;
  memory.fill(changetype<usize>(next), 0, 4 * (LONGEST_CODE + 2));
  for (let symbol = 0; symbol < symbols; symbol++) if (lengths[symbol]) next[lengths[symbol] + 1] += 1;
  for (let length = 1; length <= LONGEST_CODE; length++) next[length + 1] = 2 * (next[length] + next[length + 1]);
  for (let symbol = 0; symbol < symbols; symbol++) {
    const length = <i32>lengths[symbol];
    let reversed = 0;
    for (let bit = 0, code = next[length]; bit < length; bit++) reversed = (reversed << 1) | ((code >> bit) & 1);
    next[length] += 1;
    codes[symbol] = (reversed << 5) | length;
  }
}
