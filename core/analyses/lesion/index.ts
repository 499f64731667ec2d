import type { Analysis } from '../../job/analysis.ts';
import { mergeLesion } from './merge.ts';
import type { LesionOptions } from '../../voxelwise/options.ts';
import { permuteStage } from '../../inference/permute.ts';
import { planStage } from '../../study/plan.ts';
import { prepareStage } from '../../voxelwise/prepare.ts';
import { readStage } from '../../study/read.ts';

export const analysis: Analysis<LesionOptions> = {
  stages: [planStage, readStage, prepareStage, permuteStage],
  merge: mergeLesion,
};
