import { permuteStageOf } from '../../inference/permute.ts';
import type { Analysis } from '../../job/analysis.ts';
import { lesionEngine } from '../../permute/lesion-engine.ts';
import { readStage } from '../../study/read.ts';
import type { LesionOptions } from '../../voxelwise/options.ts';
import { planStage } from '../../voxelwise/plan.ts';
import { lesionLoads, loadDesign, prepareStage } from '../../voxelwise/prepare.ts';
import { mergeLesion } from './merge.ts';

const permuteStage = permuteStageOf<LesionOptions>({
  loads: lesionLoads,
  engine: async (job, part) => lesionEngine(await loadDesign(job, part)),
});

export const analysis: Analysis<LesionOptions> = {
  stages: [planStage, readStage, prepareStage, permuteStage],
  merge: mergeLesion,
};
