import { STABILITY_METHOD } from '../../measures/explanation-report.ts';
import { questionSentences } from '../../measures/question-report.ts';
import { testedAmong } from '../../measures/rows.ts';
import { cuttingSentence, effectSentence } from '../../measures/sections.ts';
import type { MeasureRow } from '../../measures/summary.ts';
import { directionClause } from '../../report/direction-words.ts';
import { pInWords } from '../../report/p-values.ts';
import type { Cite, Sentences } from '../../report/page.ts';
import { TERMS_OF, termsInWords } from '../../sample/design.ts';
import { exchangeabilitySentences } from '../../sample/exchangeability.ts';
import { accuracyInWords, isOfProbabilities } from '../../sample/prediction.ts';
import { sampleSentences } from '../../sample/sentences.ts';
import { count, listAll, plural } from '../../text.ts';
import { VERSION } from '../../version.ts';
import { TESTED, type MemberName } from './options.ts';
import type { Findings, MemberResults } from './summary.ts';
import type { Checked } from './verdict.ts';

const testedOf = (rows: MeasureRow[], noun: string): string =>
  `${count(testedAmong(rows).length)} of ${plural(rows.length, noun)}`;

export function studyMethods(
  summary: Findings,
  members: MemberResults,
  { tests, prediction }: Checked,
  cite: Cite,
): Sentences {
  const { options, subjects, covariates, coverage, explanation } = summary;
  const { regions, disconnection } = members;
  const what: Record<MemberName, () => string> = {
    lesion: () => `each voxel (${cite('Mirman et al., 2018')})`,
    regions: () =>
      `the lesioned share of ${testedOf(regions?.regions ?? [], 'region')} of ${options.atlas}${options.extraAtlas ? ` and ${options.extraAtlas}` : ''}`,
    disconnection: () =>
      testedAmong(disconnection?.bundles ?? []).length
        ? `the share that was cut of ${testedOf(disconnection?.bundles ?? [], 'bundle')}`
        : 'each streamline',
    foci: () => 'the smoothed lesions, about every 4 mm',
  };
  const withVolumeFit = tests
    .filter(({ kind }) => members[kind]?.options.slopeShare)
    .map(({ kind }) => TESTED[kind].toLowerCase());
  const [share] = tests.flatMap(({ kind }) => Number(members[kind]?.options.slopeShare) || []);
  return [
    `The dependence of ${options.score[0]} on lesion location was studied in ${plural(subjects.used.length, 'participant')} with Voxelburst ${VERSION}, ${directionClause(summary.directions)}.`,
    ...sampleSentences(options, summary),
    `One-tailed t-tests in linear models, adjusted for ${termsInWords(covariates, TERMS_OF[options.volumeControl].test)}, were made of what was damaged in at least ${plural(coverage.least, 'participant')}${options.mask ? ` within ${options.mask}` : ''}: ${listAll(tests.map(({ kind }) => what[kind]()))}.`,
    options.volumeControl !== 'curve' &&
      `Foci, the explanation and the predictions were adjusted for ${termsInWords(covariates, TERMS_OF[options.volumeControl].fit)}.`,
    disconnection?.tractogram && cuttingSentence(disconnection.tractogram, cite),
    `Each family was corrected by its largest t in the same ${count(options.permutations)} permutations of the residuals (${cite('Freedman and Lane, 1983')}; seed ${options.seed}), and the smallest of those p-values was referred to its own distribution over the permutations (${cite('Westfall and Young, 1993')}): ${pInWords(summary.p, options.permutations)}.`,
    withVolumeFit.length > 0 &&
      `For ${listAll(withVolumeFit)}, a share of ${share} of the fitted effect of lesion volume was permuted with the residuals, which is an unpublished scheme.`,
    ...exchangeabilitySentences({ ...options, slopeShare: 0 }, summary.strata ?? undefined),
    explanation.sets.length > 0 &&
      'Regions or bundles were then added to the model one at a time while any other survived, and each was grouped with those that would do as well. This is an unpublished adaptation of conditional analysis and credible sets in genetics: only its first test has an exact error rate, and critical tissue that is not among the candidates is pieced together from its neighbours.',
    explanation.sets.length > 0 && STABILITY_METHOD,
    (explanation.sets.length > 0 || summary.hypotheses !== undefined || summary.scoreType !== 'continuous') &&
      effectSentence(summary, cite),
    ...questionSentences(summary, cite),
    summary.robustness.withinSides !== null &&
      'The overall test was repeated within hemispheres, with the square root and the logarithm of the lesion volume in each hemisphere as further covariates, and with strata formed within the side that held most of the lesion.',
    summary.p <= options.alpha &&
      members.foci?.centre &&
      `Foci were estimated by a sum of single effects (${cite('Wang et al., 2020')}), and the centre of the strongest given a confidence region; both are unpublished adaptations.`,
    summary.prediction !== null &&
      `In ten-fold cross-validation${prediction && prediction.among > 1 ? `, with each fold predicted by whichever of the foci and a ${isOfProbabilities(summary.prediction) ? 'logistic ' : ''}ridge regression on the bundles did better in the other folds` : ''}, ${accuracyInWords(summary.prediction, covariates)}.`,
    'The checks of robustness are descriptive; leaving out each participant kept the thresholds of the whole cohort.',
  ].map((sentence) => sentence || false);
}
