import type { Explained } from '../../measures/explanation-stages.ts';
import { testedAmong } from '../../measures/rows.ts';
import { measuresAnswer } from '../../report/answer.ts';
import { explanationInWords } from '../../report/explanation-words.ts';
import { namerOf } from '../../report/namer.ts';
import { count, plural } from '../../text.ts';
import type { Findings } from './summary.ts';

/** What accounts for the deficit; failing that, which bundles go with it; failing those, the single streamlines. */
export function disconnectionAnswer(
  findings: Pick<Findings, 'bundles' | 'streamlines' | 'options' | 'compared' | 'longNames'>,
  explained?: Explained,
): string {
  const { bundles, streamlines, options } = findings;
  const [first] = streamlines.fwer;
  const surviving =
    first && first.streamlines >= first.v
      ? `${plural(first.streamlines, 'streamline')} survived continuous FWER at v = ${count(first.v)}`
      : undefined;
  if (!explained)
    return surviving
      ? `${surviving}.`
      : 'No streamline survived family-wise correction. That is no proof of no effect.';
  const { explanation } = explained;
  if (explanation.sets[0]?.kind) return explanationInWords(explanation, namerOf(findings));
  const words = measuresAnswer('bundle', bundles, { ...findings, explanation });
  const none = !testedAmong(bundles).some(({ pFwer }) => pFwer <= options.alpha);
  return none && surviving ? `${words} In a second test, of parts of bundles, ${surviving}.` : words;
}
