<script lang="ts">
  import { TEMPLATE_FOLDER } from '../../../core/image/templates.ts';
  import { valueOfText } from '../../../core/job/options.ts';
  import { shelf, titleOfShelved } from '../anatomy/shelf.svelte.ts';
  import { columnText, labelOf, withoutFlags } from '../wording.ts';
  import Choices from './Choices.svelte';
  import type { Draft } from './draft.svelte.ts';
  import { candidatesFor } from './guess.ts';
  import { chosenFiles } from './intake.ts';
  import { namedColumns } from './preview.ts';

  const { draft, name }: { draft: Draft; name: string } = $props();
  const field = $derived(draft.field(name));
  const value = $derived(draft.values[name] ?? field.fallback);
  const id = $props.id();
  const COLUMNS = ['idColumn', 'blocks', 'effect', 'paired', 'covariates', 'categorical', 'score', 'moderator'];
  const shelved = $derived(shelf.all.filter(({ role }) => role === (name === 'extraAtlas' ? 'atlas' : name)));
  const offered = $derived.by(() => {
    if (!field.file)
      return COLUMNS.includes(name) && draft.table
        ? name === 'idColumn'
          ? draft.table.columns
          : [...namedColumns(draft.table), ...(name === 'moderator' ? draft.lesionColumns : [])]
        : field.choices;
    return [...new Set([...shelved.map(({ sources }) => sources[0].name), ...candidatesFor(field, draft.otherFiles)])];
  });
  /** The present value is always among them, so that it can be seen and changed. */
  const choices = $derived(offered && [...new Set([...offered, ...([value ?? []].flat() as (string | number)[])])]);
  const fault = $derived(draft.optionFaults.find((problem) => problem.field === name)?.message);
  const textOf = (choice: string | number): string => {
    if (!field.file) return COLUMNS.includes(name) ? columnText(draft.table, String(choice)) : String(choice);
    const template = shelved.find(({ sources }) => sources[0].name === choice);
    return template ? titleOfShelved(template).replace(/^the /, '') : String(choice).replace(TEMPLATE_FOLDER, '');
  };
  const unset = $derived(
    field.required
      ? 'Choose…'
      : name === 'effect' && !field.file
        ? 'The mean'
        : field.file || ['blocks', 'mirror', 'paired', 'moderator'].includes(name)
          ? 'None'
          : 'Automatic',
  );
  const help = $derived(withoutFlags(field.help));

  function attach({ currentTarget }: { currentTarget: HTMLInputElement }): void {
    const files = chosenFiles(currentTarget.files);
    if (files.length) void draft.add(files, { [name]: field.list ? files.map((file) => file.name) : files[0].name });
    currentTarget.value = '';
  }
</script>

{#snippet addFile()}
  {#if field.file}
    <label class="attach">
      Add a file<span class="hidden"> as {labelOf(name)}</span><input
        class="hidden"
        type="file"
        multiple
        onchange={attach}
      />
    </label>
  {/if}
{/snippet}

{#if field.list && choices}
  <Choices
    legend={labelOf(name)}
    {help}
    {textOf}
    choices={choices.map(String)}
    chosen={[value ?? []].flat() as string[]}
    onchange={(chosen) => draft.set(name, chosen.length ? chosen : undefined)}
  >
    {@render addFile()}
  </Choices>
{:else}
  <div>
    {#if field.type === 'boolean'}
      <label>
        <input
          type="checkbox"
          checked={value === true}
          aria-describedby="{id}-help"
          onchange={(event) => draft.set(name, event.currentTarget.checked)}
        />
        {labelOf(name)}
      </label>
    {:else}
      <label for={id}>{labelOf(name)}</label>
      {#if choices}
        <select
          {id}
          aria-describedby="{id}-help"
          value={value ?? ''}
          onchange={(event) =>
            draft.set(
              name,
              choices.find((choice) => String(choice) === event.currentTarget.value),
            )}
        >
          {#if field.fallback === undefined}<option value="">
              {unset}
            </option>{/if}
          {#each choices as choice, i (i)}<option value={choice}>{textOf(choice)}</option>{/each}
        </select>
      {:else}
        <input
          {id}
          type="text"
          aria-invalid={fault !== undefined}
          aria-describedby="{id}-help"
          value={[value ?? []].flat().join(', ')}
          onchange={({ currentTarget: { value: text } }) =>
            draft.set(name, text.trim() ? valueOfText(field, text) : undefined)}
        />
      {/if}
    {/if}
    {#if fault}<p class="fault" role="alert">{withoutFlags(fault)}</p>{/if}
    <p class="help" id="{id}-help">
      {help}.
      {@render addFile()}
    </p>
  </div>
{/if}

<style>
  div > label {
    display: block;
    font-weight: 600;
  }
  select,
  input[type='text'] {
    width: 100%;
  }
</style>
