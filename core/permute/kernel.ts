import { BLOCK, type Walk } from '../cohort/walk.ts';
import { Wasm } from '../wasm/wasm.ts';
import { LANES } from './lanes.ts';
import { attachCandidates, type Candidates } from './source.ts';

/** The permutation kernel with a walk loaded, for a test to add its own tables to. */
export class Kernel extends Wasm {
  readonly candidates: Candidates;
  /** Candidates' degrees of freedom, by patch. */
  readonly freedom: Float64Array;

  /** `room` is the memory that the test needs beyond three screens and a few values for each patch and subject. */
  constructor(
    readonly walk: Walk,
    ascendingV: number[],
    tails: number,
    room = 0,
  ) {
    const { subjects, steps, reached, starts, weights } = walk;
    const blocks = reached.length / BLOCK;
    const trailBytes = 8 * BLOCK * subjects + 64;
    super(4 * steps.byteLength + starts.byteLength + trailBytes + 64 * reached.length + 1200 * subjects + room);
    this.run.attachWalk(
      subjects,
      blocks,
      this.copy(steps, 8),
      this.copy(reached),
      this.copy(starts),
      this.copy(weights),
      this.reserve(trailBytes),
    );
    this.run.attachScreen(this.reserve(4 * LANES * subjects), this.reserve(1024));
    this.run.attachSearch(this.reserve(2048), this.reserve(8 * blocks));
    this.freedom = this.array(Float64Array, reached.length);
    this.candidates = attachCandidates(this, reached.length, ascendingV, tails, this.freedom.byteOffset);
  }

  /** Reserves memory for the table that `tabulate`, in assembly/walk.ts, builds from one value for each subject. */
  reserveTable(): number {
    return this.reserve(48 * this.walk.subjects + 256);
  }
}
