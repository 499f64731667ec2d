<script lang="ts">
  import { deficitOption } from '../../../core/sample/direction.ts';
  import { columnNameOf, conditionNamed } from '../../../core/sample/score-columns.ts';
  import type { Table } from '../../../core/table/table.ts';
  import type { Direction } from '../../../core/sample/variables.ts';
  import { columnText, DEFICITS, labelOf } from '../wording.ts';
  import Choices from './Choices.svelte';
  import Condition from './Condition.svelte';
  import type { Draft } from './draft.svelte.ts';
  import type { Preview } from './preview.ts';

  const { draft, preview }: { draft: Draft; preview: Preview } = $props();
  const table = $derived(draft.table as Table);
  const scores = $derived((draft.values.score ?? draft.values.compare ?? []) as string[]);
  const columnsOf = (names: string[]): string[] => names.map((name) => columnNameOf(table, name));
  /** A condition needs no direction: whoever meets it has the deficit. */
  const directed = $derived(scores.filter((name) => !conditionNamed(table, name)));
  const chosenWay = $derived(draft.values.compare ? 'compare' : draft.values.joint ? 'joint' : 'alone');
  const covariates = $derived((draft.values.covariates ?? []) as string[]);
  const categorical = $derived((draft.values.categorical ?? []) as string[]);
  const numericCovariates = $derived(covariates.filter((name) => preview.numeric.includes(name)));
  const ENDS: [Direction, string, string][] = [
    ['low', DEFICITS.low, 'such as percent correct'],
    ['high', DEFICITS.high, 'such as errors or severity'],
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

  const textOf = (name: string): string => columnText(draft.table, name);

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
    chooseCovariates(covariates.filter((name) => !columnsOf(chosen).includes(name)));
  }

  /** The condition takes the place of its own column, if that is ticked. */
  const addCondition = (condition: string, column: string): void =>
    chooseScores([...scores.filter((name) => name !== column && name !== condition), condition]);

  function chooseCovariates(chosen: string[]): void {
    const kept = categorical.filter((name) => chosen.includes(name));
    draft.set('covariates', chosen);
    draft.set('categorical', kept.length ? kept : undefined);
  }
</script>

<div>
  <Choices
    legend={labelOf('score')}
    {textOf}
    help="Each one that you tick gets a map of its own"
    choices={preview.numeric}
    chosen={scores}
    onchange={chooseScores}
  />
  <Condition columns={preview.others} onadd={addCondition} />
</div>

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

{#each scores.length > 1 ? directed : directed.length === scores.length ? [undefined] : [] as name, k (k)}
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
  legend={labelOf('covariates')}
  {textOf}
  help="Lesion volume is allowed for by default"
  choices={[...preview.others.filter((name) => !columnsOf(scores).includes(name)), ...draft.lesionColumns]}
  chosen={covariates}
  onchange={(chosen) => chooseCovariates(chosen)}
/>

{#if numericCovariates.length || categorical.length}
  <Choices
    legend="Categorical"
    help="Tick those whose numbers are codes for groups, such as sites 1, 2 and 3"
    choices={numericCovariates}
    chosen={categorical}
    textOf={(name) => `Groups by ${textOf(name)}`}
    onchange={(chosen) => draft.set('categorical', chosen.length ? chosen : undefined)}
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
