import { dot, extent } from '../arrays.ts';
import { Engine } from '../permute/engine.ts';
import { featureEngine, featureShape, featureValues } from '../permute/features.ts';
import { LANES } from '../permute/lanes.ts';
import { adjust } from '../sample/adjust.ts';
import { designMatrixOf, sizesOf, TERMS_OF, withColumns, type DesignMatrix } from '../sample/design.ts';
import { innerPermutations } from '../sample/exchangeability.ts';
import type { Sample } from '../sample/sample.ts';
import { scoreTypeOf, type ScoreType } from '../sample/score-type.ts';
import { deficitsOf } from '../sample/variables.ts';
import { NullDistribution, reach, thresholdRank } from '../stats/fwer.ts';
import { residualsOf } from '../stats/regression.ts';
import type { Measure } from './measures.ts';
import type { MeasureOptions } from './options.ts';

/** The summary calls a region a place, and a bundle a connection. */
export type CandidateKind = 'place' | 'connection';

/** The regions and bundles that compete to account for a deficit, and all that their tests need. */
export interface Candidates {
  names: string[];
  /** Where places and connections compete. */
  kinds?: CandidateKind[];
  values: Float64Array[];
  design: DesignMatrix;
  /** In a comparison, where the design's deficit is a difference: the deficit in the first score by itself. */
  firstAlone?: number[];
  groups?: number[];
  slopeShare: number;
  seed: number;
  alpha: number;
  permutations: number;
  /** How many of the strongest candidates the search starts from. */
  starts: number;
  /** For the report of each set. */
  ids: string[];
  scoreType: ScoreType;
}

const STARTS = 5;

/** A cranial nerve runs through so little of the brain that it stands in for whatever lies beside it. */
export const isCandidate = ({ name }: Measure, { methods }: Pick<MeasureOptions, 'methods'>): boolean =>
  methods === '0.3' || !(/cranial.?nerve/i.test(name) || /^CN[ _]?[IVX]+(?![a-z])/.test(name));

/** The design with some candidates among its covariates. */
export const designGiven = ({ design, values }: Candidates, members: number[]): DesignMatrix =>
  withColumns(
    design,
    'member',
    members.map((member) => values[member]),
  );

export function candidatesOf(
  measures: Measure[],
  { sample, volumes, groups }: { sample: Sample; volumes: number[]; groups?: number[] },
  options: MeasureOptions,
): Candidates {
  const { volumeControl, slopeShare, seed, alpha, permutations } = options;
  // A column of volumes may have been centred, and then has no logarithm.
  const terms = TERMS_OF[volumeControl][extent(volumes)[0] >= 0 && extent(volumes)[1] > 0 ? 'explanation' : 'test'];
  return {
    names: measures.map(({ name }) => name),
    values: measures.map(({ values }) => Float64Array.from(values)),
    design: designMatrixOf(sample, sizesOf(volumes), terms),
    firstAlone: sample.compared && deficitsOf(sample.compared[0]),
    groups,
    slopeShare,
    starts: options.methods === '0.3' ? 1 : STARTS,
    ids: sample.subjects.map(({ id }) => id),
    scoreType: scoreTypeOf(sample, options),
    seed,
    alpha,
    permutations: innerPermutations({ permutations, alpha }),
  };
}

/** Every candidate's test, with some `members` among the covariates. Their own t is 0. */
export class ConditionalTest {
  readonly t: Float64Array;
  readonly df: number;
  /** The candidate with the largest t. */
  readonly best: number;
  private readonly engine: Engine;
  private readonly basis: Float64Array[];

  constructor(
    private readonly candidates: Candidates,
    members: number[],
  ) {
    const { values, slopeShare, seed, groups } = candidates;
    const model = adjust(designGiven(candidates, members), slopeShare);
    const design = {
      model,
      values: featureValues(values.length, model, (c, target) => target.set(values[c])),
      tails: 1,
      seed,
      blocks: groups,
    };
    this.basis = model.basis;
    this.df = featureShape(design).df;
    this.engine = featureEngine(design);
    this.t = this.engine.observe().statistic;
    this.best = this.t.indexOf(extent(this.t)[1]);
  }

  /** The null of the largest t. */
  nullDistribution(): NullDistribution {
    return new NullDistribution(this.engine.run(0, this.candidates.permutations), this.candidates.alpha);
  }

  /** Whether the best candidate survives. The shuffles stop once too many have reached it, which changes no verdict. */
  remains(): boolean {
    const { permutations, alpha } = this.candidates;
    const [mark, allowed] = [reach(this.t[this.best]), thresholdRank(alpha, permutations)];
    let reached = 0;
    for (let from = 0; from < permutations && reached < allowed; from += LANES)
      for (const largest of this.engine.run(from, Math.min(permutations, from + LANES)))
        reached += Number(largest >= mark);
    return mark > 0 && reached < allowed;
  }

  /** The deficit that goes with one unit of a candidate. */
  effectOf(candidate: number): number {
    const own = residualsOf(this.candidates.values[candidate], this.basis);
    return dot(own, this.candidates.design.deficit) / dot(own, own);
  }
}
