import { zipSync } from 'fflate';
import { describe, expect, it } from 'vitest';
import { KINDS } from '../../../core/analyses/kinds.ts';
import { fieldsOf } from '../../../core/job/options.ts';
import { LIMITS } from '../../../core/limits.ts';
import { guessFiles } from '../../../web/src/setup/guess.ts';
import { csv, generator, times } from '../../support/cohort.ts';
import { analyse, refusal } from '../../support/memory.ts';

const random = generator(5);
const ids = times(20, (s) => `P${s + 1}`);
const TRACTS = ['AF_L', 'CST_L', 'UF_L'];
const loads = ids.map(() => TRACTS.map(() => (1 + random.below(400)) / 8));
const naming = loads.map(([arcuate]) => Number((90 - arcuate + 8 * random.normal()).toFixed(3)));
const scores = csv([['id', 'naming'], ...ids.map((id, s) => [id, naming[s]])]);
const run = (files, features, options = {}) =>
  analyse(
    'regions',
    { 'scores.csv': scores, ...files },
    { scores: 'scores.csv', score: ['naming'], features, volumeControl: 'none', permutations: 99, ...options },
  );
const wideWith = (more = {}) =>
  csv([
    ['id', ...TRACTS, ...Object.keys(more)],
    ...ids.map((id, s) => [id, ...loads[s], ...Object.values(more).map((of) => of(naming[s], s))]),
  ]);
const wide = run({ 'f.csv': wideWith() }, 'f.csv');
const outcome = ({ text, summary }) => [text('loads.tsv'), text('regions.tsv'), summary.warnings];
const each = (write, nameOf = (id) => `m/${id}_tracts.csv`) =>
  Object.fromEntries(ids.map((id, s) => [nameOf(id), write(loads[s], s)]));
const listed = (own) => csv([['', 'Tract', 'Discon', 'Pathway'], ...TRACTS.map((t, m) => [m + 1, t, own[m], 'Long'])]);
const longRows = ids.flatMap((id, s) => TRACTS.map((tract, m) => [id, tract, loads[s][m]]));

describe('a table for each subject', () => {
  const zipped = Object.entries(each(listed)).map(([name, text]) => [name, Buffer.from(text)]);

  it.each([
    ['a folder', each(listed), 'm'],
    ['a pattern', { ...each(listed), ...each(listed, (id) => `m/${id}_parcels.csv`) }, 'm/*_tracts.csv'],
    ['files', each(listed), Object.keys(each(listed))],
    ['a zip', { 'm.zip': zipSync(Object.fromEntries(zipped)) }, 'm.zip'],
    ['a folder each', each(listed, (id) => `m/${id}/tracts.tsv`), 'm'],
    ['one row each', each((own) => csv([TRACTS, own])), 'm'],
    ['no header', each((own) => csv(TRACTS.map((tract, m) => [tract, own[m]]))), 'm'],
    [
      'rows in any order, beside a size that all share',
      each((own, s) =>
        csv([['name', 'voxels', 'load'], ...times(3, (m) => (m + s) % 3).map((m) => [TRACTS[m], 50 + m, own[m]])]),
      ),
      'm',
    ],
  ])('gives what one wide table gives, as %s', async (_, files, features) => {
    const result = await run(files, features);
    expect([outcome(result), result.summary.options.features]).toEqual([outcome(await wide), features]);
  });

  it('names the tables of nobody, the subjects without one, and those who lack a measure', async () => {
    const { 'm/P3_tracts.csv': third, ...files } = each(listed);
    const short = files['m/P5_tracts.csv'].replace(/3,UF_L.*\n/, '');
    const { summary } = await run({ ...files, 'm/P77_tracts.csv': third, 'm/P5_tracts.csv': short }, 'm');
    expect(summary.subjects.excluded).toEqual([
      { id: 'P3', reason: 'no row of measures' },
      { id: 'P5', reason: 'no value for UF_L' },
    ]);
    expect(summary.warnings.join()).toMatch(
      /not used: m\/P77_tracts.csv.*not every measure is listed for 1 subject \(P5\)/,
    );
  });

  it('takes a code for a measure, for the column of values, or for all', async () => {
    const files = { ...each(listed), 'm/P2_tracts.csv': listed([-99, 1, 1]) };
    expect((await run(files, 'm')).summary.warnings.join()).toContain('"AF_L" holds -99 (P2)');
    for (const code of ['AF_L=-99', 'Discon=-99', -99])
      expect((await run(files, 'm', { missing: [code] })).summary.subjects.excluded).toMatchObject([{ id: 'P2' }]);
    expect(await refusal(run(files, 'm', { missing: ['AF=-99'] }))).toMatch(/there is no column "AF"/);
  });

  it.each([
    [{ 'm/P1_parcels.csv': listed([1, 2, 3]) }, /"P1" has 2 tables.*pattern/],
    [{ 'm/P4_tracts.csv': listed([1, 'x', 3]) }, /^m\/P4_tracts.csv: row 3, column "Discon" holds "x"/],
    [{ 'm/P4_tracts.csv': '0,1\n1,0\n' }, /^m\/P4_tracts.csv: no column names each measure/],
  ])('is refused where it is unclear (%#)', async (more, message) =>
    expect(await refusal(run({ ...each(listed), ...more }, 'm'))).toMatch(message),
  );

  it('of one row has a stray word named, and an empty column of notes passed over', async () => {
    const files = each((own, s) =>
      csv([
        [...TRACTS, 'notes'],
        [...own, s ? '' : 'rescanned'],
      ]),
    );
    expect(outcome(await run(files, 'm'))).toEqual(outcome(await wide));
    expect(await refusal(run({ ...files, 'm/P4_tracts.csv': csv([TRACTS, [1, '#DIV/0!', 2]]) }, 'm'))).toMatch(
      /^m\/P4_tracts.csv: row 2, column "CST_L" holds "#DIV/,
    );
  });

  it('is paired with ids that are the names of images', async () => {
    const named = csv([['id', 'naming'], ...ids.map((id, s) => [`${id}_lesion.nii`, naming[s]])]);
    const result = await run({ ...each(listed), 'scores.csv': named }, 'm');
    expect(result.text('regions.tsv')).toBe((await wide).text('regions.tsv'));
  });

  it('is recognised among the files that are dropped on the site', () => {
    const names = Object.keys(each(listed));
    const guess = (all) => guessFiles(fieldsOf(KINDS.regions.options), all, {}, 'scores');
    expect(guess([...names, 'scores.csv'])).toEqual({ features: names, scores: 'scores.csv' });
    expect(guess(['study.sav'])).toEqual({ scores: 'study.sav' });
  });
});

describe('a long table', () => {
  const visits = [
    ['id', 'visit', 'tract', 'value'],
    ...longRows.flatMap(([id, tract, value]) => [
      [id, 'acute', tract, value],
      [id, 'chronic', tract, 1],
    ]),
  ];

  it.each([
    [[['id', 'tract', 'value'], ...longRows]],
    [[['', 'name', 'load', 'subject'], ...longRows.map(([id, tract, value], row) => [row, tract, value, id])]],
    [[['id', 'variable', 'value', 'naming'], ...longRows.map((row) => [...row, naming[ids.indexOf(row[0])]])]],
  ])('gives what the wide one gives (%#)', async (rows) =>
    expect(outcome(await run({ 'f.csv': csv(rows) }, 'f.csv'))).toEqual(outcome(await wide)),
  );

  it('with visits needs --where', async () => {
    const files = {
      'f.csv': csv(visits),
      'scores.csv': csv([['id', 'visit', 'naming'], ...ids.map((id, s) => [id, 'acute', naming[s]])]),
    };
    expect(await refusal(run(files, 'f.csv'))).toMatch(/"P1" stands in rows 2, 3\. .*--where/);
    expect(outcome(await run(files, 'f.csv', { where: ['visit=acute'] }))).toEqual(outcome(await wide));
  });

  it('has its visit chosen by an inequality too', async () => {
    const files = {
      'f.csv': csv(visits.map((row) => row.with(1, { acute: 1, chronic: 2 }[row[1]] ?? row[1]))),
      'scores.csv': csv([['id', 'visit', 'naming'], ...ids.map((id, s) => [id, 1, naming[s]])]),
    };
    expect(outcome(await run(files, 'f.csv', { where: ['visit<2'] }))).toEqual(outcome(await wide));
  });

  it('is not made of the visits of a wide one', async () => {
    const rows = [
      ['id', 'visit', 'AF_L'],
      ...visits.filter((row) => row[2] === 'AF_L').map((row) => row.toSpliced(2, 1)),
    ];
    expect(await refusal(run({ 'f.csv': csv(rows) }, 'f.csv'))).toMatch(/Keep one row a subject/);
  });
});

describe('a copy of the score among the measures', () => {
  it.each([
    ['reversed', (y) => 100 - y],
    ['rescaled', (y) => (y - 60) / 17],
    ['incomplete', (y, s) => (s ? y : '')],
  ])('is refused when it is %s', async (_, copy) =>
    expect(await refusal(run({ 'f.csv': wideWith({ copy }) }, 'f.csv'))).toMatch(
      /^f.csv: "copy" .* the score "naming"/,
    ),
  );

  it.each([
    ['rescaled and rounded', (y) => ((y - 60) / 17).toFixed(1)],
    ['rounded', (y) => Math.round(y)],
    ['a logarithm', (y) => Math.log(y)],
  ])('brings a warning when it is %s', async (_, copy) =>
    expect((await run({ 'f.csv': wideWith({ copy }) }, 'f.csv')).summary.warnings).toContainEqual(
      expect.stringMatching(/^f.csv: "copy" follows the score "naming"/),
    ),
  );

  it('is not a measure that merely follows the score closely', async () => {
    const { summary } = await run({ 'f.csv': wideWith({ close: (y, s) => 150 - y + 2 * (s % 3) }) }, 'f.csv');
    expect([summary.regions.at(-1).region, summary.warnings]).toEqual(['close', []]);
  });
});

it('refuses one measure too many from the first rows, before the fault in a later one is met', async () => {
  const row = (first, cell) => [first, ...times(LIMITS.features + 1, cell)].join();
  const text = [row('id', (c) => `f${c}`), ...ids.slice(0, 7).map((id) => row(id, (c) => c % 9)), 'P8,"'].join('\n');
  expect(await refusal(run({ 'f.csv': text }, 'f.csv'))).toMatch(/^--features: there are 100,001 /);
});
