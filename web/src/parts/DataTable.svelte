<script lang="ts">
  import { numericColumns } from '../../../core/report/html.ts';

  interface Props {
    label: string;
    /** The header first. */
    rows: string[][];
    /** Makes each row a way to go somewhere. */
    onpick?: (row: number) => void;
  }

  const { label, rows, onpick }: Props = $props();
  const numeric = $derived(numericColumns(rows));
</script>

<!-- svelte-ignore a11y_no_noninteractive_tabindex (a region that scrolls must be reachable by keyboard) -->
<div role="region" aria-label={label} tabindex="0">
  <table>
    <thead>
      <tr>
        {#each rows[0] as cell, column (column)}<th scope="col" class:number={numeric[column]}>{cell}</th>{/each}
        {#if onpick}<th scope="col" class="pick"><span class="hidden">Show</span></th>{/if}
      </tr>
    </thead>
    <tbody>
      {#each rows.slice(1) as cells, row (row)}
        <tr class:pickable={onpick} onclick={() => onpick?.(row)}>
          {#each cells as cell, column (column)}<td class:number={numeric[column]} class:long={cell.length > 40}>
              {cell}
            </td>{/each}
          {#if onpick}<td class="number pick">
              <button class="link" aria-label="Go to peak {row + 1}">Go to peak</button>
            </td>{/if}
        </tr>
      {/each}
    </tbody>
  </table>
</div>

<style>
  div {
    max-height: 21rem;
    overflow: auto;
    border: 1px solid var(--line);
    border-radius: 6px;
  }
  .long {
    min-width: 20rem;
  }
  /* It stays in sight while a wide table scrolls under it. */
  .pick {
    position: sticky;
    right: 0;
    box-shadow: -4px 0 4px -2px var(--line);
  }
  td.pick {
    background: #fff;
  }
  thead th {
    z-index: 1;
  }
  .pickable {
    cursor: pointer;
  }
  .pickable:hover {
    background: var(--wash);
  }
</style>
