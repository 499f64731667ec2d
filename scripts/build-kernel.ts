import { readFile, rm, writeFile } from 'node:fs/promises';
import { runTool } from './run-tool.ts';

/** Compiles the AssemblyScript kernel into a module of base64, so that every bundle carries it without a loader. */
export async function buildKernel(): Promise<void> {
  const binary = 'dist/kernel.wasm';
  await runTool(
    'assemblyscript/bin/asc.js',
    'core/wasm/assembly/index.ts',
    '-O3',
    '--noAssert',
    '--runtime',
    'stub',
    '--importMemory',
    '--zeroFilledMemory',
    // Its own arrays must fit the one page that core/wasm/wasm.ts leaves it.
    '--initialMemory',
    '1',
    '--uncheckedBehavior',
    'always',
    '--enable',
    'simd',
    '-o',
    binary,
  );
  await writeFile('core/wasm/kernel.generated.ts', `export default '${await readFile(binary, 'base64')}';\n`);
  await rm(binary);
}
