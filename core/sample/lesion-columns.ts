// The side and the volume of each lesion, which options may name as if they were columns of the table.
import type { Placed } from '../cohort/assemble.ts';
import { shareOnLeft, sideOfShare, type LesionSide } from '../cohort/hemispheres.ts';
import type { Pairing, Subject } from '../cohort/match.ts';
import { volumeOf } from '../cohort/runs.ts';
import { notStandardSentence, REGISTER } from '../cohort/spaces.ts';
import { optionError } from '../errors.ts';
import { millilitres } from '../image/grid.ts';
import { sidesAreKnown, whyNotStandard } from '../image/space.ts';
import { nameKey } from '../table/cells.ts';
import { columnsNamed, rejoined, type Table } from '../table/table.ts';
import { quote } from '../text.ts';
import { compare, isEquality, numberIn, parseCondition, type Condition } from './conditions.ts';
import type { SampleOptions, SampleTable } from './sample.ts';
import { conditionsOf } from './visits.ts';

export const SIDES: string[] = ['left', 'right', 'both'] satisfies LesionSide[];

/** The options that may name `side` as a variable. */
const ROLES = ['covariates', 'categorical', 'blocks', 'moderator'] as const;

/** What the options ask of the lesions. */
export interface LesionUse {
  /** The conditions of --where on side and volume. */
  conditions: Condition[];
  /** The option that names `side` as a variable, if one does. */
  sideIn?: string;
}

const standsFor = (wanted: string, name: string, table?: Table): boolean =>
  nameKey(name) === wanted && !(table && columnsNamed(table, name).length);

/** Whether a name stands for the side of the lesion. A column of that name wins. */
export const isLesionSide = (name: string, table?: Table): boolean => standsFor('side', name, table);

/** False where the options are sure not to need the lesions, whatever the table holds. */
export const mayUseLesions = (options: SampleOptions): boolean =>
  /side|volume/i.test([options.where, ...ROLES.map((role) => options[role])].join());

export const usesLesions = ({ conditions, sideIn }: LesionUse): boolean =>
  conditions.length > 0 || sideIn !== undefined;

/** Divides --where into the conditions on the lesions, which are checked here, and those on the table. */
export function splitWhere(where: string[] | undefined, table?: Table): { onLesions: Condition[]; onTable: string[] } {
  const [onLesions, onTable]: [Condition[], string[]] = [[], []];
  for (const text of conditionsOf(where, table)) {
    const condition = parseCondition(text, table);
    if (condition && isLesionSide(condition.name, table)) {
      if (!isEquality(condition) || !SIDES.includes(nameKey(condition.value)))
        throw optionError(
          'where',
          `the side of a lesion is left, right or both. Write, for example, side=left or side!=both, and not ${quote(text)}.`,
        );
      onLesions.push(condition);
    } else if (condition && standsFor('volume', condition.name, table)) {
      if (Number.isNaN(numberIn(condition, 'ml')))
        throw optionError(
          'where',
          `the volume of a lesion is a number of millilitres. Write, for example, volume<2.5, and not ${quote(text)}.`,
        );
      onLesions.push(condition);
    } else onTable.push(text);
  }
  return { onLesions, onTable };
}

export const lesionUseOf = (table: Table, options: SampleOptions): LesionUse => ({
  conditions: splitWhere(options.where, table).onLesions,
  sideIn: ROLES.find((role) => rejoined(table, [options[role] ?? []].flat()).some((name) => isLesionSide(name, table))),
});

/** The options without side and volume. They give every subject who may be analysed, before the images are read. */
export function withoutLesionColumns(table: Table, options: SampleOptions): SampleOptions {
  const kept = (names?: string[]): string[] | undefined =>
    names && rejoined(table, names).filter((name) => !isLesionSide(name, table));
  const one = (name?: string): string | undefined => (name && isLesionSide(name, table) ? undefined : name);
  return {
    ...options,
    where: splitWhere(options.where, table).onTable,
    covariates: kept(options.covariates),
    categorical: kept(options.categorical),
    blocks: one(options.blocks),
    moderator: one(options.moderator),
  };
}

/** The side of a lesion as it was drawn, before any mirroring. `field` is the option that asks for it. */
export function sideOf({ image }: Subject, { grid, runs }: Placed, field: string): LesionSide {
  if (sidesAreKnown(grid)) return sideOfShare(shareOnLeft(runs, grid));
  const why = whyNotStandard(grid);
  const cause =
    grid.space === 0 || !why
      ? 'Its header gives no orientation. Save the lesions as NIfTI with their orientation.'
      : `${notStandardSentence(why)} ${REGISTER}`;
  throw optionError(
    field,
    `the side of the lesion in ${image} is not known. ${cause} Or give a column "side" in the table.`,
  );
}

/** Why a subject is left out, if its lesion does not meet one of the conditions. */
export function unmetBy(subject: Subject, lesion: Placed, conditions: Condition[]): string | undefined {
  // The sizes of voxels are stored with single precision, which must not decide a volume at the limit.
  const ml = Number(millilitres(lesion.grid, volumeOf(lesion.runs)).toPrecision(7));
  const meets = (condition: Condition): boolean =>
    isLesionSide(condition.name)
      ? (sideOf(subject, lesion, 'where') === nameKey(condition.value)) === (condition.operator === '=')
      : compare(ml, condition.operator, numberIn(condition, 'ml'));
  const unmet = conditions.find((condition) => !meets(condition));
  return unmet && `a lesion that does not meet ${unmet.text}`;
}

/**
 * Once the images are read: the subjects whose lesions meet the conditions, and the table with a column for the side.
 * A subject whose image was not read stays in the pairing, and is left out later for the value that it lacks.
 */
export function withLesionColumns(
  table: Table,
  pairing: Pairing,
  options: SampleOptions,
  lesionOf: (subject: Subject) => Placed | undefined,
): { table: SampleTable; pairing: Pairing; options: SampleOptions } {
  const { conditions, sideIn } = lesionUseOf(table, options);
  const chosen: Pairing = { ...pairing, subjects: [], excluded: [...pairing.excluded] };
  const sides = table.rows.map(() => '');
  for (const subject of pairing.subjects) {
    const lesion = lesionOf(subject);
    const reason = lesion && unmetBy(subject, lesion, conditions);
    if (reason) chosen.excluded.push({ id: subject.id, reason });
    else chosen.subjects.push(subject);
    if (lesion && sideIn && !reason) for (const row of subject.rows) sides[row] = sideOf(subject, lesion, sideIn);
  }
  if (pairing.subjects.some(lesionOf) && !chosen.subjects.some(lesionOf))
    throw optionError(
      'where',
      `no lesion meets ${conditions.map(({ text }) => text).join(' and ')}. Change the condition. Volume is in millilitres, and the side is taken before any mirroring.`,
    );
  const withSide: SampleTable = {
    ...table,
    columns: [...table.columns, 'side'],
    aliases: [...table.aliases, []],
    rows: table.rows.map(({ line, cells }, row) => ({ line, cells: [...cells, sides[row]] })),
    sideColumn: table.columns.length,
  };
  return {
    table: sideIn ? withSide : table,
    pairing: chosen,
    options: { ...options, where: splitWhere(options.where, table).onTable },
  };
}
