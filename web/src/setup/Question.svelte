<script lang="ts">
  import Choices from './Choices.svelte';
  import type { Draft } from './draft.svelte.ts';
  import type { Preview } from './preview.ts';

  const { draft, preview }: { draft: Draft; preview: Preview } = $props();
  const scores = $derived((draft.values.score ?? []) as string[]);
  const covariates = $derived((draft.values.covariates ?? []) as string[]);
  const categorical = $derived((draft.values.categorical ?? []) as string[]);
  const numericCovariates = $derived(covariates.filter((name) => preview.numeric.includes(name)));
  const ENDS = [
    ['low', 'A low score is worse', 'such as percent correct'],
    ['high', 'A high score is worse', 'such as errors or severity'],
  ];

  const asGroups = (name: string): string => `Groups by ${name}`;

  function chooseScores(chosen: string[]): void {
    draft.set('score', chosen.length ? chosen : undefined);
    chooseCovariates(covariates.filter((name) => !chosen.includes(name)));
  }

  function chooseCovariates(chosen: string[], groups = categorical): void {
    const kept = groups.filter((name) => chosen.includes(name));
    draft.set('covariates', chosen);
    draft.set('categorical', kept.length ? kept : undefined);
  }
</script>

<Choices
  legend="Which score?"
  help="Each one that you tick gets a map of its own"
  choices={preview.numeric}
  chosen={scores}
  onchange={chooseScores}
/>

<fieldset>
  <legend>Which end is worse?</legend>
  {#each ENDS as [end, words, example] (end)}
    <label>
      <input
        type="radio"
        name="deficit"
        checked={(draft.values.deficit ?? 'low') === end}
        onchange={() => draft.set('deficit', end)}
      />
      {words} <span class="help">{example}</span>
    </label>
  {/each}
</fieldset>

<Choices
  legend="Adjust for"
  help="Lesion volume is allowed for by default"
  choices={preview.others.filter((name) => !scores.includes(name))}
  chosen={covariates}
  onchange={(chosen) => chooseCovariates(chosen)}
/>

{#if numericCovariates.length}
  <Choices
    legend="Categorical"
    help="Tick those whose numbers are codes for groups, such as sites 1, 2 and 3"
    choices={numericCovariates.map(asGroups)}
    chosen={categorical.map(asGroups)}
    onchange={(chosen) =>
      chooseCovariates(
        covariates,
        numericCovariates.filter((name) => chosen.includes(asGroups(name))),
      )}
  />
{/if}

<style>
  .help {
    display: block;
    margin: 0 0 0 1.6rem;
  }
  label {
    display: block;
    padding: 0.1rem 0;
  }
</style>
