<script lang="ts">
  import { onMount, untrack, type Snippet } from 'svelte';
  import { factsOf } from '../../../core/analyses/kinds.ts';
  import type { JobStatus } from '../../../core/api/schemas.ts';
  import { inStandardSpace, templateNamed } from '../../../core/image/templates.ts';
  import type { Summary } from '../../../core/job/summary.ts';
  import type { MapSummary } from '../../../core/report/map-summary.ts';
  import { anatomyNote } from '../../../core/report/answer.ts';
  import Offer from '../anatomy/Offer.svelte';
  import Notice from '../parts/Notice.svelte';
  import { session } from '../session.svelte.ts';
  import type { Backdrop, Context } from './context.svelte.ts';
  import { fetchFile } from './job-files.ts';
  import type { Scene, View } from './scene.ts';

  interface Props {
    job: JobStatus;
    folder: string;
    summary: Summary;
    context: Context;
    scene?: Scene;
    trouble: string;
    /** The map whose streamlines are shown in 3D, if the result has any. */
    streamlines?: MapSummary;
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

  let {
    job,
    folder,
    summary,
    context,
    scene = $bindable(),
    trouble,
    streamlines,
    controls,
    legend,
    tools,
  }: Props = $props();
  let canvas: HTMLCanvasElement;
  let view: View = $state('all');
  let readOut = $state('');
  let failure = $state('');
  let canRetry = $state(false);
  const tck = $derived(streamlines?.voxels ? `${folder}${streamlines.name}.tck` : undefined);
  const doubt = $derived(summary.sidesUnknown ? '?' : '');
  /** The layers have a colour of their own for what has no data, and belong on the patient's own anatomy. */
  const isLayers = $derived(Boolean(factsOf(job.kind).singlePatient));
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
    [failure, canRetry] = ['', false];
    try {
      const [{ Scene }] = await Promise.all([import('./scene.ts'), context.load(job, folder, summary)]);
      const backdrop = context.backdrop as Backdrop;
      scene = await Scene.on(canvas, backdrop, context.mask, !isLayers, (text) => (readOut = text)).catch(
        () => undefined,
      );
      if (!scene) failure = 'The viewer could not start; it needs WebGL 2. The report and the files are not affected.';
    } catch (error) {
      [failure, canRetry] = [`The viewer's files could not be fetched. ${session.explain(error).join(' ')}`, true];
    }
  }

  async function showStreamlines(current: Scene, name?: string): Promise<void> {
    const bytes = name ? await fetchFile(job, name) : undefined;
    if (name === tck) await current.showStreamlines(bytes);
  }

  onMount(() => {
    void open();
    return () => scene?.close();
  });
  $effect(() => {
    const [current, name] = [scene, tck];
    if (current)
      untrack(() => showStreamlines(current, name)).then(
        () => (failure = ''),
        (error) => (failure = error.message),
      );
  });
  $effect(() => scene?.setView(view, Boolean(summary.sidesUnknown)));
  $effect(() => scene?.setAtlas(context.regionAt));
  $effect(() => {
    if (context.backdrop)
      scene?.setBackdrop(context.backdrop, context.edge && !isLayers).catch((error) => (failure = error.message));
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
        {#if view === 'axial' || view === 'coronal'}<span class="side left">L{doubt}</span><span class="side right">
            R{doubt}
          </span>{/if}
        {#if failure || trouble || !scene}<p role="status">
            {failure || trouble || 'Loading the viewer…'}
            {#if canRetry}<button onclick={open}>Try again</button>{/if}
          </p>{/if}
      </div>
      <div class="row foot"><output aria-label="Crosshair">{readOut}</output>{@render legend?.()}</div>
    </div>
    <div class="row tools">
      <div class="row" role="radiogroup" aria-label="View">
        {#each Object.entries(VIEWS).filter(([own]) => own !== 'streamlines' || streamlines) as [value, name] (value)}<label>
            <input type="radio" name="view" {value} bind:group={view} />
            {name}
          </label>{/each}
      </div>
      {#if context.mask && !isLayers}<label>
          <input type="checkbox" bind:checked={context.edge} /> Mark the tested area
        </label>{/if}
    </div>
    {#if tools}<div class="row tools">{@render tools()}</div>{/if}
    <p class="help">
      {doubt
        ? 'The images give no orientation, so left and right may be swapped.'
        : "The patient's left is on the left."}
      {context.edge && context.mask && !isLayers ? 'The darker tissue beyond the teal edge was not tested.' : ''}
      {tck ? `In 3D: “${streamlines?.label}”, coloured by direction. Drag to turn them.` : ''}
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
  .stage button {
    color: var(--ink);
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
