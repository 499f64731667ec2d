import { Problems } from '../../../core/errors.ts';
import { withoutLesionColumns } from '../../../core/sample/lesion-columns.ts';
import { pair, samplesOf, type SampleOptions } from '../../../core/sample/sample.ts';
import { columnNameOf } from '../../../core/sample/score-columns.ts';
import { withoutCodes } from '../../../core/sample/variables.ts';
import { conditionsOf, refuseSeveralRows, rowsWhere } from '../../../core/sample/visits.ts';
import { isMissing } from '../../../core/table/cells.ts';
import { columnsNamed, type Table } from '../../../core/table/table.ts';

/**
 * The preview stops at the first step that fails: the pairing with the images, the cells, or the repeated rows. This
 * tries the later steps too, so that the user can correct everything in one visit to the table.
 */
export function furtherFaults(table: Table, images: string[], volumes: number, given: SampleOptions): string[] {
  const problems = new Problems();
  const options = problems.attempt(() => withoutLesionColumns(table, given)) ?? given;
  const pairUp = (): ReturnType<typeof pair> => pair(table, images, volumes, options);
  problems.attempt(() => samplesOf(table, pairUp, options, () => {}));
  for (const column of (options.score ?? options.compare ?? []).flatMap((name) =>
    columnsNamed(table, columnNameOf(table, name)),
  ))
    problems.attempt(() => {
      const chosen = rowsWhere(table, conditionsOf(options.where, table), options.missing);
      const { rows } = withoutCodes(table, options.missing);
      refuseSeveralRows(table, pairUp().subjects, (subject) =>
        subject.rows.filter((row) => chosen[row] && !isMissing(rows[row].cells[column])),
      );
    });
  return problems.list.map(({ message }) => message);
}
