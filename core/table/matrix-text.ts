import { fileError } from '../errors.ts';
import { quote } from '../text.ts';
import { cleanCell, looksNumeric } from './cells.ts';
import { decodeText } from './decode.ts';
import { splitRows } from './delimited.ts';
import { isWorkbook, sheetOf, type Sheet } from './table.ts';

/** Whether the comma separates columns or decimals, in a file whose every row is like "1,5". */
export type Commas = 'columns' | 'decimals';

/** A matrix's rows, apart from its comments and from FSL's heading. */
export interface MatrixText extends Sheet {
  /** FSL's lines above /Matrix, such as NumWaves and its value. Undefined in any other file. */
  declared?: [key: string, value: string][];
  /** The words of the last comment above the rows, where NumPy puts the names of the columns. */
  remark: string[];
  /** Whether every row is like "1,5". */
  hasLoneCommas: boolean;
}

/** A spreadsheet's errors and its heading for row numbers also start with #, and are not comments. */
const COMMENT = /^\s*"?(#(?![,;"]|N\/A|[A-Z/0]+[!?])|%|\/\/)/;
const TRAILING_COMMENT = /\s(#(?!N\/A|[A-Z/0]+[!?])|%\s*\p{L}|\/\/)[^"]*$/u;
const DECLARATION = /^[\s",;]*\/([a-z]+\d*)(?![\w/.])[\s",;:=]*(.*)$/i;
const FSL_KEY = /^(Num(Waves|Points|Contrasts)|ContrastName\d+|PPheights|RequiredEffect|Matrix)$/i;

/** Whether a cell was meant as a number, be it well written or not. */
export const isNumberLike = (cell: string): boolean =>
  looksNumeric(cell) || /^[-+−–([=]*[.,]?\p{N}(?!.*\p{L}{2})/u.test(cell);

export async function matrixText(name: string, bytes: Uint8Array, commas?: Commas): Promise<MatrixText> {
  const workbook = isWorkbook(bytes) ? await sheetOf(name, bytes) : undefined;
  const warnings = workbook?.warnings ?? [];
  const all = workbook
    ? workbook.rows.map(({ cells }) => cells.join('\t'))
    : decodeText(name, bytes, (warning) => warnings.push(warning))
        .replaceAll('\u00a0', ' ')
        .split('\n');
  const { lines, ...heading } = withoutHeading(name, all);
  const numbers = lines.map((line) => line.trim()).filter((line) => isNumberLike(line.split(/\s/, 1)[0]));
  const hasLoneCommas =
    numbers.length > 0 &&
    numbers.length === lines.filter((line) => line.includes(',')).length &&
    numbers.every((line) => /^-?\d+,\d+$/.test(line));
  const settled = hasLoneCommas && commas ? { columns: ',', decimals: '\t' }[commas] : undefined;
  const content = workbook
    ? { ...workbook, rows: workbook.rows.filter((_, i) => lines[i]) }
    : splitRows(name, lines.join('\n'), settled ?? (isSpaced(numbers) ? ' ' : undefined));
  if (content.rows.length === 0)
    throw fileError(
      name,
      heading.declared
        ? 'no rows follow /Matrix. Export the design again.'
        : 'the table is empty. Save it again with its rows.',
    );
  return { ...content, ...heading, name, warnings, hasLoneCommas };
}

/** Empties the lines that are no part of the matrix, so that the others keep their numbers. */
function withoutHeading(name: string, all: string[]): Pick<MatrixText, 'declared' | 'remark'> & { lines: string[] } {
  const declarations = all.map((line) => DECLARATION.exec(line));
  const isKey = (found: RegExpExecArray | null, key: RegExp): boolean => key.test(found?.[1] ?? '');
  const matrix = declarations.findIndex((found) => isKey(found, /^Matrix$/i));
  const declared: [string, string][] = [];
  let [remark, begun] = ['', false];
  const lines = all.map((line, i) => {
    const found = declarations[i];
    if (found && (i < matrix || isKey(found, FSL_KEY))) {
      const value = cleanCell(found[2].replace(/[\s",;]+$/, ''));
      declared.push([found[1], value]);
      return i === matrix ? value.replace(/^#.*/, '') : '';
    }
    const headsRowNumbers =
      !begun && line.startsWith('#\t') && line.split('\t').length === all[i + 1]?.split('\t').length;
    if (COMMENT.test(line) && !headsRowNumbers) {
      if (!begun) remark = line.replace(COMMENT, '');
      return '';
    }
    if (i < matrix) {
      if (!isNumberLike(line.trim().split(/\s/, 1)[0])) return '';
      throw fileError(name, `row ${i + 1}, ${quote(line.trim())}, stands above /Matrix. Move it below, or remove it.`);
    }
    begun ||= /\S/.test(line);
    return line.replace(TRAILING_COMMENT, '');
  });
  return { lines, declared: declared.length ? declared : undefined, remark: remark.match(/[^\s,;"]+/g) ?? [] };
}

/** Whether the numbers are separated by spaces. Tabs then separate them too, and a comma is a decimal mark. */
const isSpaced = (lines: string[]): boolean =>
  lines.some((line) => line.includes(' ')) && !lines.some((line) => /[;|]|,(\s|$)|\s,|\p{L}{2}|,\S*,/u.test(line));
