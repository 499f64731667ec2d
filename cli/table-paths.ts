import { createReadStream, statSync } from 'node:fs';
import { basename, dirname, resolve } from 'node:path';
import { range } from '../core/arrays.ts';
import { optionError } from '../core/errors.ts';
import { isForeignImage, isImage, withoutEndings } from '../core/files/names.ts';

const ENDINGS = ['', '.nii.gz', '.nii', '.voi', '.hdr'];

function sizeOfFile(path: string): number | undefined {
  try {
    const about = statSync(path);
    return about.isFile() ? about.size : undefined;
  } catch {
    return undefined;
  }
}

/** The images whose paths a table holds, as MRIcron's and NiiStat's do: relative to the table, perhaps without an ending. */
export async function imagesNamedIn(tablePath: string, idColumn?: string): Promise<string[] | undefined> {
  const size = sizeOfFile(tablePath);
  if (size === undefined) return undefined;
  const { cellsOf, findColumn, readTable } = await import('../core/table/table.ts');
  const name = basename(tablePath);
  const table = await readTable({ list: [{ name, size }], open: () => createReadStream(tablePath) }, name);
  const locate = (cell: string): string[] => {
    const written = cell.replaceAll('\\', '/');
    // A table made on another machine has that machine's folders; the images then usually lie beside it.
    const places = [
      resolve(dirname(tablePath), written),
      resolve(written),
      resolve(dirname(tablePath), basename(written)),
    ];
    const paths = places.flatMap((place) =>
      [place, withoutEndings(place)].flatMap((stem) => ENDINGS.map((ending) => stem + ending)),
    );
    return [isImage, isForeignImage]
      .flatMap((isWanted) => paths.find((path) => isWanted(basename(path)) && sizeOfFile(path) !== undefined) ?? [])
      .slice(0, 1);
  };
  const columns =
    idColumn === undefined ? range(Math.min(30, table.columns.length)) : [findColumn(table, idColumn, 'idColumn')];
  const hits = columns.map((column) => new Set(cellsOf(table, column).slice(0, 100).flatMap(locate)).size);
  if (Math.max(...hits) === 0)
    throw optionError(
      'lesions',
      `it is needed, since no column of ${name} holds the paths of images. Give the folder, zip or files.`,
    );
  return [...new Set(cellsOf(table, columns[hits.indexOf(Math.max(...hits))]).flatMap(locate))];
}
