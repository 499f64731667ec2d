<script lang="ts">
  import { onDestroy, onMount, untrack } from 'svelte';
  import { isTable } from '../../../core/files/names.ts';
  import { plural } from '../../../core/text.ts';
  import { shelf } from '../anatomy/shelf.svelte.ts';
  import Notice from '../parts/Notice.svelte';
  import Where from '../hosts/Where.svelte';
  import { session } from '../session.svelte.ts';
  import Anatomy from '../setup/Anatomy.svelte';
  import type { Draft } from '../setup/draft.svelte.ts';
  import { dropDraft, keepDraft } from '../setup/drafts.svelte.ts';
  import DropZone from '../setup/DropZone.svelte';
  import { exampleDraft, handOver } from '../setup/example.ts';
  import FileList from '../setup/FileList.svelte';
  import FileRows from '../setup/FileRows.svelte';
  import { applies, grouped } from '../setup/layout.ts';
  import OptionField from '../setup/OptionField.svelte';
  import Question from '../setup/Question.svelte';
  import { startJob } from '../setup/start.svelte.ts';
  import type { Transfer } from '../setup/upload.ts';
  import { labelOf } from '../wording.ts';

  const ANATOMY = [
    'streamlines',
    'atlas',
    'atlasLabels',
    'extraAtlas',
    'extraAtlasLabels',
    'tracts',
    'features',
    'underlay',
  ];
  const MOST_FAULTS = 20;

  /** The draft is kept under the page's `address` until its job has started. */
  const props: { address: string; draft: Draft } = $props();
  const { address, draft } = untrack(() => ({ ...props }));
  const { kind, earlier, page } = draft;
  const askedInWords = [
    draft.imageOption,
    ...(draft.asksScore ? ['scores', 'score', 'deficit', 'covariates', 'categorical'] : []),
  ];
  const listed = $derived(
    draft.fields
      .filter((field) => !askedInWords.includes(field.name) && applies(field, page, draft.values))
      .map(({ name }) => name),
  );
  const basic = $derived(
    [...page.basic, ...(draft.imageless ? ['volumeColumn'] : [])].filter((name) => listed.includes(name)),
  );
  const anatomy = $derived(
    ANATOMY.filter(
      (name) =>
        listed.includes(name) &&
        !(name === 'streamlines' && draft.field('model') && !draft.modelOfBundles) &&
        !(name !== 'features' && draft.imageless) &&
        !(name === 'atlasLabels' && shelf.withImage(draft.values.atlas)) &&
        !(name === 'extraAtlasLabels' && shelf.withImage(draft.values.extraAtlas)),
    ),
  );
  const advanced = $derived(listed.filter((name) => !basic.includes(name) && !ANATOMY.includes(name)));
  const faults = $derived(draft.faults.slice(0, MOST_FAULTS));
  const ready = $derived(
    !draft.missingFile && !draft.missingChoice && faults.length === 0 && (!draft.asksScore || draft.preview),
  );

  /** A file that was given a role under "Advanced" must not go unnoticed. */
  const roles = $derived(
    advanced
      .filter((name) => draft.field(name).file && draft.values[name])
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

  /** Runs the user's draft, or else the example, which has a draft of its own. */
  async function run(example = false): Promise<void> {
    const { signal } = (stop = new AbortController());
    const report = (progress: Transfer): void => void (transfer = progress);
    [transfer, failure] = [{ label: 'Starting', done: 0, total: 1 }, []];
    try {
      const job = await startJob(example ? await exampleDraft(kind, report, signal) : draft, report, signal);
      if (!example) dropDraft(address);
      location.hash = `#/jobs/${job}`;
    } catch (error) {
      if (!signal.aborted) failure = session.explain(error);
    } finally {
      transfer = undefined;
    }
  }

  // A message about a file is out of date once the files have changed.
  $effect(() => void (draft.sources && (failure = [])));

  onMount(() => {
    keepDraft(address, draft);
    if (handOver.example) void run(true);
    handOver.example = false;
  });
</script>

<svelte:head><title>{page.name} · Voxelburst</title></svelte:head>
<svelte:window onbeforeunload={(event) => transfer && event.preventDefault()} />

<h1>{earlier?.kind === kind ? 'Run again with changes' : page.heading}</h1>
<p class="lead">
  {earlier
    ? `The files are ${earlier.host === 'server' ? 'on the server' : 'in this browser'} already, so you need to add only what has changed.`
    : page.lead}
</p>

<fieldset disabled={transfer !== undefined}>
  <DropZone
    prompt={earlier ? 'Drop any file that you want to add or correct' : page.drop}
    compact={draft.sources.length > 0}
    host={earlier?.host ?? session.host}
    onfiles={(files) => transfer ?? draft.add(files)}
  />
  {#if draft.sources.length}
    <p>
      {draft.imageOption && draft.images && !draft.imageless
        ? plural(draft.images.length, draft.imageNoun)
        : plural(draft.sources.length, 'file')}.
      {draft.missingFile}
      {roles}
      {#if !earlier}<button class="link" onclick={() => draft.clear()}>Start again</button>{/if}
    </p>
    <FileList {draft} />
  {:else if !earlier}
    <p class="row">
      No data at hand? <button onclick={() => run(true)}>Run the example</button>
      <span class="help">{page.example}, in a few seconds.</span>
    </p>
    <Where />
  {/if}

  <Notice title="These files cannot be used yet" messages={faults}>
    <p class="help">Remove or replace a file, or change the choices below.</p>
    <FileRows {draft} sources={draft.filesNamedIn(faults)} label="Files to correct" />
    {#each patterns as pattern (pattern)}
      <p><button onclick={() => draft.set('lesions', [pattern])}>Use only {pattern}</button></p>
    {/each}
  </Notice>

  {#if draft.sources.length}
    {#if draft.asksScore && (draft.values.scores || draft.names.some(isTable))}
      <div class="grid">
        <OptionField {draft} name="scores" />
        {#if draft.field('features') && !draft.preview}<OptionField {draft} name="features" />{/if}
      </div>
    {/if}
    {#if draft.preview || !draft.asksScore}
      <h2>{draft.asksScore || page.testsEffect ? 'The question' : 'Settings'}</h2>
      <div class="grid">
        {#if draft.preview}<Question {draft} preview={draft.preview} />{/if}
        {#each basic as name (name)}<OptionField {draft} {name} />{/each}
      </div>
      {#if anatomy.length}<Anatomy {draft} names={anatomy} />{/if}
      {#if draft.preview?.samples.length}
        <h2>Who is analysed</h2>
        {#if draft.preview.provisional}<p class="help">
            The side and the volume of each lesion are measured when the job runs. Any condition on them is not yet
            applied here.
          </p>{/if}
        {#await import('../setup/Pairing.svelte') then { default: Pairing }}{#each draft.preview.samples as sample (sample.score.name)}<Pairing
              {sample}
              unusable={draft.imageFaults.map(({ name }) => name)}
            />{/each}{/await}
        {#if !earlier && !draft.imageless}
          {#await import('../setup/Gallery.svelte') then { default: Gallery }}
            <Gallery {draft} sample={draft.preview.samples[0]} paused={transfer !== undefined} />
          {/await}
        {/if}
      {:else if page.testsEffect && draft.images?.length}
        {#await import('../setup/GroupPreview.svelte') then { default: GroupPreview }}
          <GroupPreview {draft} table={draft.table} images={draft.images} />
        {/await}
      {/if}
      <Notice title="Please check" tone="warning" messages={draft.preview?.warnings ?? []} />
      {#if advanced.length}
        <details>
          <summary>Advanced</summary>
          {#each grouped(advanced, page) as [heading, names] (heading)}
            <h3>{heading}</h3>
            <div class="grid">
              {#each names as name (name)}<OptionField {draft} {name} />{/each}
            </div>
          {/each}
        </details>
      {/if}
      {#if !earlier}<Where workload={draft.optionFaults.length ? undefined : draft.workload} />{/if}
      <div class="row">
        <label>
          Name this run <input type="text" maxlength="200" placeholder="Optional" bind:value={draft.title} />
        </label>
        <button class="primary" disabled={!ready} onclick={() => run()}>Run</button>
        <span class="help">
          {draft.missingChoice ?? (faults.length ? 'Correct the faults at the top of the page first.' : '')}
        </span>
      </div>
    {/if}
  {/if}
</fieldset>

{#if transfer}
  <div role="status" {@attach (node) => node.scrollIntoView({ block: 'nearest' })}>
    <label>{transfer.label}… <progress value={transfer.done} max={transfer.total}></progress></label>
    <button onclick={() => stop.abort()} {@attach (node) => node.focus()}>Stop</button>
  </div>
{/if}
<Notice title="The analysis did not start" messages={failure}>
  <FileRows {draft} sources={draft.filesNamedIn(failure)} label="Files that stopped the analysis" />
</Notice>
