import { INTENT } from '../../image/header.ts';
import { byVoxel } from '../../inference/corrections.ts';
import { Results } from '../../job/results.ts';
import { section, type Content } from '../../report/page.ts';
import { baselineName, scatterFigures, withInterval } from '../../sample/prediction.ts';
import type { Sample } from '../../sample/sample.ts';
import { accuracyOf } from '../../stats/accuracy.ts';
import type { Accuracy } from '../../stats/summary.ts';
import type { ResolvedOptions } from '../../voxelwise/options.ts';
import type { Prepared } from '../../voxelwise/prepare.ts';
import type { SvrOutcome } from '../../voxelwise/svr.ts';

/** Writes β, and gives the accuracy of SVR's cross-validated predictions. */
export function addSvrMaps(
  results: Results,
  { region, patchOf }: Prepared,
  { beta, predicted, baseline }: SvrOutcome,
  { score }: Sample,
  seed: number,
): Accuracy | null {
  results.addMap('beta', region, new Float32Array(byVoxel(patchOf, beta)), {
    intent: INTENT.estimate,
    description: "SVR's weights",
  });
  return accuracyOf(score.values, predicted, baseline, seed);
}

const svrBaseline = ({ covariates, volumeControl }: ResolvedOptions): string =>
  volumeControl !== 'none' ? baselineName(covariates) : covariates.length ? 'the covariates' : 'the mean';

export const svrSentence = (accuracy: Accuracy, options: ResolvedOptions): string =>
  `In ten-fold cross-validation, SVR predicted the score with R² = ${withInterval(accuracy.r2, accuracy.r2Interval)}, against ${withInterval(accuracy.baselineR2, accuracy.baselineR2Interval)} for ${svrBaseline(options)} alone (95% intervals).`;

export const svrSection = (
  { predicted, baseline }: SvrOutcome,
  accuracy: Accuracy,
  observed: number[],
  options: ResolvedOptions,
): Content =>
  section(
    'Prediction',
    scatterFigures(options.score[0], observed, [
      { caption: `SVR with ${svrBaseline(options)}`, values: predicted, r2: accuracy.r2 },
      { caption: `Baseline of ${svrBaseline(options)} alone`, values: baseline, r2: accuracy.baselineR2 },
    ]),
  );
