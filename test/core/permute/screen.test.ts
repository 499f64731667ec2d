import { describe, expect, it } from 'vitest';
import { LANES } from '../../../core/permute/lanes.ts';
import { shufflerOf } from '../../../core/permute/shuffle.ts';
import { TESTS } from '../../../core/permute/tests/index.ts';
import { ballLesions, generator, times } from '../../support/cohort.ts';
import { designFor } from '../../support/design.ts';

const SHAPE = [20, 18, 14];
const SCORES = {
  normal: (random) => random.normal(),
  skewed: (random) => Math.exp(2 * random.normal()),
  'with a few ties': (random) => Math.round(20 * random.normal()),
  'mostly at ceiling': (random) => Math.max(1, random.normal() + 0.5),
  'two-valued and rare': (random, s) => Number(s < 2 || random.uniform() < 0.1),
};

// The smaller cohort has each patch weighed by its own factor in the screen, and the larger has not.
describe.each([30, 450])('with %i subjects', (n) => {
  const random = generator(n);
  const lesions = ballLesions(n, SHAPE, random);
  const cases = Object.keys(TESTS).flatMap((test) =>
    Object.keys(SCORES)
      .filter((kind) => test !== 'liebermeister' || kind.startsWith('two'))
      // Each of its permutations is a fit, which is slow in a large cohort.
      .filter((kind) => test !== 'svr' || n < 100 || kind === 'skewed')
      .map((kind) => [test, kind]),
  );

  it.each(cases)('the bounds of %s lose no patch, for scores %s', (test, kind) => {
    for (const tails of [1, 2]) {
      const { design } = designFor(
        SHAPE,
        lesions,
        times(n, (s) => SCORES[kind](random, s)),
        { test, tails, v: [1, 3, 10, 40, 200], volumeControl: test === 't' && tails === 2 ? 'dtlvc' : 'none' },
      );
      const ranker = TESTS[test].ranker(design.walk, design.model, design.v, tails);
      const shuffle = shufflerOf(n, 1);
      // Keeping everything visits every block, whatever its bound.
      const [screened, exhaustive] = [Infinity, -Infinity].map((keep) => {
        for (let lane = 0; lane < LANES; lane++) ranker.load(lane, shuffle(lane));
        for (const screen of ranker.screens) screen.run();
        return times(LANES, (lane) => ({
          candidates: ranker.rank(lane, keep),
          values: Array.from(ranker.kernel.candidates.results),
        }));
      });
      expect(exhaustive[0].candidates).toBe(design.walk.reached.length);
      expect(screened.map(({ values }) => values)).toEqual(exhaustive.map(({ values }) => values));
    }
  });
});
