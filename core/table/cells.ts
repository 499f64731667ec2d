/** One row of a file, as text. */
export interface Row {
  /** Its number as a spreadsheet shows it, from 1. */
  line: number;
  cells: string[];
}

/** A number as programs write it. Wide tables hold millions, so each rule for cells lets these through first. */
export const isPlain = (cell: string): boolean => /^-?\d{1,20}(\.\d{1,25})?(e[-+]?\d{1,2})?$/.test(cell);

/** Drops the stray spaces, invisible characters and text markers that spreadsheets leave in a cell. */
export const cleanCell = (cell: string): string =>
  isPlain(cell)
    ? cell
    : cell
        .replace(/[\u200B\u200E\u200F\u2060]/g, '')
        // Between letters, a joiner or non-joiner is part of the spelling in Persian and in Indic scripts.
        .replace(/(?<!\P{ASCII})\p{Join_Control}|\p{Join_Control}(?!\P{ASCII})/gu, '')
        .trim()
        .replace(/^=?"([^"]*)"$/, '$1')
        .replace(/^'(?=[-+\d])/, '')
        .trim();

export const isMissing = (cell: string): boolean =>
  /^(|na|n\/a|n\.a\.|nan|null|missing|#n\/a|#null!|[.?–—-])$/i.test(cell);

/** Plain ASCII digits and signs, without the spaces or apostrophes that group thousands. */
export const bareNumber = (cell: string): string =>
  cell
    .normalize('NFKC')
    .replace(/^[−–]/, '-')
    .replace(/(?<=\d)[ '’](?=\d{3}(\D|$))/g, '');

/** Whether a cell is a number in some locale. */
export const looksNumeric = (cell: string): boolean =>
  isPlain(cell) ||
  (cell.length < 60 && /^([-+]?(\d[\d.,]*|[.,]\d+)(e[-+]?\d+)? ?[%+]?|true|false)$/i.test(bareNumber(cell)));

export const isWord = (cell: string): boolean => !isMissing(cell) && !looksNumeric(cell);

/** Column names are compared without regard to case or spacing. */
export const nameKey = (name: string): string => name.normalize('NFC').toLowerCase().replace(/\s+/g, ' ').trim();

export const isIdName = (name: string): boolean =>
  /^((participant|subject|subj|sub|patient|pat|pt|p|case|study|record)?[ _.-]?(id|code)s?|(participant|subject|subj|patient|case)([ _.-]?(no\.?|nr\.?|num|number|#))?|registrycode|(image|file|lesion)?[ _.-]?(name|path|file)|image)$/i.test(
    name,
  );

/**
 * A looser test than `isIdName`. It also accepts headings such as `site_id`, which may name something other than
 * subjects.
 */
export const readsLikeId = (name: string): boolean =>
  isIdName(name) ||
  /(^|[^a-z])(id|identifier|subject|subj|participant|patient|proband|pseudonym)([^a-z]|$)|^(sub|sid|rid|eid|mrn|scan|record)$/i.test(
    name.replace(/([a-z])([A-Z])/g, '$1 $2'),
  );

/** What pandas, R and spreadsheets call the row numbers that they add. A column without a heading is `column<n>`. */
export const isRowNumberName = (name: string): boolean =>
  /^(column\d+|unnamed: ?[\d.]+|x(\.\d+)?|\.\.\.\d+|v1|index|level_0|row[ _.]?(names?|number|no|id)?|#)$/i.test(name);
