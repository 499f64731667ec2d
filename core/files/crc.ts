// A CRC-32 is a polynomial over the two-element field, so what zeros do to it can be worked out without reading them.
// Bit 31 is the constant term.

const POLYNOMIAL = 0xedb88320;
const ONE = 1 << 31;

function product(a: number, b: number): number {
  let result = 0;
  for (let rest = a, term = b; rest; rest <<= 1, term = (term >>> 1) ^ (POLYNOMIAL & -(term & 1)))
    result ^= term & (rest >> 31);
  return result;
}

/** Entry k is x to the power of the bits in 2^k bytes. */
const POWERS = [ONE >>> 8];
while (POWERS.length < 53) POWERS.push(product(POWERS[POWERS.length - 1], POWERS[POWERS.length - 1]));

function shifted(crc: number, bytes: number): number {
  let result = crc;
  for (let k = 0, rest = bytes; rest; k++, rest = Math.floor(rest / 2))
    if (rest % 2) result = product(POWERS[k], result);
  return result;
}

/** The checksum once this many zeros have been appended. */
export const crcWithZeros = (crc: number, zeros: number): number => ~shifted(~crc, zeros) >>> 0;

/** The checksum of two joined byte sequences, from the checksum of each and the length of the second. */
export const crcOfBoth = (first: number, second: number, bytes: number): number =>
  (shifted(first, bytes) ^ second) >>> 0;
