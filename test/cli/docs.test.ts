import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, it } from 'vitest';
import { KIND_NAMES } from '../../core/analyses/kinds.ts';
import { voxelburst } from '../support/cli.ts';
import { ROOT } from '../support/needs.ts';

const pages = [
  'README.md',
  ...readdirSync(join(ROOT, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];
const read = (page) => readFileSync(join(ROOT, page), 'utf8');
const flagsIn = (text) => [...new Set(text.match(/(?<![\w-])--[a-z]+(-[a-z]+)*/g))].sort();

it('docs/commands.md has every flag of --help, and no other', async () => {
  const help = await Promise.all(
    [...KIND_NAMES, 'serve', 'example', 'view'].map(async (command) => (await voxelburst([command, '--help'])).stdout),
  );
  expect(flagsIn(read('docs/commands.md'))).toEqual(flagsIn(help.join()));
});

it('links only to pages that exist', () => {
  const links = pages.flatMap((page) =>
    [...read(page).matchAll(/\]\((?!http)([^)#]+)/g)].map(([, target]) => join(dirname(page), target)),
  );
  expect(links.length).toBeGreaterThan(pages.length);
  expect(links.filter((link) => !existsSync(join(ROOT, link)))).toEqual([]);
});
