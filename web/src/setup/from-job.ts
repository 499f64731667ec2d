// Drafts that start from a job: from its files and options, or from its model.
import { KINDS, type Kind } from '../../../core/analyses/kinds.ts';
import { needsFreshUrl, type Client } from '../../../core/api/client.ts';
import { fileError } from '../../../core/errors.ts';
import { displayOptions } from '../../../core/job/options.ts';
import { cohortOptions } from '../../../core/sample/options.ts';
import { fetchFile } from '../result/job-files.ts';
import { session } from '../session.svelte.ts';
import { Draft } from './draft.svelte.ts';
import { addModel } from './example.ts';
import type { Source } from './intake.ts';

/** The options that go with the patients to another question. */
const OF_PATIENTS = [...Object.keys(cohortOptions.shape), ...Object.keys(displayOptions), 'streamlines', 'compare'];

async function storedSources(client: Client, dataset: string): Promise<Source[]> {
  let links = await client.datasetFiles(dataset);
  function download(name: string): Promise<Uint8Array> {
    const link = links.find((own) => own.name === name);
    if (!link) throw fileError(name, 'it is no longer stored. Add it again.');
    return client.download(link);
  }
  return links.map(({ name, size }) => ({
    name,
    size,
    stored: true,
    async *open() {
      yield await download(name).catch(async (error) => {
        if (!needsFreshUrl(error)) throw error;
        links = await client.datasetFiles(dataset);
        return download(name);
      });
    },
  }));
}

/** With `asked`, the same patients are asked another question. */
export async function draftToRunAgain(id: string, asked?: Kind): Promise<Draft> {
  const host = await session.hostOf(id);
  const client = session.clientAt(host);
  const { kind, dataset, options } = await client.job(id);
  const carried = Object.entries(options).filter(
    ([name]) => !asked || (OF_PATIENTS.includes(name) && name in KINDS[asked].options.shape),
  );
  const sources = await storedSources(client, dataset);
  return new Draft(asked ?? kind, { kind, host, dataset, sources, options: Object.fromEntries(carried) });
}

/** `folder` is that of the model among the job's results, with its slash. */
export async function draftToPredict(id: string, folder: string): Promise<Draft> {
  const job = await session.clientAt(await session.hostOf(id)).job(id);
  const draft = new Draft('predict');
  await addModel(draft, new Blob([await fetchFile(job, `${folder}model.json`)]));
  return draft;
}
