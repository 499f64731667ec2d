<script lang="ts">
  import { untrack } from 'svelte';
  import { factsOf, type Kind } from '../../../core/analyses/kinds.ts';
  import { range } from '../../../core/arrays.ts';
  import { baseName, withoutImageEnding } from '../../../core/files/names.ts';
  import { positionOf, type Vector } from '../../../core/image/grid.ts';
  import type { Summary } from '../../../core/job/summary.ts';
  import { OUTLINES } from '../../../core/report/paint.ts';
  import Notice from '../parts/Notice.svelte';
  import type { Backdrop, Context } from './context.svelte.ts';
  import { DPI, drawFigure, type Outline } from './figure.ts';
  import { saveAs } from './job-files.ts';
  import { withDensity } from './png-density.ts';
  import type { Shown } from './shown.ts';
  import { drawSurface } from './surface-figure.ts';
  import { EDGE_COLOUR } from './tested-edge.ts';

  interface Props {
    shown: Shown;
    context: Context;
    summary: Summary;
    folder: string;
    peak?: Vector;
    /** The map's name, which ends the name of the file. */
    name: string;
    /** A line of text below the figure. */
    note?: string;
  }

  const { shown, context, summary, folder, peak, name, note }: Props = $props();
  /** The folder names the contrast, the direction of a comparison, or the analysis of a study. */
  const fileName = $derived.by(() => {
    const { score, effect, map } = summary.options;
    const subject = [score ?? effect ?? map ?? []].flat().map((own) => withoutImageEnding(baseName(String(own))));
    const words = new Set([...(subject.length === 1 ? subject : []), ...folder.split('/'), name].filter(Boolean));
    return [...words].join('-').replace(/[^\p{L}\p{N}.-]+/gu, '_');
  });
  const outlines: Outline[] = $derived([
    ...(context.mask && context.edge && !factsOf(summary.kind as Kind).singlePatient
      ? [{ mask: context.mask, colour: EDGE_COLOUR, name: 'Tested area' }]
      : []),
    ...(context.centre ? [{ mask: context.centre, colour: OUTLINES[1], name: 'Where the centre can be' }] : []),
  ]);
  const DIRECTIONS = ['Sagittal slices at x', 'Coronal slices at y', 'Axial slices at z'];

  /** Four axial slices through the result, one of them at its peak, and a sagittal one there. */
  function firstChoice(): string[] {
    const positions: Vector[] = [];
    for (let voxel = 0; voxel < shown.values.length; voxel++)
      if (shown.values[voxel]) positions.push(positionOf(shown.grid, voxel));
    const [x, , z] = peak ?? positions[positions.length >> 1] ?? positionOf(shown.grid, shown.values.length >> 1);
    const heights = positions.map((position) => position[2]).sort((a, b) => a - b);
    const levels = range(4).map((i) => heights[Math.floor((0.08 + 0.28 * i) * heights.length)] ?? z);
    const distances = levels.map((level) => Math.abs(level - z));
    levels[distances.indexOf(Math.min(...distances))] = z;
    return [String(Math.round(x)), '', [...new Set(levels.map(Math.round))].join(', ')];
  }

  const typed = $state(untrack(firstChoice));
  /** A surface needs real anatomy, and a map of amounts. */
  const offersSurface = $derived(
    shown.categories.length === 0 &&
      Boolean(summary.options.underlay ?? context.added.find(({ role }) => role === 'underlay')),
  );
  let wantsSurface = $state(false);
  const onSurface = $derived(offersSurface && wantsSurface);
  let caption = $state('');
  let white = $state(true);
  let millimetres = $state(180);
  let failure: string[] = $state([]);
  let canvas: HTMLCanvasElement;

  function numbersIn(text: string): number[] {
    const words = text
      .replaceAll('−', '-')
      .split(/[\s,;]+/)
      .filter(Boolean);
    const odd = words.find((word) => !Number.isFinite(Number(word)));
    if (odd) throw new Error(`“${odd}” is no position. Give millimetres, such as -10, 4, 18.`);
    return words.map(Number);
  }

  $effect(() => {
    try {
      const grid = summary.sidesUnknown ? { ...shown.grid, space: 0 } : shown.grid;
      const [map, underlay] = [{ ...shown, grid }, context.backdrop as Backdrop];
      if (onSurface) caption = drawSurface(canvas, map, underlay, { millimetres, white });
      else
        drawFigure(canvas, map, underlay, {
          positions: typed.map(numbersIn),
          millimetres,
          white,
          outlines,
          note,
        });
      failure = [];
    } catch (error) {
      failure = [(error as Error).message];
    }
  });

  function save(): void {
    canvas.toBlob(async (blob) => {
      if (!blob) return void (failure = ['The figure is too large for this browser. Choose fewer slices.']);
      saveAs(
        `${fileName}${onSurface ? '-surface' : ''}.png`,
        new Blob([withDensity(new Uint8Array(await blob.arrayBuffer()), DPI)], { type: 'image/png' }),
      );
    });
  }
</script>

<section aria-label="Figure" {@attach (node) => node.scrollIntoView({ block: 'nearest' })}>
  <div class="row">
    {#if offersSurface}
      <label>
        Draw on <select bind:value={wantsSurface}>
          <option value={false}>Slices</option><option value={true}>The surface</option>
        </select>
      </label>
    {/if}
    {#each onSurface ? [] : [2, 1, 0] as normal (normal)}
      <label>
        {DIRECTIONS[normal]}
        <input
          type="text"
          size="14"
          value={typed[normal]}
          onchange={(event) => (typed[normal] = event.currentTarget.value)}
        />
      </label>
    {/each}
    <label>
      Background <select bind:value={white}>
        <option value={true}>White</option><option value={false}>Black</option>
      </select>
    </label>
    <label>
      Width <select bind:value={millimetres}>
        <option value={180}>180 mm</option><option value={85}>85 mm</option>
      </select>
    </label>
    <button class="primary" disabled={failure.length > 0} onclick={save}>Save as PNG at {DPI} dpi</button>
  </div>
  <Notice title="The figure cannot be drawn" messages={failure} />
  <div role="img" aria-label="The figure as it will be saved">
    <canvas bind:this={canvas} style:width="{(100 * millimetres) / 180}%"></canvas>
  </div>
  {#if onSurface && failure.length === 0}<p class="help">For the caption: {caption}</p>{/if}
</section>

<style>
  .row {
    align-items: end;
  }
  label {
    display: grid;
    font-size: 0.9rem;
  }
  canvas {
    display: block;
    border: 1px solid var(--line);
  }
</style>
