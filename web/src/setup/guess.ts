import type { Field } from '../../../core/job/options.ts';
import { baseName, imagesAmong, isTable } from '../../../core/files/names.ts';
import { naturalOrder } from '../../../core/text.ts';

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
  mask: /^(brain_?)?mask\./i,
  underlay: /^(ch2(bet)?|brain|underlay|template|mni152\w*)\./i,
  atlas: /^(aal|brodmann|atlas)\w*\./i,
  atlasLabels: /^(aal|brodmann|atlas|labels)[\w.]*\.(txt|tsv|csv|xml|label)$/i,
};

export const candidatesFor = (field: Field, names: string[]): string[] =>
  (field.file === 'image'
    ? imagesAmong(names)
    : names.filter((name) => isTable(name) || !/\.(nii|gz|hdr|img|voi|zip|json|pdf|png|html)$/i.test(name))
  ).sort(naturalOrder);

/** Values for the file options that are still empty. */
export function guessFiles(fields: Field[], names: string[], values: Record<string, unknown>): Record<string, unknown> {
  const guesses: Record<string, unknown> = {};
  for (const field of fields.filter(({ file, name }) => file && values[name] === undefined)) {
    const found = candidatesFor(field, names).filter((name) => USUAL_NAMES[field.name]?.test(baseName(name)));
    if (found.length === 1 || (field.list && found.length)) guesses[field.name] = field.list ? found : found[0];
  }
  const taken = new Set(Object.values({ ...values, ...guesses }).flat());
  for (const field of fields.filter(
    ({ file, name, required, list }) => file && required && !list && (values[name] ?? guesses[name]) === undefined,
  )) {
    const free = candidatesFor(field, names).filter(
      (name) => !taken.has(name) && (field.file === 'image' || isTable(name)),
    );
    const likely = free.find((name) => /\.(csv|xlsx|val)$|participants\.tsv$/i.test(name)) ?? free[0];
    if (likely) guesses[field.name] = likely;
  }
  return guesses;
}
