<script lang="ts">
  import { untrack } from 'svelte';
  import { range } from '../../../core/arrays.ts';
  import { positionOf, type Vector } from '../../../core/image/grid.ts';
  import type { Underlay } from '../../../core/image/underlay.ts';
  import Notice from '../parts/Notice.svelte';
  import { DPI, drawFigure } from './figure.ts';
  import { saveAs } from './job-files.ts';
  import { withDensity } from './png-density.ts';
  import type { Shown } from './shown.ts';

  const { shown, underlay, peak, name }: { shown: Shown; underlay: Underlay; peak?: Vector; name: string } = $props();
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
      drawFigure(canvas, shown, underlay, { positions: typed.map(numbersIn), millimetres, white });
      failure = [];
    } catch (error) {
      failure = [(error as Error).message];
    }
  });

  function save(): void {
    canvas.toBlob(async (blob) => {
      if (!blob) return void (failure = ['The figure is too large for this browser. Choose fewer slices.']);
      saveAs(
        `${name}.png`,
        new Blob([withDensity(new Uint8Array(await blob.arrayBuffer()), DPI)], { type: 'image/png' }),
      );
    });
  }
</script>

<section aria-label="Figure" {@attach (node) => node.scrollIntoView({ block: 'nearest' })}>
  <div class="row">
    {#each [2, 1, 0] as normal (normal)}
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
