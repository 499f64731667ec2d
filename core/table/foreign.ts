import { fileError } from '../errors.ts';

/** A program's own format for data, which is named in a message but not read. */
interface Format {
  what: string;
  remedy: string;
  /** The first bytes, as Latin-1 text. */
  start?: RegExp;
  /** The ending of the name, for a compressed file whose first bytes do not identify the format. */
  ending?: RegExp;
}

/* eslint-disable no-control-regex -- The formats are binary. */
const FORMATS: Format[] = [
  {
    what: 'an SPSS data file',
    remedy: 'In SPSS, choose File, Export, CSV Data, and save the values rather than their labels.',
    start: /^\$FL[23]|^.{0,200}SPSS PORT FILE/s,
  },
  {
    what: 'a Stata data file',
    remedy: 'In Stata, run: export delimited using table.csv, nolabel',
    start: /^<stata_dta>|^[\x66-\x73][\x01\x02]\x01/,
  },
  {
    what: 'a SAS data file',
    remedy: 'In SAS, export it with PROC EXPORT and DBMS=CSV.',
    start: /^\x00{12}\xc2\xea\x81\x60|^HEADER RECORD\*{7}LIB/,
  },
  {
    what: 'an R data file',
    remedy: 'In R, load it and run: write.csv(data, "table.csv", row.names = FALSE)',
    start: /^RD[ABX][23]\n|^X\n\x00{3}/,
    ending: /\.(rds|rda|rdata)$/i,
  },
  {
    what: 'a MATLAB data file',
    remedy: 'In MATLAB, load it and save it as CSV with writetable or writematrix.',
    start: /^MATLAB \d\.\d MAT-file/,
  },
  {
    what: 'a Parquet or Feather file',
    remedy: 'Open it in R or pandas, and save it as CSV.',
    start: /^PAR1[\x00-\x08\x15]|^ARROW1\x00/,
  },
  { what: 'a jamovi or JASP file', remedy: 'Open it, and export the data as CSV.', ending: /\.(omv|jasp)$/i },
  { what: 'a file compressed with gzip', remedy: 'Unpack it, and give the table itself.', start: /^\x1f\x8b/ },
];
const COMPRESSED = /^(\x1f\x8b|BZh|\xfd7zXZ|\x28\xb5\x2f\xfd|PK\x03\x04)/;
/* eslint-enable no-control-regex */

/** Whether the name is that of a statistics program's data file. */
export const isForeignTable = (name: string): boolean =>
  /\.(z?sav|por|dta|sas7bdat|xpt|rds|rda|rdata|parquet|feather|omv|jasp)$/i.test(name);

/** Refuses another program's data file, and says how to export it. */
export function refuseForeignTable(name: string, bytes: Uint8Array): void {
  const head = String.fromCharCode(...bytes.subarray(0, 256));
  const format = FORMATS.find(
    ({ start, ending }) => start?.test(head) || (ending?.test(name) && COMPRESSED.test(head)),
  );
  if (format) throw fileError(name, `this is ${format.what}, which cannot be read as a table. ${format.remedy}`);
}
