import { gzipSync } from 'fflate';
import { describe, expect, it } from 'vitest';
import { strayLevels, strayValues } from '../../../core/sample/suspects.ts';
import { readTable } from '../../../core/table/table.ts';
import { csv, smallStudy, times } from '../../support/cohort.ts';
import { analyse, filesOf, refusal } from '../../support/memory.ts';

const study = smallStudy();
const { ids, score } = study;
const run = (columns, options = {}, kind = 'check') =>
  analyse(
    kind,
    {
      ...study.images,
      'scores.csv': csv([
        ['id', ...Object.keys(columns)],
        ...ids.map((id, i) => [id, ...Object.values(columns).map((cell) => cell(i))]),
      ]),
    },
    { ...study.options, score: [Object.keys(columns)[0]], ...options },
  );
const doubts = ({ summary }) => summary.warnings.filter((warning) => warning.startsWith('scores.csv'));
const stray = (values, name = 'x') => strayValues({ name, values }, [...values.keys()]).join();
const scale = (from, to) => times(28, (i) => from + (i % (to - from + 1)));

describe('a code beside a short scale', () => {
  it.each([
    [scale(0, 6), [9]],
    [scale(0, 6), [9, 8]],
    [scale(1, 7), [9]],
    [scale(0, 6), [-1]],
    [scale(0, 1), [-1]],
    [scale(0, 10), [-1]],
    [scale(0, 4), [9, -1]],
    [scale(0, 10).map((value) => value / 10), [-1]],
  ])('is named (%#)', (rest, codes) => expect(stray([...codes, ...rest])).toContain(`add --missing ${codes.join()}.`));

  it.each([
    ['x', scale(0, 9)],
    ['x', scale(-1, 1)],
    ['x', [-1, ...times(20, () => 1)]],
    ['x', [1, ...times(20, () => 0)]],
    ['x', [...scale(0, 3), 4, 6, 9]],
    ['nihss', [9, ...scale(0, 6)]],
    ['mrs_change', scale(-1, 4)],
  ])('is not seen in an ordinary %s (%#)', (name, values) => expect(stray(values, name)).toBe(''));

  it('and the rare level of a binary variable is no slip', () =>
    expect(strayLevels({ name: 'x', values: [1, 0, 0, 0], levels: ['no', 'yes'] }, [2, 3, 4, 5])).toEqual([]));
});

describe('a code for one column', () => {
  const columns = { mrs: (i) => (i === 4 ? 9 : i % 7), '"School, years"': (i) => 8 + (i % 8) };
  const options = { covariates: ['School', 'years'] };
  const leftOut = async (missing) => {
    const result = await run(columns, { ...options, missing }, 'lesion');
    return [result.summary.subjects.excluded.map(({ id }) => ids.indexOf(id)), doubts(result)];
  };

  it('empties that column alone, whatever its heading', async () => {
    expect(await leftOut(['MRS = 9.0'])).toEqual([[4], []]);
    expect(await leftOut(['-99', 'School', 'years=15', 'mrs=9'])).toEqual([[4, 7, 15, 23], []]);
  });

  it("is advised where a code for all lies in another column's range", async () =>
    expect(await leftOut([9])).toEqual([
      [1, 4, 9, 17],
      [expect.stringMatching(/3 of the cells of "School, years".*\(8 to 15\).*--missing mrs=9\.$/)],
    ]));

  it('must name a column, unless it is the text of a cell', async () => {
    expect(await refusal(run(columns, { missing: ['mrz=9'] }))).toMatch(/^--missing: there is no column "mrz"/);
    const { summary } = await run({ x: (i) => (i ? score[i] : 'nt=9') }, { missing: ['nt=9'] }, 'lesion');
    expect(summary.subjects.used).toEqual(ids.slice(1));
  });
});

describe('words for missing data', () => {
  it.each([
    [['UNK', 'NASK'], 'UNK,NASK'],
    [['Not asked', 'Unknown (UNK)'], "'Not asked,Unknown (UNK)'"],
    [['9 - unknown', '9 - unknown'], '9'],
  ])('%j are named among the levels, with the flag that removes them', async (words, flag) => {
    const columns = { x: (i) => score[i], hand: (i) => words[i] ?? ['Left', 'Right'][i % 2] };
    expect(doubts(await run(columns, { covariates: ['hand'] }))).toEqual([
      expect.stringContaining(`add --missing ${flag}.`),
    ]);
    const missing = flag.replaceAll("'", '').split(',');
    const { summary } = await run(columns, { covariates: ['hand'], missing }, 'lesion');
    expect(summary.subjects.used).toEqual(ids.slice(2));
  });

  it('are named in a score', async () =>
    expect(await refusal(run({ x: (i) => ['ASKU', 'NI'][i] ?? score[i] }))).toContain('add --missing ASKU,NI.'));
});

describe('a score in words', () => {
  const LABELS = ['none', 'slight', 'moderate', 'marked', 'severe'];
  const plain = { 2: run({ x: (i) => i % 2 }, {}, 'lesion'), 5: run({ x: (i) => i % 5 }, {}, 'lesion') };

  it.each([
    [2, (n, i) => (n ? ['Yes', 'yes', 'Y'] : ['No', 'NO', '0'])[i % 3], /"yes" as 1, "Y" as 1 and "No" as 0/],
    [2, (n) => ['Unchecked', 'Checked'][n], /"Checked" as 1 and "Unchecked" as 0/],
    [5, (n) => `${n} - ${LABELS[n]}`, /"4 - severe" as 4 and "0 - none" as 0/],
    [5, (n) => `${n}\u00a0–\u00a0${LABELS[n]}`, /as 4/],
    [5, (n) => `${n}=${LABELS[n]}`, /as 4/],
    [5, (n) => `${n} ${LABELS[n]}`, /as 4/],
    [5, (n) => `${LABELS[n]} (${n})`, /as 4/],
    [5, (n) => (n % 4 ? n : `${n}: ${LABELS[n]}`), /as 4/],
  ])('gives what its numbers give, and says so (%#)', async (levels, write, note) => {
    const result = await run({ x: (i) => write(i % levels, i) }, { score: undefined }, 'lesion');
    expect(result.numbers).toEqual((await plain[levels]).numbers);
    expect([result.summary.notes.join(), doubts(result)]).toEqual([expect.stringMatching(note), []]);
  });

  it.each([
    [(i) => ['Maybe'][i] ?? ['No', 'Yes'][i % 2], /row 2, column "x" holds "Maybe", which is not a number\. Correct/],
    [(i) => [2][i] ?? ['No', 'Yes'][i % 2], /holds "2", while other cells are Yes or No/],
    [(i) => LABELS[i % 5], /Recode the whole column/],
    [(i) => ['12 (approx)', '14 (estimated)'][i] ?? i, /"12 \(approx\)", which is not a number/],
  ])('is refused where it is unclear (%#)', async (x, message) => expect(await refusal(run({ x }))).toMatch(message));

  it('warns of a label that means "missing"', async () =>
    expect(doubts(await run({ x: (i) => (i ? `${i % 5} - ${LABELS[i % 5]}` : '5 - not assessed') }))).toEqual([
      expect.stringContaining('--missing x=5'),
    ]));
});

describe('dates as a covariate', () => {
  const withDates = (onset, options = {}) => run({ x: (i) => score[i], onset }, { covariates: ['onset'], ...options });

  it.each([
    '2021-03-D',
    '2021-03-D 14:05',
    'D/03/2021',
    '3/D/21',
    'D.03.2021',
    'D-Mar-21',
    'DMAR2021',
    '"March D, 2021"',
  ])('are refused as %s', async (form) =>
    expect(await refusal(withDates((i) => form.replace('D', 1 + i)))).toMatch(
      /"onset" holds dates.*days from the stroke/,
    ),
  );

  it('bring a warning as plain numbers or as a few batches, and none with --categorical', async () => {
    const batch = (i) => `202${i % 3}-0${1 + (i % 3)}-01`;
    expect(doubts(await withDates((i) => 20210301 + i))).toEqual([expect.stringMatching(/seems to hold dates/)]);
    expect(doubts(await withDates(batch))).toEqual([expect.stringMatching(/each date counts as a group/)]);
    expect(doubts(await withDates(batch, { categorical: ['onset'] }))).toEqual([]);
  });
});

it.each([
  ['t.sav', '$FL2@(#) SPSS DATA FILE', /an SPSS data file.*Export/],
  ['t.csv', '$FL3@(#) IBM SPSS STATISTICS', /an SPSS data file/],
  ['t.dta', '<stata_dta><header><release>118', /a Stata data file.*export delimited/],
  ['t.dta', Uint8Array.of(0x72, 2, 1, 0, 2, 0), /a Stata data file/],
  ['t.sas7bdat', Uint8Array.of(...times(12, () => 0), 0xc2, 0xea, 0x81, 0x60), /a SAS data file/],
  ['t.xpt', 'HEADER RECORD*******LIBRARY HEADER RECORD!!!!!!!', /a SAS data file/],
  ['t.RData', gzipSync(Buffer.from('RDX3\nX\n')), /an R data file.*write.csv/],
  ['t.mat', 'MATLAB 5.0 MAT-file', /a MATLAB data file/],
  ['t.csv.gz', gzipSync(Buffer.from('id,x\n')), /gzip.*Unpack/],
])("names another program's file: %s", async (name, content, message) =>
  expect(await refusal(readTable(filesOf({ [name]: content }), name))).toMatch(message),
);
