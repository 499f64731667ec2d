<script lang="ts">
  import Notice from '../parts/Notice.svelte';
  import { HOSTS, session, type Host } from '../session.svelte.ts';
  import { computer } from './computer.svelte.ts';
  import { roughly, secondsOnComputer, secondsOnServer, type Workload } from './estimate.ts';

  const { workload }: { workload?: Workload } = $props();
  const NEARBY = /^(localhost|127\.0\.0\.1|\[::1\])$/.test(location.hostname);
  const PRIVATE =
    'This looks like a private window, which forgets its jobs when it closes. Download the results before then, or use an ordinary window.';

  function timeAt(host: Host): string {
    if (!workload) return '';
    const seconds =
      host === 'computer'
        ? secondsOnComputer(workload, computer.threads)
        : secondsOnServer(workload, session.serverWorkers, NEARBY);
    return Number.isFinite(seconds) ? `, ${roughly(seconds)}` : '';
  }
  const about = (host: Host): string =>
    host === 'computer'
      ? 'Your files stay in this browser.'
      : `Your files are uploaded${session.needsKey ? ', which takes a key' : ''}. You can close the page.`;
</script>

{#await session.ready then}
  {#if session.hasServer}
    <fieldset>
      <legend>Where to run</legend>
      {#each ['computer', 'server'] as const as host (host)}
        <label>
          <input type="radio" name="host" checked={session.host === host} onchange={() => session.choose(host)} />
          {HOSTS[host]}{timeAt(host)}. <span class="help">{about(host)}</span>
        </label>
      {/each}
    </fieldset>
  {:else}
    <p class="help">It runs on this computer{timeAt('computer').replace(',', ', in')}. {about('computer')}</p>
  {/if}
  {#if session.host === 'computer'}
    <Notice title="Nothing can run in this browser" messages={computer.obstacles}>
      <p>Or {session.hasServer ? "choose the lab's server" : 'use the voxelburst command'}.</p>
    </Notice>
    <Notice title="Results will not be kept" tone="warning" messages={computer.forgetful ? [PRIVATE] : []} />
  {/if}
{/await}

<style>
  fieldset {
    margin: 1rem 0;
  }
  label {
    display: block;
    padding: 0.15rem 0;
  }
</style>
