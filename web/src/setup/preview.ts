import { pair, samplesOf, scoreCandidates, type Sample, type SampleOptions } from '../../../core/study/sample.ts';
import { withoutCodes } from '../../../core/study/variables.ts';
import { Problems } from '../../../core/errors.ts';
import { ByteReader } from '../../../core/files/byte-reader.ts';
import { isPairHalf } from '../../../core/files/names.ts';
import { webGunzip } from '../../../core/files/web-gunzip.ts';
import { isIdName } from '../../../core/table/cells.ts';
import type { Table } from '../../../core/table/table.ts';
import type { Source } from './intake.ts';

/** What the server will make of a table and the images' names, worked out here by the same code. */
export interface Preview {
  /** The columns that could be the score, and all but the names. */
  numeric: string[];
  others: string[];
  samples: Sample[];
  problems: string[];
  warnings: string[];
}

/** `images` is undefined where they lie in a zip on the server, out of sight. */
export function previewOf(
  table: Table,
  images: string[] | undefined,
  volumes: number,
  options: SampleOptions,
): Preview {
  const problems = new Problems();
  const warnings = [...table.warnings];
  const pairing = images && problems.attempt(() => pair(table, images, volumes, options));
  const idColumn = pairing ? pairing.idColumn : table.columns.findIndex(isIdName);
  const numeric = scoreCandidates(withoutCodes(table, options.missing), [idColumn]).map(
    (column) => table.columns[column],
  );
  const undecided = !options.score && numeric.length > 1;
  const samples =
    pairing && !undecided
      ? problems.attempt(() =>
          samplesOf(
            table,
            () => pairing,
            options,
            (warning) => warnings.push(warning),
          ),
        )
      : [];
  return {
    numeric,
    others: table.columns.filter((_, column) => column !== idColumn),
    samples: samples ?? [],
    problems: problems.list.map(({ message }) => message),
    warnings: [...new Set(warnings)],
  };
}

/** The volumes of an image, from its header. */
export async function volumesOf(source: Source): Promise<number> {
  const { NIFTI2_BYTES, parseHeader } = await import('../../../core/image/header.ts');
  const startOf = async (stream: AsyncIterable<Uint8Array>): Promise<Uint8Array> => {
    const reader = new ByteReader(stream);
    return reader.read(NIFTI2_BYTES).finally(() => reader.close());
  };
  const raw = await startOf(source.open());
  return parseHeader(
    source.name,
    raw[0] === 0x1f && raw[1] === 0x8b ? await startOf(webGunzip(source.name, source.open())) : raw,
    isPairHalf(source.name),
  ).volumes;
}
