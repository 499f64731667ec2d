<script lang="ts">
  import { KIND_NAMES } from '../../../core/analyses/kinds.ts';
  import type { JobStatus } from '../../../core/api/schemas.ts';
  import { PAGES } from '../kinds.ts';

  const OF_A_COHORT = KIND_NAMES.filter((kind) => PAGES[kind].ofCohort);

  const { job }: { job: JobStatus } = $props();
</script>

{#if OF_A_COHORT.includes(job.kind) && !job.options.features}
  <details>
    <summary>Ask another question of these patients</summary>
    <ul>
      {#each OF_A_COHORT.filter((kind) => kind !== job.kind) as kind (kind)}
        <li><a href="#/jobs/{job.id}/again/{kind}">{PAGES[kind].heading}</a></li>
      {/each}
    </ul>
    <p class="help">Each question is another chance of a false finding: report all that you ask.</p>
  </details>
{/if}
