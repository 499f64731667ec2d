<!-- A button for something that takes time and may fail. A failure stays beside the button until the next try. -->
<script lang="ts">
  import type { Snippet } from 'svelte';
  import { session } from '../session.svelte.ts';
  import { withoutFlags } from '../wording.ts';

  interface Props {
    run: () => Promise<unknown>;
    /** The sentence that comes before the reason for a failure. */
    failed: string;
    /** A question that the user must confirm first. */
    ask?: string;
    label?: string;
    children: Snippet;
  }

  const { run, failed, ask, label, children }: Props = $props();
  let busy = $state(false);
  let reason = $state('');

  async function act(): Promise<void> {
    if (busy || (ask && !confirm(ask))) return;
    [busy, reason] = [true, ''];
    await run().catch((error) => (reason = withoutFlags(session.explain(error).join(' '))));
    busy = false;
  }
</script>

<!-- A disabled button would lose the focus. -->
<button aria-label={label} aria-disabled={busy} onclick={act}>{@render children()}{busy ? '…' : ''}</button>
{#if reason}
  <span role="alert" {@attach (node) => node.scrollIntoView({ block: 'nearest' })}>
    <strong>{failed}</strong>
    {reason}
  </span>
{/if}

<style>
  span {
    display: block;
    flex-basis: 100%;
    padding: 0.4rem 0.8rem;
    border-left: 4px solid #b3261e;
    background: #fdeeed;
    overflow-wrap: anywhere;
  }
</style>
