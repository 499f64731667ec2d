import { extent } from '../../arrays.ts';
import type { Placed } from '../../cohort/assemble.ts';
import type { Underlay } from '../../image/underlay.ts';
import type { Corrected } from '../../inference/correct.ts';
import { correctionSections, slicesOf, strictestFigure, thresholdSection } from '../../inference/sections.ts';
import { commandLine } from '../../job/options.ts';
import { OVERLAP, scalesOf } from '../../report/colours.ts';
import { clusterBlocks } from '../../report/map-figures.ts';
import { montage } from '../../report/montage.ts';
import { figure, folded, methodsSections, page, paragraph, section, type Page } from '../../report/page.ts';
import { surfaceFigure } from '../../report/surface.ts';
import type { Sample } from '../../sample/sample.ts';
import { sampleSections } from '../../sample/sentences.ts';
import { plural } from '../../text.ts';
import { lesionOptions, type ResolvedOptions } from '../../voxelwise/options.ts';
import type { Prepared } from '../../voxelwise/prepare.ts';
import { methodsOf, type Findings } from './methods.ts';
import { peakSection } from './peaks.ts';
import { powerFigure, type PowerMap } from './power.ts';
import { svrSection } from './svr.ts';

interface Material {
  summary: Findings;
  command: ResolvedOptions;
  family: string[];
  prepared: Prepared;
  corrected: Corrected;
  power?: PowerMap;
  score: Sample['score'];
  lesions: Placed[];
  underlay: Underlay;
  /** Whether the underlay is the user's own, and not the overlap. */
  anatomical: boolean;
}

export function lesionReport({
  summary,
  command,
  family,
  prepared,
  corrected,
  power,
  score,
  lesions,
  underlay,
  anatomical,
}: Material): Page {
  const { options, subjects } = summary;
  const { overlap } = prepared;
  const { symbol } = corrected.tests;
  const slices = slicesOf(corrected, underlay);
  const most = extent(overlap.counts)[1];
  const picture = strictestFigure(summary, corrected, underlay);
  const surface = surfaceFigure(
    'On the surface',
    anatomical ? underlay : undefined,
    prepared.region,
    corrected.maps[0].values,
    { symbol: summary.maps[0].symbol, scales: scalesOf(summary.maps[0]) },
    { caption: `${summary.maps[0].label}.` },
  );
  const detectable = power && powerFigure(power, prepared.region, slices, options.volumeControl === 'dtlvc');
  return page({
    title: `Lesion-symptom map: ${options.score[0]}`,
    lead: `${plural(subjects.used.length, 'subject')}, ${plural(summary.voxels, 'tested voxel')}, ${plural(options.permutations, 'permutation')}. A positive ${symbol} means that damage there ${summary.compared ? `matters more for ${summary.compared.scores.join(' than for ')}` : `goes with a ${options.deficit === 'low' ? 'lower' : 'higher'}, worse score`}.`,
    findings: summary,
    picture: picture ?? detectable,
    warnings: summary.warnings,
    sections: [
      thresholdSection(summary, corrected),
      summary.maps[0].voxels > 0 && section('Clusters', surface, clusterBlocks(summary.maps[0])),
      paragraph(
        'Surviving voxels spill past the critical region, because its neighbours are damaged with it, and more patients make that worse. For a map nearer its true size, run "voxelburst foci".',
      ),
      folded(
        'Lesion overlap',
        figure(
          'lesion-overlap',
          montage('Lesion overlap', slices, overlap, overlap.counts, {
            symbol: 'Subjects',
            scales: [{ stops: OVERLAP, from: 1, to: most }],
          }),
          `Subjects lesioned at each voxel, at most ${most}. Voxels lesioned, and spared, in at least ${prepared.least} were tested.${anatomical ? '' : ' The other maps are drawn on this overlap, in grey.'}`,
        ),
      ),
      correctionSections(summary, corrected, slices),
      peakSection(summary.maps, lesions, score),
      picture && detectable && folded('What could have been found', detectable),
      prepared.svr && summary.prediction && svrSection(prepared.svr, summary.prediction, score.values, options),
      sampleSections(summary),
      methodsSections(
        (cite) => [...methodsOf(summary, corrected, prepared.least, cite), ...family],
        commandLine('lesion', lesionOptions, command),
      ),
    ],
  });
}
