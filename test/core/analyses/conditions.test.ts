import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { otherColumns } from '../../../core/analyses/regions/tables.ts';
import { pairWithoutImages } from '../../../core/cohort/match.ts';
import { valueOfText } from '../../../core/job/options.ts';
import { samplesOf } from '../../../core/sample/sample.ts';
import { readTable } from '../../../core/table/table.ts';
import { csv, studyFiles, times } from '../../support/cohort.ts';
import { fociStudy } from '../../support/foci-study.ts';
import { analyse, filesOf } from '../../support/memory.ts';

const TABLE = `id,mrs,outcome,y,age>65,band,stage,"Rankin, day 90",delay,grade
a,0,good,1,no,<65,"mild, NIHSS<5",1,2 weeks,0 - none
b,2,Good,2,yes,>65,severe,4,10 days,2 - mild
c,3,poor,3,yes,>65,severe,4,3 weeks,4 - marked
d,,NA,4,no,<65,"mild, NIHSS<5",1,14 days,
e,6,POOR,5,no,<65,severe,1,1 week,4 - marked
`;
const listOf = (text) => valueOfText({ list: true }, text);

async function samples(options, text = TABLE, warn = () => {}) {
  const table = await readTable(filesOf({ t: text }), 't');
  return samplesOf(table, () => pairWithoutImages(table), { score: ['y'], ...options }, warn);
}
const idsOf = ([{ subjects }]) => subjects.map(({ id }) => id).join('');
const warningsOf = async (options, text) => {
  const warnings = [];
  await samples(options, text, (warning) => warnings.push(warning));
  return warnings;
};

describe('--where', () => {
  it.each([
    ['mrs>2', 'ce'],
    ['mrs >= 2', 'bce'],
    ['mrs<2', 'a'],
    ['MRS≤2', 'ab'],
    ['mrs!=2', 'ace'],
    ['mrs!=5', 'abce'],
    ['mrs!=', 'abce'],
    ['outcome!=poor', 'ab'],
    ['mrs>0,mrs<6,outcome=poor', 'c'],
    ['outcome=poor,mrs<6', 'c'],
    ['Rankin, day 90>2', 'bc'],
    ['age>65!=yes', 'ade'],
    ['delay>=2 weeks', 'acd'],
    ['grade>2', 'ce'],
    ['grade=4', 'ce'],
  ])('%s chooses %s', async (where, ids) => expect(idsOf(await samples({ where: listOf(where) }))).toBe(ids));

  it.each([
    ['age>65=yes', 'bc'],
    ['band=>65', 'bc'],
    ['band==<65', 'ade'],
    ['stage=mild, NIHSS<5', 'ad'],
    ['mrs=', 'd'],
    ['outcome=NA', 'd'],
  ])('%s still chooses %s, as in release 0.3', async (where, ids) =>
    expect(idsOf(await samples({ where: listOf(where) }))).toBe(ids),
  );

  it('says how it read a cell that is no plain number', async () =>
    expect(await warningsOf({ where: ['age>70'] }, 'id,age,y\na,89+,1\nb,80,2\nc,60,3\n')).toEqual([
      't: "89+" in column "age" is read as 89.',
    ]));

  it('does not compare a code for a missing value', async () =>
    expect(idsOf(await samples({ where: ['mrs>2'], missing: ['mrs=6'] }))).toBe('c'));

  it.each([
    ['mrs>two', /"two" is not a number/],
    ['mrs>2,5', /decimal point/],
    ['mrs>1+1', /"1\+1" is not a number/],
    ['mrs>', /"" is not a number/],
    ['mrs>6', /no row has "mrs>6"/],
    ['outcome>2', /Use = or != for words/],
    ['outcome!=por', /no row has "outcome=por"/],
    ['delay>2', /several units/],
    ['rankin>2', /no column "rankin"/],
  ])('refuses %s', (where, message) => expect(samples({ where: listOf(where) })).rejects.toThrow(message));

  it('agrees with arithmetic, and a missing value meets nothing', async () => {
    const holds = {
      '<': (a, b) => a < b,
      '<=': (a, b) => a <= b,
      '>': (a, b) => a > b,
      '>=': (a, b) => a >= b,
      '!=': (a, b) => a !== b,
    };
    const number = fc.integer({ min: -8, max: 8 }).map((k) => k / 4);
    const property = fc.asyncProperty(
      fc.array(fc.option(number), { minLength: 3, maxLength: 9 }),
      fc.constantFrom(...Object.keys(holds)),
      number,
      async (values, operator, limit) => {
        const expected = values.flatMap((x, s) => (x !== null && holds[operator](x, limit) ? `p${s}` : []));
        fc.pre(expected.length > 0);
        const text = csv([['id', 'x', 'y'], ...values.map((x, s) => [`p${s}`, x ?? '', s])]);
        expect(idsOf(await samples({ where: [`x${operator}${limit}`] }, text))).toBe(expected.join(''));
      },
    );
    await fc.assert(property, { seed: 1, numRuns: 60 });
  });
});

describe('a condition as the score', () => {
  it.each([
    ['mrs>2', 'abce', [0, 0, 1, 1]],
    ['outcome=poor', 'abce', [0, 0, 1, 1]],
    ['outcome!=poor', 'abce', [1, 1, 0, 0]],
    ['Rankin, day 90>2', 'abcde', [0, 1, 1, 0, 0]],
  ])('reads %s, with true as the deficit', async (name, ids, values) => {
    const found = await samples({ score: listOf(name), deficit: 'low' });
    expect(idsOf(found)).toBe(ids);
    expect(found[0].score).toMatchObject({ name, values, deficit: 'high', condition: true });
  });

  it('prefers a column that has the name', async () => {
    const text = 'id,age,age>65\na,70,3\nb,50,4\nc,60,9\n';
    const [{ score }] = await samples({ score: ['age>65'] }, text);
    expect([score.values, score.deficit, score.condition]).toEqual([[3, 4, 9], 'low', undefined]);
  });

  it('compares a condition with a column, each in its own direction', async () => {
    const [{ compared }] = await samples({ score: undefined, compare: ['mrs>2', 'y'] });
    expect(compared.map(({ name, deficit }) => `${name} ${deficit}`)).toEqual(['mrs>2 high', 'y low']);
  });

  it('refuses its column as a covariate, and a word that no row has', async () => {
    await expect(samples({ score: ['mrs>2'], covariates: ['mrs'] })).rejects.toThrow('"mrs" is the score itself');
    await expect(samples({ score: ['outcome=bad'] })).rejects.toThrow('--score: no row has "outcome=bad"');
  });

  it('warns of a code that would pass for a value, and not of an ordinary column', async () => {
    const table = (last) => csv([['id', 'mrs', 'y'], ...times(20, (s) => [`p${s}`, s < 19 ? s % 7 : last, s])]);
    for (const options of [{ score: ['mrs>2'] }, { where: ['mrs>2'] }]) {
      expect(await warningsOf(options, table(99))).toEqual([expect.stringContaining('--missing 99')]);
      expect(await warningsOf(options, table(5))).toEqual([]);
    }
  });

  it('keeps the columns of conditions out of ready-made features', async () => {
    const table = await readTable(filesOf({ t: TABLE }), 't');
    expect(otherColumns(table, { score: ['mrs>2'], where: ['y<=3'] })).toEqual([1, 3]);
  });

  const study = fociStudy({ subjects: 30 });
  const mrs = study.deficit.map((value, s) => (s === 4 ? '' : Math.min(6, Math.round(4 * value))));
  const poor = mrs.map((value) => (value === '' ? '' : Number(value > 2)));
  const filesWith = (columns) => studyFiles(study.shape, study.lesions, columns);
  const options = { scores: 'scores.csv', permutations: 39 };

  it('gives the maps of the recoded column, and a safe folder to each condition', async () => {
    const both = await analyse('lesion', filesWith({ mrs }), { ...options, score: ['mrs>2', 'mrs<2'] });
    const recoded = await analyse('lesion', filesWith({ poor }), { ...options, deficit: 'high' });
    const [first, second] = both.summary.parts.map(({ folder }) => folder);
    expect(`${first} ${second}`).toMatch(/^([\w-]+) (?!\1$)[\w-]+$/);
    expect(both.map(`${first}/stat`)).toEqual(recoded.map('stat'));
  });

  it('lets predict check a model against the raw column, under any name', async () => {
    const fitted = await analyse('foci', filesWith({ mrs }), { ...options, score: ['mrs>2'], fwhm: 8, bootstraps: 0 });
    const observed = async (columns, score) => {
      const files = { ...filesWith(columns), 'model.json': fitted.files['model.json'] };
      const [header, ...rows] = (
        await analyse('predict', files, { model: 'model.json', scores: 'scores.csv', score })
      ).rows('predictions.tsv');
      return rows.map((row) => row[header.indexOf('observed')]).map((cell) => (/^\d$/.test(cell) ? Number(cell) : ''));
    };
    expect(await observed({ mrs })).toEqual(poor);
    expect(await observed({ rankin: mrs }, ['rankin'])).toEqual(poor);
    expect(await observed({ rankin: mrs }, ['rankin>2'])).toEqual(poor);
    expect(await observed({ poor }, ['poor'])).toEqual(poor);
  });
});
