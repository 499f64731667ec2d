// Which patients get a page of their own in a report.
import * as z from 'zod';
import { range } from '../arrays.ts';
import { NameIndex } from '../cohort/name-index.ts';
import { optionError } from '../errors.ts';
import { count, listSome, plural, quote } from '../text.ts';

const MOST_PAGES = 50;
/** A cohort of more than MOST_PAGES patients gets only this many, as examples. */
const FIRST_PAGES = 5;

export const pagesOption = z
  .array(z.string().min(1).max(400))
  .min(1)
  .max(MOST_PAGES)
  .optional()
  .describe(
    `The ids of the patients who get a page in the report (default: all of up to ${MOST_PAGES} patients, or else the first ${FIRST_PAGES})`,
  );

/** The indices of the patients who get a page. A part of an id will do, such as sub-07 for sub-07_lesion. */
export function indicesWithPages(ids: string[], pages?: string[]): number[] {
  if (!pages) return range(ids.length > MOST_PAGES ? FIRST_PAGES : ids.length);
  const indices = pages.map((wanted) => {
    if (ids.includes(wanted)) return ids.indexOf(wanted);
    const index = new NameIndex([wanted], ids);
    const found = range(ids.length).filter((s) => index.rowsOf(ids[s]).length > 0);
    if (found.length === 1) return found[0];
    throw optionError(
      'pages',
      found.length
        ? `${quote(wanted)} could mean ${listSome(
            found.map((s) => quote(ids[s])),
            3,
          )}. Give the whole id.`
        : `no patient is called ${quote(wanted)}. The ids are ${listSome(ids.map(quote), 3)}.`,
    );
  });
  return [...new Set(indices)];
}

/** Says how to get the pages that a report lacks. */
export function missingPagesNotes(ids: string[], withPages: string[]): string[] {
  const other = ids.find((id) => !withPages.includes(id));
  return other === undefined
    ? []
    : [
        `The report has a page for ${count(withPages.length)} of the ${plural(ids.length, 'patient')}. For the page of any other, run this again with --pages and that patient's id, such as ${other}, or with that patient's lesion alone.`,
      ];
}
