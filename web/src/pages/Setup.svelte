<script lang="ts">
  import { onDestroy, untrack } from 'svelte';
  import type { Kind } from '../../../core/analyses/kinds.ts';
  import { EXAMPLE_OPTIONS } from '../../../core/example/options.ts';
  import { plural } from '../../../core/text.ts';
  import Notice from '../parts/Notice.svelte';
  import { session } from '../session.svelte.ts';
  import { Draft, type Earlier } from '../setup/draft.svelte.ts';
  import DropZone from '../setup/DropZone.svelte';
  import OptionField from '../setup/OptionField.svelte';
  import Pairing from '../setup/Pairing.svelte';
  import Question from '../setup/Question.svelte';
  import type { Transfer } from '../setup/upload.ts';
  import { labelOf, PAGES } from '../wording.ts';

  const ASKED_IN_WORDS = ['lesions', 'scores', 'score', 'deficit', 'covariates', 'categorical'];

  const { kind, earlier }: { kind: Kind; earlier?: Earlier } = $props();
  const draft = untrack(() => new Draft(kind, earlier));
  const page = $derived(PAGES[kind]);
  const listed = draft.fields.map(({ name }) => name).filter((name) => !ASKED_IN_WORDS.includes(name));
  const ready = $derived(
    draft.isCohort ? Boolean(draft.preview && !draft.preview.problems.length && draft.values.score) : true,
  );

  /** A file that was given a part under "Advanced" must not go unnoticed. */
  const roles = $derived(
    listed
      .filter((name) => draft.field(name).file && draft.values[name] && !page.basic.includes(name))
      .map((name) => `${labelOf(name)}: ${draft.values[name]}.`)
      .join(' '),
  );

  /** Where a patient has several images, the patterns that the message offers. */
  const patterns = $derived(
    (draft.preview?.problems ?? []).flatMap((problem) =>
      [...problem.matchAll(/--lesions '([^']+)'/g)].map(([, pattern]) => pattern),
    ),
  );

  let transfer: Transfer | undefined = $state();
  let failure: string[] = $state([]);
  let stop = new AbortController();
  onDestroy(() => stop.abort());

  async function run(before?: () => Promise<void>): Promise<void> {
    const { signal } = (stop = new AbortController());
    [transfer, failure] = [{ label: 'Starting', done: 0, total: 1 }, []];
    try {
      await before?.();
      location.hash = `#/jobs/${await draft.start((progress) => (transfer = progress), signal)}`;
    } catch (error) {
      if (!signal.aborted) failure = session.explain(error);
    } finally {
      transfer = undefined;
    }
  }

  const loadExample = async (): Promise<void> =>
    draft.add([{ name: 'example.zip', file: await (await fetch('example.zip')).blob() }], {
      score: EXAMPLE_OPTIONS.score,
      covariates: EXAMPLE_OPTIONS.covariates,
    });
</script>

<svelte:head><title>{page.name} · Voxelburst</title></svelte:head>
<svelte:window onbeforeunload={(event) => transfer && event.preventDefault()} />

<h1>{earlier ? 'Run again with changes' : page.heading}</h1>
<p class="lead">{earlier ? 'The files are on the server already, so nothing is uploaded.' : page.lead}</p>

<fieldset disabled={transfer !== undefined}>
  {#if !earlier}
    <DropZone prompt={page.drop} compact={draft.sources.length > 0} onfiles={(files) => transfer ?? draft.add(files)} />
    {#if draft.sources.length}
      <p>
        {draft.isCohort ? plural(draft.images?.length ?? 0, 'lesion image') : plural(draft.sources.length, 'file')}.
        {#if draft.isCohort && !draft.images?.length}Now add the lesion images.{:else if draft.isCohort && !draft.values.scores}Now
          add the table of scores: CSV, TSV or .xlsx.{/if}
        {roles}
        <button class="link" onclick={() => draft.clear()}>Start again</button>
      </p>
    {:else if kind === 'lesion'}
      <p class="row">
        No data at hand? <button onclick={() => run(loadExample)}>Run the example</button>
        <span class="help">90 synthetic patients, in a few seconds.</span>
      </p>
    {/if}
  {/if}

  <Notice title="These files cannot be used yet" messages={[...draft.unreadable, ...(draft.preview?.problems ?? [])]}>
    {#if !earlier}<p class="help">Correct the file and drop it again, or change the choices below.</p>{/if}
    {#each patterns as pattern (pattern)}
      <p><button onclick={() => draft.set('lesions', [pattern])}>Use only {pattern}</button></p>
    {/each}
  </Notice>

  {#if draft.sources.length}
    {#if draft.isCohort && draft.values.scores}<div class="grid"><OptionField {draft} name="scores" /></div>{/if}
    {#if draft.preview || !draft.isCohort}
      <h2>{draft.isCohort ? 'The question' : 'Settings'}</h2>
      <div class="grid">
        {#if draft.preview}<Question {draft} preview={draft.preview} />{/if}
        {#each page.basic.filter((name) => listed.includes(name)) as name (name)}<OptionField {draft} {name} />{/each}
      </div>
      {#if draft.preview?.samples.length}
        <h2>Who is analysed</h2>
        {#each draft.preview.samples as sample (sample.score.name)}<Pairing {sample} />{/each}
      {/if}
      <Notice title="Please check" tone="warning" messages={draft.preview?.warnings ?? []} />
      <details>
        <summary>Advanced</summary>
        <div class="grid">
          {#each listed.filter((name) => !page.basic.includes(name)) as name (name)}<OptionField
              {draft}
              {name}
            />{/each}
        </div>
      </details>
      <div class="row">
        <button class="primary" disabled={!ready} onclick={() => run()}>Run</button>
        {#if draft.preview && !draft.values.score}<span class="help">Tick a score first.</span>{/if}
      </div>
    {/if}
  {/if}
</fieldset>

{#if transfer}
  <div role="status" {@attach (node) => node.scrollIntoView({ block: 'nearest' })}>
    <label>{transfer.label}… <progress value={transfer.done} max={transfer.total}></progress></label>
    <button onclick={() => stop.abort()}>Stop</button>
  </div>
{/if}
<Notice title="The analysis did not start" messages={failure} />
