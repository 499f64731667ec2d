// The codes of deflate (RFC 1951).

export const damage = (message: string): Error => Object.assign(new Error(message), { code: 'Z_DATA_ERROR' });

export const END_OF_BLOCK = 256;
const LONGEST_MATCH = 258;
const LONGEST_CODE = 15;
/** The order in which a block gives the lengths of the code for its code lengths. */
export const HEADER_ORDER = [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];

/** For each symbol, the extra bits that follow it and the least value that it stands for. */
function ranges(symbols: number, perSize: number, first: number): { extra: Uint8Array; base: Uint16Array } {
  const extra = new Uint8Array(symbols).map((_, symbol) => Math.max(0, Math.floor(symbol / perSize) - 1));
  const base = new Uint16Array(symbols);
  for (let symbol = 0, value = first; symbol < symbols; value += 1 << extra[symbol++]) base[symbol] = value;
  return { extra, base };
}

export const DISTANCES = ranges(30, 2, 1);
/** From symbol 257 on. The longest match has a symbol to itself. */
export const LENGTHS = ranges(29, 4, 3);
[LENGTHS.extra[28], LENGTHS.base[28]] = [0, LONGEST_MATCH];

/**
 * A table indexed by the next bits of input. An entry holds a symbol, and in its lowest four bits the length of the
 * code. It is 0 for an invalid code.
 */
export function tableOf(lengths: Uint8Array): Uint16Array {
  const next = new Int32Array(LONGEST_CODE + 2);
  for (const length of lengths) if (length) next[length + 1]++;
  for (let length = 1; length <= LONGEST_CODE; length++) next[length + 1] = 2 * (next[length] + next[length + 1]);
  if (next[LONGEST_CODE + 1] > 2 << LONGEST_CODE) throw damage('invalid code lengths');
  const table = new Uint16Array(1 << Math.max(...lengths));
  lengths.forEach((length, symbol) => {
    if (length === 0) return;
    // A code is stored with its first bit lowest.
    let reversed = 0;
    for (let left = length, code = next[length]++; left; left--, code >>= 1) reversed = (reversed << 1) | (code & 1);
    for (let at = reversed; at < table.length; at += 1 << length) table[at] = (symbol << 4) | length;
  });
  return table;
}

/** The tables of a block that gives none of its own. */
export const FIXED = {
  symbols: tableOf(new Uint8Array(288).fill(8).fill(9, 144, 256).fill(7, 256, 280)),
  distances: tableOf(new Uint8Array(32).fill(5)),
};

export type Tables = typeof FIXED;
