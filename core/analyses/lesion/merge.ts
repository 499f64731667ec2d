import { underlayOf } from '../../image/underlay.ts';
import { addCorrectedMaps, correct, correctionTable } from '../../inference/correct.ts';
import { byVoxel } from '../../inference/corrections.ts';
import { shuffleTable } from '../../inference/null-files.ts';
import { loadNull } from '../../inference/nulls.ts';
import type { Job } from '../../job/analysis.ts';
import { Results } from '../../job/results.ts';
import { COLUMN } from '../../permute/engine.ts';
import { shufflerOf } from '../../permute/shuffle.ts';
import { unitNotes } from '../../sample/coding.ts';
import { comparedOf, comparisonSentence, comparisonWarnings } from '../../sample/comparison.ts';
import { directionWarnings } from '../../sample/direction.ts';
import { canFindEffects } from '../../sample/exchangeability.ts';
import { sampleFields, type Score } from '../../sample/scores.ts';
import { mirrorNotes } from '../../sample/sentences.ts';
import { NullDistribution } from '../../stats/fwer.ts';
import type { LesionOptions, ResolvedOptions } from '../../voxelwise/options.ts';
import { detectableShift } from '../../voxelwise/power.ts';
import { evidenceOf, lesionNulls, loadPrepared } from '../../voxelwise/prepare.ts';
import { parametricDoubts } from '../../voxelwise/search.ts';
import { loadLesions } from './peaks.ts';
import { addEffectMaps } from './power.ts';
import { lesionReport } from './report.ts';
import type { LesionSummary } from './summary.ts';
import { addSvrMaps, svrSentence } from './svr.ts';

export async function mergeLesion(
  job: Job<LesionOptions>,
  { plan, scoreIndex, sample, options, command, family, display }: Score<ResolvedOptions>,
  results: Results,
): Promise<LesionSummary> {
  const prepared = await loadPrepared(job, scoreIndex);
  const { region, overlap, v, groups } = prepared;
  const nulls = await loadNull(job, lesionNulls, scoreIndex);
  if (options.savePermutations)
    results.add(
      'permutations.tsv',
      shuffleTable(options.permutations, shufflerOf(sample.subjects.length, options.seed, groups)),
    );
  const corrected = correct(evidenceOf(prepared, options), nulls, {
    ...options,
    v,
    doubts: parametricDoubts(prepared, options),
  });
  const { tests, fields, rates } = corrected;
  results.addMap('overlap', region, region.counts, { description: 'Lesioned subjects' });
  const { constants, svr } = prepared;
  const shift = (): number => {
    const largest =
      v[0] === 1
        ? corrected.distributions[0]
        : new NullDistribution(nulls.columns.get(COLUMN.voxels(1)) as Float32Array, options.alpha);
    return detectableShift(largest.threshold, tests.meaning.df as number, options.tails);
  };
  const findable = canFindEffects(prepared.model.scores, groups, options.alpha);
  const power = constants && addEffectMaps(results, prepared, constants, findable ? shift() : 0);
  const prediction = svr && addSvrMaps(results, prepared, svr, sample, options.seed);
  const underlay = display.underlay ?? underlayOf(overlap, overlap.counts);
  if (scoreIndex === 0) results.addUnderlay(underlay);

  const compared = comparedOf(
    sample,
    prepared.volumes,
    tests.statistic,
    (prepared.alone ?? []).map((own) => byVoxel(prepared.patchOf, own)),
    (statistic) => corrected.distributions[0].survives(statistic),
    v[0],
  );
  const summary = {
    kind: 'lesion',
    options,
    inputs: prepared.inputs,
    ...sampleFields(sample, options, prepared),
    compared,
    longNames: display.atlas?.longNames,
    voxels: region.voxels.length,
    patches: prepared.patches,
    df: tests.meaning.df ?? null,
    ...fields,
    detectable: power?.detectable,
    prediction,
    table: correctionTable(corrected.maps),
    notes: [
      ...(compared ? [comparisonSentence(compared)] : []),
      ...family,
      rates.note,
      ...(prediction ? [svrSentence(prediction, options)] : []),
      ...unitNotes(sample.score),
      ...mirrorNotes(options.mirror, prepared.mirrored),
    ],
    maps: addCorrectedMaps(results, corrected, 'positive where damage goes with deficit', display.atlas),
    warnings: [
      ...display.warnings,
      ...comparisonWarnings(compared),
      ...directionWarnings(sample, prepared.volumes, prepared.observed.statistic),
      ...plan.warnings,
      ...prepared.warnings,
    ],
  };
  const lesions = await loadLesions(job, plan, sample);
  results.addReport(
    () =>
      lesionReport({
        summary,
        command,
        family,
        prepared,
        corrected,
        power,
        score: sample.score,
        lesions,
        underlay,
        anatomical: Boolean(display.underlay),
      }),
    summary.warnings,
  );
  return results.finish(summary);
}
