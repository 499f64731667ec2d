import { nullTableOf } from '../../inference/nulls.ts';
import { permuteStageOf } from '../../inference/permute.ts';
import type { Analysis } from '../../job/analysis.ts';
import { lesionEngine } from '../../permute/lesion-engine.ts';
import { readStage } from '../../study/read.ts';
import { mergeScores } from '../../study/scores.ts';
import type { LesionOptions } from '../../voxelwise/options.ts';
import { planStage } from '../../voxelwise/plan.ts';
import { lesionLoads, loadDesign, prepareStage, ranksToRun } from '../../voxelwise/prepare.ts';
import { mergeLesion } from './merge.ts';

const permuteStage = permuteStageOf<LesionOptions>({
  loads: lesionLoads,
  async engine(job, part) {
    const design = await loadDesign(job, part);
    const v = ranksToRun(design);
    return Object.assign(lesionEngine({ ...design, v }), { unlisted: v.length - design.v.length });
  },
});

export const analysis: Analysis<LesionOptions> = {
  stages: [planStage, readStage, prepareStage, permuteStage],
  ...mergeScores({ kind: 'lesion', title: 'Lesion-symptom maps' }, nullTableOf(lesionLoads), mergeLesion),
};
