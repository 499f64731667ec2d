import type { Field } from '../../../core/job/options.ts';

type Values = Record<string, unknown>;

/** How a kind's form differs from the usual one. */
export interface FormRules {
  /** The options that the kind accepts but that do not change its result. The form hides them. */
  unused?: string[];
  /** Options that the form shows only once another option, the key, has a value. */
  shownWith?: Record<string, string[]>;
  /** Groups of advanced options that come before the usual ones. */
  groups?: Record<string, string[]>;
}

export const GROUPS: Record<string, string[]> = {
  'Rows and columns': ['idColumn', 'where', 'missing', 'categorical', 'reference', 'volumeColumn'],
  'What counts as lesion': ['labels', 'lesionThreshold'],
  'What is tested': [
    'compare',
    'scoreType',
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

function isRelevant(name: string, { unused = [], shownWith = {} }: FormRules, values: Values): boolean {
  if (unused.includes(name)) return false;
  for (const [needed, names] of Object.entries(shownWith)) if (names.includes(name)) return Boolean(values[needed]);
  if (name.startsWith('svr')) return values.test === 'svr';
  const needs: Values = {
    clusterStat: [values.clusterP ?? []].flat().length,
    tfceExtent: values.tfce,
    atlasLabels: values.atlas ?? values.tracts,
    extraAtlas: values.atlas,
    extraAtlasLabels: values.extraAtlas,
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
export const applies = (field: Field, page: FormRules, values: Values): boolean =>
  isRelevant(field.name, page, values) || isChanged(field, values);

/** The advanced fields under their headings. */
export function grouped(names: string[], page: FormRules): [string, string[]][] {
  const groups = Object.entries({ ...page.groups, ...GROUPS });
  const headingOf = (name: string): string => groups.find(([, own]) => own.includes(name))?.[0] ?? 'More';
  return [...groups.map(([heading]) => heading), 'More']
    .map((heading): [string, string[]] => [heading, names.filter((name) => headingOf(name) === heading)])
    .filter(([, own]) => own.length);
}
