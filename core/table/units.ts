import { commonest } from '../arrays.ts';
import { looksNumeric } from './cells.ts';

/** A number and its unit, as they were written. */
export interface Term {
  number: string;
  unit: string;
}

const DAY = 86_400;

/** Units that can be turned into each other: the name, what it measures, its size, and how it is written. */
const KNOWN: [string, string, number, RegExp][] = [
  ['ms', 'time', 0.001, /^(ms|msecs?|milliseconds?)$/],
  ['seconds', 'time', 1, /^(s|secs?|seconds?)$/],
  ['minutes', 'time', 60, /^(mins?|minutes?)$/],
  ['hours', 'time', 3600, /^(h|hrs?|hours?)$/],
  ['days', 'time', DAY, /^(d|days?)$/],
  ['weeks', 'time', 7 * DAY, /^(w|wks?|weeks?)$/],
  ['months', 'time', (365.25 / 12) * DAY, /^(mos?|mon|mths?|months?)$/],
  ['years', 'time', 365.25 * DAY, /^(y|yrs?|years?|yo|y\/o|years? old)$/],
  ['mm³', 'volume', 0.001, /^mm\^?3$/],
  ['ml', 'volume', 1, /^(ml|cc|cm\^?3)$/],
  // "m" may mean months, minutes or metres, so it cannot be converted to any of them.
  ['m', 'm', 1, /^m$/],
];

export function unitOf(written: string): { name: string; measures: string; size: number } {
  const text = written.toLowerCase();
  const known = KNOWN.find(([, , , form]) => form.test(text));
  return known
    ? { name: known[0], measures: known[1], size: known[2] }
    : { name: written, measures: text.replace(/(e|s|es|en)$/, ''), size: 1 };
}

const isKnown = (unit: string): boolean => KNOWN.some(([, , , form]) => form.test(unit.toLowerCase()));

/** The terms of "3 months", "1y 6mo" or "0:01:05", which add up. Undefined for a bare number, and for "1st" or "2b". */
export function termsOf(cell: string): Term[] | undefined {
  if (cell.length > 60 || !/^[-+−.,]?\d/.test(cell) || looksNumeric(cell)) return undefined;
  const clock = /^(?:(\d+):)?(\d+):([0-5]\d(?:[.,]\d+)?)$/.exec(cell);
  if (clock) return ['s', 'min', 'h'].map((unit, i) => ({ number: clock[3 - i] ?? '0', unit }));
  const text = cell.normalize('NFKC');
  const found = [...text.matchAll(/([-+−]?[\d.,]+) ?([mc]m\^?3|years? old|\p{L}[\p{L}/]*)\.?(?:,? |$|(?=\d))/giuy)];
  if (found.map(([whole]) => whole).join('') !== text || !found.every(([, number]) => looksNumeric(number)))
    return undefined;
  const terms = found.map(([, number, unit]) => ({ number, unit }));
  const isUnit = (unit: string): boolean =>
    isKnown(unit) || (terms.length === 1 && unit.length > 1 && !/^(st|nd|rd|th)$/i.test(unit));
  return terms.every(({ unit }) => isUnit(unit)) ? terms : undefined;
}

/** The unit that most of these cells are written in. */
export function usualUnit(cells: (Term[] | undefined)[]): ReturnType<typeof unitOf> | undefined {
  const units = cells.flatMap((terms) => (terms ? [unitOf(terms[0].unit)] : []));
  return commonest(
    commonest(units, ({ measures }) => measures),
    ({ name }) => name,
  )[0];
}
