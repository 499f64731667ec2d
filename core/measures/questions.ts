import { rounded } from '../inference/maps.ts';
import { Results } from '../job/results.ts';
import { oddsHeader, oddsValues } from '../report/effect-words.ts';
import type { Sample } from '../sample/sample.ts';
import { writeTsv } from '../table/write.ts';
import type { Found } from './measures.ts';
import { moderationOf } from './moderation.ts';
import type { MeasureOptions } from './options.ts';
import type { Explanation, MeasureRow, Questions } from './summary.ts';

/** The hypotheses first, and then the first member of each named set. */
export function moderationFor(
  found: Found & { sample: Sample },
  hypotheses: MeasureRow[] = [],
  explanation: Explanation | undefined,
  options: MeasureOptions,
): Pick<Questions, 'moderator' | 'moderation'> {
  const findings = explanation?.sets.filter(({ named }) => named).map(({ members }) => members[0]) ?? [];
  const names = [...new Set([...hypotheses.map(({ region }) => region), ...findings])];
  const measures = names.flatMap((name) => found.measures.find((measure) => measure.name === name) ?? []);
  return moderationOf({ ...found, measures }, options);
}

/** Writes hypotheses.tsv and moderation.tsv, where those were asked for. */
export function addQuestionTables(results: Results, { hypotheses, moderation }: Questions): void {
  const short = (value: number | null): number | null => value && rounded(value, 9);
  const ends = (interval: number[] | null): (number | null)[] => interval ?? [null, null];
  if (hypotheses)
    results.add(
      'hypotheses.tsv',
      writeTsv(
        ['region', 'subjects', 't', 'p', 'p_fwer', 'effect', 'effect_low', 'effect_high', ...oddsHeader(hypotheses[0])],
        hypotheses.map((row) => [
          row.region,
          row.subjects,
          ...[row.t, row.p, row.pFwer, row.effect, ...ends(row.interval), ...oddsValues(row)].map(short),
        ]),
      ),
    );
  if (moderation)
    results.add(
      'moderation.tsv',
      writeTsv(
        ['region', 'effect', 'effect_low', 'effect_high', 't', 'p', 'p_holm'],
        moderation.map((row) => [
          row.region,
          ...[row.effect, ...ends(row.interval), row.t, row.p, row.pHolm].map(short),
        ]),
      ),
    );
}
