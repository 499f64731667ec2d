<script lang="ts">
  import type { JobStatus } from '../../../core/api/schemas.ts';
  import { REPORT_FILE, type Block, type Span } from '../../../core/report/page.ts';
  import DataTable from '../parts/DataTable.svelte';
  import { svgUrl } from '../parts/svg-url.ts';
  import { linkedName } from './job-files.ts';
  import ReportLink from './ReportLink.svelte';

  /** Draws the blocks of the page in `folder`, as core/report/html.ts does for the report. */
  const { job, folder, blocks }: { job: JobStatus; folder: string; blocks: (Block | undefined)[] } = $props();
</script>

{#snippet text(spans: Span[])}
  {#each spans as span, i (i)}
    {#if typeof span === 'string'}{span}{:else if 'strong' in span}<strong>{span.strong}</strong>{:else}
      <ReportLink {job} name={linkedName(folder + REPORT_FILE, span.file)} text={span.text} />
    {/if}
  {/each}
{/snippet}

{#snippet draw(blocks: (Block | undefined)[], title: string)}
  {#each blocks.filter((block) => block !== undefined) as block, i (i)}
    {#if block.type === 'section' && block.folded}
      <details><summary>{block.title}</summary>{@render draw(block.blocks, block.title)}</details>
    {:else if block.type === 'section'}
      <h2>{block.title}</h2>
      {@render draw(block.blocks, block.title)}
    {:else if block.type === 'side-by-side'}
      <div class="side-by-side">{@render draw(block.blocks, title)}</div>
    {:else if block.type === 'figure'}
      <figure class:narrow={block.narrow}>
        {#if block.svg}<img src={svgUrl(block.svg)} alt={block.title} />{:else}This figure could not be fetched.{/if}
        <figcaption class="help">{block.caption}</figcaption>
      </figure>
    {:else if block.type === 'heading'}
      <h3>{block.text}</h3>
    {:else if block.type === 'command'}
      <pre>{block.text}</pre>
    {:else if block.type === 'paragraph'}
      <p>{@render text(block.spans)}</p>
    {:else if block.type === 'list' || block.type === 'references'}
      <ul class:help={block.type === 'references'}>
        {#each block.items as spans, k (k)}<li>{@render text(spans)}</li>{/each}
      </ul>
    {:else if block.type === 'table'}
      <DataTable label="Table: {title}" rows={block.rows} />
    {:else if block.type === 'legend'}
      {#each block.entries as { colour, name, meaning } (name)}
        <p><span class="swatch" style:background={colour}></span> <strong>{name}.</strong> {meaning}</p>
      {/each}
    {:else if block.type === 'gallery'}
      <div class="gallery">
        {#each block.patients as { id, picture, volume, doubt }, k (k)}
          <p class="help"><img src={picture} alt="The lesion of {id}" />{id}<br />{volume} <mark>{doubt}</mark></p>
        {/each}
      </div>
    {/if}
  {/each}
{/snippet}

{@render draw(blocks, 'Results')}

<style>
  figure {
    margin: 0.8rem 0;
    max-width: 56rem;
  }
  .narrow {
    max-width: 30rem;
  }
  img {
    display: block;
    width: 100%;
  }
  .side-by-side {
    display: grid;
    grid-template-columns: repeat(auto-fit, minmax(min(100%, max(17rem, 40%)), 1fr));
    gap: 0 2rem;
  }
  .gallery {
    display: grid;
    grid-template-columns: repeat(auto-fill, minmax(6.5rem, 1fr));
    gap: 0.6rem;
  }
  .swatch {
    display: inline-block;
    width: 0.8em;
    height: 0.8em;
  }
  pre {
    white-space: pre-wrap;
    overflow-wrap: anywhere;
    background: var(--wash);
    padding: 0.7rem;
  }
</style>
