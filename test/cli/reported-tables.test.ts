import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { resultIn, scratch, voxelburst } from '../support/cli.ts';
import { has, SHARED } from '../support/needs.ts';

/** Runs a case's command, with some flags given other values. Every expected value is from its expected.txt. */
async function run(name, flags = {}) {
  const [folder, out] = [join(SHARED, 'reported-3', name), scratch()];
  const words = readFileSync(join(folder, 'command.txt'), 'utf8').trim().split(/\s+/).slice(1);
  for (const [flag, value] of Object.entries({ ...flags, '--out': out })) {
    if (words.includes(flag)) words.splice(words.indexOf(flag), 2);
    words.push(flag, value);
  }
  // The expected values were worked out with lesion volume as a straight line.
  if (['regions', 'disconnection'].includes(words[0])) words.push('--volume-control', 'covariate');
  const { status, stdout, stderr } = await voxelburst(words, folder);
  const result = status ? undefined : resultIn(out);
  const tOf = (table, row) => {
    const [header, ...rows] = result
      .text(table)
      .trim()
      .split('\n')
      .map((line) => line.split('\t'));
    return Number(rows.find(([first]) => first === row)[header.indexOf('t')]).toFixed(2);
  };
  return { status, said: stdout + stderr, summary: result?.summary, tOf };
}

describe.runIf(has('shared'))('tables as labs have them', () => {
  it.each(['measures', 'measures/*_tracts.csv'])('reads a table for each patient from %s', async (features) => {
    const { summary, tOf } = await run('features-file-a-patient', { '--features': features });
    expect([summary.subjects.used.length, summary.regions.length, summary.options.features]).toEqual([24, 3, features]);
    expect([tOf('regions.tsv', 'front_L'), summary.warnings]).toEqual(['17.34', []]);
  });

  it('claims no dissociation between scores that run opposite ways, with or without their directions', async () => {
    const unsaid = await run('compare-opposite-scales');
    expect([unsaid.summary.doubleDissociation, unsaid.said]).toEqual([
      false,
      expect.stringMatching(/--deficit low,high/),
    ]);
    const { summary } = await run('compare-opposite-scales', { '--deficit': 'low,high' });
    expect([summary.doubleDissociation, summary.warnings.join()]).toEqual([
      false,
      expect.not.stringMatching(/--deficit/),
    ]);
  });

  it('warns of a code inside the range of another column, and takes one for a single column', async () => {
    expect((await run('missing-code-for-one-column')).said).toMatch(/"school_years".*\(8 to 16\).*--missing mrs=9/);
    const { said } = await run('missing-code-for-one-column', { '--missing': 'mrs=9' });
    expect(said).toMatch(/23 subjects/);
    expect(said).not.toMatch(/ordinary range/);
  });

  it('sees the code 9 beside the modified Rankin Scale', async () => {
    expect((await run('mrs-code-nine')).said).toMatch(/"mrs" holds 9 \(rows 9, 12\).*--missing 9/);
    const { summary, tOf } = await run('mrs-code-nine', { '--missing': '9' });
    expect([summary.subjects.used.length, tOf('bundles.tsv', 'front_L')]).toEqual([22, '12.03']);
  });

  it("names REDCap's words for missing data", async () => {
    expect((await run('redcap-missing-words')).said).toContain('--missing UNK,NASK');
    expect((await run('redcap-missing-words', { '--missing': 'UNK,NASK' })).said).toMatch(/20 subjects/);
  });

  it('names an SPSS file', async () =>
    expect(await run('spss-sav')).toMatchObject({
      status: 2,
      said: expect.stringMatching(/an SPSS data file.*Export/),
    }));

  it.each([
    ['aphasia', '11.18', '"Yes" as 1 and "No" as 0'],
    ['mrs', '13.64', '"0 - none" as 0'],
  ])('reads the words of %s as numbers, and says so', async (score, t, reading) => {
    const { said, tOf } = await run('worded-outcomes', { '--score': score });
    expect([tOf('bundles.tsv', 'front_L'), said]).toEqual([t, expect.stringContaining(reading)]);
  });
});
