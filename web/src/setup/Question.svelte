<script lang="ts">
  import { deficitOption } from '../../../core/sample/direction.ts';
  import type { Direction } from '../../../core/sample/variables.ts';
  import Choices from './Choices.svelte';
  import type { Draft } from './draft.svelte.ts';
  import type { Preview } from './preview.ts';

  const { draft, preview }: { draft: Draft; preview: Preview } = $props();
  const scores = $derived((draft.values.score ?? draft.values.compare ?? []) as string[]);
  const chosenWay = $derived(draft.values.compare ? 'compare' : draft.values.joint ? 'joint' : 'alone');
  const covariates = $derived((draft.values.covariates ?? []) as string[]);
  const categorical = $derived((draft.values.categorical ?? []) as string[]);
  const numericCovariates = $derived(covariates.filter((name) => preview.numeric.includes(name)));
  const ENDS: [Direction, string, string][] = [
    ['low', 'A low score is worse', 'such as percent correct'],
    ['high', 'A high score is worse', 'such as errors or severity'],
  ];

  const WAYS = [
    ['alone', 'Each is a question of its own', 'and is corrected alone'],
    ['joint', 'They are one battery', 'with one threshold over all'],
    ['compare', 'Compare the two', 'where damage matters more for one than for the other'],
  ];

  const offered = $derived(
    ['joint', 'compare'].filter((name) => draft.field(name) && !draft.page.unused?.includes(name)),
  );

  function chooseWay(way: string, chosen = scores): void {
    const compares = way === 'compare' && chosen.length === 2;
    draft.set('score', chosen.length && !compares ? chosen : undefined);
    if (offered.includes('compare')) draft.set('compare', compares ? chosen : undefined);
    if (offered.includes('joint')) draft.set('joint', (way === 'joint' && chosen.length > 1) || undefined);
  }

  const asGroups = (name: string): string => `Groups by ${name}`;

  const deficits = $derived([draft.values.deficit ?? 'low'].flat() as Direction[]);
  const deficitOf = (name?: string): Direction => deficits[scores.indexOf(name ?? '')] ?? deficits[0];

  function chooseDeficit(changed: string | undefined, end: Direction): void {
    const each = scores.map((name) => ({ deficit: name === changed ? end : deficitOf(name) }));
    draft.set('deficit', scores.length > 1 ? deficitOption(each) : end);
  }

  function chooseScores(chosen: string[]): void {
    // Each score keeps its direction when others are ticked or unticked.
    if (chosen.length) draft.set('deficit', deficitOption(chosen.map((name) => ({ deficit: deficitOf(name) }))));
    else draft.set('deficit', deficits[0]);
    chooseWay(chosenWay, chosen);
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

{#if scores.length > 1 && offered.length}
  <fieldset>
    <legend>How do the scores go together?</legend>
    {#each WAYS.filter(([way]) => way === 'alone' || (offered.includes(way) && (way === 'joint' || scores.length === 2))) as [way, words, example] (way)}
      <label>
        <input type="radio" name="way" checked={chosenWay === way} onchange={() => chooseWay(way)} />
        {words} <span class="help">{example}</span>
      </label>
    {/each}
  </fieldset>
{/if}

{#each scores.length > 1 ? scores : [undefined] as name, k (k)}
  <fieldset>
    <legend>Which end {name === undefined ? '' : `of ${name} `}is worse?</legend>
    {#each ENDS as [end, words, example] (end)}
      <label>
        <input
          type="radio"
          name="deficit-{k}"
          checked={deficitOf(name) === end}
          onchange={() => chooseDeficit(name, end)}
        />
        {words} <span class="help">{example}</span>
      </label>
    {/each}
  </fieldset>
{/each}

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
