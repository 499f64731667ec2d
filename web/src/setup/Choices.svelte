<script lang="ts">
  import type { Snippet } from 'svelte';

  interface Props {
    legend: string;
    help: string;
    choices: string[];
    chosen: string[];
    textOf?: (choice: string) => string;
    onchange: (chosen: string[]) => void;
    children?: Snippet;
  }

  const { legend, help, choices, chosen, textOf = String, onchange, children }: Props = $props();
  /** What is ticked stays in the list when it is no longer offered, so that it can be unticked. */
  const listed = $derived([...new Set([...choices, ...chosen])]);
  const toggle = (toggled: string): void =>
    onchange(listed.filter((choice) => chosen.includes(choice) !== (choice === toggled)));
</script>

<fieldset>
  <legend>{legend}</legend>
  <div>
    {#each listed as choice (choice)}
      <label>
        <input type="checkbox" checked={chosen.includes(choice)} onchange={() => toggle(choice)} />
        {textOf(choice)}
      </label>
    {:else}
      There is nothing to choose from.
    {/each}
  </div>
  <p class="help">{help}. {@render children?.()}</p>
</fieldset>

<style>
  div {
    max-height: 10rem;
    overflow: auto;
    padding: 0 3px;
  }
  label {
    display: block;
    padding: 0.1rem 0;
    overflow-wrap: anywhere;
  }
</style>
