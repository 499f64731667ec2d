import { untrack } from 'svelte';
import type { JobStatus } from '../../../core/api/schemas.ts';
import { SUMMARY_FILE, type Summary } from '../../../core/job/summary.ts';
import type { Page } from '../../../core/report/page.ts';
import { fetchText } from './job-files.ts';
import { loadPage } from './stored-page.ts';

/** The summary and the page in a folder of a job's results. Both are absent while they are fetched, and without a folder. */
export function resultAt(
  jobOf: () => JobStatus,
  folderOf: () => string | undefined,
  fail: (error: unknown) => void,
): { readonly summary?: Summary; readonly page?: Page } {
  let fetched: { folder: string; summary?: Summary; page?: Page } | undefined = $state.raw();
  const folder = $derived(folderOf());
  const current = $derived(fetched?.folder === folder ? fetched : undefined);

  async function load(job: JobStatus, wanted: string): Promise<void> {
    const [summary, page] = await Promise.all([
      wanted ? fetchText(job, wanted + SUMMARY_FILE).then(JSON.parse) : job.summary,
      loadPage(job, wanted).catch((error) => void fail(error)),
    ]);
    if (wanted === folder) fetched = { folder: wanted, summary, page };
  }

  $effect(() => {
    const wanted = folder;
    if (wanted !== undefined) untrack(() => load(jobOf(), wanted)).catch(fail);
  });
  return {
    get summary() {
      return current?.summary;
    },
    get page() {
      return current?.page;
    },
  };
}
