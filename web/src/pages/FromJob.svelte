<script lang="ts">
  import { untrack } from 'svelte';
  import Notice from '../parts/Notice.svelte';
  import { session } from '../session.svelte.ts';
  import type { Draft } from '../setup/draft.svelte.ts';
  import { draftAt } from '../setup/drafts.svelte.ts';
  import Setup from './Setup.svelte';

  interface Props {
    address: string;
    load: () => Promise<Draft>;
    heading: string;
    /** The title of the message if the job cannot be loaded. */
    failed: string;
  }

  const { address, load, heading, failed }: Props = $props();
  const loading = untrack(async () => {
    const kept = draftAt(address);
    return kept?.sources.length ? kept : load().catch((error) => session.explain(error));
  });
</script>

{#await loading}
  <p role="status">Loading the job…</p>
{:then loaded}
  {#if Array.isArray(loaded)}
    <h1>{heading}</h1>
    <Notice title={failed} messages={loaded}><p><a href="#/">Start a new analysis</a></p></Notice>
  {:else}
    <Setup {address} draft={loaded} />
  {/if}
{/await}
