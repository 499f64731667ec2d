import { jointStageOf } from '../../inference/joint.ts';
import { loadNull, nullTableOf } from '../../inference/nulls.ts';
import type { Job } from '../../job/analysis.ts';
import { JOINT_ADVICE } from '../../job/parts.ts';
import { explanationStages } from '../../loads/explanation-stages.ts';
import { comparisonFigure } from '../../loads/sections.ts';
import { openLoads } from '../../loads/tests.ts';
import { COLUMN } from '../../permute/engine.ts';
import type { Design } from '../../permute/lesion-engine.ts';
import { modelMaker, openPatches, type Probe, type Probed } from '../../sample/probe.ts';
import { readStage } from '../../sample/read.ts';
import { mergeScores } from '../../sample/scores.ts';
import { cutStage, disconnectionPlanStage, loadDisconnectionPlan } from './cut.ts';
import { BUNDLES } from './levels.ts';
import { mergeDisconnection } from './merge.ts';
import type { DisconnectionOptions } from './options.ts';
import { patientMapStage } from './patient-maps.ts';
import { fitStage, loadPredicted } from './prediction.ts';
import {
  disconnectionNulls,
  disconnectionPermuteStage,
  disconnectionPrepareStage,
  loadDesigns,
  loadSurveyed,
} from './prepare.ts';
import type { DisconnectionSummary } from './summary.ts';

/** Of the bundles; or, where there are none, of the streamlines. */
async function probe(job: Job<DisconnectionOptions>, part: number): Promise<Probe> {
  const [{ options, samples }, designs, { bundles, volumes }, { columns }, predictions] = await Promise.all([
    loadDisconnectionPlan(job),
    loadDesigns(job, part),
    loadSurveyed(job, part),
    loadNull(job, disconnectionNulls, part),
    loadPredicted(job, part),
  ]);
  const opened =
    designs.bundles && bundles
      ? openLoads(designs.bundles, bundles, options)
      : { ...openPatches(designs.streamlines as Design), modelOf: modelMaker(samples[part], volumes, options) };
  return { ...opened, shuffled: columns.get(bundles ? BUNDLES : COLUMN.voxels(1)) as Float32Array, predictions };
}

export const analysis: Probed<DisconnectionOptions> = {
  stages: [
    disconnectionPlanStage,
    readStage,
    cutStage,
    disconnectionPrepareStage,
    disconnectionPermuteStage,
    jointStageOf(disconnectionNulls),
    fitStage,
    ...explanationStages,
    patientMapStage,
  ],
  probe,
  ...mergeScores({
    kind: 'disconnection',
    title: 'Disconnection',
    table: nullTableOf(disconnectionNulls),
    mergeScore: mergeDisconnection,
    advice: JOINT_ADVICE,
    async drawComparison(_job, _parts, summaries) {
      const both = summaries as DisconnectionSummary[];
      return (
        both[0].threshold !== null &&
        comparisonFigure(
          both.map(({ bundles }) => bundles),
          both[0],
        )
      );
    },
  }),
};
