<script lang="ts">
  import { onDestroy } from 'svelte';
  import type { JobStatus } from '../../../core/api/schemas.ts';
  import Action from '../parts/Action.svelte';
  import { session } from '../session.svelte.ts';
  import { send, type Transfer } from '../setup/upload.ts';
  import { computer } from './computer.svelte.ts';
  import { noteSentAs } from './notes.ts';

  const { job }: { job: JobStatus } = $props();
  let transfer: Transfer | undefined = $state();
  const leaving = new AbortController();
  onDestroy(() => leaving.abort());

  /** The job goes on here until the server has taken it. */
  async function move(): Promise<void> {
    const { id, kind, options, name, dataset } = job;
    try {
      const stored = await computer.client.filesOf(dataset);
      const sent = await send('server', stored.files, stored.name, (now) => (transfer = now), leaving.signal);
      const moved = await session.client.start(sent, kind, options, name);
      noteSentAs(id, moved);
      await computer.client.cancel(id).catch(() => {});
      location.hash = `#/jobs/${moved}`;
    } finally {
      transfer = undefined;
    }
  }
</script>

<div class="row">
  <Action run={move} failed="The job was not sent, and is still here.">Send to the lab's server</Action>
  <span class="help">This uploads the job's files, and runs it there instead.</span>
</div>
{#if transfer}
  <p role="status"><label>{transfer.label}… <progress value={transfer.done} max={transfer.total}></progress></label></p>
{/if}
