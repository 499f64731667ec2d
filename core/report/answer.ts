import { groupBy, sum } from '../arrays.ts';
import { baseName } from '../files/names.ts';
import { templateWith } from '../image/templates.ts';
import { listSome, percent, plural, significant } from '../text.ts';
import { directionSentence, type ScoreDirection } from './direction-words.ts';
import { powerInWords, type DetectableEffect } from './effect-words.ts';
import { explanationInWords, type ExplanationSummary } from './explanation-words.ts';
import { hypothesesInWords, type HypothesisRow } from './hypothesis-words.ts';
import { mainClusters, type MapSummary } from './map-summary.ts';
import { namerOf, type Named, type Namer } from './namer.ts';

interface Row {
  region: string;
  t: number | null;
  pFwer: number | null;
  q: number | null;
}

interface Qualified extends Named {
  hypotheses?: HypothesisRow[];
  directions?: ScoreDirection[];
  compared?: { scores: string[]; withheld?: string };
}

/**
 * An answer after any hypotheses, with the end of the score that it took as the deficit; or, in its place, why a
 * comparison claims nothing.
 */
export function qualified(summary: Qualified, answer: string): string {
  const { directions, compared, hypotheses } = summary;
  const sentences = [
    ...hypothesesInWords(summary),
    ...(hypotheses ? ['The search is a separate test.'] : []),
    answer,
    ...(directions ? [directionSentence(directions)] : []),
  ];
  return compared?.withheld ?? sentences.join(' ');
}

/** What the opening of a result is written from: any summary will do. */
export interface Answered extends Qualified {
  maps: MapSummary[];
  options: {
    underlay?: unknown;
    atlas?: unknown;
    extraAtlas?: unknown;
    alpha?: unknown;
    fdrQ?: unknown;
    mirror?: unknown;
  };
  regions?: Row[];
  bundles?: unknown;
  layers?: unknown;
  explanation?: ExplanationSummary;
  /** The answer for the first map. Summaries of 0.1 to 0.3 have it only for a study and for disconnection. */
  answer?: string;
  inputs?: { name: string; sha256: string }[];
  detectable?: DetectableEffect | null;
  scoreType?: string;
  unit?: string;
}

function placeOf({ clusters, voxels }: MapSummary, { withArticle }: Namer): string {
  const parts = clusters.flatMap((row) =>
    (row.regions ?? []).map(({ name, share }) => ({ name, voxels: share * row.voxels })),
  );
  const named = [...groupBy(parts, ({ name }) => name)]
    .map(([name, own]) => ({ name, share: sum(own.map((part) => part.voxels)) / voxels }))
    .filter(({ name, share }) => name !== 'unlabelled' && share >= 0.05)
    .sort((a, b) => b.share - a.share)
    .slice(0, 3)
    .map(({ name, share }) => `${withArticle(name)} (${percent(share)})`);
  if (named.length === 0)
    return `${clusters.length > 1 ? 'the largest' : 'it'} peaks at (${clusters[0].position.map((mm) => Math.round(mm) + 0).join(', ')}) mm`;
  return `chiefly in ${[named.slice(0, -1).join(', '), named.at(-1)].filter(Boolean).join(' and ')}`;
}

/** Which regions or bundles survive; or, by family-wise correction, which few of them are enough. */
export function measuresAnswer(noun: string, rows: Row[], findings: Omit<Answered, 'maps'>, byFdr = false): string {
  const { options, explanation, compared } = findings;
  const [{ alpha, fdrQ }, namer] = [options, namerOf(findings)];
  const kept = rows
    .filter(({ t, pFwer, q }) => t !== null && (byFdr ? Number(q) <= Number(fdrQ) : Number(pFwer) <= Number(alpha)))
    .sort((a, b) => Math.abs(Number(b.t)) - Math.abs(Number(a.t)));
  const correction = byFdr ? `FDR at q = ${fdrQ}` : `family-wise correction at ${alpha}`;
  if (kept.length === 0) return `No ${noun} survived ${correction}. That is no proof of no effect.`;
  const along = kept.filter(({ t }) => Number(t) > 0).map(({ region }) => region);
  if (!byFdr && explanation?.sets.length) return explanationInWords(explanation, namer);
  const survived = `${listSome(
    kept.map(({ region }) => namer.withArticle(region)),
    5,
  ).replace(/^the /, 'The ')} survived ${correction}.`;
  if (byFdr || !explanation || along.length === 0) return survived;
  return compared
    ? `The two scores differ in ${plural(along.length, noun)}, but ${compared.scores[0]} by itself was not shown to depend on ${along.length > 1 ? 'any of them' : 'it'}.`
    : `${survived} None of them was shown to account for the deficit, in the stricter test of the explanation.`;
}

/** Whether there is a map or a set of regions to sum up. A layered map has a legend instead. */
export const hasAnswer = ({ maps, regions, layers, answer }: Answered): boolean =>
  !layers && (maps.length > 0 || (regions ?? answer) !== undefined);

/** How much of a map survived and where; or that nothing did, and what could have. */
export function answerOf(findings: Answered, map: MapSummary = findings.maps[0]): string {
  // The answer about bundles covers all of their maps.
  const stated = map === findings.maps[0] || findings.bundles ? findings.answer : undefined;
  return stated ?? qualified(findings, mapAnswer(findings, map));
}

function mapAnswer(findings: Answered, map: MapSummary): string {
  if (findings.regions) return measuresAnswer('region', findings.regions, findings, map?.name === 'fdr-bh');
  const { detectable } = findings;
  const isFoci = map.name === 'foci';
  if (map.clusters.length === 0) {
    if (isFoci) return 'No foci were found.';
    const reach = detectable ? ` ${powerInWords(detectable, findings)}` : ' That is no proof of no effect.';
    return `Nothing survived “${map.label}”.${reach}`;
  }
  const [largest] = map.clusters;
  const size = `${plural(map.voxels, 'voxel')} (${significant((map.voxels * largest.millilitres) / largest.voxels)} ml)`;
  const main = mainClusters(map).length;
  const groups =
    main < map.clusters.length
      ? `${plural(main, 'cluster')} and ${plural(map.clusterCount - main, 'speck')}`
      : plural(map.clusterCount, 'cluster');
  const verb = isFoci ? 'lie in the foci' : `survived “${map.label}”`;
  return `${size} ${verb}, in ${groups}; ${placeOf(map, namerOf(findings))}.${map.caution ? ` Caution: ${map.caution}.` : ''}`;
}

/** One line on choosing among the corrections, where there is a choice. */
export function adviceOn(maps: MapSummary[]): string | undefined {
  const has = (name: RegExp): boolean => maps.some((map) => name.test(map.name));
  if (has(/^fwer-v([2-9]|1\d)/))
    return 'Choose before you look: v = 1 to claim every voxel, a larger v to show the extent at the price of fewer than v false voxels, and FDR only for comparison.';
  if (has(/^fwer-|^bonferroni/) && has(/^fdr/))
    return 'Choose before you look: a family-wise correction to claim everything that survives, FDR if a small share of it may be false.';
  return undefined;
}

/** Which anatomy a result is shown with. A standard template is known by its checksum, and cited. */
export function anatomyNote({ options: { underlay, atlas, extraAtlas }, inputs = [] }: Answered): string {
  const describe = (name: string): string => {
    const digest = inputs.find((input) => input.name === name)?.sha256;
    const known = digest && templateWith(digest);
    return known ? `${known.title}, a standard template (${known.cite})` : baseName(name);
  };
  return [
    underlay && `Drawn on ${describe(String(underlay))}.`,
    atlas && `Regions are named from ${describe(String(atlas))}.`,
    extraAtlas && `Where it has no name, they are named from ${describe(String(extraAtlas))}.`,
  ]
    .filter(Boolean)
    .join(' ');
}
