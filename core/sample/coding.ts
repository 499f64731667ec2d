import { extent, groupBy } from '../arrays.ts';
import { count, listSome, significant } from '../text.ts';
import type { Coding } from './summary.ts';
import type { Variable } from './variables.ts';

export const codingOf = ({ name, values, levels, unit }: Variable): Coding =>
  levels
    ? {
        name,
        coding: 'categorical',
        levels: [...groupBy(values, (level) => level)].map(([level, members]) => ({
          name: levels[level],
          subjects: members.length,
        })),
      }
    : { name, coding: 'numeric', range: extent(values), unit };

export function describeCoding(covariate: Coding): string {
  if (covariate.coding === 'numeric')
    return `numeric, from ${covariate.range.map((end) => significant(end, 4)).join(' to ')}${covariate.unit ? ` ${covariate.unit}` : ''}`;
  const levels = covariate.levels.map(({ name, subjects }) => `${name} (n = ${count(subjects)})`);
  return `categorical, with levels ${listSome(levels, 12)}`;
}

export const codingTable = (covariates: Coding[]): string[][] => [
  ['Covariate', 'Read as'],
  ...covariates.map((covariate) => [covariate.name, describeCoding(covariate)]),
];

/** How a score's cells became numbers, where they held more than a number. */
export const unitNotes = ({ name, unit, readings }: Variable): string[] => [
  ...(unit ? [`${name} is read in ${unit}.`] : []),
  ...(readings ?? []),
];
