<script lang="ts">
  import type { Summary } from '../../../core/job/summary.ts';
  import type { JobStatus } from '../../../core/api/schemas.ts';
  import { formatBytes } from '../../../core/text.ts';
  import DataTable from '../parts/DataTable.svelte';
  import Notice from '../parts/Notice.svelte';
  import { session } from '../session.svelte.ts';
  import { fetchFile, saveZip, urlOf } from './job-files.ts';
  import Maps from './Maps.svelte';

  const { job, summary }: { job: JobStatus; summary: Summary } = $props();
  let part = $state(0);
  let zipping = $state(false);
  let failure: string[] = $state([]);
  let ofPart: { folder: string; summary: Summary } | undefined = $state.raw();
  const folder = $derived(summary.parts ? `${summary.parts[part].folder}/` : '');
  const shown = $derived(summary.parts ? (ofPart?.folder === folder ? ofPart.summary : undefined) : summary);
  const report = $derived(urlOf(job, `${folder}report.html`));
  const fail = (error: unknown): void => void (failure = session.explain(error));

  $effect(() => {
    const wanted = folder;
    if (!shown)
      fetchFile(job, `${wanted}summary.json`).then(
        (bytes) => (ofPart = { folder: wanted, summary: JSON.parse(new TextDecoder().decode(bytes)) }),
        fail,
      );
  });

  async function downloadAll(): Promise<void> {
    zipping = true;
    await saveZip(job).catch(fail);
    zipping = false;
  }
</script>

<div class="row">
  {#if summary.parts}
    <label>
      Score
      <select bind:value={part}>
        {#each summary.parts as { score }, i (i)}<option value={i}>{score}</option>{/each}
      </select>
    </label>
  {/if}
  {#if report}<a class="button primary" href={report} target="_blank" rel="noopener">Open the report</a>{/if}
  <button disabled={zipping} onclick={downloadAll}>{zipping ? 'Packing…' : 'Download all as a zip'}</button>
</div>
<Notice title="A file could not be fetched" messages={failure} />

{#if shown}
  <Notice title="Warnings" tone="warning" messages={shown.warnings} />
  {#each shown.notes ?? [] as note, i (i)}<p>{note}</p>{/each}
  {#if shown.maps.length === 0}
    <DataTable label="Results" rows={shown.table} />
  {:else if job.kind === 'layers'}
    {#await import('./Layers.svelte') then { default: Layers }}<Layers {job} summary={shown} />{/await}
  {:else}
    {#key folder}<Maps {job} {folder} summary={shown} />{/key}
  {/if}
{:else}
  <p role="status">Loading the result…</p>
{/if}

<details>
  <summary>Download one file</summary>
  <ul>
    {#each job.files?.filter(({ name }) => name.startsWith(folder)) ?? [] as { name, size, url } (name)}
      <li><a href={url} download>{name}</a> <span class="help">{formatBytes(size)}</span></li>
    {/each}
  </ul>
</details>

<style>
  ul {
    columns: 16rem;
    list-style: none;
    padding: 0;
    line-height: 1.8;
  }
</style>
