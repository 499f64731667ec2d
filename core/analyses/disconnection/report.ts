import { extent } from '../../arrays.ts';
import type { Underlay } from '../../image/underlay.ts';
import { commandLine } from '../../job/options.ts';
import { explanationMethods, explanationSection, hasNamedSet, setFigure } from '../../measures/explanation-report.ts';
import type { Explained } from '../../measures/explanation-stages.ts';
import { hypothesisSection, moderationSection, questionSentences } from '../../measures/question-report.ts';
import { measureTable, testedAmong } from '../../measures/rows.ts';
import { cuttingSentence, effectSection, measureSentences, untestedSection } from '../../measures/sections.ts';
import { scalesOf } from '../../report/colours.ts';
import { directionClause } from '../../report/direction-words.ts';
import type { GlassLayer } from '../../report/glass-brain.ts';
import { namerOf } from '../../report/namer.ts';
import {
  figure,
  folded,
  methodsSections,
  page,
  paragraph,
  section,
  table,
  type Cite,
  type Content,
  type Figure,
  type Page,
  type Sentences,
} from '../../report/page.ts';
import { TERMS_OF, termsInWords } from '../../sample/design.ts';
import { exchangeabilitySentences } from '../../sample/exchangeability.ts';
import { predictionTerms } from '../../sample/fitted.ts';
import { accuracyInWords, isOfProbabilities, predictionSection } from '../../sample/prediction.ts';
import type { Score } from '../../sample/scores.ts';
import { sampleSections, sampleSentences } from '../../sample/sentences.ts';
import { count, listSome, plural } from '../../text.ts';
import { VERSION } from '../../version.ts';
import type { PairRow } from './findings.ts';
import type { Network } from './network.ts';
import { disconnectionOptions, type ResolvedDisconnectionOptions } from './options.ts';
import type { Predicted } from './prediction.ts';
import { ringOf } from './ring.ts';
import type { Findings } from './summary.ts';
import type { Traced } from './tracing.ts';

interface Material {
  summary: Findings;
  score: Score<ResolvedDisconnectionOptions>;
  least: number;
  traced: Traced;
  underlay: Underlay;
  explained?: Explained;
  predicted?: Predicted;
  /** Each streamline's t, where it survives at the least v. */
  survivors?: Float32Array;
  network?: Network;
  pairs?: PairRow[];
}

const PAIRS_LISTED = 15;

/** The sets, the bundles and the single streamlines, as far as any survive; else the tractogram alone. */
function glassFigures({
  summary,
  traced: { brain, layers },
  underlay,
  survivors = new Float32Array(),
}: Material): Figure[] {
  const draw = brain.on(underlay);
  const byT = (id: string, title: string, layer: GlassLayer, values: number[], caption: string): Figure[] => {
    if (values.length === 0) return [];
    const [least, greatest] = extent(values.map(Math.abs));
    const scales = scalesOf({
      range: [least < greatest ? least : 0, greatest],
      signed: values.some((t) => t < 0),
      symbol: 't',
    });
    return [
      figure(
        id,
        draw(title, layer, { symbol: 't', scales }),
        `${caption}, coloured by t. The rest of the tractogram is in grey.`,
      ),
    ];
  };
  const { explanation, options } = summary;
  const bundles = testedAmong(summary.bundles).filter(({ pFwer }) => pFwer <= options.alpha);
  const single = [...survivors.filter(Boolean)];
  const figures = [
    ...(explanation && hasNamedSet(explanation)
      ? [setFigure(explanation, namerOf(summary), (title, colouring) => draw(title, layers.sets, colouring))]
      : []),
    ...byT(
      'surviving-bundles',
      'Surviving bundles',
      layers.bundles,
      bundles.map(({ t }) => t),
      `The surviving bundles: ${listSome(
        bundles.map(({ region }) => namerOf(summary).plain(region)),
        6,
      )}`,
    ),
    ...byT(
      'surviving-streamlines',
      'Surviving streamlines',
      layers.survivors,
      single,
      `The ${plural(single.length, 'single streamline')} that survive at v = ${summary.streamlines.fwer[0]?.v}`,
    ),
  ];
  return figures.length
    ? figures
    : [
        figure(
          'the-tractogram',
          draw('The tractogram', layers.bundles, { categories: [] }),
          'The tractogram. Nothing in it survived.',
        ),
      ];
}

function pairSection({ summary, network, pairs = [] }: Material): Content {
  const { pairs: findings, options } = summary;
  if (!network || !findings?.tested) return undefined;
  const inSet = ({ set }: PairRow): boolean => set !== null && findings.sets[set - 1].p <= options.alpha;
  return folded(
    'Pairs of regions',
    figure(
      'pairs-of-regions',
      ringOf(network, pairs, namerOf(summary), (row) => Number(row.pFwer) <= options.alpha || inSet(row)),
      'Each chord is a tested pair. In colour, and thicker with t: those that survive singly, or lie in a connected set that survives. Such a set shows an effect somewhere within it, not in each of its pairs.',
    ),
    table(measureTable('Pair', testedAmong(pairs).slice(0, PAIRS_LISTED), options.permutations)),
  );
}

export function disconnectionReport(material: Material): Page {
  const { summary, score, explained, predicted } = material;
  const { options, subjects, bundles, prediction, notes: [overview, ...notes] = [] } = summary;
  const [picture, ...others] = glassFigures(material);
  return page({
    title: `Disconnection: ${options.score[0]}`,
    lead: `${plural(subjects.used.length, 'subject')}. ${overview}`,
    findings: summary,
    picture,
    warnings: summary.warnings,
    sections: [
      hypothesisSection(summary),
      explained && explanationSection(explained, namerOf(summary)),
      moderationSection(summary),
      section(
        'Bundles and streamlines',
        others,
        notes.map((note) => paragraph(note)),
      ),
      summary.threshold !== null && effectSection('bundle', bundles, summary, 'cutting all of it', []),
      pairSection(material),
      predicted && prediction && predictionSection('Bundles', score.sample, predicted, prediction),
      untestedSection(bundles),
      sampleSections(summary),
      methodsSections(
        (cite) => [...disconnectionMethods(material, cite), ...score.family],
        commandLine('disconnection', disconnectionOptions, score.command),
      ),
    ],
  });
}

function disconnectionMethods({ summary, least, explained }: Material, cite: Cite): Sentences {
  const { options, subjects, tractogram, streamlines, pairs, prediction } = summary;
  return [
    `Disconnection-symptom mapping of ${options.score[0]} in ${plural(subjects.used.length, 'participant')} was carried out with Voxelburst ${VERSION}.`,
    ...sampleSentences(options, summary),
    `${cuttingSentence(tractogram, cite).slice(0, -1)}${options.mask ? `, within ${options.mask}` : ''}.`,
    ...(summary.threshold === null
      ? [
          `The model adjusted for ${termsInWords(summary.covariates, TERMS_OF[options.volumeControl].test) || 'nothing'}, ${directionClause(summary.directions)}, and ${count(options.permutations)} permutations (seed ${options.seed}).`,
          ...exchangeabilitySentences(options, summary.strata ?? undefined),
        ]
      : [
          `The load of each of ${plural(tractogram.bundles, 'bundle')} was the share of its streamlines that was cut.`,
          ...measureSentences(summary.bundles, summary, least, cite),
        ]),
    streamlines.tested > 0 &&
      `Each of the ${plural(streamlines.tested, 'streamline')} that were cut, and spared, in at least ${least} was tested by a t-test in the same model, with continuous family-wise error control (${cite('Mirman et al., 2018')}).`,
    Boolean(pairs?.tested) &&
      `The pairs of regions of ${options.atlas} in which at least ${options.minStreamlines} streamlines ended were tested as loads, and connected sets of pairs at p < ${options.pairP} by their size (${cite('Zalesky et al., 2010')}).`,
    'Each level was corrected alone.',
    ...(explained
      ? explanationMethods(explained, summary, explained.competing ? 'regions and bundles' : 'bundles')
      : []),
    ...questionSentences(summary, cite),
    prediction !== null &&
      `The score was predicted by ${isOfProbabilities(prediction) ? 'logistic ' : ''}ridge regression on the square roots of the bundles' shares, beside ${termsInWords(summary.covariates, predictionTerms(options.volumeControl, prediction))}, with the penalty chosen by ${isOfProbabilities(prediction) ? 'approximate leave-one-out' : 'generalised'} cross-validation inside each of ten folds: ${accuracyInWords(prediction, summary.covariates)}.`,
  ];
}
