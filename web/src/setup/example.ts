import { factsOf } from '../../../core/analyses/kinds.ts';
import { EXAMPLES, exampleZip, placed } from '../../../core/example/options.ts';
import { fetchFile } from '../result/job-files.ts';
import { session } from '../session.svelte.ts';
import { Draft } from './draft.svelte.ts';
import { startJob } from './start.svelte.ts';
import type { Transfer } from './upload.ts';

/** What one page asks of the set-up page that it leads to. It is not in the address, so that no link can start a job. */
export const handOver: { example?: boolean; model?: Blob } = {};

export const addModel = (draft: Draft, file: Blob): Promise<void> =>
  draft.add([{ name: 'model.json', file }], { model: 'model.json' });

/** Fills a draft with its kind's example. That of predict first fits its model. */
export async function loadExample(
  draft: Draft,
  report: (transfer: Transfer) => void,
  signal: AbortSignal,
): Promise<void> {
  const { kind } = draft;
  const response = await fetch(exampleZip(kind));
  if (!response.ok) throw new Error('The example could not be fetched. Try again.');
  const options = placed(EXAMPLES[kind], draft.fields, (name) => `example/${name}`);
  await draft.add([{ name: 'example.zip', file: await response.blob() }], options);
  draft.title = 'Example';
  const { exampleModel } = factsOf(kind);
  if (!exampleModel) return;
  const fitting = new Draft(exampleModel);
  await loadExample(fitting, report, signal);
  fitting.set('bootstraps', 0);
  const id = await startJob(fitting, report, signal);
  const job = await session.clientAt(await session.hostOf(id)).wait(id, {
    signal,
    onStatus: ({ progress }) =>
      report({ label: 'Fitting a model on 90 patients', done: progress.stepNumber, total: progress.steps || 1 }),
  });
  if (job.state !== 'done') throw new Error(job.error?.message ?? 'The fitting of the model was cancelled.');
  await addModel(draft, new Blob([await fetchFile(job, 'model.json')]));
}
