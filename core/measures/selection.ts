// The few candidates that fit a deficit best: a forward search with swaps, by least squares.
import { extent, range } from '../arrays.ts';
import { adjust } from '../sample/adjust.ts';
import type { DesignMatrix } from '../sample/design.ts';
import { remainderOf } from '../stats/effects.ts';
import { reach } from '../stats/fwer.ts';
import { inner } from '../stats/regression.ts';

/** Each swap explains more, so they end long before this. */
const MOST_ROUNDS = 20;
/** A candidate that keeps less than this share of its sum of squares follows from the design and the members. */
const NOTHING_LEFT = 1e-9;

/** Only the members' columns of XᵀX are ever worked out, so a search is cheap enough to repeat in bootstrap samples. */
export class Selection {
  /** The candidates with the design taken out, each one's sum of squares, and its product with the deficit. */
  private readonly x: Float64Array[];
  private readonly squares: Float64Array;
  private readonly products: Float64Array;
  private readonly columns = new Map<number, Float64Array>();

  constructor(values: ArrayLike<number>[], design: DesignMatrix) {
    const { basis, scores } = adjust(design);
    this.x = values.map((own) => remainderOf(own, basis) ?? new Float64Array(own.length));
    this.squares = Float64Array.from(this.x, (own) => inner(own, own));
    this.products = Float64Array.from(this.x, (own) => inner(own, scores));
  }

  private columnOf(member: number): Float64Array {
    const column = this.columns.get(member) ?? Float64Array.from(this.x, (own) => inner(own, this.x[member]));
    this.columns.set(member, column);
    return column;
  }

  /**
   * The share of the deficit's squares that the members explain. And for each candidate, the root of what it would add,
   * which is negative where its damage goes with less deficit.
   */
  private given(members: number[]): { explained: number; gains: Float64Array } {
    const [squares, products, earlier] = [this.squares.slice(), this.products.slice(), [] as Float64Array[]];
    let explained = 0;
    for (const member of members.filter((own) => squares[own] > 0)) {
      const length = Math.sqrt(squares[member]);
      const along = this.columnOf(member).map(
        (product, c) => earlier.reduce((rest, own) => rest - own[c] * own[member], product) / length,
      );
      const ofDeficit = products[member] / length;
      along.forEach((own, c) => {
        squares[c] -= own * own;
        products[c] -= own * ofDeficit;
      });
      earlier.push(along);
      explained += ofDeficit ** 2;
    }
    const gains = products.map((product, c) =>
      squares[c] > NOTHING_LEFT * this.squares[c] ? product / Math.sqrt(squares[c]) : -Infinity,
    );
    return { explained, gains };
  }

  /** Adds the best candidate, then replaces every member in turn by the best one given the others, until none changes. */
  private grown(members: number[]): number[] {
    const { gains: next } = this.given(members);
    if (extent(next)[1] === -Infinity) return members;
    const grown = [...members, next.indexOf(extent(next)[1])];
    for (let round = 0, changed = true; changed && round < MOST_ROUNDS; round++) {
      changed = false;
      grown.forEach((member, k) => {
        const { gains } = this.given(grown.toSpliced(k, 1));
        const best = gains.indexOf(extent(gains)[1]);
        if (reach(gains[best]) > gains[member]) [grown[k], changed] = [best, true];
      });
    }
    return grown;
  }

  /** The best `size` members that the search reaches from any of the `starts` strongest candidates. */
  best(size: number, starts: number): number[] {
    const { gains } = this.given([]);
    const strongest = range(gains.length)
      .filter((c) => gains[c] > 0)
      .sort((a, b) => gains[b] - gains[a] || a - b)
      .slice(0, starts);
    let best = { members: [] as number[], explained: 0 };
    for (const start of strongest) {
      const members = range(size - 1).reduce((own) => this.grown(own), [start]);
      const { explained } = this.given(members);
      if (reach(explained) > best.explained) best = { members, explained };
    }
    return best.members;
  }
}
