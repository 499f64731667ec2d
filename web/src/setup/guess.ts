import { commonest } from '../../../core/arrays.ts';
import { baseName, imagesAmong, isImage, isTable, stemOf, withoutEndings } from '../../../core/files/names.ts';
import type { TemplateRole } from '../../../core/image/templates.ts';
import type { Field } from '../../../core/job/options.ts';
import { belongsToTractogram } from '../../../core/streamlines/file-names.ts';
import { tractogramsAmong } from '../../../core/streamlines/find.ts';
import { isForeignTable } from '../../../core/table/foreign.ts';
import { naturalOrder } from '../../../core/text.ts';

const TEMPLATE_NAMES = {
  underlay: /^(ch2(bet|better)?\.|colin27|mni_?(icbm)?152(?!.*(mask|lesion))|tpl-.*_T1w\.)/i,
  atlas: /^(aal(\d\w*)?\.|brodmann\.|jhu[-_](whitematter|icbm)-labels|aicha\.|harvardoxford.*maxprob)/i,
};

/** What a well-known template is for, by its file's name. */
export const templateRoleOf = (name: string): TemplateRole | undefined =>
  (['underlay', 'atlas'] as const).find((role) => isImage(name) && TEMPLATE_NAMES[role].test(baseName(name)));

/** The labels that lie beside an atlas, under its name. */
export const labelsFor = (atlas: string, names: string[]): string | undefined =>
  names.find(
    (name) =>
      /\.(txt|tsv|csv|xml)$/i.test(name) && withoutEndings(name.replace(/\.tsv$/i, '')) === withoutEndings(atlas),
  );

/** The names that FSL, SPM and the common templates give their files. The user sees each guess, and can change it. */
const USUAL_NAMES: Record<string, RegExp> = {
  map: /stat|spmT|map/i,
  effect: /^(cope\d*|con_\d+|contrast|.*effect)\./i,
  se: /^(se|.*standarderror|.*stderr)\./i,
  variance: /varcope|variance/i,
  mean: /mean/i,
  residuals: /^res(4d|id|i?_\d)/i,
  bold: /filtered_func|bold/i,
  mixing: /mix/i,
  design: /design/i,
  contrasts: /\.con$/i,
  fTests: /\.fts$/i,
  groups: /\.grp$/i,
  model: /\.json$/i,
  features: /^(features|measures|loads)\./i,
  mask: /^(brain_?)?mask\./i,
  underlay: /^(ch2(bet)?|brain|underlay|template|mni152\w*)\./i,
  atlas: /^(aal|brodmann|atlas)\w*\./i,
  atlasLabels: /^(aal|brodmann|atlas|labels)[\w.]*\.(txt|tsv|csv|xml|label)$/i,
};

const isOther = (name: string): boolean =>
  /\.(nii|gz|hdr|img|voi|zip|json|pdf|png|html)$/i.test(name) || belongsToTractogram(name);

const CANDIDATES: Record<NonNullable<Field['file']>, (names: string[]) => string[]> = {
  image: imagesAmong,
  model: (names) => names.filter((name) => /\.json$/i.test(name)),
  tractogram: tractogramsAmong,
  table: (names) => names.filter((name) => isTable(name) || !isOther(name)),
};

export const candidatesFor = (field: Field, names: string[]): string[] =>
  CANDIDATES[field.file ?? 'table'](names).sort(naturalOrder);

const FEWEST_SUBJECTS = 5;

const numberedAlike = (names: string[]): string[] => commonest(names, (name) => name.replace(/\d+/g, '0'));

/** The files less the subjects' images: those that match a row, and many whose names differ only in their numbers. */
export function withoutSubjects(names: string[], images: string[] = [], paired: string[] = []): string[] {
  const alike = numberedAlike(images);
  const ofSubjects = new Set([...paired, ...(alike.length >= FEWEST_SUBJECTS ? alike : [])].map(stemOf));
  return names.filter((name) => !ofSubjects.has(stemOf(name)));
}

/** A table for each subject: those in a folder of measures, or many whose names differ only in their numbers. */
function tablesOfSubjects(tables: string[]): string[] {
  const alike = numberedAlike(tables);
  const inFolder = tables.filter((name) => /(^|\/)(features|measures|loads)\//i.test(name));
  return [inFolder, alike].find(({ length }) => length >= FEWEST_SUBJECTS) ?? [];
}

function usualFor(field: Field, names: string[], isGroup: boolean): string[] {
  const candidates = candidatesFor(field, names);
  const known = candidates.find((name) => templateRoleOf(name) === field.name);
  if (known) return [known];
  if (field.file === 'tractogram') return candidates;
  if (field.name === 'tracts') return candidates.filter((name) => /(^|\/)tracts?\//i.test(name));
  const usual = isGroup && field.name === 'design' ? /\.mat$/i : USUAL_NAMES[field.name];
  const found = candidates.filter((name) => usual?.test(baseName(name)));
  if (field.name === 'features') return found.length === 1 ? found : tablesOfSubjects(candidates.filter(isTable));
  return field.name === 'model' && found.length > 1 ? found.filter((name) => baseName(name) === 'model.json') : found;
}

/** Values for the file options that are still empty. `table` is the option that a table of subjects fills. */
export function guessFiles(
  fields: Field[],
  names: string[],
  values: Record<string, unknown>,
  table?: string,
): Record<string, unknown> {
  const guesses: Record<string, unknown> = {};
  for (const field of fields.filter(({ file, name }) => file && values[name] === undefined)) {
    const found = usualFor(field, names, table === 'table');
    if (found.length === 1 || (field.list && found.length)) guesses[field.name] = field.list ? found : found[0];
  }
  const beside = guesses.atlas && labelsFor(guesses.atlas as string, names);
  if (beside) guesses.atlasLabels = beside;
  // Labels named after a well-known atlas belong to that one alone.
  const ofTemplates = names.filter(templateRoleOf).map((name) => labelsFor(name, names));
  if (!beside && ofTemplates.includes(guesses.atlasLabels as string)) delete guesses.atlasLabels;
  const chosen = { ...values, ...guesses };
  const taken = new Set([...Object.values(chosen).flat(), ...ofTemplates]);
  const isWanted = ({ name, required }: Field): boolean => required || (name === table && !chosen.design);
  for (const field of fields.filter(
    (one) => one.file && !one.list && isWanted(one) && chosen[one.name] === undefined,
  )) {
    const free = candidatesFor(field, names).filter(
      (name) => !taken.has(name) && (field.file === 'image' ? !templateRoleOf(name) : isTable(name)),
    );
    // An SPSS or Stata file is chosen last, so that the user is told how to export it.
    const foreign = field.file === 'table' ? names.find(isForeignTable) : undefined;
    const likely = free.find((name) => /\.(csv|xlsx|val)$|participants\.tsv$/i.test(name)) ?? free[0] ?? foreign;
    if (likely) guesses[field.name] = likely;
  }
  return guesses;
}
