// Union-find over voxels that are added one at a time; core/stats/components.ts says what it is for.
// A voxel is a cell of a padded box. The 27 cells of the cube around one are the bits of a word, x running fastest.

const BELOW_X = 0o333333333;
const BELOW_Y = 0o077077077;
const BELOW_Z = 0o000777777;
/** Voxels whose memory is asked for at once. */
const AHEAD: usize = 4 * 32;

/** One bit a cell, set once its voxel is added. */
let added: usize = 0;
/** For a cell whose voxel is added, a member of its component (u32). */
let memberAt: usize = 0;
/** Three u32 a member, in 16 bytes: its parent, and for a root the component's size and newest member. */
let nodes: usize = 0;
let successors: usize = 0;
/** From a cell to each of the cube's (i32). */
let offsets: usize = 0;
/** The cube's cells that count as neighbours. */
let touching = 0;

export function attachComponents(
  addedAt: usize,
  memberAtAt: usize,
  nodesAt: usize,
  successorsAt: usize,
  offsetsAt: usize,
  neighbours: i32,
): void {
  added = addedAt;
  memberAt = memberAtAt;
  nodes = nodesAt;
  successors = successorsAt;
  offsets = offsetsAt;
  touching = neighbours;
}

export function rootOf(member: u32): u32 {
  let at = member;
  for (let up = load<u32>(nodes + (at << 4)); up != at; up = load<u32>(nodes + (at << 4))) {
    const above = load<u32>(nodes + (up << 4));
    store<u32>(nodes + (at << 4), above);
    at = above;
  }
  return at;
}

/** Adds the voxels in these cells (i32) as members from 1, and replaces each cell by its component's size at that moment. */
export function addCells(cells: usize, count: usize): void {
  const row = load<i32>(offsets, 4 * 16);
  const slice = load<i32>(offsets, 4 * 22);
  const stop = cells + (count << 2);
  let member: u32 = 0;
  for (let first = cells; first < stop; first += AHEAD) {
    const end = first + AHEAD < stop ? first + AHEAD : stop;
    // These loads do not wait for one another, so their cache misses overlap. The store keeps them from being dropped.
    let seen: u32 = 0;
    for (let at = first; at < end; at += 4) {
      const cell = load<i32>(at);
      seen += load<u32>(memberAt + (cell << 2)) + load<u32>(memberAt + ((cell - slice - row) << 2));
    }
    store<u32>(successors, seen);
    for (let at = first; at < end; at += 4) store<u32>(at, inline.always(add(load<i32>(at), ++member, row, slice)));
  }
}

/** Nine cells of the cube. Rows are whole bytes, so the three share a shift. */
function square(at: usize, rowBytes: usize, shift: i32): i32 {
  return (
    (((<i32>load<u16>(at - rowBytes)) >> shift) & 7) |
    ((((<i32>load<u16>(at)) >> shift) & 7) << 3) |
    ((((<i32>load<u16>(at + rowBytes)) >> shift) & 7) << 6)
  );
}

/** The cells of the cube that touch these: by corners too if they count, else by faces alone. */
function spread(cells: i32, corners: bool): i32 {
  const x = cells | ((cells & BELOW_X) << 1) | ((cells >> 1) & BELOW_X);
  const forY = corners ? x : cells;
  const y = x | ((forY & BELOW_Y) << 3) | ((forY >> 3) & BELOW_Y);
  const forZ = corners ? y : cells;
  return y | ((forZ & BELOW_Z) << 9) | (forZ >> 9);
}

function add(cell: i32, member: u32, row: i32, slice: i32): u32 {
  const at = added + ((cell - 1) >> 3);
  const shift = (cell - 1) & 7;
  const cube =
    inline.always(square(at - (slice >> 3), row >> 3, shift)) |
    (inline.always(square(at, row >> 3, shift)) << 9) |
    (inline.always(square(at + (slice >> 3), row >> 3, shift)) << 18);
  const corners = (touching & 1) != 0;
  let root = member;
  let size: u32 = 1;
  store<u32>(nodes + (member << 4), member);
  store<u32>(successors + (member << 2), 0);
  // Neighbours that are connected within the cube are in one component already, so one of them speaks for all.
  // That is nearly always every one, and saves up to 25 look-ups in memory that the cache does not hold.
  for (let left = cube & touching; left;) {
    let reached = left & -left;
    const other = inline.always(rootOf(load<u32>(memberAt + ((cell + load<i32>(offsets + (ctz(left) << 2))) << 2))));
    for (let before = 0; reached != before && (left & ~reached) != 0;) {
      before = reached;
      reached = inline.always(spread(inline.always(spread(reached, corners)) & cube, corners)) & cube;
    }
    left &= ~reached;
    if (other == root) continue;
    store<u32>(successors + (load<u32>(nodes + (other << 4), 8) << 2), member);
    const otherSize = load<u32>(nodes + (other << 4), 4);
    const larger = otherSize >= size ? other : root;
    store<u32>(nodes + (other << 4), larger);
    store<u32>(nodes + (root << 4), larger);
    root = larger;
    size += otherSize;
  }
  store<u32>(nodes + (root << 4), size, 4);
  store<u32>(nodes + (root << 4), member, 8);
  store<u32>(memberAt + (cell << 2), root);
  store<u8>(added + (cell >> 3), (<i32>load<u8>(added + (cell >> 3))) | (1 << (cell & 7)));
  return size;
}
