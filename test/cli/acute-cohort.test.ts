// Real strokes with their real scores. Every expected value is from an independent NumPy analysis (shared/methods.md).
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { resultIn, scratch, voxelburst } from '../support/cli.ts';
import { has, SHARED } from '../support/needs.ts';

const [PUTAMEN, TRACT] = ['Putamen_L', 'ProjectionBrainstem_CorticospinalTractR'];
const ATLAS = ['--atlas', join(SHARED, 'atlases/aal.nii.gz'), '--atlas-labels', join(SHARED, 'atlases/aal.nii.txt')];
const BUNDLES = ['--streamlines', join(SHARED, 'tractography/ICBM152_adult.tt.gz')];

async function run(...args) {
  const out = scratch();
  const cohort = ['--lesions', join(SHARED, 'soop/NIfTI'), '--scores', join(SHARED, 'soop/Scripts/participants.tsv')];
  const { status, stderr } = await voxelburst([
    'disconnection',
    ...cohort,
    ...ATLAS,
    ...BUNDLES,
    '--covariates',
    'age',
    '--hypothesis',
    `${PUTAMEN},${TRACT}`,
    '--permutations',
    '199',
    ...args,
    '--out',
    out,
  ]);
  expect(status, stderr).toBe(0);
  return resultIn(out).summary;
}

/** The standard error behind a 95% interval. */
const errorOf = ([low, high], quantile) => (high - low) / 2 / quantile;
const near = (values) => values.map((value) => expect.closeTo(value, 2));

describe.runIf(has('shared'))('the acute cohort', () => {
  it('has the reference effects on NIHSS, their differences by sex, and one stable finding', async () => {
    const summary = await run('--score', 'nihss', '--deficit', 'high', '--moderator', 'sex');
    expect(summary.sides).toEqual({ left: 222, right: 181, both: 81 });
    const [putamen, tract] = summary.hypotheses;
    expect([putamen.effect, putamen.t, errorOf(putamen.interval, 1.965), tract.effect, tract.t]).toEqual(
      near([12.672, 7.846, 1.823, -1.259, -1.21]),
    );
    const bySex = summary.moderation.slice(0, 2).flatMap(({ effect, interval }) => [effect, errorOf(interval, 1.965)]);
    expect(bySex).toEqual(near([1.481, 3.852, -0.071, 2.193]));
    const named = summary.explanation.sets.filter((set) => set.named);
    expect(named.map(({ members }) => members.includes(PUTAMEN))).toEqual([true]);
  });

  it('has the reference odds ratios of a poor outcome', async () => {
    const summary = await run('--score', 'gs_rankin_6isdeath>2');
    expect([summary.subjects.used.length, summary.events]).toEqual([317, 156]);
    const logOdds = summary.hypotheses.flatMap(({ oddsRatio, oddsRatioInterval }) => [
      Math.log(oddsRatio),
      errorOf(oddsRatioInterval.map(Math.log), 1.96),
    ]);
    expect(logOdds).toEqual(near([-0.386, 0.62, 1.114, 0.434]));
    expect(summary.prediction.auc).toBeGreaterThan(0.77);
  });
});
