<script lang="ts">
  import { untrack } from 'svelte';
  import { KIND_NAMES } from '../../core/analyses/kinds.ts';
  import { MAIN_CARDS } from './kinds.ts';
  import FromJob from './pages/FromJob.svelte';
  import Jobs from './pages/Jobs.svelte';
  import Setup from './pages/Setup.svelte';
  import KeyForm from './parts/KeyForm.svelte';
  import MainCards from './parts/MainCards.svelte';
  import Questions from './parts/Questions.svelte';
  import Paused from './hosts/Paused.svelte';
  import { session } from './session.svelte.ts';
  import { Draft } from './setup/draft.svelte.ts';
  import { detached, draftAt, dropServerDrafts, latestDraft } from './setup/drafts.svelte.ts';
  import { draftToPredict, draftToRunAgain } from './setup/from-job.ts';

  /** The first page is that of the first main card, with the other questions below it. */
  const [[HOME]] = MAIN_CARDS;

  let hash = $state(location.hash);
  let main: HTMLElement;
  const [, first = '', id, action, ...rest] = $derived(hash.split('/'));
  const kind = $derived(KIND_NAMES.find((name) => name === first) ?? HOME);
  const address = $derived(first === 'jobs' ? hash : `#/${kind === HOME ? '' : kind}`);
  const unfinished = $derived(latestDraft());
  const draftOfPage = (): Draft => untrack(() => draftAt(address) ?? detached(() => new Draft(kind)));

  $effect.pre(() => {
    void session.key;
    untrack(dropServerDrafts);
  });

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
        {#if unfinished && unfinished[0] !== address}<a href={unfinished[0]}>
            Go on with: {unfinished[1].page.name}
          </a>{/if}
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
      <MainCards current={kind} />
      <Setup {address} draft={draftOfPage()} />
      {#if kind === HOME}<Questions />{/if}
    {:else}
      {#key session.key}
        {#if !id}
          <Jobs />
        {:else if action === 'again'}
          <FromJob
            {address}
            heading="Run again with changes"
            failed="This job cannot be run again"
            load={() =>
              draftToRunAgain(
                id,
                KIND_NAMES.find((name) => name === rest[0]),
              )}
          />
        {:else if action === 'predict'}
          <FromJob
            {address}
            heading="Predict new patients"
            failed="The model cannot be fetched"
            load={() => draftToPredict(id, decodeURIComponent(rest.join('/')))}
          />
        {:else}
          {@render job(id, false)}
        {/if}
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
