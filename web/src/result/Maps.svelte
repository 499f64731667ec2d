<script lang="ts">
  import { untrack } from 'svelte';
  import type { JobStatus } from '../../../core/api/schemas.ts';
  import type { Summary } from '../../../core/job/summary.ts';
  import { css, scalesOf } from '../../../core/report/colours.ts';
  import { clusterTable } from '../../../core/report/map-summary.ts';
  import { count, fixed, plural, significant } from '../../../core/text.ts';
  import { fetchFile } from './job-files.ts';
  import type { Scene } from './scene.ts';
  import DataTable from '../parts/DataTable.svelte';
  import Viewer from './Viewer.svelte';

  const { job, folder, summary }: { job: JobStatus; folder: string; summary: Summary } = $props();
  let chosen = $state(0);
  let scene: Scene | undefined = $state.raw();
  let trouble = $state('');
  const map = $derived(summary.maps[chosen]);
  const alternative = $derived(summary.maps.find(({ voxels, caution }) => voxels > 0 && !caution));

  $effect(() => {
    const [current, wanted] = [scene, chosen];
    untrack(async () => {
      if (!current) return;
      try {
        const bytes = await fetchFile(job, `${folder}${summary.maps[wanted].name}.nii.gz`);
        if (wanted === chosen) await current.showMap(bytes, summary.maps[wanted]);
        trouble = '';
      } catch (error) {
        current.clear();
        trouble = (error as Error).message;
      }
    });
  });
</script>

<Viewer {job} {trouble} bind:scene>
  {#snippet controls()}
    <fieldset>
      <legend>Correction</legend>
      {#each summary.maps as { name, label, symbol, threshold, voxels, effectiveQ, caution }, m (name)}
        <label class:chosen={m === chosen}>
          <input type="radio" name="correction" value={m} bind:group={chosen} />
          <span>
            {label}
            <span class="help">
              {threshold === null
                ? ''
                : `${symbol} ${symbol === 'p' ? significant(threshold) : fixed(threshold)} · `}{plural(
                voxels,
                'voxel',
              )}{effectiveQ ? ` · effective q ${significant(effectiveQ, 2)}` : ''}
            </span>
            {#if caution}<span class="help caution">Caution: {caution}</span>{/if}
          </span>
        </label>
      {/each}
    </fieldset>
  {/snippet}
  {#snippet legend()}
    {#each scalesOf(map) as { stops, from, to }, i (i)}
      <span
        class="scale"
        role="img"
        aria-label="Colours run from {map.symbol} {significant(from)} to {significant(to)}"
      >
        {map.symbol}
        {significant(from)}<span style:background="linear-gradient(to right, {stops.map(css).join(', ')})"
        ></span>{significant(to)}
      </span>
    {/each}
  {/snippet}
</Viewer>

<h2>Clusters</h2>
{#if map.voxels}
  <DataTable label="Clusters" rows={clusterTable(map)} onpick={(row) => scene?.goTo(map.clusters[row].position)} />
  {#if map.clusterCount > map.clusters.length}<p class="help">
      The largest of {count(map.clusterCount)}. clusters.tsv has them all.
    </p>{/if}
  {#if map.name.startsWith('cluster')}<p class="help">
      A cluster shows an effect somewhere within it. Clusters spill past the true region, so do not read anatomy from
      their edges.
    </p>{/if}
{:else}
  <p role="status">
    <strong>Nothing survived this correction.</strong> That is no proof of no effect.
    {#if alternative}Some voxels survive “{alternative.label}”; if you use it, report both.{:else}Check the direction of
      the effect and the warnings, and whether there are enough data to find one.{/if}
  </p>
{/if}

<style>
  label {
    display: flex;
    gap: 0.5rem;
    align-items: baseline;
    padding: 0.25rem 0.5rem;
    border-radius: 6px;
    cursor: pointer;
    font-size: 0.95rem;
    line-height: 1.3;
  }
  label .help {
    display: block;
    font-size: 0.83rem;
  }
  label .caution {
    color: #7a4a00;
    font-weight: 600;
  }
  .chosen {
    background: #e5f0fb;
  }
  .scale {
    display: inline-flex;
    gap: 0.5rem;
    align-items: center;
  }
  .scale span {
    width: 9rem;
    height: 0.8rem;
  }
</style>
