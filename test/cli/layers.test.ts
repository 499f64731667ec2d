import { ESLint } from 'eslint';
import { expect, it } from 'vitest';
import { ROOT } from '../support/needs.ts';

const eslint = new ESLint({ cwd: ROOT });

it.each([
  ['core/analyses/check/index.ts', "export * from '../lesion/merge.ts';", /No kind imports another/],
  ['core/report/page.ts', "export type { Summary } from '../job/summary.ts';", /core\/report may not import core\/job/],
  ['core/stats/fdr.ts', "await import('../permute/engine.ts');", /core\/stats may not import core\/permute/],
  ['core/permute/enhance.ts', "export type { Engine } from './engine.ts';", /runs in a circle/],
  ['cli/run-local.ts', "export * from './run.ts';", /runs in a circle/],
  ['core/stats/fdr.ts', "export * from '../arrays.ts';", /^$/],
])('the lint rule judges an import in %s: %s', async (filePath, code, pattern) => {
  const [{ messages }] = await eslint.lintText(code, { filePath });
  expect(messages.map(({ message }) => message).join()).toMatch(pattern);
});
