<script lang="ts">
  import type { DatasetEntry, JobEntry } from '../../../core/api/schemas.ts';
  import { isPassing } from '../../../core/api/transport.ts';
  import { formatBytes, plural } from '../../../core/text.ts';
  import Notice from '../parts/Notice.svelte';
  import { session, type Host } from '../session.svelte.ts';
  import { settingsOf, titleOf } from '../wording.ts';
  import { computer } from './computer.svelte.ts';

  const { host }: { host: Host } = $props();
  const client = $derived(session.clientAt(host));
  const FILES = { computer: 'Stored files', server: 'Uploaded files' };
  let inAll = $state(0);
  let jobs: JobEntry[] | undefined = $state();
  let datasets: DatasetEntry[] = $state([]);
  let failure: string[] = $state([]);
  /** Loads in a row that failed for a passing reason. Each sets off another. */
  let misses = $state(0);

  async function load(change?: Promise<void>): Promise<void> {
    try {
      await change;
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

  const when = (created: string): string =>
    new Date(created).toLocaleString(undefined, { dateStyle: 'medium', timeStyle: 'short' });
</script>

<Notice title="That did not work" messages={failure}><button onclick={() => load()}>Try again</button></Notice>
{#if jobs}
  <ul>
    {#each jobs as job (job.id)}
      <li>
        <span class="what">
          <a href="#/jobs/{job.id}">{titleOf(job)}</a>
          <span class="help">{settingsOf(job)}</span>
          <span class="help">{job.state}, {when(job.created)}</span>
        </span>
        {#if datasets.some(({ id }) => id === job.dataset)}<a href="#/jobs/{job.id}/again">
            Run again with changes
          </a>{/if}
        <button
          aria-label="Delete {titleOf(job)}"
          onclick={() => confirm('Delete this job and its results for good?') && load(client.deleteJob(job.id))}
        >
          Delete
        </button>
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
          <button
            aria-label="Delete the files of {when(created)}"
            onclick={() => confirm('Delete these files for good?') && load(client.deleteDataset(id))}
          >
            Delete
          </button>
        </li>
      {/each}
    </ul>
  {/if}
  {#if inAll}
    <p class="row">
      This browser holds {formatBytes(inAll)} of files and results.
      <button
        onclick={() =>
          confirm('Delete every job and file in this browser for good?') && load(computer.client.deleteAll())}
      >
        Delete all
      </button>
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
