import { expect, it } from 'vitest';
import { Selection } from '../../../core/measures/selection.ts';
import { acuteStudy } from '../../support/acute-study.ts';
import { csv, generator, times } from '../../support/cohort.ts';
import { analyse } from '../../support/memory.ts';
import { inner, residualiser } from '../../support/reference.ts';
import { tck } from '../../support/tractograms.ts';

const N = 80;
const designOf = (deficit) => ({
  deficit,
  terms: [{ name: 'intercept', role: 'intercept', values: deficit.map(() => 1) }],
});

function explain(features, y) {
  const table = csv([
    ['id', 'y', ...Object.keys(features)],
    ...y.map((value, s) => [`p${s + 1}`, value, ...Object.values(features).map((own) => own[s])]),
  ]);
  const options = {
    scores: 't.csv',
    features: 't.csv',
    score: ['y'],
    deficit: 'high',
    volumeControl: 'none',
    permutations: 199,
    minLesions: 1,
  };
  return analyse('regions', { 't.csv': table }, options);
}

it('reaches the best pair more often from five starts than from one, and never a worse one', () => {
  const outcomes = times(60, (seed) => {
    const { normal } = generator(seed);
    const shared = times(3, () => times(N, normal));
    const columns = times(10, () =>
      ((weights) =>
        times(
          N,
          (s) =>
            0.5 * normal() +
            inner(
              weights,
              shared.map((own) => own[s]),
            ),
        ))(times(3, normal)),
    );
    const y = times(N, (s) => columns[0][s] + columns[1][s] + normal());
    const errorOf = (members) =>
      ((rest) => inner(rest, rest))(
        residualiser(
          N,
          members.map((m) => columns[m]),
        )(y),
      );
    const selection = new Selection(columns, designOf(y));
    return { one: errorOf(selection.best(2, 1)), five: errorOf(selection.best(2, 5)), truth: errorOf([0, 1]) };
  });
  expect(outcomes.filter(({ one, five }) => five > one + 1e-9)).toEqual([]);
  const misses = (key) => outcomes.filter((own) => own[key] > own.truth + 1e-9).length;
  expect(misses('five')).toBeLessThan(misses('one'));
});

it('names a small stable set, and only says that a further effect remains of a wide one', async () => {
  const { normal } = generator(4);
  const [strong, vague] = times(2, () => times(N, normal));
  const alike = Object.fromEntries(times(12, (k) => [`alike${k}`, vague.map((value) => value + 0.15 * normal())]));
  const result = await explain(
    { strong, ...alike },
    times(N, (s) => 2 * strong[s] + 0.7 * vague[s] + normal()),
  );
  const [first, second] = result.summary.explanation.sets;
  expect(first).toMatchObject({ members: ['strong'], named: true, stability: 1, decisive: [] });
  expect([second.named, second.members.length > 5]).toEqual([false, true]);
  expect(result.summary.answer).toMatch(/strong.*further effect remains, which these lesions cannot place/s);
  expect(result.summary.answer).not.toMatch(/alike/);
});

it('names the one patient whom a set rests on', async () => {
  const { normal } = generator(2);
  const strong = times(N, normal);
  const rare = times(N, (s) => (s === 6 ? 1 : s < 12 ? 0.15 * Math.abs(normal()) : 0));
  const { summary } = await explain(
    { strong, rare },
    times(N, (s) => 2 * strong[s] + 9 * Number(s === 6) + normal()),
  );
  expect(summary.explanation.sets.map(({ members, decisive }) => [members, decisive])).toEqual([
    [['strong'], []],
    [['rare'], ['p7']],
  ]);
});

it("keeps a cranial nerve in the bundles' table, and out of the explanation", async () => {
  const study = acuteStudy();
  const y = study.damage.Putamen_L.map((share) => 8 * share + study.random.normal());
  const files = {
    ...study.files({ y }),
    'bundles/CranialNerve_CNIIIL.tck': tck(study.bundle(3, 1).map((line) => line.slice(0, 5))),
  };
  const membersWith = async (methods) => {
    const { summary } = await analyse('disconnection', files, { ...study.options, streamlines: ['bundles'], methods });
    expect(summary.bundles[0]).toMatchObject({ region: 'CranialNerve_CNIIIL', pFwer: 0.005 });
    return summary.explanation.sets.flatMap(({ members }) => members);
  };
  expect(await membersWith('0.3')).toContain('CranialNerve_CNIIIL');
  expect(await membersWith(undefined)).not.toContain('CranialNerve_CNIIIL');
});
