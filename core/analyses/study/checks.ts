// The checks of robustness, as the summary and the report give them.
import { extent } from '../../arrays.ts';
import { seriesColour } from '../../report/colours.ts';
import { pInWords } from '../../report/p-values.ts';
import { figure, sideBySide, type Content } from '../../report/page.ts';
import { plot, type Point } from '../../report/plot.ts';
import { volumeFigure } from '../../report/portraits.ts';
import { innerPermutations } from '../../sample/exchangeability.ts';
import type { Sample } from '../../sample/sample.ts';
import { deviationOf } from '../../stats/regression.ts';
import { fixed, listAll, listSome, plural, significant } from '../../text.ts';
import type { ResolvedStudyOptions } from './options.ts';
import { outliersOf } from './robustness.ts';
import type { Retest, Robustness } from './summary.ts';
import type { Checked } from './verdict.ts';

/** Where a model fits very well, an error can stand out and yet be small. It must be this many deviations of the score. */
const NOTABLE = 2.5;

function outliersIn({ subjects, score }: Sample, { prediction }: Checked): Robustness['outliers'] {
  if (new Set(score.values).size <= 2) return [];
  const plain = outliersOf(score.values);
  // One wild score spoils the fits that have seen it, so the predictions are asked only where there is none.
  const errors = score.values.map((value, s) => (plain.length || !prediction ? 0 : value - prediction.predicted[s]));
  const indices = [
    ...plain,
    ...outliersOf(errors).filter((s) => Math.abs(errors[s]) > NOTABLE * deviationOf(score.values)),
  ];
  return indices.map((s) => ({
    id: subjects[s].id,
    score: score.values[s],
    from: plain.length ? 'the other scores' : 'its prediction',
  }));
}

export function robustnessOf(
  checked: Checked,
  sample: Sample,
  least: number,
  options: ResolvedStudyOptions,
): Robustness {
  const { alpha } = options;
  const pOf = (p: number): string => pInWords(p, innerPermutations(options));
  const { margins, halves: each } = checked;
  const found = checked.p <= alpha;
  const decisive = sample.subjects.filter((_, s) => margins && margins[s] <= 1).map(({ id }) => id);
  const outliers = outliersIn(sample, checked);
  const outcomeOf = (p: number | null): Retest =>
    p === null ? { p: 1, survives: false, made: false } : { p, survives: p <= alpha };
  const [ranks, minLesions] = [outcomeOf(checked.ranks), { least: 2 * least, ...outcomeOf(checked.doubled) }];
  const halves = each?.length ? { each, survives: each.every(({ p }) => p <= alpha) } : null;
  const again = (how: string, { p, survives, made }: Retest): Robustness['lines'][number] => ({
    doubt: made !== false && survives !== found,
    text:
      made === false
        ? `${how}, the check could not be made: nothing was left to test.`
        : found
          ? `${how}, the finding ${survives ? 'stands' : 'fails'} (${pOf(p)}).`
          : survives
            ? `${how}, the test would pass (${pOf(p)}). Do not report a result that appears only in this check.`
            : `${how}, there is still no finding (${pOf(p)}).`,
  });
  const withinSides = checked.withinSides === undefined ? null : outcomeOf(checked.withinSides);
  const lines = [
    withinSides !== null && again('Within the hemispheres', withinSides),
    found && {
      doubt: decisive.length > 0,
      text: decisive.length
        ? `The finding fails without ${decisive.length > 1 ? `any one of ${plural(decisive.length, 'patient')}` : 'one patient'}: ${listSome(decisive)}.`
        : 'The finding stands without any one patient.',
    },
    {
      doubt: outliers.length > 0,
      text: outliers.length
        ? `The score of ${listAll(outliers.map(({ id, score }) => `${id} (${significant(score, 4)})`))} is far from ${outliers[0].from}. Check it for a slip.`
        : 'No score is far out of line with the rest.',
    },
    again('With ranks in place of the scores', ranks),
    again(`Testing only what is damaged in at least ${minLesions.least} patients, not ${least}`, minLesions),
    found && {
      doubt: halves?.survives === false,
      text: halves
        ? `What is strongest in one half of the patients ${halves.survives ? 'predicts' : 'was not shown to predict'} the deficit in the other, both ways (${halves.each.map(({ r, p }) => `r = ${fixed(r)}, ${pOf(p)}`).join('; ')}).`
        : 'The check of one half of the patients against the other could not be made: the halves are too small.',
    },
  ];
  return { decisive, outliers, ranks, minLesions, withinSides, halves, lines: lines.filter((line) => line !== false) };
}

export function robustnessPlots(
  { margins }: Checked,
  { decisive, outliers }: Robustness,
  { subjects, score }: Sample,
  ml: number[],
): Content {
  const doubts = subjects.map(({ id }) => (outliers.some((own) => own.id === id) ? 'far out of line' : ''));
  const pointsOf = (resting: boolean): Point[] =>
    (margins ?? []).flatMap((margin, s): Point[] => (margin <= 1 === resting ? [[score.values[s], margin]] : []));
  return sideBySide(
    volumeFigure(
      score.name,
      subjects.map(({ id }, s) => ({ id, millilitres: ml[s], score: score.values[s], doubt: doubts[s] })),
      `Each dot is a patient.${outliers.length ? ' Those far out of line are named.' : ''}`,
    ),
    margins &&
      figure(
        'without-each-patient',
        plot(
          'Without each patient',
          { label: `${score.name} of the patient left out` },
          { label: 'Strongest t over its threshold' },
          [
            { colour: '#777777', style: 'dashed', points: extent(score.values).map((end) => [end, 1]) },
            { colour: seriesColour(2), style: 'dots', points: pointsOf(false) },
            { colour: seriesColour(0), style: 'dots', points: pointsOf(true), notes: decisive.slice(0, 5) },
          ],
        ),
        'The finding without each patient in turn. Above the dashed line it stands.',
      ),
  );
}
