<script lang="ts">
  import { count, naturalOrder } from '../../../core/text.ts';
  import type { Draft } from './draft.svelte.ts';
  import FileRows from './FileRows.svelte';

  const MOST_LISTED = 200;

  const { draft }: { draft: Draft } = $props();
  let open = $state(false);
  let search = $state('');
  const found = $derived(
    draft.sources
      .filter(({ name }) => name.toLowerCase().includes(search.trim().toLowerCase()))
      .sort((a, b) => naturalOrder(a.name, b.name)),
  );
</script>

<details bind:open>
  <summary>Your files ({count(draft.sources.length)}): remove or replace one</summary>
  {#if open}
    <label class="row">Find a file <input type="text" bind:value={search} /></label>
    <FileRows {draft} sources={found.slice(0, MOST_LISTED)} label="All files" />
    {#if found.length > MOST_LISTED}
      <p class="help">
        These are the first {MOST_LISTED} of {count(found.length)}. Type a part of a name to find another.
      </p>
    {/if}
  {/if}
</details>
