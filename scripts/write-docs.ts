import { readFile, writeFile } from 'node:fs/promises';
import { withFlagTables } from './flag-tables.ts';

const PAGE = 'docs/commands.md';

await writeFile(PAGE, withFlagTables(await readFile(PAGE, 'utf8')));
