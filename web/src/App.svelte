<script lang="ts">
  import { KIND_NAMES } from '../../core/analyses/kinds.ts';
  import Again from './pages/Again.svelte';
  import Jobs from './pages/Jobs.svelte';
  import Setup from './pages/Setup.svelte';
  import KeyForm from './parts/KeyForm.svelte';
  import Paused from './hosts/Paused.svelte';
  import { session } from './session.svelte.ts';

  let hash = $state(location.hash);
  let main: HTMLElement;
  const [, first = '', id, action, asked] = $derived(hash.split('/'));
  const kind = $derived(KIND_NAMES.find((name) => name === first) ?? 'study');

  function navigate(): void {
    hash = location.hash;
    main.focus({ preventScroll: true });
    scrollTo(0, 0);
  }

  /** A file dropped beside the drop zone would otherwise replace the page. */
  const ignore = (event: DragEvent): void => event.preventDefault();
</script>

<svelte:window onhashchange={navigate} ondragover={ignore} ondrop={ignore} />

{#snippet job(own: string, readOnly: boolean)}
  {#await import('./pages/Job.svelte') then { default: Job }}
    <Job id={own} {readOnly} />
  {:catch}
    <p role="alert">This page could not be loaded. Check the connection, and reload.</p>
  {/await}
{/snippet}

<header>
  <div class="bar">
    <a class="brand" href={first === 'view' ? '#/view' : '#/'}>
      <img src="./icon.svg" alt="" width="24" height="24" /> Voxelburst
    </a>
    {#if first !== 'view'}<nav aria-label="Main">
        <a href="#/" aria-current={first === '' ? 'page' : undefined}>Questions</a>
        <a href="#/jobs" aria-current={first === 'jobs' ? 'page' : undefined}>Jobs</a>
      </nav>{/if}
  </div>
  {#if session.needsKey}<KeyForm />{/if}
</header>

<main bind:this={main} tabindex="-1">
  <Paused />
  {#key hash}
    {#if first === 'view'}
      {@render job('view', true)}
    {:else if first !== 'jobs'}
      <Setup {kind} home={first === ''} />
    {:else}
      {#key session.key}
        {#if !id}<Jobs />{:else if action === 'again'}<Again
            {id}
            asked={KIND_NAMES.find((name) => name === asked)}
          />{:else}{@render job(id, false)}{/if}
      {/key}
    {/if}
  {/key}
</main>

<style>
  header {
    border-bottom: 1px solid var(--line);
  }
  .bar,
  main {
    max-width: 70rem;
    margin: 0 auto;
    padding: 0 1rem;
  }
  main {
    padding-bottom: 4rem;
    outline: none;
  }
  .bar {
    display: flex;
    flex-wrap: wrap;
    gap: 0 2rem;
    align-items: center;
  }
  .brand {
    display: flex;
    gap: 0.5rem;
    align-items: center;
    padding: 0.7rem 0;
    font-weight: 700;
    font-size: 1.15rem;
    color: inherit;
    text-decoration: none;
  }
  nav {
    display: flex;
    flex-wrap: wrap;
    gap: 0 1.2rem;
    flex: 1;
  }
  nav a {
    padding: 0.45rem 0;
    color: var(--muted);
    text-decoration: none;
    border-bottom: 2px solid transparent;
  }
  nav a[aria-current] {
    color: var(--ink);
    border-color: var(--accent);
  }
</style>
