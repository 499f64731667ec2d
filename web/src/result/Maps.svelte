<script lang="ts">
  import { untrack } from 'svelte';
  import type { Kind } from '../../../core/analyses/kinds.ts';
  import type { JobStatus } from '../../../core/api/schemas.ts';
  import type { Summary } from '../../../core/job/summary.ts';
  import { adviceOn } from '../../../core/report/answer.ts';
  import { css } from '../../../core/report/colours.ts';
  import { clusterTable, mainClusters } from '../../../core/report/map-summary.ts';
  import { count, fixed, plural, significant } from '../../../core/text.ts';
  import { PAGES } from '../kinds.ts';
  import DataTable from '../parts/DataTable.svelte';
  import { Context } from './context.svelte.ts';
  import { fetchFile, urlOf } from './job-files.ts';
  import type { Scene } from './scene.ts';
  import { shownOf, type Layer, type Shown } from './shown.ts';
  import Viewer from './Viewer.svelte';

  const LAYERS: Record<Layer, string> = {
    survivors: 'What survives',
    stat: 'Unthresholded',
    overlap: 'Lesion overlap',
    stability: 'Stability of the foci',
  };

  let {
    job,
    folder,
    summary,
    chosen = $bindable(),
  }: { job: JobStatus; folder: string; summary: Summary; chosen: number } = $props();
  const { mapsHeading = 'Correction', unthresholded = 'stat' } = $derived(PAGES[summary.kind as Kind]);
  const context = new Context();
  let layer: Layer = $state('survivors');
  let scene: Scene | undefined = $state.raw();
  let shown: Shown | undefined = $state.raw();
  let trouble = $state('');
  let figure = $state(false);
  let listsAll = $state(false);
  const map = $derived(summary.maps[chosen]);
  const alternative = $derived(summary.maps.find(({ voxels, caution }) => voxels > 0 && !caution));
  const stemOf = (own: Layer): string => (own === 'survivors' ? map.name : own === 'stat' ? unthresholded : own);
  const file = $derived(`${folder}${stemOf(layer)}.nii.gz`);
  const layers = $derived(
    (Object.keys(LAYERS) as Layer[]).filter(
      (own) => urlOf(job, `${folder}${stemOf(own)}.nii.gz`) && (own !== 'stability' || summary.options.bootstraps),
    ),
  );
  /** A map without streamlines of its own shows those of the strictest correction at which any survive. */
  const streamlines = $derived.by(() => {
    const traced = summary.maps.filter(({ name }) => urlOf(job, `${folder}${name}.tck`));
    const strictest = traced.find(({ voxels }) => voxels);
    return strictest && (traced.includes(map) ? map : strictest);
  });
  const listed = $derived(listsAll ? map.clusters.length : mainClusters(map).length);
  const rows = $derived.by(() => {
    const [header, ...body] = clusterTable(map, listed);
    const { regionAt } = context;
    if (!regionAt || map.clusters[0]?.regions) return [header, ...body];
    return [
      [...header, 'Region at the peak'],
      ...body.map((row, c) => [...row, regionAt(map.clusters[c].position) ?? 'unlabelled']),
    ];
  });

  $effect(() => {
    const [current, wanted] = [scene, file];
    untrack(async () => {
      if (!current) return;
      try {
        const loaded = await shownOf(layer, await fetchFile(job, wanted), map, summary);
        if (wanted !== file) return;
        await current.showMap(loaded, (map.clusters[0] ?? alternative?.clusters[0])?.position, context.centre);
        [shown, trouble] = [loaded, ''];
      } catch (error) {
        current.clear();
        [shown, trouble] = [undefined, (error as Error).message];
      }
    });
  });
</script>

<Viewer {job} {folder} {summary} {context} {trouble} {streamlines} bind:scene>
  {#snippet tools()}
    {#if layers.length > 1}
      <label>
        Show
        <select bind:value={layer}>
          {#each layers as own (own)}<option value={own}>{LAYERS[own]}</option>{/each}
        </select>
      </label>
    {/if}
    <button aria-expanded={figure} disabled={!shown} onclick={() => (figure = !figure)}>Save figure</button>
  {/snippet}
  {#snippet controls()}
    <fieldset>
      <legend>{mapsHeading}</legend>
      {#if adviceOn(summary.maps)}<p class="help advice">{adviceOn(summary.maps)}</p>{/if}
      {#each summary.maps as { name, label, symbol, threshold, voxels, effectiveQ, caution }, m (name)}
        <label class:chosen={m === chosen}>
          <input type="radio" name="correction" value={m} bind:group={chosen} onchange={() => (layer = 'survivors')} />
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
    {#if context.centre}<span>Blue line: where the centre can be</span>{/if}
    {#each shown?.categories ?? [] as { value, name, colour } (value)}
      <span><span class="swatch" style:background={css(colour)}></span> {name}</span>
    {/each}
    {#each shown?.scales ?? [] as { stops, from, to }, i (i)}
      <span
        class="scale"
        role="img"
        aria-label="Colours run from {shown?.symbol} {significant(from)} to {significant(to)}"
      >
        {shown?.symbol}
        {significant(from)}<span style:background="linear-gradient(to right, {stops.map(css).join(', ')})"
        ></span>{significant(to)}
      </span>
    {/each}
  {/snippet}
</Viewer>

{#if figure && shown && context.backdrop}
  {#await import('./SaveFigure.svelte') then { default: SaveFigure }}
    <SaveFigure {shown} {context} {summary} {folder} peak={map.clusters[0]?.position} name={stemOf(layer)} />
  {/await}
{/if}

<h2>Clusters</h2>
{#if map.voxels}
  <DataTable label="Clusters" {rows} onpick={(row) => scene?.showPeak(map.clusters[row].position)} />
  {#if listed < map.clusters.length}
    <p class="help">
      {plural(map.clusterCount - listed, 'cluster')} of a few voxels left out.
      <button class="link" onclick={() => (listsAll = true)}>List them</button>
    </p>
  {:else if map.clusterCount > map.clusters.length}<p class="help">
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
  .advice {
    margin-bottom: 0.3rem;
    line-height: 1.3;
  }
  fieldset label {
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
  .swatch {
    display: inline-block;
    width: 0.8em;
    height: 0.8em;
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
