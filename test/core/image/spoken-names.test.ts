import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { spokenName, withArticle } from '../../../core/image/spoken-names.ts';
import { streamTractograms } from '../../../core/streamlines/read.ts';
import { filesOf } from '../../support/memory.ts';
import { has, SHARED } from '../../support/needs.ts';

it.each([
  ['Parietal_Inf_L', 'left inferior parietal cortex (without the supramarginal and angular gyri)'],
  ['Cerebelum_Crus2_R', 'right cerebellar crus II'],
  ['Cerebelum_4_5_L', 'left cerebellar lobules IV–V'],
  ['Cerebellum_7b_L', 'left cerebellar lobule VIIb'],
  ['Cerebelum_10_R', 'right cerebellar lobule X'],
  ['Vermis_1_2', 'cerebellar vermis (lobules I–II)'],
  ['Vermis_9', 'cerebellar vermis (lobule IX)'],
  ['Tapetum_R', 'right tapetum'],
  ['Cingulum_(hippocampus)_L', 'left cingulum (hippocampal part)'],
  ['Posterior_limb_of_internal_capsule_L', 'left posterior limb of the internal capsule'],
  ['Association_SuperiorLongitudinalFasciculusL_3', 'left superior longitudinal fasciculus III'],
  ['Association_CingulumR_SuperiorLongitudinalFasciculus1', 'right superior longitudinal fasciculus I'],
  [
    'ProjectionBrainstem_DentatorubrothalamicTract-lr',
    'dentatorubrothalamic tract (right cerebellum to left hemisphere)',
  ],
  ['ProjectionBrainstem_NonDecussatingDentatorubrothalamicTractL', 'left non-decussating dentatorubrothalamic tract'],
])('%s is the %s', (name, words) => expect([spokenName(name), withArticle(name)]).toEqual([words, `the ${words}`]));

it.each(['BA 44', 'Vermis_11', 'constructor', 'AF_L'])("leaves another atlas's %s as it is", (name) =>
  expect([spokenName(name), withArticle(name)]).toEqual([name, name]),
);

describe.runIf(has('shared'))('the standard templates', () => {
  const ATLAS = 'tractography/ICBM152_adult.tt.gz';
  const bytesOf = (path) => readFileSync(join(SHARED, path));

  it.each([
    ['templates/aal.nii.txt', 1, 116],
    ['templates/JHU-WhiteMatter-labels-1mm.nii.txt', 1, 48],
    [`${ATLAS}.txt`, 0, 106],
  ])('every name in %s has a plain name of its own, which starts with its side', (path, column, number) => {
    const rows = bytesOf(path).toString().trim().split(/\s*\n/);
    const names = rows.map((row) => row.split(/\s/)[column]).filter((name) => name !== 'Unclassified');
    expect(new Set(names.map(spokenName)).size).toBe(number);
    for (const name of names) {
      expect(withArticle(name)).toMatch(/^the [^_/]+$/);
      const side = { L: 'left', R: 'right' }[/([LR])(_[A-Za-z\d]+)?$/.exec(name)?.[1]];
      expect(/^(left|right) /.exec(spokenName(name))?.[1], name).toBe(side);
    }
  });

  it("names each HCP1065 bundle's sides as its streamlines lie", async () => {
    const ends = [];
    const files = filesOf({ [ATLAS]: bytesOf(ATLAS), [`${ATLAS}.txt`]: bytesOf(`${ATLAS}.txt`) }, 1e6);
    const { bundles } = await streamTractograms(files, [ATLAS], (points) =>
      ends.push([points.slice(0, 3), points.slice(-3)].sort((a, b) => a[2] - b[2]).map(([x]) => x)),
    );
    for (const { name, members } of bundles) {
      const [lower, upper] = [0, 1].map((end) => [...members].reduce((x, s) => x + ends[s][end], 0) / members.length);
      const sideOf = (x) => (x < 0 ? 'left' : 'right');
      const words = spokenName(name);
      if (/^(left|right) /.test(words)) expect(words).toMatch(new RegExp(`^${sideOf(lower + upper)} `));
      else if (/left|right/.test(words))
        expect(words).toContain(`${sideOf(lower)} cerebellum to ${sideOf(upper)} hemisphere`);
      else expect(Math.abs(lower + upper) / 2, words).toBeLessThan(7);
    }
  });
});
