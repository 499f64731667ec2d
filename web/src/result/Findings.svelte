<script lang="ts">
  import type { DisconnectionSummary } from '../../../core/analyses/disconnection/summary.ts';
  import type { JobStatus } from '../../../core/api/schemas.ts';
  import type { Summary } from '../../../core/job/summary.ts';
  import type { Block, Page } from '../../../core/report/page.ts';
  import DataTable from '../parts/DataTable.svelte';
  import Blocks from './Blocks.svelte';
  import Maps from './Maps.svelte';

  interface Props {
    job: JobStatus;
    folder: string;
    summary: Summary;
    /** Absent if the report could not be drawn. */
    page?: Page;
    /** The index of the map that is shown. */
    chosen?: number;
  }

  /** One score's result of one kind, below its answer: the viewer, and then its page. */
  let { job, folder, summary, page, chosen = $bindable(0) }: Props = $props();
  const { maps, notes = [], table } = $derived(summary);
  /** Whether the sliders of the layers have left the settings that the page describes. */
  let moved = $state(false);

  /** The page folds the pairs of regions away. They are opened if any survive. */
  const blocks = $derived.by(() => {
    const { pairs, options } = summary as DisconnectionSummary;
    const survive = pairs && (pairs.surviving > 0 || pairs.sets.some(({ p }) => p <= options.alpha));
    const isRing = (block: Block): boolean => block.type === 'figure' && block.id === 'pairs-of-regions';
    return [page?.picture, ...(page?.blocks ?? [])].map((block) =>
      survive && block?.type === 'section' && block.blocks.some(isRing) ? { ...block, folded: false } : block,
    );
  });
</script>

{#if page?.lead}<p class="lead">{page.lead}</p>{/if}
{#if 'layers' in summary}
  {#await import('./Layers.svelte') then { default: Layers }}<Layers
      {job}
      {summary}
      onmove={(now) => (moved = now)}
    />{/await}
{:else if maps.length > 0}
  <Maps {job} {folder} {summary} bind:chosen />
{/if}
{#if !page || 'regions' in summary || 'bundles' in summary}
  <h2>The strongest results</h2>
  <DataTable label="Results" rows={table} />
{/if}
{#if page && moved}
  <details>
    <summary>The report, with the first settings</summary><Blocks {job} {folder} {blocks} />
  </details>
{:else if page}
  <Blocks {job} {folder} {blocks} />
{:else}
  {#each notes as note, i (i)}<p>{note}</p>{/each}
{/if}
