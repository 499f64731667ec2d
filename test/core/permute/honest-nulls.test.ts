import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { nullDeficits } from '../../../bench/validation/null-scores.ts';
import { continuousFwer, voxelTestsOf } from '../../../core/inference/corrections.ts';
import { Parametric } from '../../../core/inference/parametric.ts';
import { lesionEngine } from '../../../core/permute/lesion-engine.ts';
import { strataOf } from '../../../core/permute/strata.ts';
import { NullDistribution } from '../../../core/stats/fwer.ts';
import { evidenceOf } from '../../../core/voxelwise/prepare.ts';
import { generator, strokeLesions, times, volumesOf } from '../../support/cohort.ts';
import { designFor } from '../../support/design.ts';

const SHAPE = [12, 11, 10];
const SETS = 300;
/** α = 0.05 and three binomial standard errors. */
const HIGHEST = 0.05 + 3 * Math.sqrt((0.05 * 0.95) / SETS);
const lesions = strokeLesions(96, SHAPE, generator(3));
const volumes = volumesOf(lesions);

function errorRate(scoresOf, given) {
  const random = generator(11);
  const found = times(SETS, (seed) => {
    const options = { test: 't', tails: 1, volumeControl: undefined, minLesions: '10%', v: [1], seed, ...given };
    const { design, prepared } = designFor(SHAPE, lesions, scoresOf(random), options);
    const tests = voxelTestsOf(evidenceOf(prepared, options));
    const distribution = new NullDistribution(lesionEngine(design).run(0, 59), 0.05);
    return continuousFwer(tests, new Parametric(tests, 1), 1, distribution).entry.voxels > 0;
  });
  return found.filter(Boolean).length / SETS;
}

describe('where the spread of the score grows with lesion volume, and location has no effect', () => {
  it.each(['spread', 'ceiling'])('%s: the default holds 5%, and --strata none does not', (name) => {
    const scoresOf = (random) => nullDeficits(name, volumes, random.normal);
    expect(errorRate(scoresOf, {})).toBeLessThan(HIGHEST);
    expect(errorRate(scoresOf, { strata: 'none' })).toBeGreaterThan(HIGHEST);
  });
});

it('holds 5% with --volume-control score and a covariate that goes with volume', () => {
  const random = generator(4);
  const covariate = volumes.map((volume) => volume / 100 + random.normal());
  const scoresOf = ({ normal }) => covariate.map((value) => 2 * value + normal());
  expect(errorRate(scoresOf, { volumeControl: 'score', covariates: [covariate], strata: 'none' })).toBeLessThan(
    HIGHEST,
  );
});

it('cuts each block, in order of volume and then of the table, into runs of nearly equal size', () => {
  expect(strataOf([5, 1, 5, 5, 9, 2, 5], 3)).toEqual([0, 0, 0, 1, 1, 0, 1]);
  const subjects = fc.array(fc.record({ volume: fc.nat(20), block: fc.nat(2) }), { minLength: 1, maxLength: 80 });
  fc.assert(
    fc.property(subjects, fc.integer({ min: 2, max: 12 }), (all, k) => {
      const [sizes, blocks] = [all.map(({ volume }) => volume), all.map(({ block }) => block)];
      const strata = strataOf(sizes, k, blocks);
      for (const block of new Set(blocks)) {
        const inOrder = [...all.keys()].filter((s) => blocks[s] === block).sort((a, b) => sizes[a] - sizes[b]);
        const own = inOrder.map((s) => strata[s]);
        const counts = [...new Set(own)].map((stratum) => strata.filter((other) => other === stratum).length);
        expect(own).toEqual(own.toSorted((a, b) => a - b));
        expect([counts.length, counts.reduce((a, b) => a + b)]).toEqual([
          Math.max(1, Math.floor(own.length / k)),
          own.length,
        ]);
        expect(Math.max(...counts) - Math.min(...counts)).toBeLessThanOrEqual(1);
      }
    }),
    { seed: 1 },
  );
});
