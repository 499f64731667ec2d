import type { Analysis } from '../../job/analysis.ts';
import { readStage } from '../../study/read.ts';
import { mergeScores } from '../../study/scores.ts';
import { mergeRegions } from './merge.ts';
import type { RegionsOptions, ResolvedRegionsOptions } from './options.ts';
import { regionsPermuteStage, regionsPlanStage, regionsPrepareStage, tractStage } from './stages.ts';

export const analysis: Analysis<RegionsOptions> = {
  stages: [regionsPlanStage, readStage, tractStage, regionsPrepareStage, regionsPermuteStage],
  merge: (job, results) =>
    mergeScores<ResolvedRegionsOptions>(job, results, { kind: 'regions', title: 'Regions' }, (score, inner) =>
      mergeRegions(job, score, inner),
    ),
};
