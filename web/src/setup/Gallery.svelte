<script lang="ts">
  import { SvelteMap } from 'svelte/reactivity';
  import type { Subject } from '../../../core/cohort/match.ts';
  import { doubtsAbout, portraitOf, volumePlot, type Portrait } from '../../../core/report/portraits.ts';
  import type { Sample } from '../../../core/sample/sample.ts';
  import { count, fixed, plural } from '../../../core/text.ts';
  import { underlayIn } from '../anatomy/read.ts';
  import type { Draft } from './draft.svelte.ts';
  import type { Source } from './intake.ts';
  import type { Lesions } from './lesions.svelte.ts';
  import { svgUrl } from '../parts/svg-url.ts';

  /** More are read only when asked for. */
  const AT_ONCE = 200;

  const { draft, sample, paused }: { draft: Draft; sample: Sample; paused: boolean } = $props();
  let most = $state(AT_ONCE);
  /** A portrait, or why there is none. */
  const drawn = new SvelteMap<string, (Portrait & { warning?: string }) | string>();
  const keyOf = ({ image, volume }: Pick<Subject, 'image' | 'volume'>): string => `${volume ?? 0} ${image}`;
  const subjects = $derived(sample.subjects.slice(0, most));
  // As text, so that a change to the question does not start the drawing again.
  const wanted = $derived(JSON.stringify(subjects.map(({ image, volume }) => ({ image, volume }))));
  const underlay = $derived(draft.values.underlay as string | undefined);

  async function draw(
    list: Subject[],
    sources: Source[],
    under: string | undefined,
    reader: Lesions,
    signal: AbortSignal,
  ): Promise<void> {
    const anatomy = under ? await underlayIn(sources, under).catch(() => undefined) : undefined;
    for (const subject of list) {
      const source = sources.find(({ name }) => name === subject.image);
      if (signal.aborted || !source) return;
      const portrait = await reader
        .read(source, sources)
        .then(({ lesions, grid, warnings }) => ({
          ...portraitOf(lesions[subject.volume ?? 0], grid, anatomy),
          warning: warnings[0],
        }))
        .catch((error: Error) => error.message);
      if (!signal.aborted) drawn.set(keyOf(subject), portrait);
      await new Promise((resolve) => setTimeout(resolve));
    }
  }

  $effect(() => {
    const stop = new AbortController();
    if (!paused) void draw(JSON.parse(wanted), draft.allSources, underlay, draft.lesions, stop.signal);
    return () => stop.abort();
  });

  const all = $derived(
    subjects.map((subject, s) => ({
      id: subject.id,
      score: sample.score.values[s],
      portrait: drawn.get(keyOf(subject)),
    })),
  );
  const waiting = $derived(all.filter(({ portrait }) => !portrait).length);
  const faulty = $derived(all.filter(({ portrait }) => typeof portrait === 'string'));
  const patients = $derived.by(() => {
    const shown = all.flatMap(({ id, score, portrait }) =>
      typeof portrait === 'object' ? [{ id, score, ...portrait }] : [],
    );
    const doubts = waiting ? [] : doubtsAbout(shown);
    return shown
      .map((patient, s) => ({ ...patient, doubt: doubts[s] ?? '' }))
      .sort((a, b) => Number(!a.doubt) - Number(!b.doubt));
  });
  const doubtful = $derived(faulty.length + patients.filter(({ doubt }) => doubt).length);
</script>

<h2>The lesions</h2>
<p class="help">
  The axial slice that holds most of each, with the patient's left on the left.
  {#if waiting}Reading {count(waiting)} more; you need not wait.{:else if doubtful}<mark>
      {plural(doubtful, 'lesion')} to look at, shown first.
    </mark>{:else}None stands out.{/if}
  {#if sample.subjects.length > most}<button class="link" onclick={() => (most = Infinity)}>
      Show all {count(sample.subjects.length)}
    </button>{/if}
</p>
<div class="columns">
  <!-- svelte-ignore a11y_no_noninteractive_tabindex (a list that scrolls must be reachable by keyboard) -->
  <ul aria-label="Lesions" tabindex="0">
    {#each faulty as { id, portrait } (id)}<li class="wide">{id}<br /><mark>{portrait}</mark></li>{/each}
    {#each patients as { id, picture, millilitres, doubt, warning } (id)}
      <li>
        <img src={picture} alt="The lesion of {id}" />{id}<br />{fixed(millilitres, 1)} ml
        {#if doubt}<br /><mark>{doubt}</mark>{/if}
        {#if warning}<br /><span class="warning" title={warning}>{warning}</span>{/if}
      </li>
    {/each}
  </ul>
  {#if !waiting && patients.length}
    <img src={svgUrl(volumePlot(sample.score.name, patients).svg)} alt="{sample.score.name} against lesion volume" />
  {/if}
</div>

<style>
  .columns {
    margin-top: 0.6rem;
  }
  ul {
    display: grid;
    grid-template-columns: repeat(auto-fill, minmax(5.6rem, 1fr));
    gap: 0.5rem;
    height: 23rem;
    align-content: start;
    overflow: auto;
    list-style: none;
    margin: 0;
    padding: 0;
    font-size: 0.76rem;
    line-height: 1.25;
  }
  .wide {
    grid-column: span 2;
  }
  .warning {
    display: block;
    color: #7a4a00;
    white-space: nowrap;
    overflow: hidden;
    text-overflow: ellipsis;
  }
  img {
    display: block;
    width: 100%;
  }
</style>
