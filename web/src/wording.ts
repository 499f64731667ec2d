import { KINDS, type Kind } from '../../core/analyses/kinds.ts';
import type { JobEntry } from '../../core/api/schemas.ts';
import { baseName } from '../../core/files/names.ts';
import { fieldsOf, type Field } from '../../core/job/options.ts';
import { isLesionSide } from '../../core/sample/lesion-columns.ts';
import { columnNameOf } from '../../core/sample/score-columns.ts';
import { columnsNamed, type Table } from '../../core/table/table.ts';
import { listSome } from '../../core/text.ts';
import { PAGES } from './kinds.ts';
import { isChanged } from './setup/layout.ts';

const LABELS: Record<string, string> = {
  lesions: 'Your files',
  images: 'Your files',
  scores: 'Table',
  score: 'Which score?',
  deficit: 'Which end is worse?',
  covariates: 'Adjust for',
  hypothesis: 'Regions or bundles that you expect',
  moderator: 'Does the effect differ by',
  scoreType: 'Type of score',
  idColumn: 'Column of names',
  v: 'Values of v',
  alpha: 'α',
  beta: 'β',
  mu: 'μ (%)',
  tau: 'τ (%)',
  fdrQ: 'FDR q',
  clusterP: 'Cluster-forming p',
  tfce: 'TFCE',
  minLesions: 'Fewest lesions',
  df: 'Degrees of freedom',
  se: 'Standard error',
  fwhm: 'Smoothness (FWHM)',
  stat: 'Statistic',
  bold: '4D data',
  mean: 'Mean image',
  mixing: 'Mixing matrix',
  missing: 'Codes for missing',
  where: 'Only rows where',
  labels: 'Labels that are lesion',
  mirror: 'Mirror onto',
  minVoxels: 'Smallest cluster',
  icaRule: 'ICA rule',
  underlay: 'Draw on',
  features: 'Table of measures',
  fTests: 'F-tests',
  clusterStat: 'Cluster measure',
  tfceExtent: 'Extent exponent',
  joint: 'One threshold over all',
  compare: 'Compare two scores',
  slopeShare: 'Share of slope shuffled',
  pValues: 'Own p-values from',
  sparse: 'Maps of damage',
  streamlines: 'Tractogram',
  minStreamlines: 'Fewest streamlines a pair',
  pairP: 'Set-forming p',
  pages: 'Pages for these ids',
  saveMaps: "Save each patient's map",
  svrCost: 'SVR cost',
  svrGamma: 'SVR γ',
  svrEpsilon: 'SVR ε',
};

export const labelOf = (option: string): string =>
  LABELS[option] ?? option.replace(/[A-Z]/g, (c) => ` ${c.toLowerCase()}`).replace(/^./, (c) => c.toUpperCase());

export const DEFICITS = { low: 'A low score is worse', high: 'A high score is worse' };

/** A column's name in a list of choices. A chosen column may be absent from a table that has replaced the first. */
export function columnText(table: Table | undefined, name: string): string {
  if (!table || columnsNamed(table, columnNameOf(table, name)).length) return name;
  return isLesionSide(name, table) ? 'side of the lesion' : `${name} (not in this table)`;
}

/** Messages name options by their flags. This gives them the labels that the form shows. */
export const withoutFlags = (message: string): string =>
  message
    .replace(/--deficit (low|high)(?!,\w)/g, (_, end: 'low' | 'high') => `“${DEFICITS[end]}”`)
    .replace(
      /(?<=^|[\s(])--([a-z]+(?:-[a-z]+)*)/g,
      (_, flag: string) => `“${labelOf(flag.replace(/-(.)/g, (__, c: string) => c.toUpperCase()))}”`,
    );

export function titleOf({ kind, name, options }: Pick<JobEntry, 'kind' | 'name' | 'options'>): string {
  const about =
    options.compare ??
    options.score ??
    options.map ??
    options.effect ??
    options.bold ??
    options.scores ??
    options.design ??
    options.model ??
    options.lesions;
  const subject = listSome([about ?? PAGES[kind].subject ?? []].flat().map(String), 4);
  return `${name ? `${name} · ` : ''}${PAGES[kind].name}: ${subject}`;
}

const knownFields: Partial<Record<Kind, Field[]>> = {};

/** The settings that differ from the defaults, which tell two runs of one score apart. */
export function settingsOf({ kind, options }: Pick<JobEntry, 'kind' | 'options'>): string {
  const changed = (knownFields[kind] ??= fieldsOf(KINDS[kind].options)).filter(
    (field) =>
      isChanged(field, options) &&
      !['score', 'lesions', 'images', 'atlasLabels', 'extraAtlasLabels', 'map'].includes(field.name),
  );
  return changed
    .map(({ name, file }) => {
      const items = [options[name]].flat().map((item) => (file ? baseName(String(item)) : String(item)));
      return options[name] === true ? labelOf(name) : `${labelOf(name).replace(/\?$/, '')}: ${listSome(items, 4)}`;
    })
    .join(' · ');
}
