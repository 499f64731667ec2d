import { dot } from '../../arrays.ts';
import type { Placed } from '../../cohort/assemble.ts';
import { leftShareOnAnyGrid } from '../../cohort/hemispheres.ts';
import { leftShare, volumeOf } from '../../cohort/runs.ts';
import type { Files } from '../../files/files.ts';
import { FOCI_MODEL, type FociModel } from '../../foci/model.ts';
import { millilitres } from '../../image/grid.ts';
import { BUNDLE_MODEL, type BundleModel } from '../../measures/bundle-model.ts';
import { onScale } from '../../sample/cross-validation.ts';
import { modelSizeOf, termValues } from '../../sample/design.ts';
import { lesionTermsOf, readModel, type Fitted, type ModelSort } from '../../sample/fitted.ts';
import { oriented } from '../../sample/variables.ts';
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
  /** Null for a probability. */
  lower: number | null;
  upper: number | null;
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
  const size = modelSizeOf(ml, model.grid, leftShareOnAnyGrid(runs, grid));
  const terms = [1, ...covariates, ...termValues(lesionTermsOf(model), size)];
  const [added] = oriented([deficit], model.score.deficit);
  const [predicted, baseline] = [dot(model.line, terms) + added, dot(model.baseline, terms)].map((total) =>
    onScale(total, model.scale ?? 'unlimited', model.range ?? []),
  );
  const [lower, upper] = model.interval ? intervalAround(model.interval, predicted, ml) : [null, null];
  return { predicted, lower, upper, baseline, millilitres: ml, outside };
}
