import { templateWith } from '../image/templates.ts';
import { directionClause } from '../report/direction-words.ts';
import { hasOdds } from '../report/effect-words.ts';
import { namerOf, type Named } from '../report/namer.ts';
import { figure, folded, paragraph, section, table, type Cite, type Content, type Sentences } from '../report/page.ts';
import { describeCoding } from '../sample/coding.ts';
import { TERMS_OF, termsInWords } from '../sample/design.ts';
import { exchangeabilitySentences } from '../sample/exchangeability.ts';
import { oddsSentence } from '../sample/odds.ts';
import type { SampleFields } from '../sample/summary.ts';
import { capitalised, count, listSome, plural } from '../text.ts';
import { forestPlot } from './forest-plot.ts';
import type { MeasureOptions } from './options.ts';
import { measureTable, testedAmong, type TestedRow } from './rows.ts';
import type { MeasureRow } from './summary.ts';

const ROWS_DRAWN = 30;
const ROWS_LISTED = 200;

/** The strongest effects as a picture, and the table of all that were tested. `change` is what an effect is for, such as "losing all of it". */
export function effectSection(
  noun: string,
  rows: MeasureRow[],
  summary: Named & { options: MeasureOptions },
  change: string,
  notes: string[],
): Content {
  const { alpha, permutations } = summary.options;
  const tested = testedAmong(rows);
  const label = `${hasOdds(tested[0]) ? 'Odds ratio of the deficit' : 'Deficit'} in ${summary.options.score[0]} for ${change}`;
  return section(
    'Effects',
    figure(
      'effects-with-their-intervals',
      forestPlot('Effects with their intervals', tested.slice(0, ROWS_DRAWN), namerOf(summary), alpha, label),
      `${tested.length > ROWS_DRAWN ? `The ${ROWS_DRAWN} strongest. ` : ''}Each effect with its uncorrected 95% interval; filled where it survives family-wise correction. Each is fitted alone, so a ${noun} that is often damaged with the critical one shows an effect too. Those that stand out are likely to be overestimated.`,
    ),
    folded(
      `The ${plural(tested.length, `tested ${noun}`)}`,
      table(measureTable(capitalised(noun), tested.slice(0, ROWS_LISTED), permutations)),
    ),
    notes.map((note) => paragraph(note)),
  );
}

export function untestedSection(rows: MeasureRow[]): Content {
  const untested = rows.filter(({ t }) => t === null).map((row) => `${row.region} (${row.subjects})`);
  return (
    untested.length > 0 &&
    folded(
      `${count(untested.length)} not tested`,
      paragraph(`${listSome(untested, ROWS_LISTED)}. In brackets, the subjects in whom it is damaged.`),
    )
  );
}

/** How effects and their intervals were worked out. */
export const effectSentence = (
  { scoreType, options }: Pick<SampleFields, 'scoreType'> & { options: Pick<MeasureOptions, 'methods'> },
  cite: Cite,
): string | false =>
  scoreType === 'continuous'
    ? options.methods !== '0.3' &&
      `The intervals of effects used the larger of the ordinary and the HC3 standard error (${cite('MacKinnon and White, 1985')}).`
    : oddsSentence(scoreType, 'complete damage', cite);

/** How a table of regions or bundles was tested. */
export function measureSentences(
  rows: MeasureRow[],
  summary: SampleFields & { options: MeasureOptions & { volumeColumn?: string }; df: number },
  least: number,
  cite: Cite,
): Sentences {
  const { options, covariates, df } = summary;
  const tested = testedAmong(rows);
  const adjusted = termsInWords(covariates, TERMS_OF[options.volumeControl].test);
  return [
    `The ${count(tested.length)} that were damaged in at least ${plural(least, 'participant')} were each tested by a t-test in a linear model (${options.tails === 1 ? 'one' : 'two'}-tailed, ${df} degrees of freedom), ${directionClause(summary.directions)}.`,
    adjusted.length > 0 &&
      `The ${options.volumeControl === 'score' ? 'score was first' : 'model was'} adjusted for ${adjusted}, and the residuals were permuted (${cite('Freedman and Lane, 1983')}).`,
    options.volumeColumn !== undefined && `Lesion volume was taken from the column ${options.volumeColumn}.`,
    ...covariates.map((covariate) => `The covariate ${covariate.name} was ${describeCoding(covariate)}.`),
    `Family-wise p-values came from the largest t in each of ${count(options.permutations)} permutations (seed ${options.seed}); ${count(tested.filter(({ pFwer }) => pFwer <= options.alpha).length)} survived at ${options.alpha}.`,
    ...exchangeabilitySentences(options, summary.strata ?? undefined),
    effectSentence(summary, cite),
    `For comparison, ${count(tested.filter(({ q }) => q <= options.fdrQ).length)} survived the false discovery rate procedure at q = ${options.fdrQ} (${cite('Benjamini and Hochberg, 1995')}).`,
  ];
}

/** Both directions of a comparison: the regions or bundles that stand out most each way. */
export function comparisonFigure(
  [first, second]: MeasureRow[][],
  summary: Named & SampleFields & { options: MeasureOptions },
): Content {
  const [a, b] = summary.compared?.scores ?? [];
  const strongest = (rows: MeasureRow[]): TestedRow[] =>
    testedAmong(rows)
      .filter(({ t }) => t > 0)
      .slice(0, ROWS_DRAWN / 2);
  const turned = strongest(second).map((row): TestedRow => ({
    ...row,
    effect: -row.effect,
    interval: [-row.interval[1], -row.interval[0]],
  }));
  return figure(
    'comparison-of-two-scores',
    forestPlot(
      'Comparison of two scores',
      [...strongest(first), ...turned.toReversed()],
      namerOf(summary),
      summary.options.alpha,
      `Deficit in ${a} less deficit in ${b}, in standard deviations`,
      true,
    ),
    `To the right, damage matters more for ${a}; to the left, more for ${b}. Each effect with its uncorrected 95% interval; filled where it survives family-wise correction over both directions.`,
  );
}

export function cuttingSentence(
  { name, sha256, streamlines }: { name: string; sha256: string; streamlines: number },
  cite: Cite,
): string {
  const known = templateWith(sha256);
  return `The ${count(streamlines)} streamlines of ${known ? `${known.title} (${cite('Yeh et al., 2018')})` : name} stood for the participants' own tracts, and each counted as cut where it passed through a lesioned voxel.`;
}
