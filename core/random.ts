/** A bijection of 32-bit words in which every input bit moves about half of the output bits (MurmurHash3's finaliser). */
function scramble(word: number): number {
  let x = Math.imul(word ^ (word >>> 16), 0x85ebca6b);
  x = Math.imul(x ^ (x >>> 13), 0xc2b2ae35);
  return x ^ (x >>> 16);
}

const rotate = (word: number, by: number): number => (word << by) | (word >>> (32 - by));

/** Keeps apart the streams that one seed feeds. */
export const STREAM = {
  permutation: 1,
  subsample: 2,
  simulation: 3,
  folds: 4,
  bootstrap: 5,
  flip: 6,
  standardising: 7,
} as const;

/**
 * xoshiro128** (Blackman and Vigna), started from a hash of (seed, index, stream). Any draw can so be made on any
 * machine without those before it. Published results depend on this sequence: it must never change.
 */
export class Random {
  private readonly state = new Int32Array(4);

  constructor(seed: number, index = 0, stream: number = STREAM.simulation) {
    this.restart(seed, index, stream);
  }

  restart(seed: number, index: number, stream: number): void {
    const s = this.state;
    s[0] = seed % 2 ** 32;
    s[1] = Math.floor(seed / 2 ** 32);
    s[2] = index;
    s[3] = stream;
    // Each step can be undone, so different keys never share a state.
    for (let step = 0; step < 12; step++)
      s[step & 3] = scramble(s[step & 3] + s[(step + 3) & 3] + Math.imul(step + 1, 0x9e3779b9));
  }

  /** 32 random bits. */
  word(): number {
    const s = this.state;
    const result = Math.imul(rotate(Math.imul(s[1], 5), 7), 9);
    const shifted = s[1] << 9;
    s[2] ^= s[0];
    s[3] ^= s[1];
    s[1] ^= s[2];
    s[0] ^= s[3];
    s[2] ^= shifted;
    s[3] = rotate(s[3], 11);
    return result >>> 0;
  }

  /** A whole number below n ≤ 2³⁰, without bias: a draw from the incomplete last cycle is made again. */
  below(n: number): number {
    for (;;) {
      const draw = this.word() >>> 2;
      const value = draw % n;
      if (draw - value <= 2 ** 30 - n) return value;
    }
  }

  /** Between 0 and 1, and neither. */
  uniform(): number {
    return (this.word() + 0.5) / 2 ** 32;
  }

  normal(): number {
    return Math.sqrt(-2 * Math.log(this.uniform())) * Math.cos(2 * Math.PI * this.uniform());
  }
}

/** Subjects drawn with replacement. Sample `number` depends on the seed and that number alone. */
export function bootstrapSample(subjects: number, seed: number, number: number): number[] {
  const random = new Random(seed, number, STREAM.bootstrap);
  return Array.from({ length: subjects }, () => random.below(subjects));
}
