import { beforeAll, expect, it } from 'vitest';
import { levelsOf } from '../../../core/analyses/disconnection/levels.ts';
import { loadAnalysis } from '../../../core/analyses/registry.ts';
import { stagesInOrder } from '../../../core/job/scopes.ts';
import { takeTurn } from '../../../functions/orchestrator.ts';
import { taskOf } from '../../../functions/ports.ts';
import { outcomeOf } from '../../../functions/worker.ts';
import { bundleStudy } from '../../support/bundle-study.ts';
import { generator, times } from '../../support/cohort.ts';
import { storedJob, storedResult } from '../../support/memory.ts';

const study = bundleStudy({ subjects: 24 });
const KILLED = { type: 'failed', message: 'signal: killed', exhausted: true };

/** Runs a study in which `fault` may answer a call in the worker's place. */
async function run(fault = () => undefined) {
  const options = { ...study.options, atlas: 'atlas.nii', permutations: 39, chunkSize: 5 };
  const { folder, services } = await storedJob('study', study.files, options);
  const { call } = services.invoker;
  services.invoker.call = async (event) =>
    (!event.giveUp && fault(event.stage ?? 'merge', taskOf(event)?.scope)) || call(event);
  await takeTurn({ ...services, settings: { ...services.settings, retryPause: 0 } }, folder.ref, 1);
  return storedResult(folder);
}
const foldersOf = ({ files }) => Object.keys(files).filter((name) => name.endsWith('/summary.json'));

let whole;
beforeAll(async () => void (whole = await run()));

it.each(['lesion', 'regions', 'disconnection', 'foci'])('runs every stage of %s, in its order', async (kind) => {
  const own = (await loadAnalysis(kind)).stages.map(({ name }) => name);
  const all = new Set((await loadAnalysis('study')).stages.map(({ name }) => name));
  expect([...all].filter((name) => own.includes(name))).toEqual(own);
});

it('finds a place for a new stage, and refuses stages whose orders conflict', () => {
  const order = (...lists) =>
    stagesInOrder(lists.map((list) => [...list].map((name) => ({ name }))))
      .map(({ name }) => name)
      .join('');
  expect(order('ad', 'acd', 'abce')).toBe('abcde');
  expect(() => order('ab', 'ba')).toThrow('disagree on the order of a, b');
});

it('goes on without a member that is killed for memory, and does not pay for its other tasks', async () => {
  let kills = 0;
  const result = await run((stage, scope) => stage === 'permute' && scope === 'disconnection' && ++kills && KILLED);
  const [lesion, regions, , foci] = whole.summary.analyses;
  const reason = expect.stringContaining('ran out of time or memory twice');
  expect(result.summary.analyses).toEqual([lesion, regions, { kind: 'disconnection', state: 'failed', reason }, foci]);
  // There are 8 chunks, and each would be tried twice.
  expect(kills).toBeLessThan(16);
  expect(result.numbers['lesion/null.tsv.gz']).toBe(whole.numbers['lesion/null.tsv.gz']);
});

it('keeps the test of a member that fails while its files are written', async () => {
  const result = await run((stage, scope) => stage === 'merge' && scope === 'regions' && KILLED);
  const { p, analyses, table, answer, warnings } = result.summary;
  expect({ p, table }).toEqual({ p: whole.summary.p, table: whole.summary.table });
  expect(analyses[1]).toEqual({ kind: 'regions', state: 'done', p: whole.summary.analyses[1].p });
  expect(answer).not.toMatch(/Not tested:.*regions/);
  expect(warnings[0]).toMatch(/^Regions were tested.*could not be written.*memory/);
  expect(foldersOf(result)).toEqual(foldersOf(whole).filter((name) => name !== 'regions/summary.json'));
});

it("goes on without a member whose call outlasts the orchestrator's turn", async () => {
  const { folder, services } = await storedJob('study', study.files, { ...study.options, permutations: 39 });
  const { call } = services.invoker;
  let skipped = 0;
  const clock = { ...services.clock, now: () => services.clock.now() + skipped };
  services.invoker.call = (event) => {
    if (event.stage !== 'cut' || event.giveUp) return call(event);
    skipped += 1000;
    return new Promise(() => {});
  };
  const own = { ...services, clock, settings: { ...services.settings, longestCall: 800, beat: 0.02 } };
  await takeTurn(own, folder.ref, 1, { deadline: clock.now() + 900 });
  await takeTurn(own, folder.ref, 2);
  const { analyses } = (await storedResult(folder)).summary;
  expect(analyses.map(({ state }) => state)).toEqual(['done', 'left out', 'failed', 'done']);
  expect(analyses[2].reason).toContain('It did not finish in 800 seconds');
});

it('fails as a whole when the voxels cannot be tested', async () => {
  await expect(run((stage, scope) => stage === 'prepare' && scope === 'lesion' && KILLED)).rejects.toThrow(
    /"prepare" failed on task lesion-0-0-1. It ran out of time or memory twice/,
  );
});

it('tells a failed allocation from a RangeError that is a mistake in the code', () => {
  const outcome = (step) => {
    try {
      step();
    } catch (error) {
      return outcomeOf(error);
    }
  };
  expect(outcome(() => new ArrayBuffer(2 ** 52))).toMatchObject({ type: 'failed', exhausted: true });
  expect(outcome(() => new Float64Array(-1))).not.toHaveProperty('exhausted');
  expect(outcome(() => new Uint8Array(2).set([1, 2, 3]))).not.toHaveProperty('exhausted');
});

it('tests the bundles when there are too many pairs of regions, and says that the pairs were not tested', () => {
  const random = generator(1);
  const values = () => times(30, () => random.uniform());
  const sample = {
    subjects: times(30, () => ({})),
    excluded: [],
    covariates: [],
    score: { name: 'y', values: values() },
  };
  const data = {
    sample,
    volumes: values().map((value) => 1 + 100 * value),
    cuts: times(30, () => new Uint32Array()),
    streamlines: 4,
    bundles: [{ name: 'bundle', values: values().map((value, s) => value * (s % 2)) }],
    network: { pairs: { length: 2_000_001 } },
  };
  const options = { minLesions: 3, v: [1], tails: 1, seed: 1, volumeControl: 'none', strata: 'none', slopeShare: 0 };
  const warnings = [];
  const { levels } = levelsOf(data, options, (warning) => warnings.push(warning));
  expect([[...levels.bundles.tested], levels.pairs]).toEqual([[0], undefined]);
  expect(warnings).toContainEqual(expect.stringContaining('Pairs of regions were not tested: 2,000,001 pairs × 30'));
});
