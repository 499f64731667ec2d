<script lang="ts">
  import { KIND_NAMES, type Kind } from '../../../core/analyses/kinds.ts';
  import { handOver } from '../setup/example.ts';
  import { FAMILIES, MAIN_CARDS, PAGES } from '../kinds.ts';

  const folded = KIND_NAMES.filter((kind) => !MAIN_CARDS.some(([main]) => main === kind));

  function runExample(kind: Kind): void {
    handOver.example = true;
    location.hash = `#/${kind}`;
  }
</script>

<h2>Other questions</h2>
{#each Object.entries(FAMILIES) as [family, heading] (family)}
  <details>
    <summary>{heading}</summary>
    <ul class="grid">
      {#each folded.filter((own) => PAGES[own].family === family) as kind (kind)}
        <li>
          <a href="#/{kind}">{PAGES[kind].heading}</a>
          <p class="help">{PAGES[kind].lead}</p>
          <button class="link" aria-label="Run an example: {PAGES[kind].name}" onclick={() => runExample(kind)}>
            Run an example
          </button>
        </li>
      {/each}
    </ul>
  </details>
{/each}

<style>
  ul {
    list-style: none;
    padding: 0;
    gap: 0.8rem;
  }
  li {
    display: flex;
    flex-direction: column;
    align-items: start;
    padding: 0.7rem 0.9rem;
    border: 1px solid var(--line);
    border-radius: 8px;
  }
  a {
    font-weight: 600;
    line-height: 1.3;
  }
  p {
    flex: 1;
  }
  button {
    margin: 0.3rem 0 0 -0.2rem;
    font-size: 0.92rem;
  }
</style>
