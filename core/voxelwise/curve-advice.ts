import { sum } from '../arrays.ts';
import { adjust } from '../sample/adjust.ts';
import { testDesign, type VolumeControl } from '../sample/design.ts';
import type { Sample } from '../sample/sample.ts';
import { logTailOfF } from '../stats/distributions.ts';
import { inner } from '../stats/regression.ts';
import { percent, quote } from '../text.ts';

/** The line fits much worse where the curve explains this share of what the line leaves, and clearly more than by chance. */
const MUCH_WORSE = 0.05;
const CLEAR_P = 0.001;

/** Advice, where the analysis adjusts for lesion volume as a straight line and the score follows a curve. */
export function curveAdvice(sample: Sample, volumes: number[], control: VolumeControl): string[] {
  if (control !== 'covariate' && control !== 'score') return [];
  const [line, curve] = [control, 'curve' as const].map((own) => adjust(testDesign(sample, volumes, own)));
  const [added, df] = [curve.basis.length - line.basis.length, volumes.length - curve.basis.length];
  const share = sum(curve.basis.map((column) => inner(column, line.scores) ** 2));
  if (added < 1 || df < 1 || share < MUCH_WORSE) return [];
  const p = Math.exp(logTailOfF(added, df)(share / added / (Math.max(1e-12, 1 - share) / df)));
  return p < CLEAR_P
    ? [
        `A straight line fits the effect of lesion volume on ${quote(sample.score.name)} much worse than a curve, which explains ${percent(share)} of what the line leaves. The rest is credited to wherever small or large lesions lie. --volume-control curve adjusts for it.`,
      ]
    : [];
}
