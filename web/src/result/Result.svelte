<script lang="ts">
  import type { StudySummary } from '../../../core/analyses/study/summary.ts';
  import type { JobStatus } from '../../../core/api/schemas.ts';
  import { baseName } from '../../../core/files/names.ts';
  import type { Summary } from '../../../core/job/summary.ts';
  import { answerOf, hasAnswer } from '../../../core/report/answer.ts';
  import { REPORT_FILE } from '../../../core/report/page.ts';
  import type { SampleFields } from '../../../core/sample/summary.ts';
  import { formatBytes } from '../../../core/text.ts';
  import Notice from '../parts/Notice.svelte';
  import { session } from '../session.svelte.ts';
  import { handOver } from '../setup/example.ts';
  import Blocks from './Blocks.svelte';
  import Findings from './Findings.svelte';
  import { fetchFile, saveZip, urlOf } from './job-files.ts';
  import ReportLink from './ReportLink.svelte';
  import { resultAt } from './result-at.svelte.ts';
  import Study from './Study.svelte';

  const { job, summary, readOnly }: { job: JobStatus; summary: Summary; readOnly: boolean } = $props();
  /** Which of the maps is shown. */
  let chosen = $state(0);
  let part = $state(0);
  let zipping = $state(false);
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

  async function handOverModel(from: string): Promise<void> {
    handOver.model = new Blob([await fetchFile(job, `${from}model.json`)]);
    location.hash = '#/predict';
  }
  const predict = (from: string): void => void handOverModel(from).catch(fail);

  async function testMore(minLesions: number): Promise<void> {
    const client = session.clientAt(await session.placeOf(job.id));
    location.hash = `#/jobs/${await client.start(job.dataset, job.kind, { ...job.options, minLesions }, job.name)}`;
  }

  async function downloadAll(): Promise<void> {
    zipping = true;
    await saveZip(job).catch(fail);
    zipping = false;
  }
</script>

{#if comparison.page}
  <p class="answer">{comparison.page.answer}</p>
  <Blocks {job} folder="" blocks={comparison.page.blocks.filter(({ type }) => type === 'figure')} />
{:else if summary.parts && summary.answer}
  <p class="answer">{summary.answer}</p>
{/if}
{#if shown && hasAnswer(shown)}
  <p class="answer">{answerOf(shown, shown.maps[chosen])}</p>
{/if}
<div class="row">
  {#if summary.parts}
    <label>
      {job.kind === 'group' ? 'Contrast' : 'Score'}
      <select bind:value={part} onchange={() => (chosen = 0)}>
        {#each summary.parts as { score }, i (i)}<option value={i}>{score}</option>{/each}
      </select>
    </label>
  {/if}
  {#if shown}<ReportLink {job} name={folder + REPORT_FILE} text="Open the report" style="button primary" />{/if}
  {#if summary.parts}<ReportLink {job} name={REPORT_FILE} text="Open the overview" style="button" />{/if}
  <button disabled={zipping} onclick={downloadAll}>{zipping ? 'Packing…' : 'Download all as a zip'}</button>
  {#if !readOnly && urlOf(job, `${folder}model.json`)}<button onclick={() => predict(folder)}>
      Predict new patients
    </button>{/if}
</div>
<Notice title="A file could not be fetched" messages={failure} />

{#if shown}
  <Notice title="Warnings" tone="warning" messages={shown.warnings}>
    {@const least = shown.lowerMinLesions}
    {#if least && !readOnly}
      <p>
        <button onclick={() => testMore(least).catch(fail)}>Test what is damaged in at least {least} patients</button>
      </p>
    {/if}
  </Notice>
  {#key folder}
    {#if job.kind === 'study'}
      <Study
        {job}
        {folder}
        summary={shown as StudySummary}
        page={ofPart.page}
        {fail}
        onpredict={readOnly ? undefined : predict}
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
