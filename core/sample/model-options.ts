// The options that choose the statistical model, for the kinds that share them.
import * as z from 'zod';
import { covariateTerms, type VolumeControl } from './design.ts';
import type { Sample } from './sample.ts';

export const curveOrLine = z
  .enum(['curve', 'covariate'])
  .optional()
  .describe('Adjust for lesion volume as a curve, or as a straight line (default: curve)');

export const methods = z
  .enum(['0.3', '0.4'])
  .optional()
  .describe(
    'The release whose intervals, explanation and predictions are used (default: 0.4; 0.3 with --volume-control covariate)',
  );

export const scoreType = z
  .enum(['continuous', 'binary', 'ordinal'])
  .optional()
  .describe(
    'A binary or an ordinal score gets odds ratios (default: binary for a score with two values, else continuous)',
  );

export const hypothesis = z
  .array(z.string().min(1).max(200))
  .min(1)
  .max(50)
  .optional()
  .describe(
    'Regions or bundles that you named before the analysis. They are tested apart from the search, with more power',
  );

export type Methods = '0.3' | '0.4';

/** With fewer subjects than this beside the covariates, three terms of volume leave too little for a test. */
const FEWEST_FOR_A_CURVE = 10;

/** The defaults of the kinds that adjust for a curve. */
export function modelDefaults<Control extends VolumeControl>(
  given: { volumeControl?: Control; methods?: Methods },
  samples: Sample[],
): { volumeControl: Control | 'curve' | 'covariate'; methods: Methods } {
  const hasRoom = samples.every(
    ({ subjects, covariates }) => subjects.length - covariateTerms(covariates).length >= FEWEST_FOR_A_CURVE,
  );
  return {
    volumeControl: given.volumeControl ?? (hasRoom ? 'curve' : 'covariate'),
    methods: given.methods ?? (given.volumeControl === 'covariate' ? '0.3' : '0.4'),
  };
}
