#!/usr/bin/env node
import { startAhead } from '../functions/threads/node-thread.ts';

const [kind, ...flags] = process.argv.slice(2);
// A cohort always needs a thread, which can load its code while this one loads the command's.
if (flags.some((flag) => flag === '--lesions' || flag === '--images') && !flags.includes('--remote'))
  startAhead(new URL('./thread.js', import.meta.url), kind);
await import('./program.ts');
