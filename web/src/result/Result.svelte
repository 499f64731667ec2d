<script lang="ts">
  import type { StudySummary } from '../../../core/analyses/study/summary.ts';
  import type { JobStatus } from '../../../core/api/schemas.ts';
  import { baseName } from '../../../core/files/names.ts';
  import type { Summary } from '../../../core/job/summary.ts';
  import { answerOf, hasAnswer } from '../../../core/report/answer.ts';
  import type { SampleFields } from '../../../core/sample/summary.ts';
  import { formatBytes } from '../../../core/text.ts';
  import Notice from '../parts/Notice.svelte';
  import { session } from '../session.svelte.ts';
  import { handOver } from '../setup/example.ts';
  import Figures from './Figures.svelte';
  import Findings from './Findings.svelte';
  import { fetchFile, leadingNotes, saveZip, urlOf } from './job-files.ts';
  import Study from './Study.svelte';
  import { summaryAt } from './summary-at.svelte.ts';

  const { job, summary, readOnly }: { job: JobStatus; summary: Summary; readOnly: boolean } = $props();
  /** Which of the maps is shown. */
  let chosen = $state(0);
  let part = $state(0);
  let zipping = $state(false);
  let failure: string[] = $state([]);
  const fail = (error: unknown): void => void (failure = session.explain(error));
  const folder = $derived(summary.parts ? `${summary.parts[part].folder}/` : '');
  const ofPart = summaryAt(
    () => job,
    () => folder,
    fail,
  );
  const shown = $derived(ofPart.summary as (Summary & Partial<SampleFields>) | undefined);
  const report = $derived(urlOf(job, `${folder}report.html`));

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

{#if 'doubleDissociation' in summary}
  <p class="answer">{summary.notes?.[0]}</p>
  <Figures {job} folder="" />
{/if}
{#if shown && hasAnswer(shown) && job.kind !== 'layers'}
  <p class="answer">{answerOf(shown, shown.maps[chosen])}</p>
  {#if leadingNotes(shown)}<p class="lead">{shown.notes?.[0]}</p>{/if}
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
  {#if report}<a class="button primary" href={report} target="_blank" rel="noopener">Open the report</a>{/if}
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
      <Study {job} {folder} summary={shown as StudySummary} {fail} onpredict={readOnly ? undefined : predict} />
    {:else}
      <Findings {job} {folder} summary={shown} bind:chosen />
    {/if}
  {/key}
{:else}
  <p role="status">Loading the result…</p>
{/if}

<details>
  <summary>Download one file</summary>
  <ul>
    {#each job.files?.filter(({ name }) => name.startsWith(folder)) ?? [] as { name, size, url } (name)}
      <li><a href={url} download={baseName(name)}>{name}</a> <span class="help">{formatBytes(size)}</span></li>
    {/each}
  </ul>
</details>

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
