<script lang="ts">
  import { isPairHalf } from '../../../core/files/names.ts';
  import { formatBytes } from '../../../core/text.ts';
  import type { Draft } from './draft.svelte.ts';
  import { chosenFiles, type Source } from './intake.ts';

  const { draft, sources, label }: { draft: Draft; sources: Source[]; label: string } = $props();

  function replace(name: string, input: HTMLInputElement): void {
    const files = chosenFiles(input.files);
    if (files.length) void draft.replace(name, files);
    input.value = '';
  }
</script>

{#if sources.length}
  <ul aria-label={label}>
    {#each sources as { name, size } (name)}
      <li>
        <span class="name">{name} <span class="help">{formatBytes(size)}</span></span>
        <label class="attach">
          Replace<input
            class="hidden"
            type="file"
            multiple={isPairHalf(name)}
            aria-label="Replace {name}"
            onchange={(event) => replace(name, event.currentTarget)}
          />
        </label>
        <button class="link" aria-label="Remove {name}" onclick={() => draft.remove(name)}>Remove</button>
      </li>
    {/each}
  </ul>
{/if}

<style>
  ul {
    max-width: 44rem;
    max-height: 18rem;
    overflow: auto;
    list-style: none;
    margin: 0.5rem 0;
    padding: 0 4px;
  }
  li {
    position: relative;
    display: flex;
    gap: 0.8rem;
    align-items: baseline;
    padding: 0.15rem 0;
    border-bottom: 1px solid var(--line);
  }
  .name {
    flex: 1;
  }
  label,
  button,
  .help {
    white-space: nowrap;
  }
</style>
