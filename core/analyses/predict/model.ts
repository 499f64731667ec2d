import { dot } from '../../arrays.ts';
import type { Placed } from '../../cohort/assemble.ts';
import { leftShare, volumeOf } from '../../cohort/runs.ts';
import type { Files } from '../../files/files.ts';
import { FOCI_MODEL, type FociModel } from '../../foci/model.ts';
import { millilitres } from '../../image/grid.ts';
import { BUNDLE_MODEL, type BundleModel } from '../../measures/bundle-model.ts';
import { modelSizeOf, termValues } from '../../sample/design.ts';
import { lesionTermsOf, readModel, type Fitted, type ModelSort } from '../../sample/fitted.ts';
import { intervalAround } from '../../stats/intervals.ts';

export type AnyModel = FociModel | BundleModel;

export const readAnyModel = (files: Files, name: string): Promise<AnyModel> =>
  readModel(files, name, [FOCI_MODEL, BUNDLE_MODEL] as ModelSort<AnyModel>[]);

/** What a model predicts from, in a word. */
export const sortOf = ({ kind }: AnyModel): string => (kind === 'foci-model' ? 'foci' : 'bundles');

/** What the place of a lesion adds to the deficit, and the share of it that the model cannot speak for. */
export interface Damage {
  deficit: number;
  outside: number;
}

export interface Prediction {
  predicted: number;
  lower: number;
  upper: number;
  baseline: number;
  millilitres: number;
  outside: number;
}

export const isFlipped = ({ mirror }: Fitted, { runs, grid }: Placed): boolean =>
  mirror !== undefined && Math.abs(Number(mirror === 'left') - leftShare(runs, grid)) > 0.5;

export function predictionOf(
  model: Fitted,
  { grid, runs }: Placed,
  { deficit, outside }: Damage,
  covariates: number[],
): Prediction {
  const ml = millilitres(grid, volumeOf(runs));
  const terms = [1, ...covariates, ...termValues(lesionTermsOf(model), modelSizeOf(ml, model.grid))];
  const predicted = dot(model.line, terms) + (model.score.deficit === 'high' ? deficit : -deficit);
  const [lower, upper] = intervalAround(model.interval, predicted, ml);
  return { predicted, lower, upper, baseline: dot(model.baseline, terms), millilitres: ml, outside };
}
