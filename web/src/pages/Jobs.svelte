<script lang="ts">
  import { computer } from '../hosts/computer.svelte.ts';
  import Stored from '../hosts/Stored.svelte';
  import { HOSTS, session } from '../session.svelte.ts';

  /** Beside a server, this computer is listed only once it holds something. */
  const listsComputer = session.ready.then(
    async () => !session.hasServer || (await computer.client.storedBytes().catch(() => 0)) > 0,
  );
</script>

<svelte:head><title>Jobs · Voxelburst</title></svelte:head>

<h1>Jobs</h1>
{#await listsComputer then listed}
  {#if listed}
    <h2>{HOSTS.computer}</h2>
    <Stored host="computer" />
  {/if}
  {#if session.hasServer}
    <h2>{HOSTS.server}</h2>
    {#if session.needsKey && !session.key}
      <p>Enter your lab's key at the top of the page to see its jobs.</p>
    {:else}
      <Stored host="server" />
    {/if}
  {/if}
{/await}
