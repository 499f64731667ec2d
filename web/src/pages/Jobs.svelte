<script lang="ts">
  import { computer } from '../places/computer.svelte.ts';
  import Stored from '../places/Stored.svelte';
  import { PLACES, session } from '../session.svelte.ts';

  /** Beside a server, this computer is listed only once it holds something. */
  const listsComputer = session.ready.then(
    async () => !session.hasServer || (await computer.client.storedBytes().catch(() => 0)) > 0,
  );
</script>

<svelte:head><title>Jobs · Voxelburst</title></svelte:head>

<h1>Jobs</h1>
{#await listsComputer then listed}
  {#if listed}
    <h2>{PLACES.computer}</h2>
    <Stored place="computer" />
  {/if}
  {#if session.hasServer}
    <h2>{PLACES.server}</h2>
    {#if session.needsKey && !session.key}
      <p>Enter your lab's key at the top of the page to see its jobs.</p>
    {:else}
      <Stored place="server" />
    {/if}
  {/if}
{/await}
