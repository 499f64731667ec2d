<script lang="ts" module>
  import type { JobStatus } from '../../../core/api/schemas.ts';
  import { fetchText, linkedName, urlOf } from './job-files.ts';

  /** The copies that have been made, by the URL of the stored report. */
  const copies: Record<string, Promise<string>> = {};

  /** A blob: URL has no folder for a relative link to start from, so a report with links is opened as a copy in which they are resolved. */
  async function withLinksResolved(job: JobStatus, name: string, url: string): Promise<string> {
    const report = new DOMParser().parseFromString(await fetchText(job, name), 'text/html');
    const links = [...report.querySelectorAll('a')];
    if (links.length === 0) return url;
    for (const link of links)
      link.href = (await addressOf(job, linkedName(name, decodeURIComponent(link.getAttribute('href') ?? '')))) ?? '';
    return URL.createObjectURL(
      new Blob(['<!doctype html>', report.documentElement.outerHTML], { type: 'text/html; charset=utf-8' }),
    );
  }

  function addressOf(job: JobStatus, name: string): string | Promise<string> | undefined {
    const url = urlOf(job, name);
    return url?.startsWith('blob:') ? (copies[url] ??= withLinksResolved(job, name, url).catch(() => url)) : url;
  }
</script>

<script lang="ts">
  const { job, name, text, style }: { job: JobStatus; name: string; text: string; style?: string } = $props();
</script>

{#await addressOf(job, name) then href}
  {#if href}<a class={style} {href} target="_blank" rel="noopener">{text}</a>{:else if !style}{text}{/if}
{/await}
