import { zipSync } from 'fflate';
import readWorkbook from 'read-excel-file/universal';
import { fileError } from '../errors.ts';
import { collect, type Files } from '../files/files.ts';
import { listZip, openZipEntry } from '../files/zip.ts';
import { LIMITS } from '../limits.ts';
import { formatBytes, quote } from '../text.ts';
import { cleanCell, looksNumeric, type Row } from './cells.ts';
import { checkTableSize } from './delimited.ts';

const unreadable = (name: string): Error =>
  fileError(name, 'the workbook cannot be read. Open it, and save it again as .xlsx or CSV.');

/** The rows of an .xlsx file: of its sheet "NiiStat" if there is one, else of the first that holds numbers. */
export async function readWorkbookRows(
  name: string,
  bytes: Uint8Array,
  warn: (message: string) => void,
): Promise<{ rows: Row[]; sheet?: string }> {
  const parts = await checkedParts(name, bytes);
  const sheets = await readWorkbook(zipSync(parts, { level: 0, mtime: '2000-01-01' }).buffer as ArrayBuffer).catch(
    () => {
      throw unreadable(name);
    },
  );
  const from1904 = /date1904=["'](1|true)/.test(new TextDecoder().decode(parts['xl/workbook.xml']));
  const dayZero = from1904 ? Date.UTC(1904, 0, 1) : Date.UTC(1899, 11, 30);
  const filled = sheets
    .map(({ sheet, data }) => ({
      sheet,
      rows: data
        .map((cells, i) => ({ line: i + 1, cells: Array.from(cells, (cell) => textOf(cell, dayZero)) }))
        .filter(({ cells }) => cells.some(Boolean)),
    }))
    .filter(({ rows }) => rows.length > 0);
  const niiStat = filled.find(({ sheet }) => sheet.toLowerCase() === 'niistat');
  const chosen = niiStat ?? filled.find(({ rows }) => holdsNumbers(rows)) ?? filled[0];
  if (!niiStat && filled.length > 1)
    warn(`${name} has ${filled.length} sheets; only ${quote(chosen.sheet)} is read. To use another, put it first.`);
  return chosen ?? { rows: [] };
}

/** A cover sheet may hold one number, such as a year. */
const holdsNumbers = (rows: Row[]): boolean => rows.filter(({ cells }) => cells.some(looksNumeric)).length > 1;

/** A workbook keeps a duration as a date just after its day zero. No subject was born in that year. */
const LONGEST_DURATION = 365 * 86_400_000;

function textOf(cell: unknown, dayZero: number): string {
  if (!(cell instanceof Date)) return cleanCell(String(cell ?? '').normalize('NFC'));
  const since = cell.getTime() - dayZero;
  if (Number.isNaN(since)) return 'a date';
  if (Math.abs(since) >= LONGEST_DURATION) return cell.toISOString().slice(0, 10);
  // The library rounds down, which turns a minute into 59.999 seconds.
  const milliseconds = Math.abs(since + Number(Math.abs(since) % 10 === 9));
  const rest = new Date(milliseconds)
    .toISOString()
    .slice(13, 23)
    .replace(/\.?0*$/, '');
  return `${since < 0 ? '-' : ''}${Math.floor(milliseconds / 3_600_000)}${rest}`;
}

/**
 * The library trusts a workbook's sizes and checks no CRC, so it is given only entries that our own zip reader has
 * checked.
 */
async function checkedParts(name: string, bytes: Uint8Array): Promise<Record<string, Uint8Array>> {
  const files: Files = {
    list: [{ name, size: bytes.length }],
    async *open(_name, range) {
      yield bytes.subarray(range?.start, range?.end);
    },
  };
  const entries = (await listZip(files, name)).filter((entry) => /^xl\/.*\.(xml|rels)$/.test(entry.name));
  if (entries.length === 0)
    throw fileError(
      name,
      'this is a zip or an OpenDocument file, not an Excel workbook. Save the table as .xlsx or CSV.',
    );
  const size = entries.reduce((total, entry) => total + entry.size, 0);
  if (size > 2 * LIMITS.tableBytes) {
    throw fileError(
      name,
      `it unpacks to ${formatBytes(size)}; the limit is ${formatBytes(2 * LIMITS.tableBytes)}. Save the sheet as CSV.`,
    );
  }
  const parts: Record<string, Uint8Array> = {};
  for (const entry of entries) {
    const content = await collect(openZipEntry(files, name, entry));
    parts[entry.name] = entry.name.includes('worksheets/')
      ? new TextEncoder().encode(plainSheet(name, new TextDecoder().decode(content)))
      : content;
  }
  return parts;
}

/** Bounds the grid that the library will allocate, and turns errors such as #DIV/0! into text, which it would drop. */
function plainSheet(name: string, xml: string): string {
  // Cells and rows that carry only a format may reach to the sheet's last row, and so may its declared dimension.
  const sheet = xml
    .replace(/<(\w{1,9}:)?(row|c) r="[^<>]{0,300}\/>/g, '')
    .replace(/(<\/?(?:\w{1,9}:)?)dimension\b/g, '$1unused');
  let [rows, columns] = [0, 0];
  for (const [, rest] of sheet.matchAll(/<[^<>]{0,300}?[\s:"']r\s*=(?=(.{0,16}))/gs)) {
    const [, letters, digits] = /^["']([A-Z]{0,3})([1-9]\d{0,6})["']/.exec(rest) ?? [];
    if (!digits) throw unreadable(name);
    rows = Math.max(rows, Number(digits));
    columns = Math.max(
      columns,
      [...letters].reduce((column, letter) => 26 * column + letter.charCodeAt(0) - 64, 0),
    );
  }
  checkTableSize(name, rows, rows * columns);
  return sheet.replace(/(<(?:\w{1,9}:)?c\s[^<>]{0,300}?\bt=["'])e(["'])/g, '$1str$2');
}
