<script lang="ts">
  import type { Host } from '../session.svelte.ts';
  import { chosenFiles, droppedFiles, type Dropped } from './intake.ts';

  const {
    prompt,
    compact,
    host,
    onfiles,
  }: { prompt: string; compact: boolean; host: Host; onfiles: (files: Dropped[] | Promise<Dropped[]>) => void } =
    $props();
  let over = $state(false);

  function drop({ dataTransfer }: DragEvent): void {
    over = false;
    if (dataTransfer) onfiles(droppedFiles(dataTransfer));
  }

  function choose({ currentTarget }: { currentTarget: HTMLInputElement }): void {
    onfiles(chosenFiles(currentTarget.files));
    currentTarget.value = '';
  }
</script>

<div
  class="zone"
  class:over
  class:compact
  role="group"
  aria-label="Your files"
  ondragover={() => (over = true)}
  ondragleave={() => (over = false)}
  ondrop={drop}
>
  <p>{prompt}</p>
  <div class="row">
    <label class="button">Choose files <input class="hidden" type="file" multiple onchange={choose} /></label>
    <label class="button">Choose a folder <input class="hidden" type="file" webkitdirectory onchange={choose} /></label>
  </div>
  <p class="help">Nothing leaves this computer{host === 'server' ? ' until you press Run' : ''}.</p>
</div>

<style>
  .zone {
    padding: 2.6rem 1rem;
    border: 2px dashed #7d8798;
    border-radius: 10px;
    background: var(--wash);
    text-align: center;
  }
  .compact {
    padding: 0.8rem 1rem;
  }
  .over {
    border-color: var(--accent);
    background: #e5f0fb;
  }
  p:first-child {
    margin: 0;
    font-weight: 600;
  }
  .row {
    justify-content: center;
  }
  label:has(:focus-visible) {
    outline: 3px solid #e69f00;
    outline-offset: 2px;
  }
</style>
