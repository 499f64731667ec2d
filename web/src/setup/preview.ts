import { pair, samplesOf, scoreCandidates, type Sample, type SampleOptions } from '../../../core/sample/sample.ts';
import { lesionUseOf, usesLesions, withoutLesionColumns } from '../../../core/sample/lesion-columns.ts';
import { withoutCodes } from '../../../core/sample/variables.ts';
import { pairWithoutImages } from '../../../core/cohort/match.ts';
import { Problems } from '../../../core/errors.ts';
import { isIdName } from '../../../core/table/cells.ts';
import type { Table } from '../../../core/table/table.ts';

/** What the server will make of a table and the images' names, worked out here by the same code. */
export interface Preview {
  /** The columns that could be the score, and all but the names. */
  numeric: string[];
  others: string[];
  samples: Sample[];
  /** The options name the side or the volume of the lesions, so the server may leave out more subjects than `samples` does. */
  provisional: boolean;
  problems: string[];
  warnings: string[];
}

/** Under a header, a column without a name is the row numbers of pandas or R. */
export const namedColumns = ({ columns, hasHeader }: Table): string[] =>
  columns.filter((name, column) => !hasHeader || name !== `column${column + 1}`);

/** `images` is undefined where they lie in a zip on the server, out of sight, and empty where ready-made measures stand in for them. */
export function previewOf(
  table: Table,
  images: string[] | undefined,
  volumes: number,
  options: SampleOptions,
): Preview {
  const problems = new Problems();
  const warnings = [...table.warnings];
  const pairing =
    images &&
    problems.attempt(() =>
      images.length ? pair(table, images, volumes, options) : pairWithoutImages(table, options.idColumn),
    );
  const idColumn = pairing ? pairing.idColumn : table.columns.findIndex(isIdName);
  const numeric = scoreCandidates(withoutCodes(table, options.missing), [idColumn]).map(
    (column) => table.columns[column],
  );
  const undecided = !options.score && !options.compare && numeric.length > 1;
  const provisional = images?.length !== 0 && problems.attempt(() => usesLesions(lesionUseOf(table, options))) === true;
  const warn = (warning: string): void => void warnings.push(warning);
  const samples =
    pairing && !undecided && problems.list.length === 0
      ? problems.attempt(() =>
          samplesOf(table, () => pairing, provisional ? withoutLesionColumns(table, options) : options, warn),
        )
      : [];
  return {
    numeric,
    others: namedColumns(table).filter((name) => name !== table.columns[idColumn ?? -1]),
    samples: samples ?? [],
    provisional,
    problems: problems.list.map(({ message }) => message),
    warnings: [...new Set(warnings)],
  };
}
