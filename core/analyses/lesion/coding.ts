import { extent, groupBy } from '../../arrays.ts';
import { count, listSome, significant } from '../../text.ts';
import type { Variable } from './sample.ts';

/** How a covariate enters the model. The first level is the one that the others are compared with. */
export type Coding = { name: string } & (
  | { coding: 'numeric'; range: [number, number] }
  | { coding: 'categorical'; levels: { name: string; subjects: number }[] }
);

export const codingOf = ({ name, values, levels }: Variable): Coding =>
  levels
    ? {
        name,
        coding: 'categorical',
        levels: [...groupBy(values, (level) => level)].map(([level, members]) => ({
          name: levels[level],
          subjects: members.length,
        })),
      }
    : { name, coding: 'numeric', range: extent(values) };

export function describeCoding(covariate: Coding): string {
  if (covariate.coding === 'numeric')
    return `numeric, from ${covariate.range.map((end) => significant(end, 4)).join(' to ')}`;
  const levels = covariate.levels.map(({ name, subjects }) => `${name} (n = ${count(subjects)})`);
  return `categorical, with levels ${listSome(levels, 12)}`;
}
