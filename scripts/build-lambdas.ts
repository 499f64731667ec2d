import { rm } from 'node:fs/promises';
import { FUNCTIONS } from '../functions/aws/deployment.ts';
import { bundle } from './bundle.ts';

await rm('build', { recursive: true, force: true });
for (const role of Object.keys(FUNCTIONS)) {
  await bundle({
    entryPoints: {
      index: `functions/aws/${role}.ts`,
      ...((role === 'worker' || role === 'merge') && { thread: 'functions/aws/thread.ts' }),
    },
    outdir: `build/${role}`,
    outExtension: { '.js': '.mjs' },
    target: 'node24',
  });
}
