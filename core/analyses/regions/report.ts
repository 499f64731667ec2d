import type { Underlay } from '../../image/underlay.ts';
import type { Region } from '../../image/write.ts';
import type { ThresholdedMap } from '../../inference/maps.ts';
import { commandLine } from '../../job/options.ts';
import { explanationMethods, explanationSection, hasNamedSet, setFigure } from '../../measures/explanation-report.ts';
import type { Explained } from '../../measures/explanation-stages.ts';
import { hypothesisSection, moderationSection, questionSentences } from '../../measures/question-report.ts';
import { effectSection, measureSentences, untestedSection } from '../../measures/sections.ts';
import { leadSlices, mapFigure, slicesFor } from '../../report/map-figures.ts';
import { montage } from '../../report/montage.ts';
import { namerOf } from '../../report/namer.ts';
import {
  folded,
  methodsSections,
  page,
  type Cite,
  type Content,
  type Figure,
  type Page,
  type Sentences,
} from '../../report/page.ts';
import type { Score } from '../../sample/scores.ts';
import { sampleSections, sampleSentences } from '../../sample/sentences.ts';
import { count, plural } from '../../text.ts';
import { VERSION } from '../../version.ts';
import { regionsOptions, type ResolvedRegionsOptions } from './options.ts';
import type { RegionsSummary } from './summary.ts';

type RegionFindings = Omit<RegionsSummary, 'format' | 'version' | 'files'>;

interface Material extends Pick<Score<ResolvedRegionsOptions>, 'command' | 'family'> {
  least: number;
  explained: Explained;
}

/** The maps are the family-wise one, that of FDR, and that of the sets. */
interface Painted {
  region: Region;
  maps: ThresholdedMap[];
  underlay: Underlay;
  namedSets: Float32Array;
}

function picturesOf(
  summary: RegionFindings,
  { region, maps: [fwer, fdr, sets], underlay, namedSets }: Painted,
): { lead?: Figure; maps: Content } {
  const strength = (index: number): number =>
    Math.abs(fwer.values[index] || fdr.values[index]) + 1e3 * Number(namedSets[index] === 1);
  const slices = slicesFor(region, underlay, sets.voxels ? [fwer, sets] : [fwer, fdr], strength);
  const few = leadSlices(region, underlay, namedSets, strength);
  return {
    lead: hasNamedSet(summary.explanation)
      ? setFigure(summary.explanation, namerOf(summary), (title, colouring) =>
          montage(title, few, region, namedSets, colouring),
        )
      : undefined,
    maps: [fwer, fdr].map((map, m) => mapFigure(summary.maps[m], map.values, region, slices)),
  };
}

export function regionsReport(
  summary: RegionFindings,
  { least, command, family, explained }: Material,
  painted?: Painted,
): Page {
  const { options, subjects, regions, notes: [overview, ...notes] = [] } = summary;
  const pictures = painted && picturesOf(summary, painted);
  const change = options.features ? 'one unit of the measure' : 'losing all of it';
  return page({
    title: `Regions: ${options.score[0]}`,
    lead: `${plural(subjects.used.length, 'subject')}. ${overview}`,
    findings: summary,
    picture: pictures?.lead,
    warnings: summary.warnings,
    sections: [
      hypothesisSection(summary),
      explanationSection(explained, namerOf(summary)),
      moderationSection(summary),
      effectSection('region', regions, summary, change, notes),
      pictures && folded('Maps of the surviving regions', pictures.maps),
      untestedSection(regions),
      sampleSections(summary),
      methodsSections(
        (cite) => [
          ...regionMethods(summary, least, cite),
          ...explanationMethods(explained, summary, 'regions'),
          ...questionSentences(summary, cite),
          ...family,
        ],
        commandLine('regions', regionsOptions, command),
      ),
    ],
  });
}

function regionMethods(summary: RegionFindings, least: number, cite: Cite): Sentences {
  const { options, subjects, regions } = summary;
  return [
    `Region-based lesion-symptom mapping of ${options.score[0]} in ${plural(subjects.used.length, 'participant')} was carried out with Voxelburst ${VERSION}.`,
    ...sampleSentences(options, summary),
    options.features
      ? `The ${count(regions.length)} measures were taken from ${typeof options.features === 'string' ? options.features : plural(options.features.length, 'table')}.`
      : `The load of each of ${options.atlas ? `the ${plural(regions.length, 'region')} of ${options.atlas}${options.extraAtlas ? ` and ${options.extraAtlas}` : ''} was the share of its voxels` : `${plural(regions.length, 'tract')} was the share of its summed probability`} that was lesioned${options.mask ? `, within ${options.mask}` : ''}, after sampling on the lesions' grid by nearest neighbour.`,
    ...measureSentences(regions, summary, least, cite),
    `That rested on each one's ${options.pValues} p-value.`,
  ];
}
