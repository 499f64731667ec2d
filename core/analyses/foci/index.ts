import type { Analysis } from '../../job/analysis.ts';
import { readStage } from '../../study/read.ts';
import { mergeScores } from '../../study/scores.ts';
import { mergeFoci } from './merge.ts';
import type { FociOptions, ResolvedFociOptions } from './options.ts';
import { fociPrepareStage } from './prepare.ts';
import { fociPermuteStage, fociPlanStage, refitStage } from './stages.ts';

export const analysis: Analysis<FociOptions> = {
  stages: [fociPlanStage, readStage, fociPrepareStage, fociPermuteStage, refitStage],
  merge: (job, results) =>
    mergeScores<ResolvedFociOptions>(job, results, { kind: 'foci', title: 'Foci' }, (score, inner) =>
      mergeFoci(job, score, inner),
    ),
};
