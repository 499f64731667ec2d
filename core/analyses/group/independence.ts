import { commonest, groupBy, range } from '../../arrays.ts';
import type { Subject } from '../../cohort/match.ts';
import { baseName, withoutImageEnding } from '../../files/names.ts';
import { isIdName, isMissing } from '../../table/cells.ts';
import type { Table } from '../../table/table.ts';
import { valueKey } from '../../sample/variables.ts';
import { listSome, plural, quote } from '../../text.ts';

// Finds images that are not independent subjects: a second image of the same person, or a mask or template.

const PERSON_HEADING =
  /^((src.)?subject(key)?|participant|person|proband|individual|volunteer|animal|mouse|rat|sub|sid|rid|eid|ptid|mrn|pseudonym)[ _.-]?(id|code|no|nr|number|name|label)?$/i;
const OCCASION =
  /(?<![a-z])(ses-[a-z\d]+|(ses|session|run|visit|tp|time(point)?|wave)[-_]?\d+|pre|post|before|after|baseline|follow-?up)(?![a-z])/g;

/** An image's path without the words that name a session. In BIDS, everything after the subject is removed. */
function personOf(image: string): string {
  const path = withoutImageEnding(image).toLowerCase().replace(OCCASION, '');
  return /^.*?(?<![a-z])sub-[a-z]*\d[a-z\d]*(?![-_]?\d)(?=[_/]|$)/.exec(path)?.[0] ?? path;
}

/**
 * Finds subjects who have several images, by a column of ids or else by the images' names. `people` has a key for each
 * image.
 */
export function repeatedSubjects(
  subjects: Subject[],
  table?: Table,
): { people: string[]; column?: string; sentence: string } | undefined {
  const byColumn = range(table?.columns.length ?? 0).flatMap((c) => {
    const { columns, rows } = table as Table;
    if (!isIdName(columns[c]) && !PERSON_HEADING.test(columns[c])) return [];
    const cells = subjects.map((subject) => rows[subject.rows[0]].cells[c]);
    const people = cells.map((cell, s) => (isMissing(cell) ? `row ${s}` : valueKey(cell)));
    // A column with few distinct values is a group, even if it is headed "patient" or "study_id".
    const fewest = PERSON_HEADING.test(columns[c]) ? 3 : Math.max(3, subjects.length / 6);
    return new Set(people).size >= fewest ? { people, column: columns[c] } : [];
  });
  const byName = {
    people: subjects.map(({ image, volume }) => (volume === undefined ? personOf(image) : `${volume}`)),
  };
  const sources: { people: string[]; column?: string }[] = [...byColumn, byName];
  for (const source of sources) {
    const people = groupBy(subjects.keys(), (s) => source.people[s]);
    // Names such as run1 and run2 do not identify a subject once the run is removed.
    const isSomeone = (key: string): boolean => (people.size > 1 ? /\d/ : /sub-/).test(key);
    const repeated = [...people].find(([key, own]) => own.length > 1 && (source.column || isSomeone(key)));
    if (!repeated) continue;
    const by = source.column ? `column ${quote(source.column)} of ${table?.name}` : 'their names';
    return {
      ...source,
      sentence: `By ${by}, the ${plural(subjects.length, 'image')} are of ${plural(people.size, 'subject')}: ${listSome(
        repeated[1].map((s) => subjects[s].id),
        4,
      )} are of one. They count as independent, which can make chance look like an effect.`,
    };
  }
  return undefined;
}

const NON_SUBJECT =
  /mask(?![a-z])|(?<![a-z])(mean(?![a-z]{1,3}(?![a-z\d-]))|(avg|average|msk|tpm|rpv|resms|std|atlas|ch2(bet)?)(?![a-z]))|template|^(tpl-|mni_?(icbm)?152|colin27)/i;

/** The images that are named like a mask, a mean or a template, provided that they are a minority. */
export function namedLikeNonSubjects(images: string[]): string[] {
  const found = images.filter((image) => NON_SUBJECT.test(withoutImageEnding(baseName(image))));
  return 2 * found.length < images.length ? found : [];
}

/** The few images without a number, among others that are all named to one numbered pattern. */
export function namedUnlikeTheRest(images: string[]): string[] {
  const patternOf = (image: string): string => withoutImageEnding(baseName(image)).replace(/\d+/g, '0');
  const usual = commonest(images, patternOf);
  const isNumbered = (image: string): boolean => patternOf(image).includes('0');
  return usual.length >= 0.8 * images.length && isNumbered(usual[0]) ? images.filter((one) => !isNumbered(one)) : [];
}

export const imageName = ({ image, volume }: Subject): string =>
  volume === undefined ? image : `Volume ${volume + 1} of ${image}`;
