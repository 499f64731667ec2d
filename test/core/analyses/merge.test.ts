import { expect, it } from 'vitest';
import { sha256 } from '../../../core/files/digests.ts';
import { lesionEngine } from '../../../core/permute/lesion-engine.ts';
import { nthSmallest, sortFloats } from '../../../core/sort.ts';
import { generator, smallStudy } from '../../support/cohort.ts';
import { designFor } from '../../support/design.ts';
import { analyse } from '../../support/memory.ts';

const study = smallStudy();
const run = (options) =>
  analyse('lesion', study.files, {
    ...study.options,
    deficit: 'high',
    volumeControl: 'none',
    minLesions: 2,
    ...options,
  });

it('lists each permutation in its row, whoever packs it, and without the v = 1 that was not asked for', async () => {
  const options = { permutations: 4100, v: [2, 5] };
  const { design } = designFor(study.shape, study.lesions, study.score, { v: [2, 5] });
  const results = [];
  for (const chunkSize of [700, 1024, 2048, 2500, 4100]) results.push(await run({ ...options, chunkSize }));
  const [header, ...rows] = results[0].rows('null.tsv.gz');
  expect([header, Float32Array.from(rows.flat())]).toEqual([['v2', 'v5'], lesionEngine(design).run(0, 4100)]);
  for (const { numbers } of results.slice(1)) expect(numbers).toEqual(results[0].numbers);
});

it.each([[['score']], [['score', 'age']]])('gives %j the same files in any shares, and lists each', async (score) => {
  const [whole, shared] = [await run({ score, workers: 1 }), await run({ score, workers: 8 })];
  const digestsOf = ({ files }) =>
    Object.keys(files)
      .sort()
      .map((name) => ({ name, sha256: sha256(files[name]) }));
  expect(digestsOf(shared)).toEqual(digestsOf(whole));
  expect(shared.summary.files).toEqual(digestsOf(shared).filter(({ name }) => name !== 'summary.json'));
});

it('sorts a long null as the engine does', () => {
  const random = generator(1);
  const values = new Float32Array(50_000).map(() => random.normal() * 10 ** (random.below(60) - 30));
  values.set([0, -0, Infinity, -Infinity, 1, 1, 1e-44]);
  expect(sortFloats(values.slice().subarray(1))).toEqual(values.slice(1).sort());
});

it('finds the value of any rank without sorting', () => {
  const random = generator(2);
  const values = new Float32Array(3000).map((_, i) => (i % 5 ? 1 + random.uniform() ** 9 : 2 ** random.below(9) - 1));
  expect(values.map((_, rank) => (rank % 7 ? 0 : nthSmallest(values, rank)))).toEqual(
    values.toSorted().map((value, rank) => (rank % 7 ? 0 : value)),
  );
});
