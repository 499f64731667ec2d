import { countBelow } from '../../arrays.ts';
import { centresIn } from '../../foci/centres.ts';
import { loadNull, nullTableOf } from '../../inference/nulls.ts';
import type { Job } from '../../job/analysis.ts';
import { adjust } from '../../sample/adjust.ts';
import { loadPlan, optionsOf } from '../../sample/plan.ts';
import { openFeatures, type Probe, type Probed } from '../../sample/probe.ts';
import { readStage } from '../../sample/read.ts';
import { mergeScores } from '../../sample/scores.ts';
import { centreStage, strongestStage } from './centre.ts';
import { mergeFoci } from './merge.ts';
import type { FociOptions, ResolvedFociOptions } from './options.ts';
import { fociPrepareStage, loadGate, loadSurveyed, loadWhole } from './prepare.ts';
import { fociLoads, fociPermuteStage, fociPlanStage, refitStage } from './stages.ts';

/** The main test is the overall test. There is none with too few patients. */
async function probe(job: Job<FociOptions>, part: number): Promise<Probe | undefined> {
  const { tested, region } = await loadSurveyed(job, part);
  if (!tested) return undefined;
  const [plan, gate, { design }, { columns }, predictions] = await Promise.all([
    loadPlan<ResolvedFociOptions>(job),
    loadGate(job, part),
    loadWhole(job, part),
    loadNull(job, { loads: fociLoads }, part),
    refitStage.predictions(job, part),
  ]);
  const { slopeShare } = optionsOf(plan, part);
  return {
    ...openFeatures(
      gate,
      Array.from(centresIn(region), (voxel) => region.counts[countBelow(region.voxels, voxel)]),
    ),
    modelOf: (deficits) => adjust({ ...design, deficit: deficits }, slopeShare),
    shuffled: columns.get('gate') as Float32Array,
    predictions,
  };
}

export const analysis: Probed<FociOptions> = {
  stages: [fociPlanStage, readStage, fociPrepareStage, fociPermuteStage, refitStage, strongestStage, centreStage],
  probe,
  ...mergeScores({ kind: 'foci', title: 'Foci', table: nullTableOf({ loads: fociLoads }), mergeScore: mergeFoci }),
};
