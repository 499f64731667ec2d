// The sections and the methods sentences for `--hypothesis` and `--moderator`.
import { seriesColour } from '../report/colours.ts';
import { effectCell, effectHeading } from '../report/effect-words.ts';
import { hypothesisPermutations, verdictOnHypothesis } from '../report/hypothesis-words.ts';
import { namerOf, type Named } from '../report/namer.ts';
import { pCell } from '../report/p-values.ts';
import { figure, paragraph, section, table, type Cite, type Content, type Sentences } from '../report/page.ts';
import { capitalised, count, fixed, listAll, plural, shortened, significant } from '../text.ts';
import { intervalPlot } from './forest-plot.ts';
import type { MeasureOptions } from './options.ts';
import type { Questions } from './summary.ts';

type Asked = Questions & Named & { options: Pick<MeasureOptions, 'alpha' | 'permutations' | 'score'> };

export function hypothesisTable(summary: Asked): Content {
  const { hypotheses, options } = summary;
  return (
    hypotheses &&
    table([
      ['Hypothesis', 'Damaged', effectHeading(hypotheses[0]), 't', 'Corrected p', 'Result'],
      ...hypotheses.map((row) => [
        capitalised(namerOf(summary).plain(row.region)),
        count(row.subjects),
        effectCell(row),
        fixed(row.t),
        row.pFwer === null ? '–' : pCell(row.pFwer, hypothesisPermutations(options)),
        verdictOnHypothesis(row, options.alpha),
      ]),
    ])
  );
}

export const HYPOTHESIS_NOTE =
  'Each effect is for complete damage. The p-values are corrected over the hypotheses alone, so they hold only if these were chosen before the data were seen. A region that is often damaged with the critical one passes too.';

export const hypothesisSection = (summary: Asked): Content =>
  summary.hypotheses && section('Hypotheses', hypothesisTable(summary), paragraph(HYPOTHESIS_NOTE));

/** One sentence on what differs with the moderator. */
export function moderationInWords(summary: Asked): string | undefined {
  const { moderator, moderation = [], options } = summary;
  if (!moderator) return undefined;
  const tested = moderation.filter(({ pHolm }) => pHolm !== null);
  const differing = tested
    .filter(({ pHolm }) => Number(pHolm) <= options.alpha)
    .map(({ region }) => namerOf(summary).withArticle(region));
  if (tested.length === 0)
    return `${moderator.name} could not be tested as a moderator: ${moderation.length ? 'too few patients in a group have damage' : 'there is no hypothesis and no named finding'}.`;
  const effect = moderator.ofRisk ? 'effect on risk' : 'effect';
  return differing.length
    ? `The ${effect} of damage to ${listAll(differing)} differs with ${moderator.name}.`
    : `No ${effect} was shown to differ with ${moderator.name}. That is no proof that it is the same.`;
}

export function moderationSection(summary: Asked): Content {
  const { moderator, moderation = [], options } = summary;
  if (!moderator) return undefined;
  const { plain } = namerOf(summary);
  const rows = moderation.flatMap(({ region, groups }) =>
    groups.map(({ label, effect, interval }, g) => ({
      name: `${shortened(plain(region), 40)}: ${label}`,
      estimate: effect,
      interval,
      colour: seriesColour(2 * g),
      filled: true,
    })),
  );
  const scale = moderator.ofRisk ? `Difference in the risk of ${options.score[0]}` : `Deficit in ${options.score[0]}`;
  return section(
    `Does the effect differ with ${moderator.name}?`,
    paragraph(moderationInWords(summary) as string),
    moderation.length > 0 &&
      table([
        ['Region or bundle', `Change in effect, ${moderator.contrast} (95% interval)`, 't', 'p', 'Holm p'],
        ...moderation.map((row) => [
          capitalised(plain(row.region)),
          effectCell(row),
          fixed(row.t),
          ...[row.p, row.pHolm].map((p) => (p === null ? '–' : significant(p, 2))),
        ]),
      ]),
    rows.length > 0 &&
      figure(
        'effects-by-moderator',
        intervalPlot('Effects by moderator', rows, `${scale} for complete damage`),
        `Each effect with its 95% interval, in the ${plural(moderator.subjects, 'patient')} with a value for ${moderator.name}.${moderator.ofRisk ? ' The score is binary, so each effect is a difference of risk, and not an odds ratio.' : ''} A named finding was chosen for its size, so its effects may be too large.`,
      ),
  );
}

export const questionSentences = ({ hypotheses, moderator, options }: Asked, cite: Cite): Sentences => [
  hypotheses &&
    `${capitalised(plural(hypotheses.length, 'hypothesis', 'hypotheses'))} named in advance had the same test (${count(hypothesisPermutations(options))} permutations), corrected over the hypotheses alone.`,
  moderator &&
    `For each hypothesis and each named finding, the interaction of damage with ${moderator.name} was tested in a linear model${moderator.ofRisk ? ' of the risk' : ''} that also held ${moderator.name} and its interaction with the square root of lesion volume, with HC3 standard errors (${cite('MacKinnon and White, 1985')}) or ordinary ones where those were larger, and was corrected by Holm's method (${cite('Holm, 1979')}).`,
];
