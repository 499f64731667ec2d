<script lang="ts">
  import { TESTED } from '../../../core/analyses/study/options.ts';
  import type { StudySummary } from '../../../core/analyses/study/summary.ts';
  import type { JobStatus } from '../../../core/api/schemas.ts';
  import { answerOf } from '../../../core/report/answer.ts';
  import { pInWords } from '../../../core/report/p-values.ts';
  import { REPORT_FILE, type Page } from '../../../core/report/page.ts';
  import Blocks from './Blocks.svelte';
  import Findings from './Findings.svelte';
  import ReportLink from './ReportLink.svelte';
  import { resultAt } from './result-at.svelte.ts';

  interface Props {
    job: JobStatus;
    folder: string;
    summary: StudySummary;
    /** Absent if the report could not be drawn. */
    page?: Page;
    fail: (error: unknown) => void;
    /** The address of the page that applies the model in a folder to new patients. */
    predictAt?: (folder: string) => string;
  }

  const { job, folder, summary, page, fail, predictAt }: Props = $props();
  /** The folder of the analysis that is open. */
  let open: string | undefined = $state();
  let chosen = $state(0);
  const analysis = resultAt(
    () => job,
    () => open,
    (error) => fail(error),
  );
  const model = $derived(summary.analyses.find(({ kind }) => kind === summary.prediction?.model)?.folder);
</script>

<Blocks {job} {folder} blocks={page?.opening ?? [page?.picture]} />
<div class="row">
  Explore the maps:
  {#each summary.analyses.filter(({ state }) => state === 'done') as own (own.kind)}
    {@const pressed = open === `${own.folder}/`}
    <button aria-pressed={pressed} onclick={() => ([open, chosen] = [pressed ? undefined : `${own.folder}/`, 0])}>
      {TESTED[own.kind]} <span class="help">{pInWords(Number(own.p), summary.options.permutations)} alone</span>
    </button>
  {/each}
  {#if predictAt && model && summary.p <= summary.options.alpha}
    <a class="button" href={predictAt(`${model}/`)}>Predict new patients</a>
  {/if}
</div>
{#if open && analysis.summary}
  <section>
    <p>
      {answerOf(analysis.summary, analysis.summary.maps[chosen])}
      <ReportLink {job} name={open + REPORT_FILE} text="Open its report" />
    </p>
    {#key open}<Findings {job} folder={open} summary={analysis.summary} page={analysis.page} bind:chosen />{/key}
  </section>
{:else if open}
  <p role="status">Loading the result…</p>
{/if}

{#if page}
  <Blocks {job} {folder} blocks={page.blocks} />
  {#each page.asides as aside, i (i)}<p class="help">{aside}</p>{/each}
{:else}
  <Findings {job} {folder} {summary} />
{/if}

<style>
  section {
    padding-left: 1rem;
    border-left: 4px solid var(--line);
  }
  [aria-pressed='true'] {
    background: #e5f0fb;
  }
</style>
