import { chmod, rm, writeFile } from 'node:fs/promises';
import { zipSync } from 'fflate';
import { allExampleFiles } from '../core/example/files.ts';
import { EXAMPLES, exampleZip } from '../core/example/options.ts';
import { buildKernel } from './build-kernel.ts';
import { bundle } from './bundle.ts';
import { licences } from './licences.ts';
import { runTool } from './run-tool.ts';

async function writeExampleZips(): Promise<void> {
  const all = await allExampleFiles();
  for (const [kind, options] of Object.entries(EXAMPLES)) {
    const named = Object.values(options).flat();
    const files = all.filter(({ name }) => named.includes(name) || named.includes(name.split('/')[0]));
    await writeFile(
      `dist/site/${exampleZip(kind)}`,
      zipSync(Object.fromEntries(files.map(({ name, bytes }) => [`example/${name}`, bytes]))),
    );
  }
}

await rm('dist', { recursive: true, force: true });
await Promise.all([
  buildKernel().then(() => runTool('typescript/bin/tsc', '--project', 'scripts/tsconfig.types.json')),
  runTool('vite/bin/vite.js', 'build', 'web', '--logLevel', 'warn').then(writeExampleZips),
]);
// The command comes last: the set-up takes it as the mark of a finished build.
const { metafile } = await bundle({
  entryPoints: { voxelburst: 'cli/main.ts', library: 'cli/library.ts', thread: 'functions/local/thread.ts' },
  outdir: 'dist',
  metafile: true,
});
await chmod('dist/voxelburst.js', 0o755);
await writeFile('dist/THIRD-PARTY-LICENCES.txt', await licences(Object.keys(metafile?.inputs ?? {})));
