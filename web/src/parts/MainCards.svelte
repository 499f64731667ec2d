<script lang="ts">
  import type { Kind } from '../../../core/analyses/kinds.ts';
  import { MAIN_CARDS } from '../kinds.ts';

  const { current }: { current: Kind } = $props();
</script>

{#if MAIN_CARDS.some(([kind]) => kind === current)}
  <nav aria-label="What do you want to do?">
    {#each MAIN_CARDS as [kind, title, line], i (kind)}
      <a href="#/{i ? kind : ''}" aria-current={kind === current ? 'page' : undefined}>
        <strong>{title}</strong> <span class="help">{line}</span>
      </a>
    {/each}
  </nav>
{/if}

<style>
  nav {
    display: grid;
    grid-auto-flow: column;
    grid-auto-columns: minmax(0, 1fr);
    gap: 0.6rem;
    margin-top: 1.2rem;
  }
  a {
    padding: 0.6rem 0.9rem;
    border: 1px solid var(--line);
    border-radius: 8px;
    line-height: 1.3;
    text-decoration: none;
  }
  a:hover {
    background: var(--wash);
  }
  a[aria-current] {
    border-color: var(--accent);
    background: #e5f0fb;
  }
  span {
    display: block;
  }
  @media (max-width: 36rem) {
    a {
      padding: 0.5rem 0.6rem;
    }
    span {
      display: none;
    }
  }
</style>
