import { jointStageOf } from '../../inference/joint.ts';
import { nullTableOf } from '../../inference/nulls.ts';
import { JOINT_ADVICE } from '../../job/parts.ts';
import { explanationStages } from '../../measures/explanation-stages.ts';
import { comparisonFigure } from '../../measures/sections.ts';
import type { StudyMember } from '../../sample/main-test.ts';
import { readStage } from '../../sample/read.ts';
import { mergeScores } from '../../sample/scores.ts';
import { mergeRegions } from './merge.ts';
import type { RegionsOptions } from './options.ts';
import {
  loadMeasured,
  mainTestOfRegions,
  regionNulls,
  regionsPermuteStage,
  regionsPlanStage,
  regionsPrepareStage,
} from './stages.ts';
import type { RegionsSummary } from './summary.ts';
import { tractStage } from './tracts.ts';

export const analysis: StudyMember<RegionsOptions> = {
  stages: [
    regionsPlanStage,
    readStage,
    tractStage,
    regionsPrepareStage,
    regionsPermuteStage,
    jointStageOf(regionNulls),
    ...explanationStages,
  ],
  mainTest: mainTestOfRegions,
  measures: async (job, scoreIndex) => (await loadMeasured(job, scoreIndex)).measures,
  ...mergeScores({
    kind: 'regions',
    title: 'Regions',
    table: nullTableOf(regionNulls),
    mergeScore: mergeRegions,
    advice: JOINT_ADVICE,
    async drawComparison(_job, _parts, summaries) {
      const both = summaries as RegionsSummary[];
      return comparisonFigure(
        both.map(({ regions }) => regions),
        both[0],
      );
    },
  }),
};
