<script lang="ts">
  import { onMount, type Snippet } from 'svelte';
  import { factsOf } from '../../../core/analyses/kinds.ts';
  import type { JobStatus } from '../../../core/api/schemas.ts';
  import { inStandardSpace, templateNamed } from '../../../core/image/templates.ts';
  import type { Summary } from '../../../core/job/summary.ts';
  import { anatomyNote } from '../../../core/report/answer.ts';
  import Offer from '../anatomy/Offer.svelte';
  import Notice from '../parts/Notice.svelte';
  import type { Backdrop, Context } from './context.svelte.ts';
  import { fetchFile, urlOf } from './job-files.ts';
  import type { Scene, View } from './scene.ts';

  interface Props {
    job: JobStatus;
    folder: string;
    summary: Summary;
    context: Context;
    scene?: Scene;
    trouble: string;
    controls: Snippet;
    legend?: Snippet;
    tools?: Snippet;
  }

  const VIEWS: Record<View, string> = {
    all: 'All',
    axial: 'Axial',
    coronal: 'Coronal',
    sagittal: 'Sagittal',
    streamlines: 'Streamlines in 3D',
  };
  const MOVES: Record<string, [number, number, number]> = {
    ArrowLeft: [-1, 0, 0],
    ArrowRight: [1, 0, 0],
    ArrowUp: [0, 1, 0],
    ArrowDown: [0, -1, 0],
    PageUp: [0, 0, 1],
    PageDown: [0, 0, -1],
  };

  let { job, folder, summary, context, scene = $bindable(), trouble, controls, legend, tools }: Props = $props();
  let canvas: HTMLCanvasElement;
  let view: View = $state('all');
  let readOut = $state('');
  let failure = $state('');
  let edge = $state(true);
  /** The layers have a colour of their own for what has no data, and belong on the patient's own anatomy. */
  const isLayers = $derived(Boolean(factsOf(job.kind).singlePatient));
  /** The file of the strictest correction at which any streamline survives. */
  const tck = $derived(
    summary.maps
      .filter(({ voxels }) => voxels)
      .map(({ name }) => `${folder}${name}.tck`)
      .find((name) => urlOf(job, name)),
  );
  const lacking = $derived(
    (['underlay', 'atlas'] as const).filter(
      (role) => !isLayers && !summary.options[role] && !context.added.some((template) => template.role === role),
    ),
  );
  const added = $derived(
    context.added.map(({ name }) =>
      ((known) => (known ? `${known.title} (${known.cite})` : name))(templateNamed(name)),
    ),
  );

  async function open(): Promise<void> {
    const [{ Scene }] = await Promise.all([import('./scene.ts'), context.load(job, folder, summary)]);
    scene = await Scene.on(canvas, context.backdrop as Backdrop, context.mask, !isLayers, (text) => (readOut = text));
    if (tck) await scene.showStreamlines(await fetchFile(job, tck));
  }

  onMount(() => {
    open().catch(
      () => (failure = 'The viewer could not start; it needs WebGL 2. The report and the files are not affected.'),
    );
    return () => scene?.close();
  });
  $effect(() => scene?.setView(view));
  $effect(() => scene?.setAtlas(context.regionAt));
  $effect(() => {
    if (context.backdrop)
      scene?.setBackdrop(context.backdrop, edge && !isLayers).catch((error) => (failure = error.message));
  });

  function move(event: KeyboardEvent): void {
    if (!MOVES[event.key]) return;
    event.preventDefault();
    scene?.move(MOVES[event.key]);
  }
</script>

<Notice title="Check the atlas" tone="warning" messages={context.warnings} />
<div class="layout">
  <div>
    <div class="frame">
      <!-- svelte-ignore a11y_no_noninteractive_tabindex, a11y_no_noninteractive_element_interactions (the keys move the crosshair) -->
      <div
        class="stage"
        role="application"
        tabindex="0"
        aria-label="Brain slices. The arrow keys, Page Up and Page Down move the crosshair."
        onkeydown={move}
      >
        <canvas bind:this={canvas} {@attach (node) => void (scene && (node.tabIndex = -1))}></canvas>
        {#if view === 'axial' || view === 'coronal'}<span class="side left">L</span><span class="side right">
            R
          </span>{/if}
        {#if failure || trouble || !scene}<p role="status">{failure || trouble || 'Loading the viewer…'}</p>{/if}
      </div>
      <div class="row foot"><output aria-label="Crosshair">{readOut}</output>{@render legend?.()}</div>
    </div>
    <div class="row tools">
      <div class="row" role="radiogroup" aria-label="View">
        {#each Object.entries(VIEWS).filter(([own]) => own !== 'streamlines' || tck) as [value, name] (value)}<label>
            <input type="radio" name="view" {value} bind:group={view} />
            {name}
          </label>{/each}
      </div>
      {#if context.mask && !isLayers}<label>
          <input type="checkbox" bind:checked={edge} /> Mark the tested area
        </label>{/if}
    </div>
    {#if tools}<div class="row tools">{@render tools()}</div>{/if}
    <p class="help">
      The patient's left is on the left.
      {edge && context.mask && !isLayers ? 'The darker tissue beyond the teal edge was not tested.' : ''}
      {tck ? 'In 3D, the surviving streamlines are coloured by their direction. Drag to turn them.' : ''}
      {anatomyNote(summary)}
      {added.length ? `Shown here with ${added.join(' and ')}; the report and the files stay as they were.` : ''}
    </p>
    {#if scene && context.mask}
      <Offer
        roles={lacking}
        standard={inStandardSpace(context.mask.grid)}
        onget={(template) => context.use(template)}
      />
    {/if}
  </div>
  <div>{@render controls()}</div>
</div>

<style>
  .layout {
    display: grid;
    grid-template-columns: minmax(0, 1fr) 21rem;
    gap: 1.2rem;
    margin-top: 1rem;
  }
  @media (max-width: 52rem) {
    .layout {
      grid-template-columns: minmax(0, 1fr);
    }
  }
  .frame {
    background: #000;
    color: #fff;
    border-radius: 8px;
    padding: 0.4rem;
  }
  .stage {
    position: relative;
    height: min(34rem, 90vw);
  }
  canvas {
    display: block;
    outline: none;
  }
  .stage p {
    position: absolute;
    inset: 40% 1rem auto;
    text-align: center;
    background: #000;
  }
  .side {
    position: absolute;
    top: 47%;
    padding: 0 0.4rem;
    background: #000;
    font-weight: 700;
    font-size: 1.3rem;
  }
  .left {
    left: 0;
  }
  .right {
    right: 0;
  }
  .tools {
    gap: 0.4rem 1rem;
    margin: 0.6rem 0 0.3rem;
    font-size: 0.92rem;
  }
  .tools .row {
    margin: 0;
  }
  .foot {
    margin: 0.3rem 0.5rem 0;
    min-height: 1.5rem;
    font-size: 0.88rem;
  }
  output {
    margin-right: auto;
    font-variant-numeric: tabular-nums;
  }
</style>
