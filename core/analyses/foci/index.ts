import { countBelow } from '../../arrays.ts';
import { centresIn } from '../../foci/centres.ts';
import { loadNull, nullTableOf } from '../../inference/nulls.ts';
import type { Job } from '../../job/analysis.ts';
import { testOfFeatures, type MainTest, type StudyMember } from '../../sample/main-test.ts';
import { loadPlan, optionsOf } from '../../sample/plan.ts';
import { readStage } from '../../sample/read.ts';
import { mergeScores } from '../../sample/scores.ts';
import { centreStage, strongestStage } from './centre.ts';
import { mergeFoci } from './merge.ts';
import type { FociOptions, ResolvedFociOptions } from './options.ts';
import { fociPrepareStage, loadOverallTest, loadUnpermuted, loadWhole } from './prepare.ts';
import { fociCosts, fociPermuteStage, fociPlanStage, refitStage } from './stages.ts';

/** The main test is the overall test. There is none with too few patients. */
async function mainTest(job: Job<FociOptions>, scoreIndex: number): Promise<MainTest | undefined> {
  const { tested, region } = await loadUnpermuted(job, scoreIndex);
  if (!tested) return undefined;
  const [plan, overall, { design }, { columns }, predictions] = await Promise.all([
    loadPlan<ResolvedFociOptions>(job),
    loadOverallTest(job, scoreIndex),
    loadWhole(job, scoreIndex),
    loadNull(job, { costs: fociCosts }, scoreIndex),
    refitStage.predictions(job, scoreIndex),
  ]);
  const { slopeShare } = optionsOf(plan, scoreIndex);
  return {
    ...testOfFeatures(
      overall,
      Array.from(centresIn(region), (voxel) => region.counts[countBelow(region.voxels, voxel)]),
    ),
    design,
    slopeShare,
    shuffled: columns.get('gate') as Float32Array,
    predictions,
  };
}

export const analysis: StudyMember<FociOptions> = {
  stages: [fociPlanStage, readStage, fociPrepareStage, fociPermuteStage, refitStage, strongestStage, centreStage],
  mainTest,
  ...mergeScores({ kind: 'foci', title: 'Foci', table: nullTableOf({ costs: fociCosts }), mergeScore: mergeFoci }),
};
