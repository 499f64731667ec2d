import { join } from 'node:path';
import { build } from 'esbuild';
import fc from 'fast-check';
import ts from 'typescript';
import { describe, expect, it } from 'vitest';
import { KIND_NAMES, requestSchema } from '../../core/analyses/kinds.ts';
import { flagOf } from '../../core/errors.ts';
import { clipped } from '../../core/text.ts';
import { csv, smallStudy } from '../support/cohort.ts';
import { analyse } from '../support/memory.ts';
import { ROOT } from '../support/needs.ts';

const flagsOf = (kind) => [...Object.keys(requestSchema(kind).shape).map(flagOf), '--out', '--remote'];

/** A kind without this option never reads a moderator. */
const MODERATOR = /^ --moderator: /;

/** What a kind's code holds and cannot say, or says of another command. */
const UNSAID = {
  lesion: [MODERATOR],
  check: [MODERATOR],
  foci: [MODERATOR, /every value is above the/, /can be saved/, /two different columns/],
  group: [MODERATOR, /directions for/, /has several numeric columns/, /two different columns/],
  subsample: [MODERATOR, /two different columns/],
  study: [/can be saved/],
  measure: [/--mirror/],
  layers: [/name its text in --missing/],
  prior: [/^`--mu /],
};

/** Every text and every blamed option in the code that a kind can reach, once the bundler has shaken out the rest. */
async function textsOf(kind) {
  const { outputFiles } = await build({
    entryPoints: [join(ROOT, `core/analyses/${kind}/index.ts`)],
    bundle: true,
    write: false,
    packages: 'external',
    format: 'esm',
    plugins: [
      {
        name: 'a module of which nothing is used is left out',
        setup: (setup) =>
          setup.onResolve({ filter: /^\..*\.ts$/ }, ({ path, resolveDir }) => ({
            path: join(resolveDir, path),
            sideEffects: false,
          })),
      },
    ],
    external: ['*/package.json'],
    logLevel: 'error',
  });
  const source = ts.createSourceFile('bundle.js', outputFiles[0].text, ts.ScriptTarget.Latest);
  const texts = [];
  const visit = (node) => {
    if (ts.isStringLiteralLike(node) || ts.isTemplateExpression(node)) texts.push(node.getText(source));
    const [field, message] =
      ts.isCallExpression(node) && /^(optionError|refuse)\d*$/.test(node.expression.text) ? node.arguments : [];
    if (message && ts.isStringLiteral(field)) texts.push(` ${flagOf(field.text)}: ${message.getText(source)}`);
    ts.forEachChild(node, visit);
  };
  visit(source);
  return texts;
}

it.each(KIND_NAMES)('no message that %s can give names a flag that it lacks', async (kind) => {
  const texts = (await textsOf(kind)).filter((text) => !UNSAID[kind]?.some((unsaid) => unsaid.test(text)));
  const named = texts.flatMap((text) =>
    [...text.matchAll(/(?:voxelburst (\w+) |[\s"'`(])(--[a-z][a-z-]*)/g)].map(([, other, flag]) => ({
      kind: other ?? kind,
      flag,
      text,
    })),
  );
  expect(named.length).toBeGreaterThan(0);
  expect(named.filter((one) => !flagsOf(one.kind).includes(one.flag))).toEqual([]);
});

describe("users' text", () => {
  it('is cut between whole characters', () =>
    fc.assert(
      fc.property(fc.array(fc.constantFrom('a', 'e\u0301', '𝔸', '👩‍⚕️', '漢')), fc.nat(30), (characters, most) => {
        const whole = characters.map((_, end) => characters.slice(0, end + 1).join(''));
        expect(clipped(characters.join(''), most)).toBe(whole.findLast(({ length }) => length <= most) ?? '');
      }),
      { seed: 1 },
    ));

  it('leaves no half character in a folder, and nothing that XML forbids in a figure', async () => {
    const study = smallStudy();
    const odd = [`a${'𝔸'.repeat(50)}`, 'b\uFFFE\uFFFFc'];
    const table = csv(study.rows.map(([id, score, age], row) => (row ? [id, score, score + age / 100] : [id, ...odd])));
    const { files, summary, text } = await analyse(
      'lesion',
      { ...study.images, 'scores.csv': table },
      { ...study.options, score: odd, v: [1], minLesions: 3 },
    );
    expect(summary.parts[0].folder).toBe(`a${'𝔸'.repeat(29)}`);
    const figures = Object.keys(files).filter((name) => name.endsWith('.svg'));
    expect(figures.filter((name) => text(name).includes('b  c')).length).toBeGreaterThan(0);
    for (const name of figures) expect(text(name)).toMatch(/^[\t\n\u0020-\uD7FF\uE000-\uFFFC\u{10000}-\u{10FFFF}]*$/u);
  });
});
