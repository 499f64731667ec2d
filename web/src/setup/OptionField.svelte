<script lang="ts">
  import { valueOfText } from '../../../core/job/options.ts';
  import { labelOf, withoutFlags } from '../wording.ts';
  import Choices from './Choices.svelte';
  import type { Draft } from './draft.svelte.ts';
  import { candidatesFor } from './guess.ts';
  import { chosenFiles } from './intake.ts';

  const { draft, name }: { draft: Draft; name: string } = $props();
  const field = $derived(draft.field(name));
  const value = $derived(draft.values[name] ?? field.fallback);
  const id = $props.id();
  const choices = $derived(
    field.file
      ? candidatesFor(field, draft.names)
      : name === 'idColumn' || name === 'blocks'
        ? draft.table?.columns
        : field.choices,
  );
  const help = $derived(withoutFlags(field.help));

  function attach({ currentTarget }: { currentTarget: HTMLInputElement }): void {
    const files = chosenFiles(currentTarget.files);
    if (files.length) void draft.add(files, { [name]: field.list ? files.map((file) => file.name) : files[0].name });
    currentTarget.value = '';
  }
</script>

{#snippet addFile()}
  {#if field.file && !draft.earlier}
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
              {field.required ? 'Choose…' : field.file || name === 'blocks' ? 'None' : 'Automatic'}
            </option>{/if}
          {#each choices as choice, i (i)}<option value={choice}>{choice}</option>{/each}
        </select>
      {:else}
        <input
          {id}
          type="text"
          aria-describedby="{id}-help"
          value={[value ?? []].flat().join(', ')}
          onchange={({ currentTarget: { value: text } }) =>
            draft.set(name, text.trim() ? valueOfText(field, text) : undefined)}
        />
      {/if}
    {/if}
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
  .attach {
    color: var(--accent);
    text-decoration: underline;
    cursor: pointer;
  }
  .attach:has(:focus-visible) {
    outline: 3px solid #e69f00;
  }
</style>
