<script lang="ts">
  import { session } from '../session.svelte.ts';

  let typed = $state('');

  async function save(event: SubmitEvent): Promise<void> {
    event.preventDefault();
    await session.setKey(typed);
    typed = '';
  }
</script>

<div class="key" class:wanted={!session.key || session.refused}>
  {#if session.key && !session.refused}
    <p class="help">
      Your lab's key is saved in this browser. <button class="link" onclick={() => session.setKey('')}>
        Forget it
      </button>
    </p>
  {:else}
    <form class="row" onsubmit={save}>
      <label for="key">Your lab's key</label>
      <input id="key" type="password" autocomplete="current-password" required bind:value={typed} />
      <button>Use this key</button>
      <span role="status">
        {session.refused
          ? 'That key was not accepted. Check it with whoever runs this site.'
          : "Only the lab's server needs one. Whoever runs this site gives it out."}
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
