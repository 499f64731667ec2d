import { overlapOf } from '../../cohort/patches.ts';
import { fillRuns, type Runs } from '../../cohort/runs.ts';
import type { Grid } from '../../image/grid.ts';
import { INTENT } from '../../image/header.ts';
import type { Region } from '../../image/write.ts';
import { addThresholdedMaps, surviving, type ThresholdedMap } from '../../inference/maps.ts';
import { loadNull } from '../../inference/nulls.ts';
import type { Job } from '../../job/analysis.ts';
import { Results } from '../../job/results.ts';
import { explanationTsv, namedOnly, setMap, setsOn } from '../../measures/explanation-report.ts';
import { loadExplained, type Explained } from '../../measures/explanation-stages.ts';
import { addQuestionTables, moderationFor } from '../../measures/questions.ts';
import {
  measuresTsv,
  overviewOf,
  rowsOf,
  rowsTsv,
  testedAmong,
  withOdds,
  type TestedRow,
} from '../../measures/rows.ts';
import type { MeasureRow } from '../../measures/summary.ts';
import { testableAmong, withStrongest } from '../../measures/tests.ts';
import { COLUMN } from '../../permute/engine.ts';
import { comparedOf } from '../../sample/comparison.ts';
import { addPermutations, addUnderlay, sharedFields } from '../../sample/score-outputs.ts';
import type { Score } from '../../sample/scores.ts';
import { ENOUGH_LESIONS } from '../../sample/territory.ts';
import { Components } from '../../stats/components.ts';
import { NullDistribution } from '../../stats/fwer.ts';
import { count, percent } from '../../text.ts';
import type { RegionsOptions, ResolvedRegionsOptions } from './options.ts';
import { regionsReport } from './report.ts';
import { loadMeasured, regionNulls, type Measured } from './stages.ts';
import type { RegionsSummary } from './summary.ts';

const PARAMETRIC_NOTE =
  'p and q are parametric, and can be far too small where the spread of the score grows with lesion volume. The family-wise p comes from the permutations.';

export async function mergeRegions(
  job: Job<RegionsOptions>,
  score: Score<ResolvedRegionsOptions>,
  results: Results,
): Promise<RegionsSummary> {
  const { scoreIndex, family, display } = score;
  const measured = await loadMeasured(job, scoreIndex);
  const { sample, overlap, groups, df, volumeControl, hypotheses } = measured;
  const [options, command] = [score.options, score.command].map((own) => ({ ...own, volumeControl }));
  // A table of measures may lack some of the planned patients.
  const analysed = { ...score, sample, options };
  const { columns, counts } = await loadNull(job, regionNulls, scoreIndex);
  addPermutations(results, analysed, groups);
  const distribution = new NullDistribution(columns.get(COLUMN.voxels(1)) as Float32Array, options.alpha);
  const parametric = options.pValues === 'parametric';
  const regions = withOdds(
    rowsOf(measured, distribution, options.tails, parametric ? undefined : counts.reached),
    measured,
    options,
  );
  results.add('regions.tsv', rowsTsv('region', regions));
  results.add('loads.tsv', measuresTsv(measured));
  const painted = overlap && paint(results, measured, overlap.grid, regions, distribution.threshold, options);
  const compared = comparedOf(sample, measured.volumes, measured.t, measured.alone, (t) => distribution.survives(t));
  const found = !compared?.withheld && testedAmong(regions).some(({ t, pFwer }) => t > 0 && pFwer <= options.alpha);
  const explained = (await loadExplained(job, scoreIndex, found)) as Explained;
  const { explanation } = explained;
  results.add('explanation.tsv', explanationTsv(explanation));
  const runsOf = (member: string): Runs => measured.measures.find(({ name }) => name === member)?.runs as Runs;
  painted?.maps.push(setMap(setsOn(painted.region, explanation, runsOf)));
  const questions = { hypotheses, ...moderationFor(measured, hypotheses, explanation, options) };
  addQuestionTables(results, questions);
  const underlay = overlap && addUnderlay(results, score, overlap);

  const { table, note } = overviewOf('region', regions, measured.least, distribution.threshold, options);
  const { lowerMinLesions, untested } = coverageOf(measured);
  const warnings = [...measured.warnings, ...untested];
  const summary = {
    kind: 'regions',
    ...sharedFields(
      analysed,
      { ...measured, lowerMinLesions, warnings },
      {
        observed: { volumes: measured.volumes, statistics: measured.t },
        compared: withStrongest(compared, measured),
        notes: parametric ? [note, PARAMETRIC_NOTE] : [note],
        urgent: measured.foremost,
      },
    ),
    df,
    threshold: distribution.threshold,
    regions,
    explanation,
    ...questions,
    table,
    maps: painted
      ? addThresholdedMaps(results, painted.region, painted.maps, new Components(painted.region, 26), display.atlas)
      : [],
  };
  results.addReport(
    () =>
      regionsReport(
        summary,
        { least: measured.least, command, family, explained },
        painted &&
          underlay && { ...painted, underlay, namedSets: setsOn(painted.region, namedOnly(explanation), runsOf) },
      ),
    summary.warnings,
  );
  return results.finish(summary);
}

/** A warning, where the least overlap leaves most of the damaged regions untested. */
function coverageOf({ measures, tested, least }: Measured): { lowerMinLesions?: number; untested: string[] } {
  const damaged = testableAmong(measures, 1).length;
  if (2 * tested.length >= damaged) return { untested: [] };
  const lower = least > ENOUGH_LESIONS ? ENOUGH_LESIONS : Math.ceil(least / 2);
  const more = testableAmong(measures, lower).length;
  const advice =
    more > tested.length
      ? ` --min-lesions ${lower} would test ${count(more)}, with less power where lesions are few.`
      : '';
  return {
    lowerMinLesions: advice ? lower : undefined,
    untested: [
      `Only ${count(tested.length)} of the ${count(damaged)} damaged regions (${percent(tested.length / damaged)}) are tested, those damaged in at least ${least} subjects. The result says nothing about the rest.${advice}`,
    ],
  };
}

/** Each tested region's t at its voxels; where tracts cross, the strongest. Writes the mask and the unthresholded map. */
function paint(
  results: Results,
  { measures, tested, df }: Measured,
  grid: Grid,
  rows: MeasureRow[],
  threshold: number,
  { alpha, fdrQ }: ResolvedRegionsOptions,
): { region: Region; maps: ThresholdedMap[] } {
  const runsAt = (m: number): Runs => measures[m].runs as Runs;
  const region = overlapOf(grid, tested.map(runsAt));
  const owner = new Uint32Array(region.voxels.length);
  for (const m of tested.toSorted((a, b) => (rows[b].pParametric as number) - (rows[a].pParametric as number)))
    fillRuns(owner, region.voxels, runsAt(m), m);
  const t = Float32Array.from(owner, (m) => rows[m].t as number);
  const meaning = { intent: INTENT.t, df };
  results.addMask(region);
  results.addMap('stat', region, t, {
    ...meaning,
    description: "The region's t; positive where damage goes with deficit",
  });
  const mapOf = (
    name: string,
    label: string,
    least: number | null,
    keeps: (row: TestedRow) => boolean,
  ): ThresholdedMap => ({
    name,
    label,
    symbol: 't',
    meaning,
    threshold: least,
    centred: true,
    ...surviving(t, (index) => keeps(rows[owner[index]] as TestedRow)),
  });
  return {
    region,
    maps: [
      mapOf('fwer-v1', `Regions at family-wise p ≤ ${alpha}`, threshold, ({ pFwer }) => pFwer <= alpha),
      mapOf('fdr-bh', `Regions at FDR q = ${fdrQ}`, null, ({ q }) => q <= fdrQ),
    ],
  };
}
