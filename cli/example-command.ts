import { mkdir, readFile, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { lesionOptions } from '../core/voxelwise/options.ts';
import { commandLine } from '../core/job/options.ts';
import { InputError } from '../core/errors.ts';
import { exampleFiles } from '../core/example/files.ts';
import { EXAMPLE_OPTIONS } from '../core/example/options.ts';
import { print, tell } from './terminal.ts';

export async function writeExample(folder: string): Promise<void> {
  const files = (await exampleFiles()).map(({ name, bytes }) => ({ path: join(folder, name), bytes }));
  for (const { path, bytes } of files) {
    const there = await readFile(path).catch(() => undefined);
    if (there && !there.equals(bytes))
      throw new InputError(`${path} exists, and is not the example's. Choose another folder.`);
  }
  for (const { path, bytes } of files) {
    await mkdir(dirname(path), { recursive: true });
    await writeFile(path, bytes);
  }
  const { lesions, scores, underlay } = EXAMPLE_OPTIONS;
  const options = {
    ...EXAMPLE_OPTIONS,
    lesions: join(folder, lesions[0]),
    scores: join(folder, scores),
    underlay: join(folder, underlay),
  };
  tell(`A synthetic cohort is in ${folder}. Its score depends on damage to truth.nii.gz. To analyse it:`);
  print(commandLine('lesion', lesionOptions, options, join(folder, 'results')));
}
