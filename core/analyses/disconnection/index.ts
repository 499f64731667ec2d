import { jointStageOf } from '../../inference/joint.ts';
import { loadNull, nullTableOf } from '../../inference/nulls.ts';
import type { Job } from '../../job/analysis.ts';
import { JOINT_ADVICE } from '../../job/parts.ts';
import { explanationStages } from '../../measures/explanation-stages.ts';
import { comparisonFigure } from '../../measures/sections.ts';
import { testOfMeasures } from '../../measures/tests.ts';
import { COLUMN } from '../../permute/engine.ts';
import type { Design } from '../../permute/lesion-engine.ts';
import { testDesign } from '../../sample/design.ts';
import { testOfPatches, type MainTest, type StudyMember } from '../../sample/main-test.ts';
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
  loadUnpermuted,
} from './prepare.ts';
import type { DisconnectionSummary } from './summary.ts';

/** Of the bundles; or, where there are none, of the streamlines. */
async function mainTest(job: Job<DisconnectionOptions>, scoreIndex: number): Promise<MainTest> {
  const [{ options, samples }, designs, { bundles, volumes }, { columns }, predictions] = await Promise.all([
    loadDisconnectionPlan(job),
    loadDesigns(job, scoreIndex),
    loadUnpermuted(job, scoreIndex),
    loadNull(job, disconnectionNulls, scoreIndex),
    loadPredicted(job, scoreIndex),
  ]);
  const opened =
    designs.bundles && bundles
      ? testOfMeasures(designs.bundles, bundles, options)
      : {
          ...testOfPatches(designs.streamlines as Design),
          design: testDesign(samples[scoreIndex], volumes, options.volumeControl),
          slopeShare: options.slopeShare,
        };
  return { ...opened, shuffled: columns.get(bundles ? BUNDLES : COLUMN.voxels(1)) as Float32Array, predictions };
}

export const analysis: StudyMember<DisconnectionOptions> = {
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
  mainTest,
  measures: async (job, scoreIndex) => (await loadUnpermuted(job, scoreIndex)).shares,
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
