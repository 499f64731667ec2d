import { moderationInWords } from '../../measures/question-report.ts';
import type { Explanation } from '../../measures/summary.ts';
import { qualified } from '../../report/answer.ts';
import { powerInWords } from '../../report/effect-words.ts';
import { explanationInWords } from '../../report/explanation-words.ts';
import { namerOf } from '../../report/namer.ts';
import { pInWords } from '../../report/p-values.ts';
import { innerPermutations } from '../../sample/exchangeability.ts';
import { baselineName, isOfProbabilities } from '../../sample/prediction.ts';
import { fixed, listAll, percent, plural } from '../../text.ts';
import { TESTED, type MemberName } from './options.ts';
import type { Findings, MemberResults } from './summary.ts';

// The study's answer, as separate sentences. The page lays them out, and the summary's `answer` joins them.

export type AnswerFields = Omit<Findings, 'kind' | 'inputs' | 'answer' | 'table' | 'maps' | 'warnings'>;

export interface Answer {
  /** One sentence of at most 30 words, with the overall test. */
  headline: string;
  /** What accounts for the finding; or, without one, what could have been found. */
  account?: string;
  side?: string;
  moderation?: string;
  prediction?: string;
  untested: string;
  doubt?: string;
}

/** Whether the study claims that location matters. */
export const hasFinding = ({ p, options, compared }: Pick<AnswerFields, 'p' | 'options' | 'compared'>): boolean =>
  p <= options.alpha && (!compared || compared.depends);

/** Where regions and bundles have competed, that result; else whichever there is. */
export function explainerOf({ regions, disconnection }: MemberResults): MemberName | undefined {
  return disconnection?.explanation && (disconnection.options.atlas || !regions)
    ? 'disconnection'
    : regions && 'regions';
}

/** Where only regions or only bundles competed, the caution that the other kind would look the same. */
export function untestedKind({ sets }: Explanation, members: MemberResults): string | undefined {
  if (!sets.some(({ named, kind }) => named && !kind)) return undefined;
  return `A ${explainerOf(members) === 'regions' ? 'connection' : 'place'} would look the same: that was not tested.`;
}

function accountOf(fields: AnswerFields, members: MemberResults): string {
  const { explanation, compared } = fields;
  const namer = namerOf(fields);
  const { regions, disconnection, foci, lesion } = members;
  if (explanation.sets.length)
    return [explanationInWords(explanation, namer), untestedKind(explanation, members)].filter(Boolean).join(' ');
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

function predictionInWords({ prediction, covariates }: AnswerFields): string | undefined {
  if (!prediction) return undefined;
  const shareOf = (value: number): string => (value < 0.005 ? 'none' : percent(value));
  const [own, plain, gain] = isOfProbabilities(prediction)
    ? [`had an AUC of ${fixed(prediction.auc)}`, fixed(prediction.baselineAuc), prediction.aucGainInterval]
    : [`predicted ${shareOf(prediction.r2)} of the variance`, shareOf(prediction.baselineR2), prediction.gainInterval];
  return `In patients it had not seen, the model of ${prediction.model === 'foci' ? 'foci' : 'bundles'} ${own}, against ${plain} for ${baselineName(covariates, prediction)} alone${gain[0] > 0 ? '' : ', which is no clear gain'}.`;
}

const sideCouldAccount = ({ robustness: { withinSides } }: AnswerFields): boolean =>
  withinSides?.survives === false && withinSides.made !== false;

function sideInWords(fields: AnswerFields): string | undefined {
  const {
    robustness: { withinSides },
    sides,
    options,
  } = fields;
  if (options.mirror) return 'The lesions were mirrored into one hemisphere, so the two sides are pooled.';
  if (!withinSides) return sides && 'Too few lesions lie in one of the hemispheres to test whether their side matters.';
  if (withinSides.made === false) return 'The test within the hemispheres could not be made.';
  const p = pInWords(withinSides.p, innerPermutations(options));
  if (!hasFinding(fields)) return undefined;
  return withinSides.survives
    ? `The finding holds within the hemispheres (${p}), so it is more than an effect of the lesion's side.`
    : `The finding was not shown within the hemispheres (${p}). That test has about half the power.`;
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

function headlineOf(fields: AnswerFields): string {
  const { p, options, subjects, compared } = fields;
  const evidence = `(${pInWords(p, options.permutations)}, ${plural(subjects.used.length, 'patient')})`;
  const what = compared ? `more for ${compared.scores.join(' than for ')}` : `for ${options.score[0]}`;
  if (p > options.alpha) return `No place was found that matters ${what}, beyond lesion size ${evidence}.`;
  if (!hasFinding(fields))
    return `The two scores differ with location ${evidence}, but ${compared?.scores[0]} by itself was not shown to depend on those places.`;
  return sideCouldAccount(fields)
    ? `Location matters ${what} ${evidence}, but the side of the lesion alone could account for this.`
    : `Where the lesion lies matters ${what}, beyond its size ${evidence}.`;
}

export function studyAnswer(fields: AnswerFields, members: MemberResults, spared?: string): Answer {
  const {
    p,
    options,
    detectable,
    robustness: { outliers, lines },
  } = fields;
  const found = hasFinding(fields);
  const power = detectable
    ? powerInWords(detectable, fields)
    : 'So few permutations were possible that little or nothing could have been found.';
  const doubts = lines.filter(({ doubt }) => doubt).length - Number(found && sideCouldAccount(fields));
  return {
    headline: headlineOf(fields),
    account: found ? accountOf(fields, members) : p > options.alpha ? power : undefined,
    side: sideInWords(fields),
    moderation: moderationInWords(fields),
    prediction: found ? predictionInWords(fields) : undefined,
    untested: untestedInWords(fields, spared),
    doubt: outliers.length
      ? `First check the score of ${listAll(outliers.map(({ id }) => id))}, which is far out of line.`
      : doubts > 0
        ? 'Not every check of robustness agrees.'
        : undefined,
  };
}

/** In a comparison: what the first score shows by itself. */
export function aloneInWords(fields: AnswerFields): string | undefined {
  const { alone, compared, options } = fields;
  if (!alone || !compared) return undefined;
  const p = pInWords(alone.p, innerPermutations(options));
  if (alone.p > options.alpha) return `By itself, ${compared.scores[0]} was not shown to depend on location (${p}).`;
  return `By itself, ${compared.scores[0]} depends on location (${p})${alone.strongest ? `, most strongly on ${namerOf(fields).withArticle(alone.strongest)}` : ''}.`;
}

/** The whole answer as one string. It speaks of the side only where that was tested. */
export function answerText(
  fields: AnswerFields,
  { headline, account, side, moderation, prediction, untested, doubt }: Answer,
): string {
  const sentences = [
    headline,
    account,
    fields.robustness.withinSides && side,
    moderation,
    prediction,
    aloneInWords(fields),
    untested,
    doubt,
  ];
  return qualified(fields, sentences.filter(Boolean).join(' '));
}
