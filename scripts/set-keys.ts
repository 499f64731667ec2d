import { text } from 'node:stream/consumers';
import { InputError } from '../core/errors.ts';
import { parseKeys } from '../functions/api/keys.ts';
import { runSst } from './run-sst.ts';

/** A function's whole environment holds 4 kB. */
const MOST_BYTES = 3000;

async function readKeys(): Promise<string> {
  if (process.stdin.isTTY) console.error('Give lab:key for every lab, one a line, and then press Ctrl-D.');
  const keys = (await text(process.stdin))
    .split(/[,\s]+/)
    .filter(Boolean)
    .join();
  // The deployment would take a malformed secret, and then let nobody in.
  if (parseKeys(keys, 'lab').length === 0)
    throw new InputError('There are no keys on standard input. Give lab:key, one a line.');
  if (keys.length > MOST_BYTES)
    throw new InputError(
      `The names and keys take ${keys.length} bytes; a function has room for ${MOST_BYTES}. Shorten them.`,
    );
  return keys;
}

try {
  const args = process.argv.slice(2);
  if (args.length && !(args.length === 2 && args[0] === '--stage'))
    throw new InputError('The keys go on standard input. The only argument is --stage <name>.');
  process.exitCode = runSst(['secret', 'set', 'ApiKeys', '--stage', args[1] ?? 'production'], `${await readKeys()}\n`);
} catch (error) {
  if (!(error instanceof InputError)) throw error;
  console.error(error.message);
  process.exitCode = 2;
}
