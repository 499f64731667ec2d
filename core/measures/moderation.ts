// Whether the effect of a region differs with a moderator, such as sex or age. docs/methods.md defines it.
import { extent, nonZeroIndices, range } from '../arrays.ts';
import { adjust } from '../sample/adjust.ts';
import { designAmong, testDesign, withColumns } from '../sample/design.ts';
import type { Sample } from '../sample/sample.ts';
import { asLevels, scoreTypeOf, type Typed } from '../sample/score-type.ts';
import type { Variable } from '../sample/variables.ts';
import { logPOf } from '../stats/distributions.ts';
import { effectFitter, intervalOf, safeSe, type Effect } from '../stats/effects.ts';
import { holmAdjusted } from '../stats/fdr.ts';
import { significant } from '../text.ts';
import type { Found } from './measures.ts';
import type { MeasureOptions } from './options.ts';
import type { ModerationRow, Questions } from './summary.ts';

/** With damage in fewer subjects of a group than this, the effect there has no standard error to speak of. */
const FEWEST_DAMAGED = 3;

type Options = Typed & Pick<MeasureOptions, 'volumeControl' | 'moderator'>;

/** The moderator in the subjects who have it, and the two values at which each effect is shown. */
function contrastOf(
  { name, values, levels }: Variable,
  subjects: number[],
): { m: number[]; shown: { label: string; at: number }[]; contrast: string } {
  const own = subjects.map((s) => values[s]);
  if (levels)
    return { m: own, shown: levels.map((label, at) => ({ label, at })), contrast: `${levels[1]} minus ${levels[0]}` };
  const ascending = own.toSorted((a, b) => a - b);
  const quartiles = [0.25, 0.75].map((share) => ascending[Math.round(share * (own.length - 1))]);
  const ends = quartiles[0] < quartiles[1] ? quartiles : extent(own);
  return {
    m: own,
    shown: ends.map((at) => ({ label: `${name} = ${significant(at)}`, at })),
    contrast: `for each unit of ${name}`,
  };
}

const product = (a: number[], b: number[]): number[] => a.map((value, s) => value * b[s]);

/** One row for each measure. Each is fitted alone, with the moderator and its product with the root of lesion volume. */
export function moderationOf(
  { sample, volumes, measures }: Found & { sample: Sample },
  options: Options,
): Pick<Questions, 'moderator' | 'moderation'> {
  if (!sample.moderator || !options.moderator) return {};
  const { name, values } = sample.moderator;
  // A stored NaN is read back as null.
  const subjects = range(volumes.length).filter((s) => Number.isFinite(values[s]));
  const { m, shown, contrast } = contrastOf(sample.moderator, subjects);
  const ofRisk = scoreTypeOf(sample, options) === 'binary';
  const whole = testDesign(sample, volumes, options.volumeControl);
  const design = designAmong({ ...whole, deficit: ofRisk ? asLevels(whole.deficit) : whole.deficit }, subjects);
  const size = extent(volumes)[0] < 0 ? design.volumes : design.volumes.map(Math.sqrt);
  const moderated = withColumns(design, name, [m, ...(options.volumeControl === 'none' ? [] : [product(m, size)])]);
  const effectOf = (column: number[], beside: number[]): Effect | undefined =>
    effectFitter(design.deficit, adjust(withColumns(moderated, 'damage', [beside])).basis)(column);
  const rows = measures.map(({ name: region, values: damage }): ModerationRow => {
    const x = subjects.map((s) => damage[s]);
    const groups = !sample.moderator?.levels ? [x] : [0, 1].map((level) => x.filter((_, k) => m[k] === level));
    const fit = groups.every((own) => nonZeroIndices(own).length >= FEWEST_DAMAGED)
      ? effectOf(product(x, m), x)
      : undefined;
    if (!fit || safeSe(fit) === 0)
      return { region, effect: null, interval: null, t: null, p: null, pHolm: null, groups: [] };
    const t = fit.slope / safeSe(fit);
    return {
      region,
      effect: fit.slope,
      interval: intervalOf(fit.slope, safeSe(fit), fit.df),
      t,
      p: Math.exp(logPOf(fit.df, 2)(t)),
      pHolm: null,
      groups: shown.flatMap(({ label, at }) => {
        const own = effectOf(
          x,
          x.map((value, k) => value * (m[k] - at)),
        );
        return own ? { label, effect: own.slope, interval: intervalOf(own.slope, safeSe(own), own.df) } : [];
      }),
    };
  });
  const tested = rows.filter(({ p }) => p !== null);
  holmAdjusted(tested.map(({ p }) => p as number)).forEach((p, k) => (tested[k].pHolm = p));
  return { moderator: { name, contrast, subjects: subjects.length, ofRisk }, moderation: rows };
}
