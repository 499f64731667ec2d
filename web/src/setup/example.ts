import { factsOf, type Kind } from '../../../core/analyses/kinds.ts';
import { EXAMPLES, exampleZip, placed } from '../../../core/example/options.ts';
import { siteUrl } from '../parts/site-url.ts';
import { fetchFile } from '../result/job-files.ts';
import { session } from '../session.svelte.ts';
import { Draft } from './draft.svelte.ts';
import { startJob } from './start.svelte.ts';
import type { Transfer } from './upload.ts';

/** Whether the form that opens next should run its example. This is not in the address, so that no link can start a job. */
export const handOver: { example?: boolean } = {};

export const addModel = (draft: Draft, file: Blob): Promise<void> =>
  draft.add([{ name: 'model.json', file }], { model: 'model.json' });

/** A draft of a kind's example. The example of `predict` first fits its model. */
export async function exampleDraft(
  kind: Kind,
  report: (transfer: Transfer) => void,
  signal: AbortSignal,
): Promise<Draft> {
  const zip = await session.client.download({ url: siteUrl(exampleZip(kind)) });
  const draft = new Draft(kind);
  const options = placed(EXAMPLES[kind], draft.fields, (name) => `example/${name}`);
  await draft.add([{ name: 'example.zip', file: new Blob([zip]) }], options);
  draft.title = 'Example';
  const { exampleModel } = factsOf(kind);
  if (!exampleModel) return draft;
  const fitting = await exampleDraft(exampleModel, report, signal);
  fitting.set('bootstraps', 0);
  const id = await startJob(fitting, report, signal);
  const job = await session.clientAt(await session.hostOf(id)).wait(id, {
    signal,
    onStatus: ({ progress }) =>
      report({ label: 'Fitting a model on 90 patients', done: progress.stepNumber, total: progress.steps || 1 }),
  });
  if (job.state !== 'done') throw new Error(job.error?.message ?? 'The fitting of the model was cancelled.');
  await addModel(draft, new Blob([await fetchFile(job, 'model.json')]));
  return draft;
}
