<script lang="ts">
  import type { StudySummary } from '../../../core/analyses/study/summary.ts';
  import type { JobStatus } from '../../../core/api/schemas.ts';
  import { baseName } from '../../../core/files/names.ts';
  import type { Summary } from '../../../core/job/summary.ts';
  import { answerOf, hasAnswer } from '../../../core/report/answer.ts';
  import { REPORT_FILE } from '../../../core/report/page.ts';
  import type { SampleFields } from '../../../core/sample/summary.ts';
  import { formatBytes } from '../../../core/text.ts';
  import { PAGES } from '../kinds.ts';
  import Action from '../parts/Action.svelte';
  import Notice from '../parts/Notice.svelte';
  import { session } from '../session.svelte.ts';
  import Blocks from './Blocks.svelte';
  import Findings from './Findings.svelte';
  import { saveZip, urlOf } from './job-files.ts';
  import ReportLink from './ReportLink.svelte';
  import { resultAt } from './result-at.svelte.ts';
  import Study from './Study.svelte';

  const {
    job,
    summary,
    readOnly,
    canRunAgain,
  }: { job: JobStatus; summary: Summary; readOnly: boolean; canRunAgain: boolean } = $props();
  /** Which of the maps is shown. */
  let chosen = $state(0);
  let part = $state(0);
  let failure: string[] = $state([]);
  const fail = (error: unknown): void => void (failure = session.explain(error));
  const folder = $derived(summary.parts ? `${summary.parts[part].folder}/` : '');
  const ofPart = resultAt(
    () => job,
    () => folder,
    fail,
  );
  const shown = $derived(ofPart.summary as (Summary & Partial<SampleFields>) | undefined);
  /** The page over both directions of a comparison. */
  const comparison = resultAt(
    () => job,
    () => ('doubleDissociation' in summary ? '' : undefined),
    fail,
  );

  const predictAt = (from: string): string => `#/jobs/${job.id}/predict/${encodeURIComponent(from)}`;

  async function testMore(minLesions: number): Promise<void> {
    const client = session.clientAt(await session.hostOf(job.id));
    location.hash = `#/jobs/${await client.start(job.dataset, job.kind, { ...job.options, minLesions }, job.name)}`;
  }
</script>

{#if comparison.page}
  <p class="answer">{comparison.page.answer}</p>
  <Blocks {job} folder="" blocks={comparison.page.blocks.filter(({ type }) => type === 'figure')} />
{:else if summary.parts && summary.answer}
  <p class="answer">{summary.answer}</p>
{/if}
{#if shown && hasAnswer(shown)}
  <p class="answer">{ofPart.page?.opening ? ofPart.page.answer : answerOf(shown, shown.maps[chosen])}</p>
{/if}
<div class="row">
  {#if summary.parts}
    <label>
      {PAGES[job.kind].partName ?? 'Score'}
      <select bind:value={part} onchange={() => (chosen = 0)}>
        {#each summary.parts as { score }, i (i)}<option value={i}>{score}</option>{/each}
      </select>
    </label>
  {/if}
  {#if shown}<ReportLink {job} name={folder + REPORT_FILE} text="Open the report" style="button primary" />{/if}
  {#if summary.parts}<ReportLink {job} name={REPORT_FILE} text="Open the overview" style="button" />{/if}
  <Action run={() => saveZip(job)} failed="The zip could not be made.">Download all as a zip</Action>
  {#if !readOnly && urlOf(job, `${folder}model.json`)}<a class="button" href={predictAt(folder)}>
      Predict new patients
    </a>{/if}
</div>
<Notice title="A file could not be fetched" messages={failure} />

{#if shown}
  <Notice title="Warnings" tone="warning" messages={shown.warnings}>
    {@const least = shown.lowerMinLesions}
    {#if least && canRunAgain}
      <p>
        <Action run={() => testMore(least)} failed="The job did not start.">
          Test what is damaged in at least {least} patients
        </Action>
      </p>
    {/if}
  </Notice>
  {#key folder}
    {#if 'analyses' in shown}
      <Study
        {job}
        {folder}
        summary={shown as StudySummary}
        page={ofPart.page}
        {fail}
        predictAt={readOnly ? undefined : predictAt}
      />
    {:else}
      <Findings {job} {folder} summary={shown} page={ofPart.page} bind:chosen />
    {/if}
  {/key}
{:else}
  <p role="status">Loading the result…</p>
{/if}

{#if shown || failure.length}<details>
    <summary>Download one file</summary>
    <ul>
      {#each job.files?.filter(({ name }) => name.startsWith(folder)) ?? [] as { name, size, url } (name)}
        <li><a href={url} download={baseName(name)}>{name}</a> <span class="help">{formatBytes(size)}</span></li>
      {/each}
    </ul>
  </details>{/if}

<style>
  .answer {
    font-size: 1.15rem;
    line-height: 1.4;
    margin: 0.4rem 0;
  }
  ul {
    columns: 16rem;
    list-style: none;
    padding: 0;
    line-height: 1.8;
  }
</style>
