<script lang="ts">
  import { untrack } from 'svelte';
  import { LEGEND } from '../../../core/analyses/layers/legend.ts';
  import type { JobStatus } from '../../../core/api/schemas.ts';
  import type { Summary } from '../../../core/job/summary.ts';
  import { css } from '../../../core/report/colours.ts';
  import { clusterTable } from '../../../core/report/map-summary.ts';
  import { layerBy, type LayerSettings } from '../../../core/stats/layers.ts';
  import { plural, significant } from '../../../core/text.ts';
  import { Context } from './context.svelte.ts';
  import { fetchFile } from './job-files.ts';
  import type { Scene } from './scene.ts';
  import DataTable from '../parts/DataTable.svelte';
  import type { Shown } from './shown.ts';
  import Viewer from './Viewer.svelte';

  /** `onmove` is told whether the sliders are away from the job's settings. */
  const { job, summary, onmove }: { job: JobStatus; summary: Summary; onmove: (moved: boolean) => void } = $props();
  const saved = untrack(() => summary.options as unknown as LayerSettings);
  /** The prefix of each model's maps. */
  const MODELS = untrack(() => (summary.options.icaRule === 'both' ? ['', 'linear-'] : ['']));
  const SLIDERS = [
    { name: 'mu', label: 'μ, the expected effect (%)', min: 0.01, max: Math.max(3, 2 * saved.mu), step: 0.01 },
    { name: 'tau', label: 'τ, its spread (%)', min: 0, max: Math.max(1.5, 2 * saved.tau), step: 0.01 },
    {
      name: 'alpha',
      label: 'α, false positives',
      min: Math.min(-8, Math.floor(Math.log10(saved.alpha))),
      max: -1,
      step: 0.1,
      log: true,
    },
    { name: 'beta', label: 'β, false negatives', min: 0.01, max: Math.max(0.5, saved.beta), step: 0.01 },
  ] as const;

  const context = new Context();
  let settings: LayerSettings = $state({ ...saved });
  let scene: Scene | undefined = $state.raw();
  let trouble = $state('');
  let figure = $state(false);
  let asStored: Shown | undefined = $state.raw();
  let maps: ArrayLike<number>[] | undefined = $state.raw();
  const moved = $derived(SLIDERS.some(({ name }) => settings[name] !== saved[name]));

  /** With the saved settings these are the saved layers, not ones worked out again in single precision. */
  const layers = $derived.by(() => {
    if (!maps) return undefined;
    const [stored, ...rest] = maps;
    const models = MODELS.map((_, m) => ({ p0: rest[3 * m], effect: rest[3 * m + 1], se: rest[3 * m + 2] }));
    const now = $state.snapshot(settings);
    const values = new Uint8Array(stored);
    if (moved) for (let i = 0; i < values.length; i++) if (values[i]) values[i] = layerBy(models, i, now);
    const counts = [0, 0, 0, 0, 0];
    for (let i = 0; i < values.length; i++) counts[values[i]]++;
    return { values, counts };
  });

  async function load(current: Scene): Promise<void> {
    const names = ['layers', ...MODELS.flatMap((model) => ['p0', 'effect', 'se'].map((name) => model + name))];
    const files = await Promise.all(names.map((name) => fetchFile(job, `${name}.nii.gz`)));
    await current.showLayers(files[0]);
    maps = await Promise.all(files.map((bytes) => current.valuesOf(bytes)));
    const { grid, values } = await (await import('../anatomy/read.ts')).volumeOf(files[0]);
    const categories = LEGEND.flatMap(({ layer, name, colour, tint }) =>
      colour ? { value: layer, name, colour, tint } : [],
    );
    asStored = { grid, values, bytes: files[0], symbol: '', scales: [], categories, blank: '' };
    current.goTo(summary.maps[0].clusters[0]?.position);
  }

  $effect(() => {
    const current = scene;
    if (current) untrack(() => load(current).catch((error) => (trouble = error.message)));
  });
  $effect(() => layers && scene?.repaint(layers.values));
  $effect(() => onmove(moved));
</script>

<Viewer {job} folder="" {summary} {context} {trouble} bind:scene>
  {#snippet tools()}
    <button aria-expanded={figure} disabled={!asStored} onclick={() => (figure = !figure)}>Save figure</button>
  {/snippet}
  {#snippet controls()}
    {#each SLIDERS as slider (slider.name)}
      {@const { name, label, min, max, step } = slider}
      {@const log = 'log' in slider}
      <label>
        {label}: <strong>{settings[name]}</strong>
        <input
          type="range"
          {min}
          {max}
          {step}
          value={log ? Math.log10(settings[name]) : settings[name]}
          aria-valuetext={String(settings[name])}
          oninput={({ currentTarget: { valueAsNumber: value } }) =>
            (settings[name] = log ? Number(significant(10 ** value, 2)) : value)}
        />
      </label>
    {/each}
    {#if moved}
      <p class="help">
        The files, the report and the clusters keep the first settings; run again to save these. <button
          class="link"
          onclick={() => (settings = { ...saved })}
        >
          Go back to them
        </button>
      </p>
    {/if}
    <ul aria-label="Legend">
      {#each LEGEND as { layer, name, meaning, colour } (layer)}
        <li>
          <span class="swatch" style:background={colour ? css(colour) : '#999'}></span>
          <strong>{name}</strong>{layer && layers ? `: ${plural(layers.counts[layer], 'voxel')}` : ''}
          <p class="help">{meaning}</p>
        </li>
      {/each}
    </ul>
  {/snippet}
</Viewer>

{#if figure && asStored && layers}
  {#await import('./SaveFigure.svelte') then { default: SaveFigure }}
    <SaveFigure
      shown={{ ...asStored, values: layers.values }}
      {context}
      {summary}
      folder=""
      peak={summary.maps[0].clusters[0]?.position}
      name="layers"
      note="μ = {settings.mu}%, τ = {settings.tau}%, α = {settings.alpha}, β = {settings.beta}. No colour: no data."
    />
  {/await}
{/if}

{#if summary.maps[0].voxels}
  <h2>Significant clusters{moved ? ', with the first settings' : ''}</h2>
  <DataTable
    label="Clusters"
    rows={clusterTable(summary.maps[0])}
    onpick={(row) => scene?.showPeak(summary.maps[0].clusters[row].position)}
  />
{/if}

<style>
  label,
  input {
    display: block;
    width: 100%;
    margin: 0 0 0.3rem;
  }
  ul {
    list-style: none;
    padding: 0;
    margin: 0.6rem 0 0;
    line-height: 1.3;
  }
  li {
    margin-bottom: 0.4rem;
  }
  .swatch {
    display: inline-block;
    width: 0.9em;
    height: 0.9em;
    border: 1px solid #555;
  }
</style>
