import { parseArgs } from 'node:util';
import { runSst } from './run-sst.ts';

const args = process.argv.slice(2);
const [command, action, , value] = parseArgs({
  args,
  options: { stage: { type: 'string' }, config: { type: 'string' } },
  strict: false,
}).positionals;

if (command === 'secret' && action === 'set' && value !== undefined) {
  console.error(
    "Keys on a command line stay in the shell's history and in npm's log. Make new ones, and give them to `npm run keys` on standard input.",
  );
  process.exitCode = 2;
} else process.exitCode = runSst(args);
