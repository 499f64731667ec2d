<script lang="ts">
  import { codingOf, codingTable } from '../../../core/sample/coding.ts';
  import type { Sample } from '../../../core/sample/sample.ts';
  import { extent, range } from '../../../core/arrays.ts';
  import { count, listSome, plural, shortened, significant } from '../../../core/text.ts';
  import DataTable from '../parts/DataTable.svelte';

  const MOST_EXCLUSIONS = 1000;

  /** `unusable` names the images that cannot be analysed as they are. */
  const { sample, unusable }: { sample: Sample; unusable: string[] } = $props();
  const { subjects, excluded, score, covariates } = $derived(sample);
  const [least, greatest] = $derived(extent(score.values));
  const bins = $derived.by(() => {
    const counts = range(Math.min(20, Math.max(5, Math.ceil(Math.sqrt(subjects.length))))).fill(0);
    for (const value of score.values)
      counts[Math.min(counts.length - 1, Math.floor(((value - least) / (greatest - least || 1)) * counts.length))]++;
    return counts;
  });
  const blocked = $derived(subjects.filter(({ image }) => unusable.includes(image)).map(({ id }) => id));
  const tallest = $derived(Math.max(1, ...bins));
  const pairs = $derived(
    subjects.map(({ id, image, volume }, i) => [
      id,
      volume === undefined ? image || '–' : `${image}, volume ${volume + 1}`,
      String(score.values[i]),
    ]),
  );
</script>

<p>
  {#if blocked.length}
    <mark>The image of {listSome(blocked)} cannot be used.</mark> Replace it; or remove it, which leaves the subject out.
  {:else}
    <strong>{plural(subjects.length, 'subject')}</strong> will be analysed for {score.name}; {excluded.length
      ? `${count(excluded.length)} left out`
      : 'nobody is left out'}.
  {/if}
</p>

<div class="columns">
  <DataTable label="Rows and their images: {score.name}" rows={[['Subject', 'Image', score.name], ...pairs]} />
  <div class="beside">
    {#if subjects.length}
      <svg
        viewBox="0 0 300 150"
        role="img"
        aria-label="Histogram of {score.name}, from {least} to {greatest}"
        font-size="11"
        fill="#1c2330"
      >
        {#each bins as height, bin (bin)}
          {@const top = 125 - (108 * height) / tallest}
          <rect
            x={(300 * bin) / bins.length + 1}
            y={top}
            width={300 / bins.length - 2}
            height={125 - top}
            fill="#5b9bd5"
          />
          {#if height}<text x={(300 * (bin + 0.5)) / bins.length} y={top - 3} text-anchor="middle" font-size="9">
              {height}
            </text>{/if}
        {/each}
        <path d="M0 125.5H300" stroke="#1c2330" />
        <text y="141">{significant(least)}</text>
        <text x="150" y="141" text-anchor="middle">{shortened(score.name, 30)}</text>
        <text x="300" y="141" text-anchor="end">{significant(greatest)}</text>
      </svg>
    {/if}
    {#if covariates.length && subjects.length}
      <DataTable label="Covariates: {score.name}" rows={codingTable(covariates.map(codingOf))} />
    {/if}
    {#if excluded.length}
      <DataTable
        label="Left out: {score.name}"
        rows={[['Left out', 'Why'], ...excluded.slice(0, MOST_EXCLUSIONS).map(({ id, reason }) => [id, reason])]}
      />
    {/if}
  </div>
</div>

<style>
  .beside {
    display: grid;
    grid-template-columns: minmax(0, 1fr);
    gap: 1rem;
  }
</style>
