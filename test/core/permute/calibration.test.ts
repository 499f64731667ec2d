import { expect, it } from 'vitest';
import { clusterCorrections, continuousFwer, tfceFwer, voxelTestsOf } from '../../../core/inference/corrections.ts';
import { Parametric } from '../../../core/inference/parametric.ts';
import { lesionEngine } from '../../../core/permute/lesion-engine.ts';
import { NullDistribution } from '../../../core/stats/fwer.ts';
import { evidenceOf } from '../../../core/voxelwise/prepare.ts';
import { ballLesions, generator, times } from '../../support/cohort.ts';
import { designFor } from '../../support/design.ts';

const DATA_SETS = 500;
const ALPHA = 0.1;
const SHAPE = [10, 9, 8];
const N = 40;

const CASES = {
  't with a covariate that drives the score': {
    test: 't',
    volumeControl: 'covariate',
    score: (random, volume) => volume / 40 + random.normal(),
  },
  't, two tails, dTLVC, skewed scores': {
    test: 't',
    tails: 2,
    volumeControl: 'dtlvc',
    score: (random) => -Math.log(random.uniform()),
  },
  't within sites that differ in both lesions and scores': {
    test: 't',
    blocked: true,
    score: (random, _, site) => 2 * site + random.normal(),
  },
  welch: { test: 'welch', score: (random) => random.normal() },
  'brunner-munzel with ties': { test: 'brunner-munzel', score: (random) => random.below(10) },
  liebermeister: { test: 'liebermeister', score: (random) => random.below(2) },
};

it.each(Object.keys(CASES))(
  'finds v or more false voxels, or a false cluster, in about α of null data sets: %s',
  (name) => {
    const { score, blocked, ...given } = CASES[name];
    const random = generator(7);
    const lesions = ballLesions(N, SHAPE, random);
    const volumes = lesions.map((lesion) => lesion.reduce((a, b) => a + b));
    const sites = lesions.map((lesion) => lesion[3 + 10 * (4 + 9 * 4)]);
    const options = { tails: 1, connectivity: 26, ...given, v: [1, 100], clusterP: [0.02], tfce: true };
    const errors = times(DATA_SETS, (seed) => {
      const { design, prepared } = designFor(
        SHAPE,
        lesions,
        times(N, (s) => score(random, volumes[s], sites[s])),
        { ...options, seed, blocks: blocked && sites },
      );
      const rows = lesionEngine(design).run(0, 39);
      const nulls = times(
        5,
        (column) =>
          new NullDistribution(
            rows.filter((_, i) => i % 5 === column),
            ALPHA,
          ),
      );
      const tests = voxelTestsOf(evidenceOf(prepared, options));
      return [
        ...options.v.map((v, k) => continuousFwer(tests, new Parametric(tests, 1), v, nulls[k]).entry.voxels >= v),
        clusterCorrections(evidenceOf(prepared, options), tests, options, [nulls[2]])[0].entry.voxels > 0,
        ...options.v.map((v, k) => tfceFwer(prepared.observed.tfce, options.tails, v, nulls[3 + k]).entry.voxels >= v),
      ];
    });
    // 3.5 binomial standard errors, since thirty rates are tested.
    const margin = 3.5 * Math.sqrt((ALPHA * (1 - ALPHA)) / DATA_SETS);
    ['v1', 'v100', 'cluster', 'tfce-v1', 'tfce-v100'].forEach((column, k) => {
      expect(Math.abs(errors.filter((row) => row[k]).length / DATA_SETS - ALPHA), column).toBeLessThan(margin);
    });
  },
);
