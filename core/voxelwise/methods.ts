import { TESTS } from '../permute/tests/index.ts';
import { directionClause } from '../report/direction-words.ts';
import type { Cite, Sentences } from '../report/page.ts';
import { describeCoding } from '../sample/coding.ts';
import { TERMS_OF, termsInWords } from '../sample/design.ts';
import type { SampleFields } from '../sample/summary.ts';
import type { ResolvedOptions } from './options.ts';

/** How each voxel was tested. */
export function testSentences(
  { test, tails, volumeControl, svrCost, svrGamma, svrEpsilon }: ResolvedOptions,
  { covariates, directions }: Pick<SampleFields, 'covariates' | 'directions'>,
  df: number | null,
  cite: Cite,
): Sentences {
  const source =
    test === 'brunner-munzel'
      ? ` (${cite('Brunner and Munzel, 2000')})`
      : test === 'liebermeister'
        ? ` (${cite('Rorden et al., 2007')})`
        : test === 'svr'
          ? ` (${cite('Zhang et al., 2014')}; ${cite('DeMarco and Turkeltaub, 2018')})`
          : '';
  const adjusted = termsInWords(
    covariates,
    volumeControl === 'score' && test === 't' ? [] : TERMS_OF[volumeControl].test,
  );
  return [
    `Each voxel was tested with ${TESTS[test].title}${source} (${tails === 1 ? 'one' : 'two'}-tailed${df === null ? '' : `, ${df} degrees of freedom`}), ${directionClause(directions)}.`,
    test === 'svr' &&
      `Each lesion map was divided by the square root of its volume, and all voxels were fitted at once with a radial kernel (C = ${svrCost}, γ = ${svrGamma}, ε = ${svrEpsilon}); each voxel's β was standardised by its mean and deviation in 1,000 further permutations.`,
    volumeControl === 'score' &&
      test === 't' &&
      `Lesion volume was first regressed out of the score${covariates.length ? ', together with the covariates' : ''}.`,
    volumeControl === 'dtlvc' &&
      `Each lesion map was divided by the square root of its volume (direct total lesion volume control; ${cite('Zhang et al., 2014')}).`,
    volumeControl === 'none' && 'The statistic was not adjusted for lesion volume.',
    adjusted.length > 0 &&
      (test === 't'
        ? `The model adjusted for ${adjusted}, and its residuals were permuted (${cite('Freedman and Lane, 1983')}).`
        : `The score was first adjusted for ${adjusted} by linear regression.`),
    ...covariates.map((covariate) => `The covariate ${covariate.name} was ${describeCoding(covariate)}.`),
  ];
}
