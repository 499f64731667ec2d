<script lang="ts">
  import { tick } from 'svelte';
  import { hasStatus, session } from '../session.svelte.ts';

  const REFUSED = 'That key was not accepted. Check it with whoever runs this site.';
  const USUAL = "Only the lab's server needs one. Whoever runs this site gives it out.";

  let typed = $state('');
  let status = $state('');
  let input: HTMLInputElement | undefined = $state();

  async function save(event: SubmitEvent): Promise<void> {
    event.preventDefault();
    status = 'Checking the key…';
    try {
      await session.signIn(typed.trim());
      [typed, status] = ['', ''];
    } catch (error) {
      status = hasStatus(error, 401) ? REFUSED : `The key could not be checked. ${(error as Error).message}`;
      input?.select();
      input?.focus();
    }
  }

  async function forget(): Promise<void> {
    session.forgetKey();
    await tick();
    input?.focus();
  }
</script>

<div class="key" class:wanted={!session.key || session.refused}>
  {#if session.key && !session.refused}
    <p class="help">
      {#if session.lab}The key of the lab <strong>{session.lab}</strong>{:else}A key{/if} is saved in this browser.
      <button class="link" onclick={forget}>Forget it</button>
    </p>
  {:else}
    <form class="row" onsubmit={save}>
      <label for="key">Your lab's key</label>
      <input id="key" type="password" autocomplete="current-password" required bind:value={typed} bind:this={input} />
      <button>Use this key</button>
      <span role="status">
        {status || (session.refused ? 'The saved key is no longer accepted. Enter the new one.' : USUAL)}
      </span>
    </form>
  {/if}
</div>

<style>
  .key {
    padding: 0.1rem max(1rem, calc(50% - 34rem));
    background: var(--wash);
  }
  .wanted {
    background: #fff6e0;
  }
</style>
