import { expect } from 'vitest';
import { parseRequest } from '../../core/analyses/kinds.ts';
import { runsOf } from '../../core/cohort/runs.ts';
import { withDefaults } from '../../core/voxelwise/plan.ts';
import { prepare } from '../../core/voxelwise/prepare.ts';
import { AFFINE } from './nifti.ts';

/** From plain arrays to what the engine runs, without files. A high score is the deficit. */
export function designFor(shape, lesions, score, { covariates = [], blocks, ...given } = {}) {
  const variable = (values, i) => ({ name: `x${i}`, values });
  const { options } = parseRequest('lesion', {
    scores: 'table',
    deficit: 'high',
    volumeControl: 'none',
    minLesions: 2,
    ...given,
  });
  const cohort = {
    grid: { shape, affine: AFFINE, space: 2 },
    lesions: lesions.map((lesion) => runsOf([...lesion.keys()].filter((voxel) => lesion[voxel]))),
    warnings: [],
  };
  const sample = {
    subjects: score.map((_, row) => ({ id: String(row) })),
    excluded: [],
    score: { ...variable(score), deficit: options.deficit },
    covariates: covariates.map(variable),
    blocks: blocks && variable(blocks),
  };
  return prepare(cohort, sample, withDefaults(options, [sample]));
}

/** Relative agreement, or absolute for values below 1. */
export function expectClose(actual, expected, tolerance = 1e-5) {
  expect(actual.length).toBe(expected.length);
  const worst = Array.from(actual).findIndex(
    (value, i) => !(Math.abs(value - expected[i]) <= tolerance * Math.max(1, Math.abs(expected[i]))),
  );
  expect(worst < 0 ? 'close' : `entry ${worst} is ${actual[worst]}, not ${expected[worst]}`).toBe('close');
}
