import { expect, it } from 'vitest';
import { bundleStudy, OCTANTS } from '../../support/bundle-study.ts';
import { csv, generator, times } from '../../support/cohort.ts';
import { expectClose } from '../../support/design.ts';
import { analyse } from '../../support/memory.ts';
import { halfSloped, inner, residualiser, tStatistic } from '../../support/reference.ts';

const N = 50;
const LOADS = 9;

/** Loads in groups of three that are damaged together, and a deficit that is the sum of some. With much noise they are nearly alike. */
function studyOf(seed, causes, noise) {
  const apart = noise > 0.25 ? 0.04 : 0.12;
  const random = generator(seed);
  const volumes = times(N, () => Math.exp(random.normal()));
  const shared = times(3, () => times(N, random.uniform));
  const loads = times(LOADS, (m) =>
    times(N, (s) => Math.max(0, shared[m % 3][s] + 0.1 * Math.log(volumes[s]) + apart * random.normal() - 0.3)),
  );
  const deficit = times(N, (s) => causes.reduce((total, m) => total + loads[m][s], noise * random.normal()));
  const rows = times(N, (s) => [`p${s}`, ...loads.map((load) => load[s])]);
  const files = {
    'loads.csv': csv([['id', ...times(LOADS, (m) => `m${m}`)], ...rows]),
    'scores.csv': csv([['id', 'y', 'ml'], ...rows.map(([id], s) => [id, deficit[s], volumes[s]])]),
  };
  return { volumes, loads, deficit, files };
}

const OPTIONS = {
  features: 'loads.csv',
  scores: 'scores.csv',
  score: ['y'],
  deficit: 'high',
  volumeColumn: 'ml',
  permutations: 99,
  savePermutations: true,
};

/** The steps of docs/methods.md, one by one. */
function reference({ volumes, loads, deficit }, orders) {
  const terms = [volumes, volumes.map(Math.sqrt), volumes.map(Math.log)];
  const given = (members) => {
    const others = members.map((m) => loads[m]);
    const residual = residualiser(N, [...others, ...terms]);
    const features = loads.map(residual);
    const tOf = (y) => features.map((x) => tStatistic(x, residual(y), N - 5 - members.length));
    const [t, u] = [tOf(deficit), halfSloped(deficit, others, terms)];
    const largest = orders.map((order) => Math.max(...tOf(order.map((s) => u[s]))));
    const pOf = (m) => (1 + largest.filter((value) => value >= t[m]).length) / (1 + orders.length);
    const best = t.indexOf(Math.max(...t));
    return {
      t,
      best,
      pOf,
      remains: pOf(best) <= 0.05,
      effectOf: (m) => inner(features[m], deficit) / inner(features[m], features[m]),
    };
  };
  let members = [];
  while (members.length < 4 && given(members).remains) {
    members.push(given(members).best);
    for (let before; before !== members.join();) {
      before = members.join();
      for (const k of members.keys()) members[k] = given(members.toSpliced(k, 1)).best;
    }
  }
  for (const member of members.toReversed()) {
    const rest = members.filter((other) => other !== member);
    if (!given(rest).remains) members = rest;
  }
  const sets = members.map((member, k) => {
    const { t, pOf, effectOf } = given(members.toSpliced(k, 1));
    const alike = times(LOADS, (m) => m).filter((m) => m !== member && t[m] > 0 && !given(members.with(k, m)).remains);
    return {
      members: [member, ...alike.sort((a, b) => t[b] - t[a])],
      t: t[member],
      p: pOf(member),
      effect: effectOf(member),
    };
  });
  return { sets: sets.sort((a, b) => b.t - a.t), complete: !given(members).remains };
}

it.each([
  ['one clear cause', 1, [4], 0.05, 1],
  ['one cause that its neighbours can stand in for', 2, [4], 0.3, 1],
  ['two causes', 3, [0, 5], 0.2, 2],
  ['three causes', 4, [0, 4, 8], 0.15, 3],
  ['more causes than it will name', 5, [0, 1, 2, 3, 4, 5, 7], 0.01, 4],
])('agrees with a plain reference for %s', async (_, seed, causes, noise, count) => {
  const study = studyOf(seed, causes, noise);
  const result = await analyse('regions', study.files, OPTIONS);
  const { sets, complete } = result.summary.explanation;
  const expected = reference(study, result.rows('permutations.tsv'));
  expect([sets.length, complete]).toEqual([count, count < 4]);
  expect([sets.map(({ members, p }) => [members, p]), complete]).toEqual([
    expected.sets.map(({ members, p }) => [members.map((m) => `m${m}`), p]),
    expected.complete,
  ]);
  expectClose(
    sets.flatMap(({ t, effect }) => [t, effect]),
    expected.sets.flatMap(({ t, effect }) => [t, effect]),
  );
  expect(result.words()).not.toMatch(/\bcaus(e|es|ed|al)\b/);
  expect((await analyse('regions', study.files, { ...OPTIONS, chunkSize: 7, workers: 9 })).files).toEqual(result.files);
});

it('counts the patients who would settle a set of several', async () => {
  const study = studyOf(2, [4], 0.3);
  const { summary, words } = await analyse('regions', study.files, OPTIONS);
  const [{ members, alternatives }] = summary.explanation.sets;
  const [first, second] = members.map((name) => study.loads[name.slice(1)]);
  const only = (a, b) => a.filter((value, s) => value > 0 && b[s] === 0).length;
  expect(alternatives[0]).toMatchObject({
    member: members[1],
    onlyFirst: only(first, second),
    onlyThis: only(second, first),
  });
  expect(words()).toMatch(/These lesions cannot tell them apart.*would settle it.*unpublished adaptation/s);
});

it('maps the sets', async () => {
  const { files, options } = bundleStudy();
  const result = await analyse('regions', files, {
    ...options,
    streamlines: undefined,
    score: ['placed'],
    atlas: 'atlas.nii',
  });
  expect([...result.map('explanation')]).toEqual(OCTANTS.map((label) => Number(label === 7)));
});
