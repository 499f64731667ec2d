<script lang="ts">
  import { DEFAULT_EXTRA_ATLAS, templateNamed, TEMPLATES } from '../../../core/image/templates.ts';
  import Offer from '../anatomy/Offer.svelte';
  import { shelf } from '../anatomy/shelf.svelte.ts';
  import Notice from '../parts/Notice.svelte';
  import type { Draft } from './draft.svelte.ts';
  import OptionField from './OptionField.svelte';

  const { draft, names }: { draft: Draft; names: string[] } = $props();
  let failure: string[] = $state([]);
  const remembered = $derived(
    names.flatMap((name) => shelf.withImage(draft.values[name]) ?? []).filter(({ name }) => !templateNamed(name)),
  );
  const absent = $derived(
    TEMPLATES.filter(({ name, role, files }) => role === 'atlas' && files.length && !shelf.named(name)),
  );

  const offersExtraAtlas = $derived(
    names.includes('extraAtlas') &&
      shelf.withImage(draft.values.atlas)?.name === 'aal' &&
      !shelf.named(DEFAULT_EXTRA_ATLAS),
  );

  function getAtlas(name: string, option = 'atlas'): void {
    failure = [];
    shelf.get(name).then(
      ({ sources }) => draft.set(option, sources[0].name),
      (error) => (failure = [error.message]),
    );
  }

  function forget(name: string, role: string): void {
    draft.set(role, undefined);
    void shelf.forget(name);
  }
</script>

<h2>{draft.regionSources.length ? 'Regions and anatomy' : 'Anatomy'}</h2>
<div class="grid">
  {#each names as name (name)}<OptionField {draft} {name} />{/each}
</div>
{#if !draft.imageless}
  <Offer
    roles={draft.wantedRoles.filter((role) => !draft.values[role])}
    standard={draft.standard}
    onget={(template) => draft.useTemplate(template)}
  />
  <p class="help">
    {#each remembered as { name, role } (name)}
      <button class="link" onclick={() => forget(name, role)}>Forget {name}</button>
    {/each}
    {#if offersExtraAtlas}
      <button class="link" onclick={() => getAtlas(DEFAULT_EXTRA_ATLAS, 'extraAtlas')}>
        Add the brainstem and the white matter, from JHU-189
      </button>
    {/if}
    {#if names.includes('atlas') && draft.standard}
      {#each absent as { name, title } (name)}
        <button class="link" onclick={() => getAtlas(name)}>Download {title}</button>
      {/each}
    {/if}
  </p>
  <Notice title="The template is not available" tone="warning" messages={failure} />
{/if}
