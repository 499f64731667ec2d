import { SHORTFALL, WIDENING, WIDTHS } from '../../foci/centre-region.ts';
import type { Underlay } from '../../image/underlay.ts';
import type { ThresholdedMap } from '../../inference/maps.ts';
import { commandLine } from '../../job/options.ts';
import { OVERLAP, scalesOf } from '../../report/colours.ts';
import { directionClause } from '../../report/direction-words.ts';
import { leadSlices, mapFigure, slicesFor } from '../../report/map-figures.ts';
import { clusterTable } from '../../report/map-summary.ts';
import { montage } from '../../report/montage.ts';
import { pInWords } from '../../report/p-values.ts';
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
import { describeCoding } from '../../sample/coding.ts';
import { TERMS_OF, termsInWords } from '../../sample/design.ts';
import { exchangeabilitySentences } from '../../sample/exchangeability.ts';
import { predictionTerms } from '../../sample/fitted.ts';
import { accuracyInWords, isOfProbabilities, predictionSection } from '../../sample/prediction.ts';
import type { Sample } from '../../sample/sample.ts';
import { sampleSections, sampleSentences } from '../../sample/sentences.ts';
import { count, plural, significant } from '../../text.ts';
import { VERSION } from '../../version.ts';
import type { CentreRegion } from './centre.ts';
import type { Outcome } from './findings.ts';
import { fociOptions } from './options.ts';
import type { Unpermuted } from './prepare.ts';
import type { FociSummary } from './summary.ts';

type FociFindings = Omit<FociSummary, 'format' | 'version' | 'files'>;

interface Material {
  summary: FociFindings;
  unpermuted: Unpermuted;
  outcome?: Outcome;
  /** What the overall test showed, or why it could not be made. */
  verdict: string;
  foci: ThresholdedMap;
  located?: CentreRegion;
  sample: Sample;
  underlay: Underlay;
}

export function fociReport(material: Material): Page {
  const { summary, outcome, verdict } = material;
  const { options, subjects, notes = [] } = summary;
  return page({
    title: `Foci: ${options.score[0]}`,
    lead: `${plural(subjects.used.length, 'subject')}. ${verdict}`,
    findings: summary,
    picture: outcome?.hasFoci ? fociFigure(material, outcome) : undefined,
    warnings: summary.warnings,
    sections: [
      section(
        'Findings',
        table(summary.table),
        notes.filter((note) => note !== verdict).map((note) => paragraph(note)),
      ),
      outcome && [
        mapSections(material, outcome),
        outcome.accuracy && predictionSection('Foci', material.sample, outcome, outcome.accuracy),
      ],
      sampleSections(summary),
      methodsSections((cite) => fociMethods(material, cite), commandLine('foci', fociOptions, options)),
    ],
  });
}

function fociFigure(
  { summary, unpermuted: { region }, foci, located, underlay }: Material,
  { t, weights }: Outcome,
): Figure {
  const slices = leadSlices(region, underlay, foci.values, (index) => weights[index]);
  return figure(
    'foci',
    montage('Foci', slices, region, foci.values, {
      symbol: 'Deficit per ml',
      scales: scalesOf(summary.maps[0]),
      outlines: [t.values, ...(located ? [located.inside] : [])],
    }),
    `In colour, the foci: ${plural(foci.voxels, 'voxel')}. ${t.voxels ? `The green line encloses the t map at v = 1: ${plural(t.voxels, 'voxel')}.` : 'No voxel of the t map survives at v = 1.'}${located ? ` The blue line encloses the confidence region for the centre of the strongest site: ${significant(located.centre.ml, 2)} ml. That region assumes that there is one site.${located.centre.caution ? ` ${located.centre.caution}` : ''}` : ''}`,
  );
}

function mapSections(
  { summary, unpermuted: { region }, foci, located, underlay }: Material,
  { t, stability, weights, hasFoci }: Outcome,
): Content {
  const slices = slicesFor(region, underlay, [hasFoci ? foci : t], (index) =>
    hasFoci ? weights[index] : t.values[index],
  );
  if (!hasFoci) return t.voxels > 0 && folded('The t map', mapFigure(summary.maps[1], t.values, region, slices));
  const [own] = summary.maps;
  return [
    section(
      'Foci',
      table(clusterTable(own, 10)),
      paragraph(
        { strong: 'The t map' },
        ` claims that damage to each of its voxels goes with the deficit, at an error rate of ${summary.options.alpha}. That is also true of tissue that is only damaged together with the critical region, so it spills past it.`,
      ),
      paragraph(
        { strong: 'The foci' },
        ` are the few places whose damage best accounts for the deficit. Only the overall test has an error rate. A focus is drawn as a smooth blob whatever its true shape, a weak second one may be missed, and nothing is said about untested tissue.`,
      ),
      located &&
        paragraph(
          { strong: "The centre's region" },
          ` holds the places at which one site would fit the deficit about as well as at the best. It shows how sure the position is, not how large the site is.`,
        ),
    ),
    summary.options.bootstraps > 0 &&
      folded(
        'Stability',
        figure(
          'stability',
          montage(
            'Stability',
            slices,
            region,
            stability.map((share) => (share < 0.1 ? 0 : share)),
            { symbol: 'Share', scales: [{ stops: OVERLAP, from: 0.1, to: 1 }] },
          ),
          `The share of ${count(summary.options.bootstraps)} resamples of the patients in which a voxel lay in a focus, from a tenth up. It is not the probability that the voxel is critical.`,
        ),
      ),
  ];
}

function fociMethods({ summary, unpermuted, outcome, verdict }: Material, cite: Cite): Sentences {
  const { options, subjects, covariates, prediction } = summary;
  const opening = [
    `The foci of ${options.score[0]} were sought in ${plural(subjects.used.length, 'participant')} with Voxelburst ${VERSION}, ${directionClause(summary.directions)}.`,
    ...sampleSentences(options, summary),
  ];
  if (!outcome) return [...opening, verdict];
  return [
    ...opening,
    `Within the ${plural(summary.testedVoxels, 'voxel')} lesioned and spared in at least ${unpermuted.least}${options.mask ? ` and inside ${options.mask}` : ''}, each lesion was smoothed (${options.fwhm} mm FWHM) and sampled about every 4 mm.`,
    `These features and the score were adjusted for ${termsInWords(covariates, TERMS_OF[options.volumeControl].fit)}.`,
    ...covariates.map((covariate) => `The covariate ${covariate.name} was ${describeCoding(covariate)}.`),
    `Whether location mattered was tested by the largest correlation of any feature with the deficit, against ${count(options.permutations)} permutations (seed ${options.seed}): ${pInWords(outcome.p, options.permutations)}.`,
    ...exchangeabilitySentences(options, summary.strata ?? undefined),
    outcome.hasFoci
      ? `A sum of up to five single effects (${cite('Wang et al., 2020')}), in an unpublished adaptation to lesions, kept ${plural(outcome.effects, 'effect')}; the foci are the ${plural(summary.voxels, 'voxel')} above a tenth of the peak weight, and have no error rate of their own.`
      : `As that is above ${options.alpha}, no foci were estimated.`,
    outcome.hasFoci &&
      options.bootstraps > 0 &&
      `Their stability was mapped in ${plural(options.bootstraps, 'bootstrap sample')}.`,
    summary.centre !== null &&
      `A confidence region for the centre of the strongest site (${significant(summary.centre.ml, 2)} ml) was found by an unpublished adaptation, which supposes one site within the tested voxels. Whole lesions were smoothed at each of ${WIDTHS.join(', ')} mm FWHM; voxels were kept whose adjusted correlation with the deficit, at any width, was within ${SHORTFALL} robust standard errors of the largest; and these were widened by ${WIDENING} mm.`,
    prediction !== null &&
      `In ten-fold cross-validation, with the test and the fit repeated in each fold, and ${isOfProbabilities(prediction) ? 'logistic regression' : 'least squares'} on the lesion's weighted sum beside ${termsInWords(covariates, predictionTerms(options.volumeControl, prediction))}, ${accuracyInWords(prediction, covariates)}.`,
  ];
}
