<script lang="ts">
  import { KINDS, type Kind } from '../../../core/analyses/kinds.ts';
  import { fileError } from '../../../core/errors.ts';
  import { displayOptions } from '../../../core/job/options.ts';
  import { cohortOptions } from '../../../core/sample/options.ts';
  import Notice from '../parts/Notice.svelte';
  import { session } from '../session.svelte.ts';
  import type { Earlier } from '../setup/draft.svelte.ts';
  import Setup from './Setup.svelte';

  /** What goes with the patients to another question. */
  const OF_PATIENTS = [...Object.keys(cohortOptions.shape), ...Object.keys(displayOptions), 'streamlines', 'compare'];

  /** With `asked`, the same patients are asked another question. */
  const { id, asked }: { id: string; asked?: Kind } = $props();

  async function load(): Promise<{ kind: Kind; earlier: Earlier }> {
    const host = await session.hostOf(id);
    const client = session.clientAt(host);
    const { kind, dataset, options } = await client.job(id);
    const sources = (await client.dataset(dataset)).files.map(({ name, size, url }) => ({
      name,
      size,
      async *open() {
        if (!url) throw fileError(name, 'it cannot be read back. Start a new analysis with it.');
        yield await client.download({ url });
      },
    }));
    const carried = Object.entries(options).filter(
      ([name]) => !asked || (OF_PATIENTS.includes(name) && name in KINDS[asked].options.shape),
    );
    return { kind: asked ?? kind, earlier: { kind, host, dataset, sources, options: Object.fromEntries(carried) } };
  }

  const loading = load().catch((error) => session.explain(error));
</script>

{#await loading}
  <p role="status">Loading the job…</p>
{:then loaded}
  {#if Array.isArray(loaded)}
    <h1>Run again with changes</h1>
    <Notice title="This job cannot be run again" messages={loaded}><p><a href="#/">Start a new analysis</a></p></Notice>
  {:else}
    <Setup {...loaded} />
  {/if}
{/await}
