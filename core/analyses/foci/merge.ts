import { focusCut } from '../../foci/single-effects.ts';
import { INTENT } from '../../image/header.ts';
import { addThresholdedMaps, surviving, type ThresholdedMap } from '../../inference/maps.ts';
import type { Job } from '../../job/analysis.ts';
import { Results } from '../../job/results.ts';
import { mainClusters } from '../../report/map-summary.ts';
import { pCell } from '../../report/p-values.ts';
import { fewestPatients } from '../../sample/fitted.ts';
import { accuracyRows, baselineName, predictionsTsv } from '../../sample/prediction.ts';
import type { Sample } from '../../sample/sample.ts';
import { addUnderlay, sharedFields } from '../../sample/score-outputs.ts';
import type { Score } from '../../sample/scores.ts';
import { Components } from '../../stats/components.ts';
import { count, plural, significant } from '../../text.ts';
import { centreSentence, loadCentre } from './centre.ts';
import { outcomeFor, type Outcome } from './findings.ts';
import type { FociOptions, ResolvedFociOptions } from './options.ts';
import { loadUnpermuted } from './prepare.ts';
import { fociReport } from './report.ts';
import type { FociSummary } from './summary.ts';

export async function mergeFoci(
  job: Job<FociOptions>,
  score: Score<ResolvedFociOptions>,
  results: Results,
): Promise<FociSummary> {
  const { scoreIndex, sample, options, display } = score;
  const unpermuted = await loadUnpermuted(job, scoreIndex);
  const { region, overlap, tested } = unpermuted;
  const outcome = tested && (await outcomeFor(job, score, unpermuted, tested, results));
  const weights = outcome?.weights ?? new Float64Array(region.voxels.length);
  const cut = focusCut(weights);
  const foci: ThresholdedMap = {
    name: 'foci',
    label: 'Foci',
    symbol: 'weight',
    meaning: { intent: INTENT.estimate },
    threshold: outcome?.hasFoci ? cut : null,
    ...surviving(weights, (index) => weights[index] > cut),
  };
  results.addMask(region);
  results.addMap('overlap', region, region.counts, { description: 'Lesioned subjects' });
  results.addMap('weights', region, new Float32Array(weights), {
    intent: INTENT.estimate,
    description: 'Deficit for each ml lesioned',
  });
  results.addMap('stability', region, outcome?.stability ?? new Float32Array(weights.length), {
    description: 'Share of bootstrap samples in a focus',
  });
  results.add('predictions.tsv', predictionsTsv(sample, options.seed, outcome));
  const underlay = addUnderlay(results, score, overlap);
  const maps = addThresholdedMaps(
    results,
    region,
    [foci, ...(outcome ? [outcome.t] : [])],
    new Components(region, 26),
    display.atlas,
  );
  const located = outcome && (await loadCentre(job, scoreIndex, region, mainClusters(maps[0]).length));
  if (located)
    results.addMap('centre', region, located.inside, {
      description: 'Confidence region for the centre of the strongest site',
    });

  const verdict = verdictOn(outcome, sample, options);
  const summary = {
    kind: 'foci',
    ...sharedFields(score, unpermuted, {
      observed: tested && { volumes: tested.volumes, statistics: tested.observed.statistic },
      notes: [verdict, ...(located ? [centreSentence(located.centre)] : [])],
    }),
    p: outcome?.p ?? null,
    voxels: foci.voxels,
    testedVoxels: outcome ? region.voxels.length : 0,
    effects: outcome?.effects ?? 0,
    centre: located?.centre ?? null,
    prediction: outcome?.accuracy ?? null,
    table: [
      ['Finding', 'Value'],
      ['Location matters: p', outcome ? pCell(outcome.p, options.permutations) : '–'],
      ['Foci', `${count(maps[0].clusterCount)}, with ${plural(foci.voxels, 'voxel')}`],
      ...(outcome?.accuracy ? accuracyRows(outcome.accuracy, baselineName(sample.covariates, outcome.accuracy)) : []),
    ],
    maps,
  };
  results.addReport(
    () => fociReport({ summary, unpermuted, outcome, verdict, foci, located, sample, underlay }),
    summary.warnings,
  );
  return results.finish(summary);
}

function verdictOn(outcome: Outcome | undefined, sample: Sample, { alpha }: ResolvedFociOptions): string {
  if (!outcome)
    return `There are no foci and no model: ${plural(sample.subjects.length, 'patient')} are too few, and at least ${fewestPatients(sample)} are needed.`;
  if (outcome.hasFoci)
    return `The overall test says that location matters somewhere. The outline of a focus is an estimate, with no error rate of its own: stability.nii.gz shows how sure it is.`;
  return `There are no foci: the overall test did not show that location matters (p = ${significant(outcome.p, 2)}, above ${alpha}). That is no proof that it does not. The model predicts from ${baselineName(sample.covariates, outcome.accuracy)} alone.`;
}
