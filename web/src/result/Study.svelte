<script lang="ts">
  import { untrack } from 'svelte';
  import { TESTED } from '../../../core/analyses/study/options.ts';
  import type { StudySummary } from '../../../core/analyses/study/summary.ts';
  import type { JobStatus } from '../../../core/api/schemas.ts';
  import { answerOf } from '../../../core/report/answer.ts';
  import { pInWords } from '../../../core/report/p-values.ts';
  import { svgUrl } from '../parts/svg-url.ts';
  import { withoutFlags } from '../wording.ts';
  import Figures from './Figures.svelte';
  import Findings from './Findings.svelte';
  import { fetchFile, urlOf } from './job-files.ts';
  import { summaryAt } from './summary-at.svelte.ts';

  interface Props {
    job: JobStatus;
    folder: string;
    summary: StudySummary;
    fail: (error: unknown) => void;
    /** Offers a part's model. */
    onpredict?: (folder: string) => void;
  }

  const { job, folder, summary, fail, onpredict }: Props = $props();
  const picture = untrack(() => summary.picture && fetchFile(job, folder + summary.picture.file));
  /** The folder of the part that is open. */
  let open = $state('');
  let chosen = $state(0);
  const part = summaryAt(
    () => job,
    () => open,
    (error) => fail(error),
  );
  const model = $derived(summary.analyses.find(({ kind }) => kind === summary.prediction?.model)?.folder);
</script>

{#await picture then bytes}
  {#if bytes}
    <figure>
      <img src={svgUrl(new TextDecoder().decode(bytes))} alt="The answer, on the brain" />
      <figcaption class="help">{summary.picture?.caption}</figcaption>
    </figure>
  {/if}
{:catch}<p>The picture could not be fetched.</p>{/await}

<h2>Can it be trusted?</h2>
<ul>
  {#each summary.robustness.lines as { text, doubt }, i (i)}<li class:doubt>{text}</li>{/each}
</ul>
<Figures {job} {folder} />
{#if onpredict && model && summary.p <= summary.options.alpha}
  <p><button onclick={() => onpredict(`${model}/`)}>Predict new patients</button></p>
{/if}

<h2>The parts</h2>
<div class="row">
  {#each summary.analyses.filter(({ state }) => state === 'done') as own (own.kind)}
    <button aria-pressed={open === `${own.folder}/`} onclick={() => ([open, chosen] = [`${own.folder}/`, 0])}>
      {TESTED[own.kind]} <span class="help">{pInWords(Number(own.p), summary.options.permutations)} alone</span>
    </button>
  {/each}
</div>
{#each summary.analyses.filter(({ reason }) => reason) as { kind, reason = '' } (kind)}
  <p class="help">
    {TESTED[kind]} were not tested. {withoutFlags(
      reason.replace(/; "voxelburst.*/, ', under “Run again with changes”.'),
    )}
  </p>
{/each}
{#if open && part.summary}
  <p>
    {answerOf(part.summary, part.summary.maps[chosen])}
    <a href={urlOf(job, `${open}report.html`)} target="_blank" rel="noopener">Open its report</a>
  </p>
  {#key open}<Findings {job} folder={open} summary={part.summary} bind:chosen />{/key}
{:else if open}
  <p role="status">Loading the result…</p>
{/if}

<style>
  figure {
    margin: 0.8rem 0;
  }
  img {
    display: block;
    max-width: 100%;
    max-height: 24rem;
    border-radius: 8px;
  }
  .doubt {
    font-weight: 600;
  }
  [aria-pressed='true'] {
    background: #e5f0fb;
  }
</style>
