import { groupBy, range } from '../arrays.ts';
import { isPlain, nameKey } from '../table/cells.ts';
import { labelledOf, meansMissing } from '../table/words.ts';
import { listSome, plural, quote, significant } from '../text.ts';
import { isUsualCode, missingFlag } from './missing.ts';
import type { Variable } from './variables.ts';

// Values that are read without fault, and are probably not what was meant. `lines` gives each subject's row in the file.

/** `gap` lies between a usual code and the nearest of the other values, which run from `least` over `width`. */
function standsApart(code: number, gap: number, least: number, width: number): boolean {
  if (code < 0 && least >= 0) return code <= -9 || width >= 20 || gap > Math.max(1, width / 4);
  // 8 or 77 is often a true value, and 99 less often.
  return Math.abs(code) < 97 ? gap >= Math.max(3, width) : gap > width / 2;
}

/** A skewed measure such as time since stroke seldom leaves a gap of this many times the range of the rest. */
const WILD_GAP = 3;
const FEWEST_FOR_OUTLIERS = 8;

const distinctOf = (values: number[]): number[] => [...new Set(values)].sort((a, b) => a - b);

/** The usual codes that lie far from the other values. */
function distantCodes(values: number[]): number[] {
  const distinct = distinctOf(values);
  // A binary variable may be coded as -1 and 1.
  if (distinct.length <= 2 && distinct.every((value) => Math.abs(value) < 9)) return [];
  const ordinary = distinct.filter((value) => !isUsualCode(value) || Math.abs(value) < 9);
  return [1, -1].flatMap((side) => {
    const inward = side > 0 ? distinct.toReversed() : distinct;
    for (let depth = inward.findIndex((value) => !isUsualCode(value)); depth > 0; depth--) {
      const rest = ordinary.filter((value) => side * value <= side * inward[depth]).concat(inward[depth]);
      const [least, greatest] = [
        Math.min(rest[0], inward[depth]),
        Math.max(inward[depth], rest[Math.max(0, rest.length - 2)]),
      ];
      if (standsApart(inward[depth - 1], Math.abs(inward[depth - 1] - inward[depth]), least, greatest - least))
        return inward.slice(0, depth);
    }
    return [];
  });
}

const RANKIN_SCALE = /rankin|(^|[^a-z])mrs($|[^a-z])/i;
const LONGER_SCALES = /nihss|year|month|week|day|count|number|error/i;
const DIFFERENCES = /change|diff|delta|gain|shift|improve/i;

/** The codes that lie close to a short scale: -1 below one that starts at 0, and 8 or 9 above one that ends by 7. */
function nearbyCodes(name: string, values: number[]): number[] {
  const distinct = distinctOf(values);
  if (distinct.length <= 2 || DIFFERENCES.test(name)) return [];
  const scale = distinct.filter((value) => value >= 0 && value < 8);
  const top = scale.at(-1) ?? 0;
  if (RANKIN_SCALE.test(name) && top <= 6) return distinct.filter((value) => isUsualCode(value));
  const holders = (wanted: number): number => values.filter((value) => value === wanted).length;
  const isWhole = distinct.every(Number.isInteger);
  // A scale such as -1, 0, 1 has many subjects at -1, and a code has few.
  const isCentred = isWhole && distinct[distinct.length - 1] <= 2 && 4 * holders(-1) > holders(1);
  const below = distinct[0] === -1 && distinct[1] >= 0 && !isCentred ? [-1] : [];
  const above = distinct.filter((value) => value >= 8).reverse();
  if (!isWhole || above[0] !== 9 || distinct[0] < -1 || scale.length < 3 || LONGER_SCALES.test(name)) return below;
  // A count thins out towards its largest values, and leaves gaps by chance. A scale is well used up to its end.
  const gap = above[above.length - 1] - top;
  const isUsedToItsEnd = gap >= 3 ? holders(top) + holders(top - 1) >= 3 : gap === 2 && holders(top) >= 3;
  return isUsedToItsEnd ? [...above, ...below] : below;
}

/** Where some subjects stand: their rows in the file, or their ids where the values come from several rows or files. */
const rowsInWords = (lines: (number | string)[]): string =>
  `${typeof lines[0] === 'string' ? '' : lines.length > 1 ? 'rows ' : 'row '}${listSome(lines.map(String), 5)}`;

const missingAdvice = (codes: (number | string)[], name: string): string =>
  `If that means "missing", add ${missingFlag(codes)}. For this column alone, write ${missingFlag(codes, name)}.`;

/**
 * Codes for "missing" that stand apart from the other values, and wild outliers. Measures of damage are mostly zero,
 * with a few large values, so in those only a distant code is worth a warning.
 */
export function strayValues({ name, values }: Variable, lines: (number | string)[], isDamage = false): string[] {
  const codes = distantCodes(values);
  if (!isDamage)
    codes.push(
      ...nearbyCodes(
        name,
        values.filter((value) => !codes.includes(value)),
      ),
    );
  if (isDamage && codes.length === 0) return [];
  const rest = values.filter((value) => !codes.includes(value)).sort((a, b) => a - b);
  const wild = isDamage ? [] : outliersOf(rest);
  const usual = rest.filter((value) => !wild.includes(value));
  const where = (some: number[]): string =>
    listSome(some.map((value) => `${value} (${rowsInWords(lines.filter((_, s) => values[s] === value))})`));
  const apart = `outside the range of the other values, which lie between ${significant(usual[0] ?? 0, 4)} and ${significant(usual.at(-1) ?? 0, 4)}`;
  return [
    ...(codes.length ? [`${quote(name)} holds ${where(codes)}, ${apart}. ${missingAdvice(codes, name)}`] : []),
    ...(wild.length
      ? [`${quote(name)} holds ${where(wild)}, ${apart}. Check it: one such value can decide the result.`]
      : []),
  ];
}

function outliersOf(ascending: number[]): number[] {
  const n = ascending.length;
  if (n < FEWEST_FOR_OUTLIERS) return [];
  const most = Math.min(10, Math.ceil(n / 10));
  for (const [low, high] of range((most + 1) ** 2)
    .map((i) => [i % (most + 1), Math.floor(i / (most + 1))])
    .reverse()) {
    const rest = ascending.slice(low, n - high);
    const width = rest[rest.length - 1] - rest[0];
    const gaps = [
      ...(low ? [rest[0] - ascending[low - 1]] : []),
      ...(high ? [ascending[n - high] - rest[rest.length - 1]] : []),
    ];
    if (gaps.length && gaps.every((gap) => gap > WILD_GAP * width) && new Set(rest).size > 4)
      return [...new Set([...ascending.slice(0, low), ...ascending.slice(n - high)])];
  }
  return [];
}

const NAMES_OF_GROUPS =
  /site|cent(er|re)|hospital|clinic|scanner|group|cohort|study|batch|rater|race|ethnic|type|etiolog/i;
const NAMES_OF_AMOUNTS = /^age|year|month|week|day|count|number|score|scale|grade|level|mrs|nihss|fazekas|educ|sever/i;
const MOST_CODES = 8;
const COMPACT_DATE = /^(19|20)\d\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])$/;

/** Whole numbers that look like codes for groups or like dates, and would be fitted as a slope. */
export function groupCodes({ name, values, unit }: Variable): string[] {
  const codes = distinctOf(values);
  if (codes.length && codes.every((code) => COMPACT_DATE.test(String(code))))
    return [
      `${quote(name)} seems to hold dates, such as ${codes[0]}, and is fitted as a slope on those numbers. Give a number of days instead, such as the days from the stroke to the test.`,
    ];
  if (unit || codes.length < 3 || codes.length > values.length / 2 || !codes.every(Number.isInteger)) return [];
  const counted = codes.length <= MOST_CODES && codes[0] >= 0 && codes[codes.length - 1] <= codes.length + 1;
  if (NAMES_OF_AMOUNTS.test(name) || !(counted || NAMES_OF_GROUPS.test(name))) return [];
  return [
    `${quote(name)} holds only ${listSome(codes.map(String))}, and is fitted as a slope. If these are codes for groups, such as sites, that does not adjust for them: name it in --categorical.`,
  ];
}

/**
 * Levels that may mean "missing", and those that may be slips for another: a level of one subject, and a rare one that
 * is spelled nearly like a common one.
 */
export function strayLevels({ name, values, levels = [] }: Variable, lines: number[]): string[] {
  const all = [...groupBy(values.keys(), (subject) => values[subject])].map(([level, members]) => ({
    text: levels[level],
    members,
  }));
  const isNumbered = all.length <= MOST_CODES && all.every(({ text }) => isPlain(text));
  const codes = isNumbered ? distantCodes(all.map(({ text }) => Number(text))) : [];
  const unknown = all.filter(
    ({ text }) => meansMissing(labelledOf(text)?.label ?? text) || codes.includes(Number(text)),
  );
  const indices = unknown.map(({ text, members }) => `${quote(text)} (${rowsInWords(members.map((s) => lines[s]))})`);
  const advice = missingAdvice(
    unknown.map(({ text }) => labelledOf(text)?.number ?? text),
    name,
  );
  const groups = all.filter((group) => !unknown.includes(group));
  return [
    ...(unknown.length
      ? [`${quote(name)} holds ${listSome(indices)}, and each counts as a group of its own. ${advice}`]
      : []),
    ...slipsAmong(name, groups, lines),
  ];
}

function slipsAmong(name: string, groups: { text: string; members: number[] }[], lines: number[]): string[] {
  const suspects = groups.flatMap(({ text, members }) => {
    const like = groups
      .slice(0, 200)
      .find(
        (other) =>
          other.members.length >= members.length &&
          other.text !== text &&
          looksLike(nameKey(text), nameKey(other.text)),
      );
    // The rare value of a binary variable is no slip.
    if (!like && (members.length > 1 || groups.length <= 2)) return [];
    const rows = listSome(
      members.map((subject) => String(lines[subject])),
      3,
    );
    return `${quote(text)} for ${plural(members.length, 'subject')} (row ${rows})${like ? `, beside ${quote(like.text)}` : ''}`;
  });
  if (suspects.length === 0) return [];
  return [
    `${quote(name)} has a level ${listSome(suspects, 4)}. If that is a slip, correct it: it counts as a group of its own.`,
  ];
}

/** One is the other's initial, or they differ in one letter or one swap. "Site A" and "Site B" are meant to differ. */
function looksLike(a: string, b: string): boolean {
  if (Math.min(a.length, b.length) === 1) return a[0] === b[0] && /^\p{L}{3,}$/u.test(a.length > 1 ? a : b);
  let [front, back] = [0, 0];
  const shorter = Math.min(a.length, b.length);
  while (front < shorter && a[front] === b[front]) front++;
  while (back < shorter - front && a.at(-1 - back) === b.at(-1 - back)) back++;
  const [own, theirs] = [a.slice(front, a.length - back), b.slice(front, b.length - back)];
  if (shorter < 4 || /\d/.test(own + theirs) || (back === 0 && own.length === 1 && theirs.length === 1)) return false;
  return Math.max(own.length, theirs.length) === 1 || (own.length === 2 && own[1] + own[0] === theirs);
}
