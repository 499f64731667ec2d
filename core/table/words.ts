import { isMissing, isPlain, looksNumeric, nameKey } from './cells.ts';
import { unitOf } from './units.ts';

// Cells that hold words where a number may be meant: Yes and No, labelled numbers, words for missing data, and dates.

const YES = /^(yes|y|ja|oui|s[iíì]|sim|present|checked|positive)$/i;
const NO = /^(no|n|nein|nee|non|não|absent|unchecked|negative)$/i;

/** 1 for Yes and 0 for No, in the words that exports use. */
export const answerOf = (cell: string): number | undefined => (YES.test(cell) ? 1 : NO.test(cell) ? 0 : undefined);

/** The parts of "4 - marked", "4: marked", "4 (marked)", "[4] marked" or "marked (4)". */
export function labelledOf(cell: string): { number: string; label: string } | undefined {
  if (cell.length > 500 || isPlain(cell)) return undefined;
  const text = cell.replace(/\s+/g, ' ');
  const parts = (
    /^[([]?(?<number>-?\d+(?:\.\d+)?)(?: ?[-–—:=,.)\]] ?| \(?|\()(?<label>\p{L}.*?)\)?$/u.exec(text) ??
    /^(?<label>\p{L}.*?) ?[([](?<number>-?\d+(?:\.\d+)?)[)\]]$/u.exec(text)
  )?.groups;
  if (!parts || looksNumeric(cell) || isDate(cell)) return undefined;
  const isUnit = ['time', 'volume', 'm'].includes(unitOf(parts.label).measures);
  return isUnit ? undefined : { number: parts.number, label: parts.label };
}

/** Whether most of a column's values are Yes or No. */
export function holdsAnswers(cells: string[]): boolean {
  const filled = cells.filter((cell) => !isMissing(cell) && !meansMissing(cell));
  return 2 * filled.filter((cell) => answerOf(cell) !== undefined).length > filled.length;
}

/** Whether a column is a scale with labels: on most of its cells, or on its two ends. "12 (approx)" among numbers is not. */
export function holdsLabelledNumbers(cells: string[]): boolean {
  const filled = cells.filter((cell) => !isMissing(cell));
  const labelled = filled.flatMap((cell) => labelledOf(cell) ?? []);
  if (new Set(labelled.map(({ label }) => nameKey(label))).size < 2) return false;
  if (2 * labelled.length > filled.length) return true;
  const ends = [...new Set(labelled.map(({ number }) => Number(number)))].sort((a, b) => a - b);
  const bare = filled.filter(isPlain).map(Number);
  return bare.every((value) => value > ends[0] && value < ends[ends.length - 1] && !ends.includes(value));
}

/** REDCap's codes, which are HL7's null flavors, and the phrases that forms use. */
const MISSING_CODE = /^(NI|INV|UNK|NASK|ASKU|NAVU?|MSK|NP)$|\((NI|INV|UNK|NASK|ASKU|NAVU?|MSK|NP|NA)\)$/;
const MISSING_PHRASE =
  /^(unk|nask|asku|unknown|missing( data)?|refused|declined|no (information|data|answer)|(do not|don['’]t) know|asked but unknown|not[ _](known|asked|assessed|applicable|available|tested|testable|done|recorded|reported|collected))$/i;

/** Whether a word usually means that there is no value. It may also be a true group, so the user decides. */
export const meansMissing = (cell: string): boolean => MISSING_CODE.test(cell) || MISSING_PHRASE.test(cell);

const MONTH = '(jan|feb|m[aä]r|apr|ma[yi]|jun|jul|aug|sep|o[ck]t|nov|de[cz])\\p{L}{0,6}\\.?';
const DAYS = [
  '(19|20)\\d\\d[-/.]\\d\\d?[-/.]\\d\\d?',
  '(19|20)\\d\\d[-/](0[1-9]|1[0-2])',
  '\\d\\d?[-/.]\\d\\d?[-/.](19|20)?\\d\\d',
  `(\\d\\d?(st|nd|rd|th|\\.)?[- /]?)?${MONTH}[- /,]{0,2}(19|20)?\\d\\d`,
  `${MONTH} \\d\\d?(st|nd|rd|th)?,? (19|20)\\d\\d`,
];
const DATE = new RegExp(`^(\\p{L}{3,9},? )?(${DAYS.join('|')})(,?[ T:]\\d\\d?:\\d\\d.{0,20})?$`, 'iu');

const isDate = (cell: string): boolean => DATE.test(cell);

/** Whether most of a column's values are dates. */
export function holdsDates(cells: string[]): boolean {
  const filled = cells.filter((cell) => !isMissing(cell));
  return 2 * filled.filter(isDate).length > filled.length;
}
