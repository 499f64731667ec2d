import { dot } from '../../arrays.ts';
import { addCorrectedMaps, correct, correctionTable } from '../../inference/correct.ts';
import { byVoxel } from '../../inference/corrections.ts';
import { loadNull } from '../../inference/nulls.ts';
import type { Job } from '../../job/analysis.ts';
import { Results } from '../../job/results.ts';
import { COLUMN } from '../../permute/engine.ts';
import { comparedOf } from '../../sample/comparison.ts';
import { observedOf } from '../../sample/cross-validation.ts';
import { testDesign } from '../../sample/design.ts';
import { canFindEffects } from '../../sample/exchangeability.ts';
import { addPermutations, addUnderlay, sharedFields } from '../../sample/score-outputs.ts';
import { scoreTypeOf } from '../../sample/score-type.ts';
import type { Score } from '../../sample/scores.ts';
import { NullDistribution } from '../../stats/fwer.ts';
import type { LesionOptions, ResolvedOptions } from '../../voxelwise/options.ts';
import { detectableShift } from '../../voxelwise/power.ts';
import { evidenceOf, lesionNulls, loadPrepared } from '../../voxelwise/prepare.ts';
import { parametricDoubts } from '../../voxelwise/search.ts';
import { loadLesions, peakOdds } from './peaks.ts';
import { addEffectMaps } from './power.ts';
import { lesionReport } from './report.ts';
import type { LesionSummary } from './summary.ts';
import { addSvrMaps, svrSentence } from './svr.ts';

export async function mergeLesion(
  job: Job<LesionOptions>,
  score: Score<ResolvedOptions>,
  results: Results,
): Promise<LesionSummary> {
  const { plan, scoreIndex, sample, options, command, family, display } = score;
  const prepared = await loadPrepared(job, scoreIndex);
  const { region, overlap, v, groups } = prepared;
  const nulls = await loadNull(job, lesionNulls, scoreIndex);
  addPermutations(results, score, groups);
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
  // Under dTLVC an effect is that of a lesion of one voxel, which has no plain meaning in the score's units.
  const deviation =
    options.volumeControl === 'dtlvc' || sample.compared
      ? undefined
      : Math.abs(dot(prepared.model.scores, observedOf(sample, options))) /
        Math.sqrt(sample.subjects.length - prepared.model.basis.length);
  const power = constants && addEffectMaps(results, prepared, constants, findable ? shift() : 0, deviation);
  const prediction = svr && addSvrMaps(results, prepared, svr, sample, options.seed);
  const underlay = addUnderlay(results, score, overlap);

  const compared = comparedOf(
    sample,
    prepared.volumes,
    tests.statistic,
    (prepared.alone ?? []).map((own) => byVoxel(prepared.patchOf, own)),
    (statistic) => corrected.distributions[0].survives(statistic),
    v[0],
  );
  const lesions = await loadLesions(job, plan, sample);
  const oddsAt = peakOdds(
    lesions,
    testDesign(sample, prepared.volumes, options.volumeControl),
    scoreTypeOf(sample, options),
  );
  const summary = {
    kind: 'lesion',
    ...sharedFields(score, prepared, {
      observed: { volumes: prepared.volumes, statistics: prepared.observed.statistic },
      compared,
      laterNotes: [rates.note, ...(prediction ? [svrSentence(prediction, options)] : [])],
    }),
    voxels: region.voxels.length,
    patches: prepared.patches,
    df: tests.meaning.df ?? null,
    ...fields,
    detectable: power?.detectable,
    prediction,
    table: correctionTable(corrected.maps),
    maps: addCorrectedMaps(results, corrected, 'positive where damage goes with deficit', display.atlas, oddsAt),
  };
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
