import { jointStageOf } from '../../inference/joint.ts';
import { loadNull, nullTableOf } from '../../inference/nulls.ts';
import { permuteStageOf } from '../../inference/permute.ts';
import { JOINT_ADVICE } from '../../job/parts.ts';
import { COLUMN } from '../../permute/engine.ts';
import { lesionEngine } from '../../permute/lesion-engine.ts';
import { testDesign } from '../../sample/design.ts';
import { testOfPatches, type StudyMember } from '../../sample/main-test.ts';
import { optionsOf } from '../../sample/plan.ts';
import { readStage } from '../../sample/read.ts';
import { mergeScores } from '../../sample/scores.ts';
import type { LesionOptions } from '../../voxelwise/options.ts';
import { loadLesionPlan, planStage } from '../../voxelwise/plan.ts';
import {
  lesionCosts,
  lesionNulls,
  loadDesign,
  loadPrepared,
  prepareStage,
  ranksToRun,
} from '../../voxelwise/prepare.ts';
import { drawComparison } from './comparison.ts';
import { mergeLesion } from './merge.ts';

const permuteStage = permuteStageOf<LesionOptions>({
  costs: lesionCosts,
  async engine(job, scoreIndex) {
    const design = await loadDesign(job, scoreIndex);
    const v = ranksToRun(design);
    return Object.assign(lesionEngine({ ...design, v }), { unlisted: v.length - design.v.length });
  },
});

export const analysis: StudyMember<LesionOptions> = {
  stages: [planStage, readStage, prepareStage, permuteStage, jointStageOf(lesionNulls)],
  ...mergeScores({
    kind: 'lesion',
    title: 'Lesion-symptom maps',
    table: nullTableOf(lesionNulls),
    mergeScore: mergeLesion,
    advice: JOINT_ADVICE,
    drawComparison,
  }),
  async mainTest(job, scoreIndex) {
    const [plan, design, { volumes }, { columns }] = await Promise.all([
      loadLesionPlan(job),
      loadDesign(job, scoreIndex),
      loadPrepared(job, scoreIndex),
      loadNull(job, lesionNulls, scoreIndex),
    ]);
    const { volumeControl, slopeShare } = optionsOf(plan, scoreIndex);
    return {
      ...testOfPatches(design),
      design: testDesign(plan.samples[scoreIndex], volumes, volumeControl),
      slopeShare,
      shuffled: columns.get(COLUMN.voxels(1)) as Float32Array,
    };
  },
};
