import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { groupCodes, strayLevels, strayValues } from '../../../core/sample/suspects.ts';
import { csv, generator, smallStudy, times } from '../../support/cohort.ts';
import { analyse, refusal } from '../../support/memory.ts';

const study = smallStudy();
const { ids, score, age, site } = study;
const run = (rows, options, kind = 'lesion') =>
  analyse(kind, { ...study.images, 'scores.csv': csv(rows) }, { ...study.options, ...options });
const withColumn = (name, cell) => [['id', 'score', name], ...ids.map((id, i) => [id, score[i], cell(i)])];
const doubts = ({ summary }) => summary.warnings.filter((warning) => warning.startsWith('scores.csv'));
const linesOf = (values) => values.map((_, i) => i + 2);
const stray = (values) => strayValues({ name: 'x', values }, linesOf(values)).join();
const spread = (from, to, n = 30) => times(n, (i) => Math.round(from + ((to - from) * i) / (n - 1)));

describe('codes for "missing"', () => {
  it.each([
    [spread(0, 100), [-99]],
    [spread(0, 100), [-1]],
    [spread(0, 100), [999, 888]],
    [spread(0, 60), [99]],
    [spread(0, 30), [99, 98]],
    [spread(1, 5), [9]],
    [spread(-3, 3), [-9999]],
    [spread(0, 1), [-9]],
  ])('are named beside the rest (%#)', (rest, codes) => {
    expect(stray([...codes, ...rest])).toContain(`${codes[0]} (row 2)`);
    expect(stray([...codes, ...rest])).toContain(`--missing ${codes.join()}.`);
  });

  it('are not seen in ordinary scores, nor are outliers', () => {
    const scale = fc.constantFrom(
      ({ below }) => below(101),
      ({ normal }) => Math.round(62 + 12 * normal()),
      ({ normal }) => Math.round(3 * normal()),
      ({ normal }) => Math.round(Math.min(100, 95 + 20 * normal())),
      ({ normal }) => Math.round(30 * Math.exp(0.7 * normal())),
      ({ below }) => below(3) - 1,
      ({ below }) => below(11),
    );
    const cases = fc.sample(fc.tuple(scale, fc.nat(), fc.integer({ min: 20, max: 150 })), { seed: 1, numRuns: 600 });
    const alarms = cases.filter(([draw, seed, n]) => {
      const random = generator(seed);
      return stray(times(n, () => draw(random)));
    });
    expect(alarms.length).toBeLessThan(0.01 * cases.length);
  });

  it('have a wild value named too', () =>
    expect(stray([...spread(40, 90), 745])).toMatch(/745 \(row 32\).* between 40 and 90/));

  it('are left out with --missing, in any spelling, and never among the ids', async () => {
    const table = (gaps) => [
      ['id', 'score', 'age'],
      ...ids.map((_, i) => [i + 1, i === 3 ? gaps[0] : score[i], i === 8 ? gaps[1] : age[i]]),
    ];
    const options = { covariates: ['age'] };
    const coded = await run(table(['-99.0', 'NT']), { ...options, missing: [-99, 'nt', '1'] });
    expect([coded.numbers, doubts(coded)]).toEqual([(await run(table(['', '']), options)).numbers, []]);
    expect(doubts(await run(table([-99, 999]), options))).toEqual([
      expect.stringContaining('"score" holds -99 (row 5)'),
      expect.stringContaining('"age" holds 999 (row 10)'),
    ]);
  });
});

describe('covariates', () => {
  it('are read with their units, and under a heading with a comma', async () => {
    const months = (i) => 3 * (1 + (i % 9));
    const written = (i) => (months(i) % 12 ? `${months(i)} months` : `${months(i) / 12}yr`);
    const result = await run(withColumn('"Onset, time since"', written), { covariates: ['Onset', 'time since'] });
    expect(result.numbers).toEqual((await run(withColumn('m', months), { covariates: ['m'] })).numbers);
    expect(result.summary.covariates).toEqual([
      { name: 'Onset, time since', coding: 'numeric', range: [3, 27], unit: 'months' },
    ]);
  });

  it.each([[['1a', '2b', '3c']], [['1st', '2nd', '3rd']], [['1 left', '2 right', '3 both']]])(
    'stay levels as %j',
    async (levels) => {
      const { summary } = await run(
        withColumn('x', (i) => levels[i % 3]),
        { covariates: ['x'] },
        'check',
      );
      expect(summary.notes.join()).toContain(`x is categorical, with levels ${levels[0]} (n = 8)`);
    },
  );

  it('that are codes bring a warning, and with --categorical give what words give', async () => {
    const coded = withColumn('where', (i) => 1 + (i % 3));
    expect(doubts(await run(coded, { covariates: ['where'] }))).toEqual([
      expect.stringMatching(/1, 2, 3, and is fitted as a slope/),
    ]);
    const words = await run(
      withColumn('site', (i) => site[i]),
      { covariates: ['site'] },
    );
    for (const covariates of [['where'], undefined]) {
      const groups = await run(coded, { covariates, categorical: ['where'] });
      expect([groups.numbers, doubts(groups), groups.summary.df]).toEqual([words.numbers, [], 24 - 5]);
    }
  });

  it.each([
    ['centre', [101, 205, 310], true],
    ['sex', [1, 2], false],
    ['education', [1, 2, 3, 4], false],
    ['x', [8, 12, 16], false],
  ])('named %s with values %j look like codes: %s', (name, codes, expected) =>
    expect(groupCodes({ name, values: times(24, (i) => codes[i % codes.length]) }).length).toBe(Number(expected)),
  );

  it.each([
    [{ male: 10, female: 10, femael: 1 }, '"femael" for 1 subject (row 22), beside "female"'],
    [{ Leeds: 9, York: 9, Leds: 2 }, '"Leds" for 2 subjects'],
    [{ male: 10, female: 10, M: 3 }, '"M" for 3 subjects'],
    [{ left: 10, right: 10, xyz: 1 }, '"xyz" for 1 subject'],
    [{ male: 10, female: 3 }, undefined],
    [{ 'Site A': 10, 'Site B': 2, site12: 4, site13: 2 }, undefined],
  ])('with levels %j name %s', (counts, expected) => {
    const values = Object.values(counts).flatMap((n, level) => times(n, () => level));
    expect(strayLevels({ name: 'x', values, levels: Object.keys(counts) }, linesOf(values))).toEqual(
      expected ? [expect.stringContaining(expected)] : [],
    );
  });
});

describe('a long table', () => {
  const long = (early) => [
    ['id', 'visit', 'age', 'score'],
    ...ids.flatMap((id, i) => [
      [id, 'acute', age[i], early(i)],
      [id, 'month 3', '', score[i]],
    ]),
  ];
  const options = { covariates: ['age'] };
  const wide = run(study.rows, options);

  it("gives the one row with the score, and says when a covariate is another row's", async () => {
    const result = await run(
      long(() => ''),
      options,
    );
    expect([result.numbers, doubts(result)]).toEqual([
      (await wide).numbers,
      [expect.stringMatching(/another visit's row for 24/)],
    ]);
  });

  it('with several scores a subject gets one message, and --where chooses', async () => {
    const rows = long((i) => i);
    expect(await refusal(run(rows, options))).toMatch(
      /^[^\n]*"sub-01" stands in rows 2, 3. The same goes for 23 more[^\n]*--where visit=acute\.$/,
    );
    expect((await run(rows, { ...options, where: ['Visit=Month 3'] })).numbers).toEqual((await wide).numbers);
    expect((await run(rows.slice(0, -1), { where: ['visit=month 3'] })).summary.subjects.excluded).toEqual([
      { id: 'sub-24', reason: 'no row where visit=month 3' },
    ]);
  });

  it.each([
    [['visit=later'], /no row has "visit=later". That column holds "acute", "month 3"/],
    [['visit'], /give a condition such as visit=2/],
  ])('refuses --where %j', async (where, pattern) =>
    expect(
      await refusal(
        run(
          long(() => ''),
          { where },
        ),
      ),
    ).toMatch(pattern),
  );

  it('is not what one mistyped id makes', async () => {
    expect(await refusal(run([...study.rows, ['SUB-02', 5, 50, 'north', 0]]))).toMatch(/"sub-02" stands in rows 3, 26/);
    expect(doubts(await run([...study.rows, ['sub-02', '', 50, 'north', 0]]))).toEqual([
      expect.stringMatching(/sub-02 has several rows/),
    ]);
  });
});
