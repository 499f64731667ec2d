<script lang="ts">
  import type { DatasetEntry, JobEntry } from '../../../core/api/schemas.ts';
  import { isPassing } from '../../../core/api/transport.ts';
  import { formatBytes, plural } from '../../../core/text.ts';
  import Action from '../parts/Action.svelte';
  import Notice from '../parts/Notice.svelte';
  import { session, type Host } from '../session.svelte.ts';
  import { settingsOf, titleOf } from '../wording.ts';
  import { computer } from './computer.svelte.ts';
  import { noteSentAs, sentAs } from './notes.ts';

  const { host }: { host: Host } = $props();
  const client = $derived(session.clientAt(host));
  const FILES = { computer: 'Stored files', server: 'Uploaded files' };
  let inAll = $state(0);
  let jobs: JobEntry[] | undefined = $state();
  let datasets: DatasetEntry[] = $state([]);
  let failure: string[] = $state([]);
  /** How many loads in a row have failed for a reason that may pass. Each failure starts another load. */
  let misses = $state(0);

  async function load(): Promise<void> {
    try {
      [jobs, datasets] = await Promise.all([client.jobs(), client.datasets()]);
      if (host === 'computer') inAll = await computer.client.storedBytes();
      [failure, misses] = [[], 0];
    } catch (error) {
      failure = session.explain(error);
      misses = isPassing(error) ? misses + 1 : 0;
    }
  }

  void load();
  $effect(() => {
    if (!misses && !jobs?.some(({ state }) => state === 'queued' || state === 'running')) return undefined;
    const timer = setTimeout(load, 3000);
    return () => clearTimeout(timer);
  });

  async function deleteJob(id: string): Promise<void> {
    await client.deleteJob(id);
    noteSentAs(id, '');
    await load();
  }

  /** A refusal names the job that uses the files by its id, and this list shows titles. */
  async function deleteFiles(id: string): Promise<void> {
    await client.deleteDataset(id).catch(async (error: Error) => {
      await load();
      for (const job of jobs ?? []) error.message = error.message.replaceAll(job.id, () => `“${titleOf(job)}”`);
      throw error;
    });
    await load();
  }

  const stateOf = ({ id, state }: JobEntry): string =>
    sentAs(id) && state !== 'done'
      ? "sent to the lab's server"
      : state === 'running' && host === 'computer' && computer.paused
        ? 'paused'
        : state;

  const when = (created: string): string =>
    new Date(created).toLocaleString(undefined, { dateStyle: 'medium', timeStyle: 'short' });
</script>

<Notice title="The jobs could not be listed" messages={failure}>
  <button onclick={() => load()}>Try again</button>
</Notice>
{#if jobs}
  <ul>
    {#each jobs as job (job.id)}
      <li>
        <span class="what">
          <a href="#/jobs/{job.id}">{titleOf(job)}</a>
          <span class="help">{settingsOf(job)}</span>
          <span class="help">{stateOf(job)}, {when(job.created)}</span>
        </span>
        {#if datasets.some(({ id }) => id === job.dataset)}<a href="#/jobs/{job.id}/again">
            Run again with changes
          </a>{/if}
        <Action
          label="Delete {titleOf(job)}"
          ask="Delete this job and its results for good?"
          failed="The job was not deleted."
          run={() => deleteJob(job.id)}
        >
          Delete
        </Action>
      </li>
    {:else}
      <li><span>There are no jobs yet. <a href="#/">Start one, or run the example.</a></span></li>
    {/each}
  </ul>
  {#if datasets.length}
    <h3>{FILES[host]}</h3>
    <p class="help">They are kept so that a job can be run again. Deleting them leaves the results.</p>
    <ul>
      {#each datasets as { id, name, created, fileCount, bytes, complete } (id)}
        <li>
          <span class="what">
            {name ? `${name}: ` : ''}{plural(fileCount, 'file')}, {formatBytes(bytes)}
            <span class="help">
              {complete ? '' : 'incomplete, '}{when(created)}; used by {plural(
                jobs.filter(({ dataset }) => dataset === id).length,
                'job',
              )}
            </span>
          </span>
          <Action
            label="Delete the files of {when(created)}"
            ask="Delete these files for good?"
            failed="The files were not deleted."
            run={() => deleteFiles(id)}
          >
            Delete
          </Action>
        </li>
      {/each}
    </ul>
  {/if}
  {#if inAll}
    <p class="row">
      This browser holds {formatBytes(inAll)} of files and results.
      <Action
        ask="Delete every job and file in this browser for good?"
        failed="Not everything was deleted."
        run={() => computer.client.deleteAll().then(load)}
      >
        Delete all
      </Action>
    </p>
  {/if}
{:else if !failure.length}
  <p role="status">Loading the jobs…</p>
{/if}

<style>
  ul {
    list-style: none;
    padding: 0;
  }
  li {
    display: flex;
    flex-wrap: wrap;
    gap: 0.4rem 1rem;
    align-items: center;
    padding: 0.5rem 0;
    border-bottom: 1px solid var(--line);
  }
  .what {
    flex: 1 1 18rem;
  }
  .what .help {
    display: block;
  }
</style>
