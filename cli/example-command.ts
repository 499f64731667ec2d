import { mkdir, readFile, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { factsOf, KINDS, type Kind } from '../core/analyses/kinds.ts';
import { InputError } from '../core/errors.ts';
import { TRUE_BUNDLE } from '../core/example/bundles.ts';
import { allExampleFiles } from '../core/example/files.ts';
import { EXAMPLES, placed } from '../core/example/options.ts';
import { commandLine, fieldsOf } from '../core/job/options.ts';
import { print, tell } from './terminal.ts';

export async function writeExample(folder: string, kind: Kind): Promise<void> {
  const files = allExampleFiles().map(({ name, bytes }) => ({ path: join(folder, name), bytes }));
  for (const { path, bytes } of files) {
    const there = await readFile(path).catch(() => undefined);
    if (there && !there.equals(bytes))
      throw new InputError(`${path} exists, and is not the example's. Choose another folder.`);
  }
  for (const { path, bytes } of files) {
    await mkdir(dirname(path), { recursive: true });
    await writeFile(path, bytes);
  }
  const outOf = (own: Kind): string => join(folder, own === 'lesion' ? 'results' : `results-${own}`);
  const command = (own: Kind, more = {}): string => {
    const { options: schema } = KINDS[own];
    const options = placed(EXAMPLES[own], fieldsOf(schema), (name) => join(folder, name));
    return commandLine(own, schema, { ...options, ...more }, outOf(own));
  };
  tell(
    `Synthetic inputs for every kind are in ${folder}. Naming depends on damage to truth.nii.gz, and repetition on the ${TRUE_BUNDLE.toLowerCase()}. For ${kind} (--kind gives another):`,
  );
  const { exampleModel } = factsOf(kind);
  print(
    exampleModel
      ? `${command(exampleModel)} && ${command(kind, { model: join(outOf(exampleModel), 'model.json') })}`
      : command(kind),
  );
}
