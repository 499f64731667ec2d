<script lang="ts">
  const COMPARISONS = {
    '>': 'is more than',
    '>=': 'is at least',
    '<': 'is less than',
    '<=': 'is at most',
    '=': 'is',
    '!=': 'is not',
  };

  const { columns, onadd }: { columns: string[]; onadd: (condition: string, column: string) => void } = $props();
  const id = $props.id();
  let column = $state('');
  let comparison = $state('>');
  let value = $state('');

  function add(event: SubmitEvent): void {
    event.preventDefault();
    onadd(`${column}${comparison}${value.trim()}`, column);
    value = '';
  }
</script>

<details>
  <summary>Use a condition, such as mrs > 2</summary>
  <form onsubmit={add}>
    <label for="{id}-column">Column</label>
    <select id="{id}-column" required bind:value={column}>
      <option value="">Choose…</option>
      {#each columns as name, i (i)}<option value={name}>{name}</option>{/each}
    </select>
    <label for="{id}-comparison">Comparison</label>
    <select id="{id}-comparison" bind:value={comparison}>
      {#each Object.entries(COMPARISONS) as [sign, words] (sign)}<option value={sign}>{words}</option>{/each}
    </select>
    <label for="{id}-value">Value</label>
    <input id="{id}-value" type="text" required bind:value />
    <button>Use as a score</button>
  </form>
  <p class="help">The patients who meet the condition have the deficit. A missing value stays missing.</p>
</details>

<style>
  details {
    margin: 0.4rem 0 0;
  }
  summary {
    font-weight: 400;
    color: var(--accent);
  }
  form {
    display: grid;
    grid-template-columns: auto minmax(0, 1fr);
    gap: 0.4rem 0.6rem;
    align-items: center;
    margin: 0.5rem 0;
  }
  button {
    grid-column: 2;
  }
</style>
