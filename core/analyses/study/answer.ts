import { explanationInWords } from '../../report/explanation-words.ts';
import { namerOf } from '../../report/namer.ts';
import { pInWords } from '../../report/p-values.ts';
import { baselineName } from '../../sample/prediction.ts';
import { listAll, percent, plural, significant } from '../../text.ts';
import { TESTED, type MemberName } from './options.ts';
import type { Findings, MemberResults } from './summary.ts';

type AnswerFields = Pick<
  Findings,
  | 'p'
  | 'options'
  | 'subjects'
  | 'explanation'
  | 'prediction'
  | 'detectable'
  | 'coverage'
  | 'covariates'
  | 'compared'
  | 'longNames'
  | 'analyses'
  | 'robustness'
>;

/** Where regions and bundles have competed, that result; else whichever there is. */
export function explainerOf({ regions, disconnection }: MemberResults): MemberName | undefined {
  return disconnection?.explanation && (disconnection.options.atlas || !regions)
    ? 'disconnection'
    : regions && 'regions';
}

function accountOf(fields: AnswerFields, members: MemberResults): string {
  const { explanation, compared } = fields;
  const namer = namerOf(fields);
  const { regions, disconnection, foci, lesion } = members;
  if (explanation.sets.length) {
    const nouns = explanation.sets[0].kind
      ? 'regions and bundles'
      : explainerOf(members) === 'regions'
        ? 'regions'
        : 'bundles';
    const alone = {
      regions: ' A connection would look the same: that was not tested.',
      bundles: ' A place would look the same: that was not tested.',
    };
    return explanationInWords(explanation, [], nouns, namer) + (nouns === 'regions and bundles' ? '' : alone[nouns]);
  }
  // The strongest difference between two scores may be tissue that neither depends on.
  if (compared) return 'No region or bundle can be named for it.';
  const [cluster] = [foci, lesion].flatMap((member) => member?.maps[0].clusters[0] ?? []);
  const name = cluster?.regions?.find((region) => region.name !== 'unlabelled')?.name;
  const site =
    cluster &&
    `The main site peaks at (${cluster.position.map((mm) => Math.round(mm) + 0).join(', ')}) mm${name ? `, chiefly in ${namer.withArticle(name)}` : ''}.`;
  const whole = [regions && 'region', disconnection && 'bundle'].filter(Boolean).join(' or ');
  return [site, whole && `No whole ${whole} was shown to account for it.`].filter(Boolean).join(' ');
}

function predictionInWords({ prediction, covariates }: AnswerFields): string | null {
  if (!prediction) return null;
  const { model, r2, baselineR2, gainInterval } = prediction;
  const shareOf = (value: number): string => (value < 0.005 ? 'none' : percent(value));
  return `In patients it had not seen, the model of ${model === 'foci' ? 'foci' : 'bundles'} predicted ${shareOf(r2)} of the variance, against ${shareOf(baselineR2)} for ${baselineName(covariates)} alone${gainInterval[0] > 0 ? '' : ', which is no clear gain'}.`;
}

/** `spared` names a hemisphere in which nothing was tested. */
function untestedInWords(
  { coverage: { least, lesionedMl, testedMl }, analyses }: AnswerFields,
  spared?: string,
): string {
  const missing = analyses.filter(({ state }) => state !== 'done').map(({ kind }) => TESTED[kind].toLowerCase());
  const tissue = `tissue damaged in fewer than ${plural(least, 'patient')} (${percent(1 - testedMl / lesionedMl)} of all that was lesioned${spared ? `, and the whole ${spared} hemisphere` : ''})`;
  return `Not tested: ${[tissue, ...missing].join('; ')}.`;
}

/** Whether location matters, what accounts for it, how well it predicts, and what was not tested. */
export function studyAnswer(fields: AnswerFields, members: MemberResults, spared?: string): string {
  const { p, options, subjects, compared, detectable, robustness } = fields;
  const evidence = `(${pInWords(p, options.permutations)}, ${plural(subjects.used.length, 'patient')})`;
  const what = compared ? `more for ${compared.scores.join(' than for ')}` : `for ${options.score[0]}`;
  const sentences =
    p <= options.alpha && compared && !compared.depends
      ? [
          `The two scores differ with the place of the lesion ${evidence}, but ${compared.scores[0]} by itself was not shown to depend on any place where it is the worse one.`,
        ]
      : p <= options.alpha
        ? [
            `Where the lesion lies matters ${what}, beyond its size ${evidence}.`,
            accountOf(fields, members),
            predictionInWords(fields),
          ]
        : [
            `No place was found that matters ${what}, beyond lesion size ${evidence}.`,
            detectable
              ? `An effect of ${significant(detectable.median, 2)} standard deviations in a typical tested voxel had a chance of ${percent(detectable.power)} to be found; smaller ones are not ruled out.`
              : 'So few permutations were possible that little or nothing could have been found.',
          ];
  const { outliers, lines } = robustness;
  const doubted = outliers.length
    ? `First check the score of ${listAll(outliers.map(({ id }) => id))}, which is far out of line.`
    : lines.some(({ doubt }) => doubt) && 'Not every check of robustness agrees.';
  return [...sentences, untestedInWords(fields, spared), doubted].filter(Boolean).join(' ');
}
