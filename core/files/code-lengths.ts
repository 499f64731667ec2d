// Many sets of code lengths are equally short. These are the ones that zlib would choose, ties and all.

/** A node is one number: its weight, then its height, then its index. Ties of the first two are left to the heap. */
const INDEX_BITS = 10;
const HEIGHT_BITS = 6;
const rankOf = (node: number): number => node >> INDEX_BITS;
const indexOf = (node: number): number => node & ((1 << INDEX_BITS) - 1);

const heap = new Int32Array(1 << INDEX_BITS);
/** The nodes as they leave the heap, lightest first. */
const order = new Uint16Array(1 << INDEX_BITS);
const parents = new Uint16Array(1 << INDEX_BITS);
const depths = new Uint8Array(1 << INDEX_BITS);

function sink(node: number, from: number, size: number): void {
  let at = from;
  for (let child = 2 * at; child <= size; at = child, child *= 2) {
    if (child < size && rankOf(heap[child + 1]) <= rankOf(heap[child])) child++;
    if (rankOf(node) <= rankOf(heap[child])) break;
    heap[at] = heap[child];
  }
  heap[at] = node;
}

/** Builds Huffman's tree into `order` and `parents`, and gives the number of nodes below its root. */
function buildTree(counts: Int32Array): number {
  let size = 0;
  for (let symbol = 0; symbol < counts.length; symbol++)
    if (counts[symbol]) heap[++size] = (counts[symbol] << (INDEX_BITS + HEIGHT_BITS)) | symbol;
  // A code needs two symbols.
  if (size === 1) heap[++size] = (1 << (INDEX_BITS + HEIGHT_BITS)) | (indexOf(heap[1]) < 2 ? indexOf(heap[1]) + 1 : 0);
  for (let at = size >> 1; at; at--) sink(heap[at], at, size);
  let taken = 0;
  for (let next = counts.length; size > 1; next++) {
    const first = heap[1];
    sink(heap[size], 1, --size);
    const second = heap[1];
    parents[(order[taken++] = indexOf(first))] = parents[(order[taken++] = indexOf(second))] = next;
    const weight = (rankOf(first) >> HEIGHT_BITS) + (rankOf(second) >> HEIGHT_BITS);
    const height = 1 + Math.max(rankOf(first) % (1 << HEIGHT_BITS), rankOf(second) % (1 << HEIGHT_BITS));
    sink((((weight << HEIGHT_BITS) | height) << INDEX_BITS) | next, 1, size);
    depths[next] = 0;
  }
  return taken;
}

/** The counts must add up to less than 2¹⁵. */
export function codeLengths(counts: Int32Array, longest: number): Uint8Array {
  const nodes = buildTree(counts);
  const lengths = new Uint8Array(counts.length);
  const ofLength = new Int32Array(longest + 1);
  let tooDeep = 0;
  for (let i = nodes - 1; i >= 0; i--) {
    const node = order[i];
    if (depths[parents[node]] === longest) tooDeep++;
    depths[node] = Math.min(longest, depths[parents[node]] + 1);
    if (node < counts.length) ofLength[(lengths[node] = depths[node])]++;
  }
  if (tooDeep === 0) return lengths;
  // A shorter code is split in two, to make room for one that was cut. The lengths are then dealt again, by weight.
  for (; tooDeep > 0; tooDeep -= 2) {
    const length = ofLength.findLastIndex((codes, own) => own < longest && codes > 0);
    ofLength[length]--;
    ofLength[length + 1] += 2;
    ofLength[longest]--;
  }
  let length = longest;
  for (const node of order.subarray(0, nodes)) {
    if (node >= counts.length) continue;
    while (ofLength[length] === 0) length--;
    ofLength[(lengths[node] = length)]--;
  }
  return lengths;
}
