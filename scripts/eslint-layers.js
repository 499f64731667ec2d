// A lint rule that holds the architecture. It counts every import: of values, of types, and on demand.
import { existsSync, readFileSync } from 'node:fs';
import { dirname, relative, resolve, sep } from 'node:path';
import ts from 'typescript';

/** The folders of core, from the bottom up. Each may import only those in earlier rows; '' is core's own files. */
const LAYERS = [
  [''],
  ['wasm'],
  ['files'],
  ['image', 'table'],
  ['stats', 'cohort'],
  ['streamlines'],
  ['report', 'permute', 'example'],
  ['job'],
  ['sample', 'inference', 'fmri'],
  ['voxelwise', 'foci', 'measures'],
  ['analyses'],
  ['api'],
];

const ROOT = resolve(import.meta.dirname, '..');
const nameOf = (path) => relative(ROOT, path).split(sep).join('/');
const targetOf = (file, specifier) => resolve(dirname(file), specifier);

function placeOf(path) {
  const [top, ...folders] = nameOf(path).split('/').slice(0, -1);
  if (top !== 'core') return undefined;
  const [layer = '', kind] = folders;
  return {
    layer,
    height: LAYERS.findIndex((row) => row.includes(layer)),
    kind: layer === 'analyses' ? kind : undefined,
  };
}

function faultOf(file, target) {
  const [own, theirs] = [placeOf(file), placeOf(target)];
  if (!own || !theirs) return undefined;
  if (own.height < 0) return `core/${own.layer} has no place in LAYERS, in scripts/eslint-layers.js.`;
  if (own.layer !== theirs.layer && theirs.height >= own.height)
    return `core/${own.layer} may not import core/${theirs.layer}, which is not below it.`;
  if (own.kind && theirs.layer === 'analyses' && own.kind !== theirs.kind)
    return 'No kind imports another, or the registry. Move what they share to a layer below.';
  return undefined;
}

const known = new Map();

function importsOf(file) {
  if (!known.has(file)) {
    const text = /\.(ts|svelte)$/.test(file) && existsSync(file) ? readFileSync(file, 'utf8') : '';
    const specifiers = ts.preProcessFile(text).importedFiles.map(({ fileName }) => fileName);
    known.set(
      file,
      specifiers.filter((specifier) => specifier.startsWith('.')).map((specifier) => targetOf(file, specifier)),
    );
  }
  return known.get(file);
}

/** A chain of imports from one file to another, if there is one. */
function chainTo(goal, file, seen = new Set()) {
  if (file === goal) return [file];
  if (seen.has(file)) return undefined;
  seen.add(file);
  for (const next of importsOf(file)) {
    const rest = chainTo(goal, next, seen);
    if (rest) return [file, ...rest];
  }
  return undefined;
}

export const layers = {
  meta: { type: 'problem', schema: [] },
  create(context) {
    const check = ({ source }) => {
      if (typeof source?.value !== 'string' || !source.value.startsWith('.')) return;
      const target = targetOf(context.filename, source.value);
      const circle = chainTo(context.filename, target);
      const message =
        faultOf(context.filename, target) ??
        (circle && `This import runs in a circle: ${circle.map(nameOf).join(' → ')}.`);
      if (message) context.report({ node: source, message });
    };
    return {
      ImportDeclaration: check,
      ImportExpression: check,
      ExportNamedDeclaration: check,
      ExportAllDeclaration: check,
    };
  },
};
