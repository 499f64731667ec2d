<script lang="ts">
  import type { Kind } from '../../../core/analyses/kinds.ts';
  import { handOver } from '../setup/example.ts';
  import { PAGES } from '../kinds.ts';

  const FAMILIES: [string, Kind[]][] = [
    ['If you have lesions and scores', ['lesion', 'regions', 'disconnection', 'foci', 'predict', 'check', 'subsample']],
    ['If you have lesions alone', ['measure']],
    ['If you have images of groups', ['group']],
    ['If you have an fMRI map', ['threshold', 'layers', 'prior']],
  ];

  function runExample(kind: Kind): void {
    handOver.example = true;
    location.hash = `#/${kind}`;
  }
</script>

<h2>One question at a time</h2>
{#each FAMILIES as [family, kinds] (family)}
  <h3>{family}</h3>
  <ul class="grid">
    {#each kinds as kind (kind)}
      <li>
        <a href="#/{kind}">{PAGES[kind].heading}</a>
        <p class="help">{PAGES[kind].lead}</p>
        <button class="link" aria-label="Run an example: {PAGES[kind].name}" onclick={() => runExample(kind)}>
          Run an example
        </button>
      </li>
    {/each}
  </ul>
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
