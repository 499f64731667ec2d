import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { lesionEngine } from '../../../core/permute/lesion-engine.ts';
import { shufflerOf } from '../../../core/permute/shuffle.ts';
import { ballLesions, generator, times } from '../../support/cohort.ts';
import { designFor, expectClose } from '../../support/design.ts';
import { brunnerMunzel, residualiser, tStatistic, vthValues, welch } from '../../support/reference.ts';

const SCORES = {
  normal: (n, random) => times(n, random.normal),
  tied: (n, random) => times(n, (i) => (i < 2 ? i : random.below(4))),
  'two-valued': (n, random) => times(n, (i) => (i < 2 ? i : Number(random.uniform() < 0.3))),
  'with an extreme outlier': (n, random) => times(n, (i) => (i === 3 ? 1e6 : random.normal())),
  'far from zero': (n, random) => times(n, () => 1e7 + random.normal()),
};

/** Compares the observed map, and the v-th values of some permutations, with the reference. */
function compare({
  test,
  n,
  shape,
  scores,
  seed,
  tails,
  covariates = 0,
  volumeControl = 'none',
  permutations = 35,
  lesionsOf = ballLesions,
  blocks,
}) {
  const random = generator(seed);
  const lesions = lesionsOf(n, shape, random);
  const score = scores(n, random);
  const columns = times(covariates, () => times(n, random.normal));
  const { design, prepared } = designFor(shape, lesions, score, {
    test,
    tails,
    seed,
    volumeControl,
    strata: 'none',
    covariates: columns,
    blocks,
    v: [1, 2, 7, 30, 100, 250, 1000],
  });
  const volumes = lesions.map((lesion) => lesion.reduce((a, b) => a + b));
  const nuisance = volumeControl === 'covariate' ? [...columns, volumes] : columns;
  const residual = residualiser(n, nuisance);
  const y = volumeControl === 'score' ? residualiser(n, [...columns, volumes])(score) : residual(score);
  const xs = Array.from(prepared.region.voxels, (voxel) =>
    lesions.map((lesion, s) =>
      volumeControl === 'dtlvc' && lesion[voxel] ? 1 / Math.sqrt(volumes[s]) : lesion[voxel],
    ),
  );
  const residualXs = test === 't' ? xs.map(residual) : [];
  const mapOf = (values) => {
    if (test !== 't') return xs.map((x) => (test === 'welch' ? welch : brunnerMunzel)(x, values));
    const refitted = residual(values);
    return residualXs.map((x) => tStatistic(x, refitted, n - 2 - nuisance.length));
  };
  // A perfect fit has no finite statistic to agree with; another test covers it.
  const capped = (values) => Array.from(values, (value) => Math.max(-1e4, Math.min(1e4, value)));
  expectClose(capped(Array.from(prepared.patchOf, (patch) => prepared.observed.statistic[patch])), capped(mapOf(y)));
  const shuffle = shufflerOf(n, seed, blocks);
  const expected = times(permutations, (i) =>
    vthValues(mapOf(Array.from(shuffle(i), (from) => y[from])), design.v, tails),
  );
  expectClose(capped(lesionEngine(design).run(0, permutations)), capped(expected.flat()));
}

describe.each(['t', 'welch', 'brunner-munzel'])('the %s kernel', (test) => {
  it.each(Object.keys(SCORES))('gives the float64 v-th values for scores %s', (kind) => {
    const cases = fc.record({
      n: fc.integer({ min: 8, max: 70 }),
      seed: fc.nat(1e6),
      tails: fc.constantFrom(1, 2),
      covariates: fc.nat(test === 'brunner-munzel' && kind !== 'normal' ? 0 : 2),
      volumeControl: test === 't' ? fc.constantFrom('none', 'covariate', 'score', 'dtlvc') : fc.constant('none'),
    });
    const examples = [[{ n: 8, seed: 5, tails: 2, covariates: 0, volumeControl: 'none' }]];
    fc.assert(
      fc.property(cases, (drawn) => compare({ test, shape: [8, 7, 6], scores: SCORES[kind], ...drawn })),
      { seed: 1, numRuns: test === 't' ? 12 : 5, examples, endOnFailure: true },
    );
  });

  it.each([
    ['normal', 1],
    ['two-valued', 2],
    ['with an extreme outlier', 1],
  ])('holds at N = 2,000, for scores %s', (kind, tails) => {
    compare({
      test,
      n: 2000,
      shape: [6, 5, 5],
      scores: SCORES[kind],
      seed: 3,
      tails,
      covariates: test === 't' ? 1 : 0,
      permutations: 4,
    });
  });

  it('holds where it must skip most of thousands of patches', () => {
    compare({
      test,
      n: 48,
      shape: [22, 20, 14],
      scores: SCORES.normal,
      seed: 4,
      tails: 2,
      permutations: test === 't' ? 34 : 4,
    });
  });
});

describe('the t kernel', () => {
  it.each([1, -1])('stays exact when 16-bit sums would wrap (sign %i)', (sign) => {
    // Lesions and scores both follow the site, and permutations stay within sites: every sum is many deviations out.
    const blocks = times(600, (i) => i % 2);
    const lesionsOf = (n, _, random) =>
      times(n, (s) => times(120, (voxel) => Number(random.uniform() < 0.5 + (blocks[s] - 0.5) * (voxel / 130))));
    const scores = (n, random) => times(n, (s) => sign * 4 * blocks[s] + random.normal());
    for (const tails of [1, 2])
      compare({ test: 't', n: 600, shape: [6, 5, 4], scores, seed: 2, tails, lesionsOf, blocks, permutations: 5 });
  });

  it('gives 0 to a patch that a covariate explains', () => {
    const random = generator(1);
    const lesions = ballLesions(20, [6, 6, 6], random);
    const voxel = designFor([6, 6, 6], lesions, times(20, random.normal)).prepared.region.voxels[10];
    const { prepared } = designFor([6, 6, 6], lesions, times(20, random.normal), {
      covariates: [lesions.map((lesion) => 3 * lesion[voxel] + 1)],
    });
    expect(prepared.observed.statistic[prepared.patchOf[10]]).toBe(0);
    expect(prepared.observed.statistic.every(Number.isFinite)).toBe(true);
  });
});

it.each(['t', 'welch', 'brunner-munzel', 'liebermeister'])(
  '%s is finite, and largest, under complete separation',
  (test) => {
    const lesions = times(12, (s) => [s < 5, s < 6, s % 2, s > 7].map(Number));
    const { prepared } = designFor(
      [4, 1, 1],
      lesions,
      times(12, (s) => Number(s < 5)),
      { test },
    );
    const [separating, ...others] = Array.from(prepared.patchOf, (patch) => prepared.observed.statistic[patch]);
    expect(separating).toBeLessThan(Infinity);
    expect(separating).toBeGreaterThan(Math.max(...others));
  },
);

it.each(['t', 'welch', 'brunner-munzel', 'liebermeister'])(
  '%s gives the same bytes for any split, with clusters and TFCE',
  (test) => {
    const random = generator(9);
    const { design } = designFor([9, 8, 7], ballLesions(30, [9, 8, 7], random), SCORES['two-valued'](30, random), {
      test,
      tails: 2,
      clusterP: [0.05, 0.01],
      tfce: true,
    });
    const whole = Array.from(lesionEngine(design).run(0, 100));
    fc.assert(
      fc.property(fc.uniqueArray(fc.integer({ min: 1, max: 99 }), { maxLength: 6 }), (cuts) => {
        const bounds = [0, ...cuts.sort((a, b) => a - b), 100];
        const engine = lesionEngine(design);
        const backwards = bounds
          .slice(1)
          .map((to, i) => [bounds[i], to])
          .reverse()
          .map(([from, to]) => Array.from(engine.run(from, to)));
        expect(backwards.reverse().flat()).toEqual(whole);
      }),
      { seed: 1, numRuns: 5 },
    );
  },
);
