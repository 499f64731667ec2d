import { headedIdColumn } from '../../cohort/match.ts';
import { InputError } from '../../errors.ts';
import type { Files } from '../../files/files.ts';
import { checkRegionCount, LIMITS } from '../../limits.ts';
import { measureColumns } from '../../sample/sample.ts';
import { nameKey } from '../../table/cells.ts';
import { isWorkbook, readBytes, readTable, sheetOf, tableOf, type Table } from '../../table/table.ts';
import { findFeatureTables } from './feature-tables.ts';
import type { RegionsOptions } from './options.ts';
import { otherColumns } from './tables.ts';

const SEPARATORS = new TextEncoder().encode('\t;,| ');
const LINE_FEED = 10;
const FIRST_LINES = 8;

/** The first lines of a text, if one of them has enough separators to pass the limit. */
function wideStartOf(bytes: Uint8Array): Uint8Array | undefined {
  let [end, most] = [0, 0];
  for (let line = 0; line < FIRST_LINES && end < bytes.length; line++) {
    let separators = 0;
    for (; end < bytes.length && bytes[end++] !== LINE_FEED;) if (SEPARATORS.includes(bytes[end - 1])) separators++;
    most = Math.max(most, separators);
  }
  // In UTF-16 a line feed has a second byte.
  return most > LIMITS.features ? bytes.subarray(0, end + Number(bytes[end] === 0 && end % 2 === 1)) : undefined;
}

/** Refuses too many measures from the first rows of their table, before the rest or any image is read. */
export async function checkFeatureCount(files: Files, options: RegionsOptions): Promise<void> {
  const [name, ...others] = findFeatureTables(files, options);
  if (others.length) return;
  const bytes = await readBytes(files, name, LIMITS.featureTableScale);
  // A workbook cannot have so many columns.
  const start = isWorkbook(bytes) ? undefined : wideStartOf(bytes);
  if (!start) return;
  let table: Table;
  try {
    table = tableOf(await sheetOf(name, start, LIMITS.featureTableScale), LIMITS.featureTableScale);
  } catch (error) {
    // The cut may have caused the fault. If it did not, the reading of the whole table reports it.
    if (error instanceof InputError) return;
    throw error;
  }
  const isScoreOpen = !options.score && !options.compare && options.scores !== name;
  const mayBeScore = new Set(isScoreOpen ? (await readTable(files, options.scores)).columns.map(nameKey) : []);
  const columns = measureColumns(table, [headedIdColumn(table), ...otherColumns(table, options)]);
  checkRegionCount('features', columns.filter((column) => !mayBeScore.has(nameKey(table.columns[column]))).length);
}
