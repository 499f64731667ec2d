<script lang="ts">
  import { onDestroy, onMount, untrack } from 'svelte';
  import type { Kind } from '../../../core/analyses/kinds.ts';
  import { plural } from '../../../core/text.ts';
  import { shelf } from '../anatomy/shelf.svelte.ts';
  import Notice from '../parts/Notice.svelte';
  import Questions from '../parts/Questions.svelte';
  import Where from '../hosts/Where.svelte';
  import { session } from '../session.svelte.ts';
  import Anatomy from '../setup/Anatomy.svelte';
  import { Draft, type Earlier } from '../setup/draft.svelte.ts';
  import DropZone from '../setup/DropZone.svelte';
  import { addModel, handOver, loadExample } from '../setup/example.ts';
  import { applies, grouped } from '../setup/layout.ts';
  import OptionField from '../setup/OptionField.svelte';
  import Pairing from '../setup/Pairing.svelte';
  import Question from '../setup/Question.svelte';
  import { startJob } from '../setup/start.svelte.ts';
  import type { Transfer } from '../setup/upload.ts';
  import { labelOf } from '../wording.ts';

  const ANATOMY = ['streamlines', 'atlas', 'atlasLabels', 'tracts', 'features', 'underlay'];

  /** The first page is that of the study, with the other questions below it. */
  const { kind, earlier, home = false }: { kind: Kind; earlier?: Earlier; home?: boolean } = $props();
  const draft = untrack(() => new Draft(kind, earlier));
  const { page } = draft;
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
        !(name === 'atlasLabels' && shelf.withImage(draft.values.atlas)),
    ),
  );
  const advanced = $derived(listed.filter((name) => !basic.includes(name) && !ANATOMY.includes(name)));
  const ready = $derived(
    !draft.missingFile && !draft.missingChoice && (!draft.asksScore || draft.preview?.problems.length === 0),
  );

  /** A file that was given a part under "Advanced" must not go unnoticed. */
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

  async function run(before?: () => Promise<void>): Promise<void> {
    const { signal } = (stop = new AbortController());
    [transfer, failure] = [{ label: 'Starting', done: 0, total: 1 }, []];
    try {
      await before?.();
      location.hash = `#/jobs/${await startJob(draft, (progress) => (transfer = progress), signal)}`;
    } catch (error) {
      if (!signal.aborted) failure = session.explain(error);
    } finally {
      transfer = undefined;
    }
  }

  const runExample = (): Promise<void> =>
    run(() => loadExample(draft, (progress) => (transfer = progress), stop.signal));

  onMount(() => {
    const { example, model } = handOver;
    handOver.example = handOver.model = undefined;
    if (example) void runExample();
    else if (model) void addModel(draft, model);
  });
</script>

<svelte:head><title>{page.name} · Voxelburst</title></svelte:head>
<svelte:window onbeforeunload={(event) => transfer && event.preventDefault()} />

<h1>{earlier?.kind === kind ? 'Run again with changes' : page.heading}</h1>
<p class="lead">
  {earlier
    ? `The files are ${earlier.host === 'server' ? 'on the server' : 'in this browser'} already, so nothing is uploaded unless you add a template.`
    : page.lead}
</p>

<fieldset disabled={transfer !== undefined}>
  {#if !earlier}
    <DropZone prompt={page.drop} compact={draft.sources.length > 0} onfiles={(files) => transfer ?? draft.add(files)} />
    {#if draft.sources.length}
      <p>
        {draft.imageOption && !draft.imageless
          ? plural(draft.images?.length ?? 0, draft.imageNoun)
          : plural(draft.sources.length, 'file')}.
        {draft.missingFile}
        {roles}
        <button class="link" onclick={() => draft.clear()}>Start again</button>
      </p>
    {:else}
      <p class="row">
        No data at hand? <button onclick={runExample}>Run the example</button>
        <span class="help">{page.example}, in a few seconds.</span>
      </p>
      <Where />
    {/if}
  {/if}

  <Notice title="These files cannot be used yet" messages={[...draft.unreadable, ...(draft.preview?.problems ?? [])]}>
    {#if !earlier}<p class="help">Correct the file and drop it again, or change the choices below.</p>{/if}
    {#each patterns as pattern (pattern)}
      <p><button onclick={() => draft.set('lesions', [pattern])}>Use only {pattern}</button></p>
    {/each}
  </Notice>

  {#if draft.sources.length}
    {#if draft.asksScore && draft.values.scores}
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
        {#each draft.preview.samples as sample (sample.score.name)}<Pairing {sample} />{/each}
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
      {#if !earlier}<Where workload={draft.workload} />{/if}
      <div class="row">
        <label>
          Name this run <input type="text" maxlength="200" placeholder="Optional" bind:value={draft.title} />
        </label>
        <button class="primary" disabled={!ready} onclick={() => run()}>Run</button>
        {#if draft.missingChoice}<span class="help">{draft.missingChoice}</span>{/if}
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
{#if home && !draft.sources.length && !transfer}<Questions />{/if}
