import { dot, extent } from '../arrays.ts';
import { Engine } from '../permute/engine.ts';
import { featureEngine, featureShape, featureValues } from '../permute/features.ts';
import { LANES } from '../permute/lanes.ts';
import { slopedScores } from '../permute/shuffled-scores.ts';
import { fitsSlope } from '../sample/exchangeability.ts';
import { columnsOf } from '../sample/model.ts';
import type { Sample } from '../sample/sample.ts';
import { deficitsOf } from '../sample/variables.ts';
import { NullDistribution, reach, thresholdRank } from '../stats/fwer.ts';
import { centred, normalised, residualsOf, spanOf } from '../stats/regression.ts';
import type { Measure } from './measures.ts';
import type { LoadOptions } from './options.ts';

/** A place is a region, and a connection a bundle. */
export type Sort = 'place' | 'connection';

/** The loads that compete to account for a deficit, and all that their tests need. */
export interface Candidates {
  names: string[];
  /** Where places and connections compete. */
  sorts?: Sort[];
  values: Float64Array[];
  deficit: number[];
  /** In a comparison, where `deficit` is a difference: the deficit in the first score by itself. */
  firstAlone?: number[];
  /** The intercept and the covariates' columns; and volume with its logarithm. */
  others: number[][];
  volumeTerms: number[][];
  groups?: number[];
  slopeShare: number;
  seed: number;
  alpha: number;
  permutations: number;
}

/** Each test only has to decide whether something remains, for which this many shuffles are enough. */
const SHUFFLES = 999;

export function candidatesOf(
  measures: Measure[],
  { sample, volumes, groups }: { sample: Sample; volumes: number[]; groups?: number[] },
  { volumeControl, slopeShare, seed, alpha, permutations }: LoadOptions,
): Candidates {
  const [least] = extent(volumes.filter((volume) => volume > 0));
  // A column of volumes may have been centred, and then has no logarithm.
  const logarithm =
    extent(volumes)[0] >= 0 && least < Infinity ? [volumes.map((volume) => Math.log(Math.max(volume, least)))] : [];
  return {
    names: measures.map(({ name }) => name),
    values: measures.map(({ values }) => Float64Array.from(values)),
    deficit: deficitsOf(sample.score),
    firstAlone: sample.compared && deficitsOf(sample.compared[0]),
    others: [volumes.map(() => 1), ...sample.covariates.flatMap(columnsOf).map(({ values }) => values)],
    volumeTerms: fitsSlope(volumeControl) ? [volumes, ...logarithm] : [],
    groups,
    slopeShare,
    seed,
    alpha,
    permutations: Math.min(permutations, Math.max(SHUFFLES, Math.ceil(5 / alpha))),
  };
}

/** Every candidate's test, with some `members` among the nuisance. Their own t is 0. */
export class Given {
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
    const { values, deficit, volumeTerms, slopeShare, seed, groups } = candidates;
    const others = [...candidates.others, ...members.map((member) => values[member])];
    const { basis } = spanOf([...others, ...volumeTerms]);
    const residuals = residualsOf(deficit, basis);
    const explained = dot(residuals, residuals) < 1e-12 * dot(centred(deficit), centred(deficit));
    const model = {
      basis,
      scores: explained ? residuals.fill(0) : normalised(residuals),
      sloped: explained ? undefined : slopedScores(deficit, others, volumeTerms, slopeShare),
    };
    const design = {
      model,
      values: featureValues(values.length, model, (c, target) => target.set(values[c])),
      tails: 1,
      seed,
      blocks: groups,
    };
    this.basis = basis;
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
    return dot(own, this.candidates.deficit) / dot(own, own);
  }
}
