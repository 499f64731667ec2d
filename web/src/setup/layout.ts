import type { Kind } from '../../../core/analyses/kinds.ts';
import type { Field } from '../../../core/job/options.ts';

type Values = Record<string, unknown>;

const GROUPS: Record<string, string[]> = {
  'Rows and columns': ['idColumn', 'where', 'missing', 'categorical', 'reference', 'volumeColumn'],
  'What counts as lesion': ['labels', 'lesionThreshold'],
  'What is tested': [
    'compare',
    'test',
    'tails',
    'volumeControl',
    'minLesions',
    'mirror',
    'mask',
    'svrCost',
    'svrGamma',
    'svrEpsilon',
    'fwhm',
    'sparse',
    'bootstraps',
    'intervals',
    'minStreamlines',
    'saveMaps',
    'volume',
    'residuals',
    'scale',
  ],
  Thresholds: [
    'joint',
    'pValues',
    'v',
    'alpha',
    'beta',
    'fdrQ',
    'pairP',
    'clusterP',
    'clusterStat',
    'connectivity',
    'minVoxels',
    'tfce',
    'tfceExtent',
  ],
  Shuffling: ['permutations', 'seed', 'shuffle', 'blocks', 'wholeBlocks', 'strata', 'slopeShare', 'savePermutations'],
  "FSL's design files": ['design', 'contrasts', 'fTests', 'groups'],
};
const ICA = ['bold', 'mixing', 'design', 'designColumn', 'component', 'icaRule'];
const OF_TABLE = ['effect', 'covariates', 'paired', 'idColumn', 'where', 'missing', 'categorical', 'blocks'];
const OF_PERMUTING = [...GROUPS.Thresholds, ...GROUPS.Shuffling, 'tails', 'atlas', 'atlasLabels'];

function isRelevant(name: string, kind: Kind, values: Values): boolean {
  if (kind === 'check' && OF_PERMUTING.includes(name)) return false;
  if (
    kind === 'subsample' &&
    ['underlay', 'atlas', 'clusterP', 'connectivity', 'tfce', 'savePermutations'].includes(name)
  )
    return false;
  if (kind === 'layers' && ICA.includes(name)) return name === 'bold' || Boolean(values.bold);
  if (kind === 'group' && OF_TABLE.includes(name)) return Boolean(values.table);
  if (kind === 'predict' && ['score', ...OF_TABLE].includes(name)) return Boolean(values.scores);
  if (kind === 'group' && name === 'volumeColumn') return Boolean(values.table);
  if (name.startsWith('svr')) return values.test === 'svr';
  const needs: Values = {
    clusterStat: [values.clusterP ?? []].flat().length,
    tfceExtent: values.tfce,
    atlasLabels: values.atlas ?? values.tracts,
    minStreamlines: values.atlas,
    pairP: values.atlas,
    reference: values.effect,
    wholeBlocks: values.blocks ?? values.groups ?? values.paired,
    design: !values.table,
    contrasts: values.design,
    fTests: values.design,
    groups: values.design,
  };
  return !(name in needs) || Boolean(needs[name]);
}

export const isChanged = ({ name, fallback }: Field, values: Values): boolean =>
  values[name] !== undefined && String(values[name]) !== String(fallback ?? '');

/** A field that was changed stays in sight, whatever else is chosen, so that it can be changed back. */
export const applies = (field: Field, kind: Kind, values: Values): boolean =>
  isRelevant(field.name, kind, values) || isChanged(field, values);

/** The advanced fields under their headings. */
export function grouped(names: string[], kind: Kind): [string, string[]][] {
  const groups = Object.entries(kind === 'layers' ? { 'An ICA component': ICA, ...GROUPS } : GROUPS);
  const headingOf = (name: string): string => groups.find(([, own]) => own.includes(name))?.[0] ?? 'More';
  return [...groups.map(([heading]) => heading), 'More']
    .map((heading): [string, string[]] => [heading, names.filter((name) => headingOf(name) === heading)])
    .filter(([, own]) => own.length);
}
